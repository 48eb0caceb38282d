import { describe, expect, it } from 'vitest';
import { inlineHtml, parseMail } from '../../src/mail/index.js';
import { container, leaf } from './messages.js';

const picture = (content: string, ...fields: string[]) => leaf('image/png', content, ...fields);
const page = (html: string, ...resources: string[]) =>
  container('related', leaf('text/html', html), ...resources);
const RESOURCES = [
  picture('one', 'Content-ID: <a@x>'),
  picture('two', 'Content-Location: http://x.test/b.png?c&d'),
];
const ONE = 'data:image/png;base64,b25l';
const TWO = 'data:image/png;base64,dHdv';

describe('inlineHtml', () => {
  it.each([
    '<img src="§">',
    "<IMG alt='>' SRC = '§'>",
    '<img src=§ alt=x>',
    '<td background="§">',
    '<a href="§">',
    '<img srcset="x.png 1x, § 2x,y.png">',
    '<img srcset="§, y.png 2x">',
    '<p style="background: url(§)">',
    `<p style="background: URL( '§' )">`,
    '<p style="background: url(&quot;§&quot;)">',
    '<style>p { background: url("§") } @import "§";</style>',
    '<!--[if vml]><v:imagedata src="§"/><![endif]-->',
    '<!-- note --!><img src="§">',
    `<style>p { background: image-set("x.png" type("image/png") 1x, url(y.png) 2x, '§' 3x) }</style>`,
    '<p style="background: -webkit-image-set(&quot;§&quot; 1x)">',
    '<p style="background: image-set(url(&quot;§&quot;) 1x)">',
    '<style>a { background: url("x.png\n } p { background: url("§") }</style>',
    '<!-- <a href="x --><img src="§">',
  ])('replaces the link in %s', async (template) => {
    for (const [link, url] of [
      ['cid:a@x', ONE],
      ['CID:a%40x', ONE],
      ['http://x.test/b.png?c&d', TWO],
    ]) {
      const mail = await parseMail(page(template.replaceAll('§', link), ...RESOURCES));
      expect([await inlineHtml(mail), mail.inline.length]).toEqual([template.replaceAll('§', url), 1]);
    }
  });

  it.each(['<img src="§">', '<p style="background: url(§)">', '<style>p { background: url("§") }</style>'])(
    'joins a link that is broken across lines in %s',
    async (template) => {
      for (const link of ['cid:a\r\n@x', 'ci\r\n  d:a@x', 'cid:a\\\r\n@x']) {
        const mail = await parseMail(page(template.replace('§', link), ...RESOURCES));
        expect(await inlineHtml(mail)).toBe(template.replace('§', ONE));
      }
    },
  );

  it('ignores the case of a cid: link only if nothing matches exactly', async () => {
    const related = page('<img src=cid:A@X><img src=cid:A%40x>', RESOURCES[0]);
    const mail = await parseMail(container('mixed', related, picture('two', 'Content-ID: <A@x>')));
    expect(await inlineHtml(mail)).toBe(`<img src=${ONE}><img src=${TWO}>`);
  });

  it('reads character references in an attribute', async () => {
    const mail = await parseMail(
      page('<img src="cid:a&#64;x"><img src="http://x.test/b.png?c&amp;d">', ...RESOURCES),
    );
    expect(await inlineHtml(mail)).toBe(`<img src="${ONE}"><img src="${TWO}">`);
  });

  it.each([
    '<style>p { background: image-set(url("x.png") 1x); content: "cid:a@x" }</style>',
    'see cid:a@x, src="cid:a@x" or url(cid:a@x)',
    '<img alt="cid:a@x" title=" src=cid:a@x ">',
    '<img src="cid:a@xy"><img src="cid:a"><img src="http://y.test/b.png"><a href="#top"><img src="">',
    '<!-- <img src="cid:a@x"> --><script>"<img src=cid:a@x>"</script>',
  ])('leaves %s alone', async (html) => {
    const mail = await parseMail(page(html, ...RESOURCES));
    expect([await inlineHtml(mail), mail.inline]).toEqual([html, []]);
  });

  it("resolves a relative link against the page's own location", async () => {
    const html = leaf('text/html', '<img src="b.png?c&d">', 'Content-Location: http://x.test/index.html');
    expect(await inlineHtml(await parseMail(container('related', html, ...RESOURCES)))).toBe(
      `<img src="${TWO}">`,
    );
  });

  it('gives each of two pages its own picture of one id', async () => {
    const pages = ['one', 'two'].map((content) =>
      page('<img src=cid:p>', picture(content, 'Content-ID: <p>')),
    );
    expect(await inlineHtml(await parseMail(container('mixed', ...pages)))).toBe(
      `<img src=${ONE}>\n<img src=${TWO}>`,
    );
  });

  it('takes HTML that the caller has changed', async () => {
    const mail = await parseMail(page('<script></script><img src="cid:a@x">', ...RESOURCES));
    expect(await inlineHtml({ ...mail, html: '<img src="cid:a@x">' })).toBe(`<img src="${ONE}">`);
  });

  it('asks for the address of each part once', async () => {
    let calls = 0;
    const mail = await parseMail(page('<img src="cid:a@x"><img src="cid:a@x">', ...RESOURCES));
    const html = await inlineHtml(mail, { url: async ({ contentId }) => `/${contentId}/${++calls}` });
    expect(html).toBe('<img src="/a@x/1"><img src="/a@x/1">');
  });

  it.each([
    ['<img src="§">', `"' <a>&`, '&quot;&#39; &lt;a&gt;&amp;'],
    ['<img src=§>', 'a onload=b', 'a&#32;onload=b'],
    ['<img src=§ alt=x>', '', '""'],
    ['<img srcset="§ 2x">', 'a 1x, b,', 'a%201x,%20b%2C'],
    ['<p style="background:url(§)">', `a);b:"\\&`, 'a%29;b:%22%5C&amp;'],
    ['<style>p{background:url("§")}</style>', '"\n</style>&', '%22%0A%3C/style%3E&'],
  ])("keeps a caller's address within %s", async (template, url, escaped) => {
    const mail = await parseMail(page(template.replace('§', 'cid:a@x'), ...RESOURCES));
    expect(await inlineHtml(mail, { url: () => url })).toBe(template.split('§').join(escaped));
  });

  it.each([
    ["image/x'y", 'application/octet-stream'],
    [`text/css; charset="a' onload='b"`, 'text/css'],
    ['text/css; charset=koi8-r', 'text/css;charset=koi8-r'],
  ])("writes a sender's type %s only as far as it is plain", async (type, written) => {
    const mail = await parseMail(page("<img src='cid:a'>", leaf(type, 'one', 'Content-ID: <a>')));
    expect(await inlineHtml(mail)).toBe(`<img src='data:${written};base64,b25l'>`);
  });

  it('refuses to repeat a picture beyond maxMemoryBytes', async () => {
    const message = page('<img src=cid:a>'.repeat(200), picture('x'.repeat(10_000), 'Content-ID: <a>'));
    const mail = await parseMail(message, { limits: { maxMemoryBytes: 1_000_000 } });
    await expect(inlineHtml(mail)).rejects.toMatchObject({ code: 'limit-exceeded' });
    expect(await inlineHtml(mail, { url: () => 'a' })).toBe('<img src=a>'.repeat(200));
  });

  it('gives undefined for a mail with no HTML', async () => {
    expect(await inlineHtml(await parseMail('Subject: s\r\n\r\nT'))).toBeUndefined();
  });

  it('refuses what is no mail, and a url that gives no string', async () => {
    const mail = await parseMail(page('<img src="cid:a@x">', ...RESOURCES));
    for (const [given, options] of [[mail.root], [mail, { url: 'x' }], [mail, { url: () => 1 }]] as any) {
      await expect(inlineHtml(given, options)).rejects.toMatchObject({ code: 'invalid-argument' });
    }
  });
});

