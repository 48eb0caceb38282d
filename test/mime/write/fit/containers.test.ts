import { describe, expect, it } from 'vitest';
import {
  embed,
  form,
  multipart,
  parseSync,
  part,
  related,
  relatedRoot,
  resolveReference,
  serializeBody,
} from '../../../../src/index.js';
import { arriving, bodyOf, expectError, messageOf, viaBody, viaMessage } from '../../writing.js';

const typeOf = (entity) =>
  serializeBody(entity).headers['content-type'].replace(/; boundary=mimetree-\w+/, '');
const xml = (options?) => part('<e/>', { contentType: 'text/xml', ...options });

describe('multipart/related', () => {
  it.each([
    [{ contentId: 'root' }, '<root>'],
    [{ contentId: 'größe' }, '<gr%C3%B6%C3%9Fe>'],
    [{ headers: { 'Content-ID': 'root' } }, 'root'],
  ])('spells start as the id is written: %j', async (options, id) => {
    for (const via of [viaBody, viaMessage]) {
      const tree = await via(related(xml(options)));
      expect([tree.parameters.get('start'), relatedRoot(tree).headers.get('content-id')]).toEqual([id, id]);
    }
  });

  it('lets start follow a later edit of the root, unless the caller chose it', () => {
    const root = xml({ contentId: 'old' });
    const [derived, chosen] = [related(root), related(root, [], { parameters: { start: '<old>' } })];
    root.headers.set('Content-ID', 'new');
    expect(typeOf(derived)).toBe('multipart/related; type="text/xml"; start="new"');
    expect(typeOf(chosen)).toBe('multipart/related; type="text/xml"; start="<old>"');
    root.headers.delete('Content-ID');
    expect(typeOf(derived)).toBe('multipart/related; type="text/xml"');
  });

  it('takes start-info from an XOP root', () => {
    const root = xml({ contentType: 'application/xop+xml; type="application/soap+xml"' });
    expect(related(root).parameters.get('start-info')).toBe('application/soap+xml');
  });

  it('takes resources that arrive late, and an id of its own', async () => {
    const tree = await viaMessage(
      related(xml(), arriving(part('x', { contentId: 'a' })), { contentId: 'all' }),
    );
    expect([tree.contentId, await resolveReference(tree, 'cid:a').text()]).toEqual(['all', 'x']);
  });

  it.each([bodyOf, messageOf])('percent-encodes an id and an address (%#)', async (write) => {
    const picture = part('x', { contentId: 'ö', headers: { 'Content-Location': 'http://a/ö.png' } });
    const written = await write(related(xml(), [picture], { boundary: 'b' }));
    expect(written).toContain('Content-ID: <%C3%B6>');
    expect(written).toContain('Content-Location: http://a/%C3%B6.png');
    const tree = await viaMessage(related(xml(), [picture]));
    for (const link of ['cid:ö', 'cid:%C3%B6', 'http://a/ö.png'])
      expect(resolveReference(tree, link)).toBe(tree.children[1]);
  });
});

it('an address is never folded at a blank of its own', async () => {
  const folder = `http://a/${'b'.repeat(70)}`;
  const written = await messageOf(part('x', { headers: { 'Content-Location': `${folder} c.png` } }));
  expect(written).toContain(`Content-Location: ${folder}%20c.png\r\n`);
});

describe("a Content-Type among a multipart's headers", () => {
  const headers = { 'Content-Type': 'multipart/related; action="urn:a"; start="<gone>"; v=1' };

  it('gives its parameters, below the root and the options', () => {
    const built = related(xml(), [], { headers, parameters: { v: '2' } });
    expect(typeOf(built)).toBe('multipart/related; action="urn:a"; v=2; type="text/xml"');
  });

  it('is refused if it names another subtype', () =>
    expectError(() => multipart('mixed', [], { headers }), 'invalid-argument'));

  it('gives no boundary that was read, and nothing of another type that was', () => {
    const wrap = (type) =>
      multipart('mixed', [], { headers: parseSync(`Content-Type: ${type}\n\n--b\n\n--b--`).headers });
    expect(typeOf(wrap('multipart/mixed; boundary=b; v=1'))).toBe('multipart/mixed; v=1');
    expect(typeOf(wrap('multipart/signed; boundary=b; micalg=x'))).toBe('multipart/mixed');
  });
});

describe("a parameter's name", () => {
  const contentType = 'a/b; deferSpec=1';

  it('keeps its spelling, however it was given', async () => {
    const edited = part('x');
    edited.headers.set('Content-Type', contentType);
    for (const entity of [part('x', { contentType }), part(part('x', { contentType })), edited])
      expect(typeOf(entity)).toBe(contentType);
    expect(typeOf(part('x', { contentType, charset: 'utf-8' }))).toBe(`${contentType}; charset=utf-8`);
    expect(await bodyOf(form({ f: part('x', { contentType }) }))).toContain(contentType);
    expect(typeOf(multipart('mixed', [], { parameters: { deferSpec: '1' } }))).toBe(
      'multipart/mixed; deferSpec=1',
    );
  });

  it('is still looked up in lower case', () => {
    expect([...multipart('mixed', [], { parameters: { deferSpec: '1' } }).parameters]).toEqual([
      ['deferspec', '1'],
    ]);
  });
});

