import { describe, expect, it } from 'vitest';
import {
  parse,
  parseSync,
  part,
  related,
  relatedRoot,
  resolveReference,
  serializeBody,
  serializeMessage,
} from '../../../../src/index.js';
import { container, leaf } from '../../../mail/messages.js';

const withId = (id: string, content = id) => leaf('image/png', content, `Content-ID: <${id}>`);
const located = (location: string, content = location) =>
  leaf('text/html', content, `Content-Location: ${location}`);
const follow = (message: string, uri: string) => resolveReference(parseSync(message), uri)?.textSync();

describe('relatedRoot', () => {
  it('finds a root whose Content-ID is escaped, where start is not', () => {
    const parts = [leaf('text/xml', 'first'), leaf('text/xml', 'root', 'Content-ID: <r@a%3Ab>')];
    expect(relatedRoot(parseSync(container('related; start="<r@a:b>"', ...parts))).textSync()).toBe('root');
  });

  it.each([
    ['; start="<c@x>"; type="text/html"', 'c@x'],
    ['; start=c@x', 'c@x'],
    ['; start="<gone>"; type="Text/HTML; charset=utf-8"', 'page'],
    ['; type="text/xml"', 'a@x'],
    ['', 'a@x'],
  ])('goes by start, then type, then position: %j', (parameters, expected) => {
    const message = container(
      `related${parameters}`,
      withId('a@x'),
      leaf('text/html', 'page'),
      withId('c@x'),
    );
    expect(relatedRoot(parseSync(message))?.textSync()).toBe(expected);
  });

  it('finds none in a leaf', () => {
    expect(relatedRoot(part('text'))).toBeUndefined();
  });
});