it('finds the link that made a part inline, where a text footer follows a page that is cut off', async () => {
  const mail = await parseMail(
    container('mixed', page('<img src="cid:a@x', ...RESOURCES), leaf('text/plain', 'Footer')),
  );
  expect(mail.inline).toHaveLength(1);
  expect(await inlineHtml(mail)).toContain(ONE);
});

describe('the page', () => {
  const inlined = async (html: string, ...resources: string[]) =>
    inlineHtml(await parseMail(page(html, ...resources)), { url: (part) => `/${part.textSync()}` });

  it.each([
    '<meta charset="§">',
    '<META CHARSET=§/>',
    '<meta content="text/html; charset=§" http-equiv="Content-Type"><meta charset=§>',
    '<meta http-equiv=Content-Type content=text/html; charset=§>',
    '<?xml version="1.0" encoding="§"?><html>',
  ])('declares UTF-8 in %s', async (template) => {
    expect(await inlined(template.replaceAll('§', 'windows-1251'))).toBe(template.replaceAll('§', 'utf-8'));
  });

  it('keeps a charset that is only mentioned', async () => {
    const html =
      '<meta name=a content="On charset=gbk"><a charset=gbk>charset=gbk<!-- <meta charset=gbk> -->';
    expect(await inlined(html)).toBe(html);
  });

  it.each([
    ['<base href="http://x.test/a/"><img src=§>', 'http://x.test/a/p.png', '/one'],
    ['<img src=§><BASE target=_top><base href="../a/"><base href="/b/">', 'http://y.test/a/p.png', '/one'],
    ['<base href="http://x.test/a/"><img src=§>', 'p.png', '/one'],
    ['<base href="http://x.test/a/"><img src=§>', 'http://y.test/news/p.png', 'p.png'],
    ['<base href="http://x.test/a/p.png"><img src=§>', 'http://x.test/a/p.png', '/one'],
    ['<!-- <base href="/a/"> --><img src=§>', 'http://y.test/news/p.png', '/one'],
  ])('has its own base first in %s, beside %s', async (template, location, url) => {
    const html = leaf('text/html', template.replace('§', 'p.png'), 'Content-Location: http://y.test/news/');
    const mail = await parseMail(container('related', html, picture('one', `Content-Location: ${location}`)));
    expect(await inlineHtml(mail, { url: () => '/one' })).toBe(template.replace('§', url));
  });

  it.each([
    ['cid:a@x#star', 'Content-ID: <a@x>', '/one#star'],
    ['http://x.test/i.svg#a&amp;b', 'Content-Location: http://x.test/i.svg', '/one#a&amp;b'],
    ['i.svg#star', 'Content-Disposition: inline; filename=i.svg', '/one#star'],
    ['cid:a#1@x', 'Content-ID: <a#1@x>', '/one'],
    ['cid:a%231@x#star', 'Content-ID: <a#1@x>', '/one#star'],
  ])('keeps what is a fragment in %s', async (link, field, url) => {
    expect(await inlined(`<use href="${link}">`, picture('one', field))).toBe(`<use href="${url}">`);
  });

  const named = (content: string, name: string) => leaf(`image/png; name="${name}"`, content);

  it.each([
    ['by its bare id', 'a@x', [RESOURCES[0]], '/one'],
    ['by its filename', './a%20b.png', [named('one', 'a b.png')], '/one'],
    ['by its filename as an id', 'cid:a.png', [leaf('application/octet-stream; name=a.png', 'one')], '/one'],
    ['by name only if no id matches', 'cid:a@x', [named('two', 'a@x'), RESOURCES[0]], '/one'],
    [
      'by no name that two parts have',
      'a.png',
      [named('one', 'a.png'), picture('two', 'Content-ID: <a.png>')],
      'a.png',
    ],
    ['by no remote address', 'http://x.test/a.png', [named('one', 'a.png')], 'http://x.test/a.png'],
    [
      'by name, but no other file',
      'a.pdf',
      [leaf('application/pdf; name=a.pdf', 'one'), RESOURCES[0]],
      'a.pdf',
    ],
  ])('finds a picture %s', async (_rule, link, resources, url) => {
    const html = `<img src="${link}">`;
    expect(await inlined(html, ...resources)).toBe(`<img src="${url}">`);
    expect((await parseMail(page(html, ...resources))).inline).toHaveLength(url === link ? 0 : 1);
  });
});