describe('in a mail', () => {
  const late = (options?) =>
    multipart('mixed', arriving(part('Grüße', { transferEncoding: '8bit' })), options);
  const labels = (tree) => [tree.transferEncoding, tree.children[0].transferEncoding];

  it('a late child fits within the label that has gone out', async () => {
    expect(labels(await viaMessage(late()))).toEqual(['7bit', 'quoted-printable']);
    const headers = { 'Content-Transfer-Encoding': '8bit' };
    expect(labels(await viaMessage(late({ headers })))).toEqual(['8bit', '8bit']);
  });

  it('a late child that cannot fit is an error', () => {
    const child = part('x', { headers: { To: 'jörg@example.com' } });
    return expectError(() => messageOf(multipart('mixed', arriving(child))), 'unencodable', /Encoding: 8bit/);
  });

  it('a delivery report that cannot be examined keeps its type, unencoded', async () => {
    const status = part(new Blob(['Reporting-MTA: dns; a\n']), { contentType: 'message/delivery-status' });
    const tree = await viaMessage(multipart('report', [status]));
    expect([...labels(tree), tree.children[0].mediaType]).toEqual([
      '8bit',
      '8bit',
      'message/delivery-status',
    ]);
    expect(await tree.children[0].text()).toBe('Reporting-MTA: dns; a\r\n');
  });
});

describe('part(container)', () => {
  it.each([viaBody, viaMessage])('is written with an edit that was made after wrapping (%#)', async (via) => {
    const container = multipart('mixed', [part('one')]);
    const wrapped = part(container);
    container.children.push(part('two'));
    const [inner] = (await via(multipart('mixed', [wrapped]))).children;
    expect(inner.children.map((child) => child.textSync())).toEqual(['one', 'two']);
  });

  it('has the size and the bytes that go with the boundary in its type', async () => {
    const container = parseSync('--b\r\n\r\none\r\n--b--\r\n', {
      contentType: 'multipart/mixed; boundary=b',
    });
    const wrapped = part(container);
    container.children[0] = part('two');
    const bytes = await wrapped.bytes();
    const read = parseSync(bytes, { contentType: wrapped.headers.get('content-type'), strict: true });
    expect([wrapped.size, read.children[0].textSync()]).toEqual([bytes.length, 'two']);
  });

  it('is refused once the container holds it in turn', () => {
    const container = multipart('mixed', []);
    container.children.push(part(container));
    return expectError(() => bodyOf(container), 'invalid-argument', /contains itself/);
  });
});

it('an upload adds no parts to a multipart/signed', async () => {
  const file = new File(['--b\r\n\r\nx\r\n--b--\r\n'], 'a', { type: 'multipart/mixed; boundary=b' });
  const [upload] = (await viaBody(form({ file }))).children;
  const [sent] = (await viaMessage(multipart('signed', [upload, part('signature')]))).children;
  expect([sent.kind, sent.mediaType]).toEqual(['leaf', 'application/octet-stream']);
});

it('text in base64 has CRLF, even in a mail that was saved with LF', async () => {
  const mail = parseSync('Content-Type: multipart/mixed; boundary=b\n\n--b\n\nx\n--b--\n');
  mail.children.push(part('a\r\nb\n', { transferEncoding: 'base64' }));
  expect((await viaMessage(mail)).children[1].textSync()).toBe('a\r\nb\r\n');
});

it("a stray line among an attached message's headers does not collide with a boundary", async () => {
  const mail = parseSync('Content-Type: multipart/mixed; boundary=b\r\n\r\n--b\r\n\r\nx\r\n--b--\r\n');
  mail.children.push(embed(parseSync('A: 1\r\n--b\r\nSubject: s\r\n\r\ntext')));
  const [message] = (await viaMessage(mail)).children[1].children;
  expect([message.headers.get('subject'), message.textSync()]).toEqual(['s', 'text']);
});

it('nor does its content, under a label that allows any bytes', async () => {
  const mail = parseSync('Content-Type: multipart/mixed; boundary=b\r\n\r\n--b\r\n\r\nx\r\n--b--\r\n');
  mail.children.push(embed(parseSync('Subject: s\r\n\r\n--b\r\n'), { transferEncoding: 'binary' }));
  expect((await viaMessage(mail)).children[1].children[0].textSync()).toBe('--b\r\n');
});

it('a multipart that is refitted gives up a boundary that its signed part collides with', async () => {
  const signed =
    'Content-Type: multipart/signed; boundary=s\r\n\r\n--s\r\n\r\n--bx\r\n--s\r\n\r\nsig\r\n--s--';
  const mail = parseSync(
    `Content-Type: multipart/mixed; boundary=b\r\n\r\n--b\r\n\r\né\r\n--b\r\n${signed}\r\n--b--`,
  );
  const [moved] = (await viaMessage(multipart('mixed', [mail]))).children;
  expect(moved.children[1].children[0].textSync()).toBe('--bx');
});