describe('resolveReference', () => {
  const byId = container(
    'related',
    container('related', withId('a@x', 'nested'), withId('deep')),
    leaf('message/rfc822', withId('attached')),
    ...['a@x', 'b%41', 'ü/1'].map((id) => withId(id)),
    located('cid:style@blink'),
  );
  it.each([
    ['cid:a@x', 'a@x'],
    [' CID:<a%40x> ', 'a@x'],
    ['cid:a@x#layer', 'a@x'],
    ['cid:b%2541', 'b%41'],
    ['cid:b%41', 'b%41'],
    ['cid:%C3%BC%2F1', 'ü/1'],
    ['cid:deep', 'deep'],
    ['cid:style@blink', 'cid:style@blink'],
    ['cid:attached', undefined],
    ['cid:%', undefined],
    ['http://[', undefined],
  ])('follows %j', (uri, expected) => {
    expect(follow(byId, uri)).toBe(expected);
  });

  const page = container(
    'related',
    located('https://x.test/docs/page.html'),
    located('https://x.test/docs/a b.png', 'spaced'),
    located('https://x.test/docs/ab.png', 'joined'),
    located('https://x.test/long/\r\n name.css', 'folded'),
    located('=?utf-8?q?https://x.test/=C3=BC.png?=', 'encoded'),
  );
  it.each([
    ['ab.png', 'joined'],
    ['./a%20b.png#top', 'spaced'],
    ['../long/name.css', 'folded'],
    ['//X.test:443/ü.png', 'encoded'],
    ['ab.png?v=2', undefined],
    ['https://y.test/docs/ab.png', undefined],
  ])('resolves %j against the root of an MHTML page', (uri, expected) => {
    expect(follow(page, uri)).toBe(expected);
  });

  it.each([
    ['Content-Location: https://x.test/a/\r\n', 'https://x.test/a/img/b.png'],
    ['Content-Base: "https://x.test/a/"\r\n', '/a/img/b.png'],
    ['', './img/b.png'],
    ['', 'thismessage:/img/b.png'],
  ])('takes the base of relative locations from %j', (field, uri) => {
    expect(follow(field + container('related', leaf('text/html', ''), located('img/b.png')), uri)).toBe(
      'img/b.png',
    );
  });

  it.each(['cid:f@urn:a:b', 'cid:f@urn%3Aa%3Ab', 'cid:f%40urn%3aa:b', 'cid:f@urn%253Aa%253Ab'])(
    'finds a Content-ID that is itself percent-escaped by %s',
    (uri) => {
      expect(follow(container('related', withId('root'), withId('f@urn%3Aa%3Ab', 'found')), uri)).toBe(
        'found',
      );
    },
  );

  it('finds a Content-Location wherever it is folded, plain or encoded', () => {
    const address = 'https://x.test/d/../a%20b.png?q=1';
    for (const written of [address, `=?utf-8?B?${btoa(address)}?=`]) {
      for (let at = 1; at < written.length; at++) {
        const folded = `${written.slice(0, at)}\r\n\t${written.slice(at)}`;
        expect(follow(container('related', withId('root'), located(folded, 'found')), address), folded).toBe(
          'found',
        );
      }
    }
  });

  it.each(['größe 1.png', `https://x.test/${'ü/a%20'.repeat(300)}`, `a.png?q=${'a'.repeat(1100)}`])(
    'finds again a Content-Location that it wrote (%#)',
    async (address) => {
      const tree = related(part('page'), [part('found', { headers: { 'Content-Location': address } })]);
      for (const read of [tree, await parse(serializeMessage(tree)), await parse(serializeBody(tree))]) {
        expect(resolveReference(read, address)?.textSync()).toBe('found');
      }
    },
  );

  const resource = () => part('new', { contentId: 'a', headers: { 'Content-Location': 'a.png' } });
  it.each([
    ['a removed part', (tree) => tree.children.pop(), undefined, undefined],
    ['a replaced part', (tree) => (tree.children[2] = resource()), 'new', 'new'],
    ['an earlier part with the same address', (tree) => (tree.children[1] = resource()), 'new', 'new'],
    [
      'a nested list',
      (tree) => (tree.children[1].children[0] = resource()) && tree.children.pop(),
      'new',
      'new',
    ],
    ['a deleted field', (tree) => tree.children[2].headers.delete('content-id'), undefined, 'old'],
    [
      'a changed field',
      (tree) => tree.children[2].headers.set('Content-Location', 'b.png'),
      'old',
      undefined,
    ],
    [
      "the root's base",
      (tree) => tree.children[0].headers.append('Content-Base', 'https://x.test/'),
      'old',
      undefined,
    ],
    ['another field', (tree) => tree.children[2].headers.set('X-Seen', '1'), 'old', 'old'],
  ])('follows an edit between two links: %s', (_what, edit, byId, byLocation) => {
    const old = leaf('image/png', 'old', 'Content-ID: <a>\r\nContent-Location: a.png');
    const tree = parseSync(container('related', withId('root'), container('mixed', withId('other')), old));
    const texts = () => ['cid:a', 'a.png'].map((uri) => resolveReference(tree, uri)?.textSync());
    expect(texts()).toEqual(['old', 'old']);
    edit(tree);
    expect(texts()).toEqual([byId, byLocation]);
  });

  it('follows edits to a large page too', () => {
    const tree = parseSync(
      container('related', ...Array.from({ length: 300 }, (_, n) => located(`${n}.png`))),
    );
    const text = (uri) => resolveReference(tree, uri)?.textSync();
    expect([text('7.png'), text('a.png')]).toEqual(['7.png', undefined]);
    tree.children[7] = resource();
    expect([text('7.png'), text('a.png'), text('cid:b')]).toEqual([undefined, 'new', undefined]);
    tree.children[8] = part('b', { contentId: 'b' });
    expect(text('cid:b')).toBe('b');
    tree.children[8].headers.set('Content-ID', '<c>');
    expect([text('cid:b'), text('cid:c')]).toEqual([undefined, 'b']);
    tree.children[10].headers.set('Content-ID', '<d>');
    expect(text('cid:d')).toBe('10.png');
    tree.children[9].headers.set('Content-ID', '<a>');
    tree.children.reverse();
    expect([text('cid:a'), text('1.png')]).toEqual(['9.png', '1.png']);
    tree.children[0] = part('root', { headers: { 'Content-Location': 'https://x.test/' } });
    expect(text('1.png')).toBeUndefined();
  });

  it('refuses arguments of the wrong type', () => {
    const refusal = expect.objectContaining({ code: 'invalid-argument' });
    expect(() => resolveReference(part(''), undefined as any)).toThrow(refusal);
    expect(() => resolveReference({} as any, 'cid:a')).toThrow(refusal);
  });
});

describe('related bodies in use', () => {
  it('follows the xop:Include of an MTOM message', () => {
    const envelope = leaf(
      'application/xop+xml; type="text/xml"',
      '<xop:Include href="cid:1%40urn%3Ascan"/>',
      'Content-ID: <root>',
    );
    const tree = parseSync(
      container('related; type="application/xop+xml"; start="<root>"', withId('1@urn:scan'), envelope),
    );
    const [, href] = /href="(.+)"/.exec(relatedRoot(tree)!.textSync())!;
    expect(resolveReference(tree, href)).toBe(tree.children[0]);
  });

  it('finds the instances of a DICOMweb response', async () => {
    const instances = [1, 2].map(
      (n) => `--b\r\n${leaf('application/dicom', `DICM${n}`, `Content-Location: /instances/${n}`)}\r\n`,
    );
    const headers = { 'content-type': 'multipart/related; type=application/dicom; boundary=b' };
    const tree = await parse(new Response(`${instances.join('')}--b--`, { headers }));
    expect([relatedRoot(tree)?.textSync(), resolveReference(tree, '/instances/2')?.textSync()]).toEqual([
      'DICM1',
      'DICM2',
    ]);
  });

  it('writes an upload of metadata and media', async () => {
    const metadata = part('{}', { contentType: 'application/json' });
    const payload = serializeBody(
      related(metadata, [part(new Blob(['PNG'], { type: 'image/png' }))], { boundary: 'b' }),
    );
    expect(payload.headers['content-type']).toMatch(/^multipart\/related;.* type="application\/json"/);
    expect(await payload.toResponse().text()).toBe(
      '--b\r\nContent-Type: application/json\r\n\r\n{}\r\n--b\r\nContent-Type: image/png\r\n\r\nPNG\r\n--b--\r\n',
    );
  });
});

it('a link follows an edit that gives an earlier part its id, in a large tree too', () => {
  const resources = Array.from({ length: 300 }, (_, index) => part('x', { contentId: `p${index}` }));
  const tree = related(part('page'), resources);
  expect(resolveReference(tree, 'cid:p200')).toBe(resources[200]);
  resources[5].headers.set('Content-ID', '<p200>');
  expect(resolveReference(tree, 'cid:p200')).toBe(resources[5]);
});

it.each([
  ['<=?us-ascii?Q?a?=\r\n =?us-ascii?Q?b?=>', 'ab', 'ab'],
  ['<=?utf-8?B?YUB4?=>', 'a@x', 'a@x'],
  ['<=?utf-8?Q?=C3=A4?=>', 'ä', '%C3%A4'],
  ['<=?utf-8?Q?a?=>', '=?utf-8?Q?a?=', 'a'],
  ['<=?utf-8?Q?a?=@x>', '=?utf-8?Q?a?=@x', 'a@x'],
])('finds the Content-ID %j in either spelling', (written, id, link) => {
  const root = parseSync(
    `Content-Type: multipart/related; boundary=b\n\n--b\n\n--b\nContent-ID: ${written}\n\n--b--`,
  );
  const [, picture] = root.children;
  expect(picture.contentId).toBe(id);
  expect(resolveReference(root, `cid:${link}`)).toBe(picture);
  expect(resolveReference(root, `cid:${picture.headers.get('content-id')!.slice(1, -1)}`)).toBe(picture);
});
