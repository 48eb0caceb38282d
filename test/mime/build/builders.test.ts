import { Readable } from 'node:stream';
import { describe, expect, it } from 'vitest';
import { embed, multipart, parseSync, part, related, serializeBody } from '../../../src/index.js';
import {
  arriving,
  binary,
  bodyOf,
  bytesOf,
  crlf,
  expectError,
  itOnNode,
  messageOf,
  onWeb,
  viaBody,
  viaMessage,
  watched,
} from '../writing.js';

describe('content', () => {
  it.each([
    ['a string', () => 'abc'],
    ['bytes', () => bytesOf('abc')],
    ['a view into a larger buffer', () => bytesOf('-abc-').subarray(1, 4)],
    ['an ArrayBuffer', () => bytesOf('abc').buffer],
    ['a Blob', () => new Blob(['a', 'bc'])],
    ['a web stream', () => watched('a', '', 'bc')],
    ['a Node stream', () => Readable.from([Buffer.from('a'), Buffer.from('bc')])],
    ['an async generator of strings', () => arriving('a', 'bc')],
    ['an array of chunks', () => ['a', bytesOf('bc')]],
    ['a function that opens a stream', () => () => watched('abc')],
    ['a function that opens one later', () => async () => watched('abc')],
    ['another part', () => part('abc', { transferEncoding: 'base64' })],
  ])('may be %s', async (_kind, make) => {
    expect(await bodyOf(part(make()))).toBe('abc');
    expect(await part(make()).text()).toBe('abc');
  });

  it.each([null, undefined, 5, {}, [5]])('may not be %j', (content) =>
    expectError(() => part(content), 'invalid-source'),
  );
});

describe('the type of a part', () => {
  it.each([
    ['text/plain for a string', 'x', {}, 'text/plain'],
    ['octet-stream for bytes', bytesOf('x'), {}, 'application/octet-stream'],
    ['by the filename', bytesOf('x'), { filename: 'a.PNG' }, 'image/png'],
    [
      'octet-stream for an unknown extension',
      bytesOf('x'),
      { filename: 'a.constructor' },
      'application/octet-stream',
    ],
    [
      "the content's own before the filename's",
      new File([], 'a.png', { type: 'image/gif' }),
      {},
      'image/gif',
    ],
    ["by a File's name where it has none", new File([], 'a.pdf'), {}, 'application/pdf'],
    ['the option before all', new Blob([], { type: 'image/gif' }), { contentType: 'Image/X' }, 'image/x'],
    ['that among the headers', 'x', { headers: { 'content-type': 'text/csv' } }, 'text/csv'],
  ])('is %s', (_rule, content, options, expected) => {
    expect(part(content, options).mediaType).toBe(expected);
  });

  it.each(['a.mht', 'a.mhtml', 'a.vpm', 'a.zip', 'a.gzip'])(
    'is never a multipart by the name %s',
    (filename) => {
      expect(part(bytesOf('x'), { filename }).mediaType).not.toMatch(/^multipart/);
    },
  );

  it('is lent by another part, with its name and filename', () => {
    const lender = parseSync(
      crlf(
        'Content-Type: text/csv; charset=iso-8859-1',
        'Content-Disposition: form-data; name=n; filename=f',
        '',
        '',
      ),
    );
    expect(part(lender)).toMatchObject({
      mediaType: 'text/csv',
      charset: 'iso-8859-1',
      name: 'n',
      filename: 'f',
    });
  });

  it('keeps its boundary when a multipart is the content', async () => {
    const read = await viaBody(part(multipart('mixed', [part('a'), part('b')])));
    expect(read.children.map((child) => child.textSync())).toEqual(['a', 'b']);
  });
});

describe('charsets', () => {
  it('labels a string of a text type as UTF-8, and leaves bytes and JSON unlabelled', () => {
    expect(part('x', { contentType: 'text/html' }).charset).toBe('utf-8');
    expect(part(bytesOf('x'), { contentType: 'text/html' }).charset).toBeUndefined();
    expect(part('{}', { contentType: 'application/json' }).charset).toBeUndefined();
  });

  itOnNode.each([
    ['gbk', '中文', '\xd6\xd0\xce\xc4'],
    ['shift_jis', '日本', '\x93\xfa\x96\x7b'],
    ['iso-2022-jp', 'a日本', 'a\x1b$BF|K\\\x1b(B'],
    ['windows-1252', '€', '\x80'],
    ['utf-16be', 'a', '\x00a'],
  ])('encodes a string in %s', async (charset, text, expected) => {
    expect(await bodyOf(part(text, { charset }))).toBe(expected);
    expect(await bodyOf(part(text, { contentType: `text/plain; charset=${charset}` }))).toBe(expected);
  });

  it('labels bytes without transcoding them', async () => {
    const labelled = part(bytesOf('\xd6\xd0'), { contentType: 'text/plain', charset: 'gbk' });
    expect(serializeBody(labelled).headers['content-type']).toBe('text/plain; charset=gbk');
    expect(await bodyOf(labelled)).toBe('\xd6\xd0');
  });

  itOnNode.each([
    ['us-ascii', 'é'],
    ['iso-8859-1', '€'],
    ['gbk', '😀'],
    ['koi8-r', '中'],
    ['iso-2022-jp', 'ｱ'],
    ['iso-2022-jp', '한'],
  ])('refuses what %s lacks, where iconv-lite would write "?": %s', (charset, character) =>
    expectError(() => part(`a?${character}`, { charset }), 'unencodable', new RegExp(character)),
  );

  it.each(['hex', 'base64', 'binary', 'no-such'])('does not take %s for a charset', async (charset) => {
    await expectError(() => part('00', { charset }), 'unsupported-charset');
    await expectError(() => bodyOf(part('x'), { filenameCharset: charset }), 'unsupported-charset');
  });

  it.runIf(onWeb)('says so where the web build cannot write a charset', () =>
    expectError(() => part('中', { charset: 'gbk' }), 'unsupported-charset', /web build/),
  );
});

describe('dispositions and ids', () => {
  it.each([
    [{}, undefined],
    [{ filename: 'a' }, 'attachment'],
    [{ filename: 'a', contentId: 'i' }, 'inline'],
    [{ filename: 'a', disposition: 'INLINE' }, 'inline'],
    [{ headers: { 'Content-Disposition': 'inline' } }, 'inline'],
  ])('gives %j the disposition %s', async (options, expected) => {
    expect((await viaMessage(part('x', options))).disposition).toBe(expected);
  });

  it.each(['a%40b@x', '<a%40b@x>'])('writes the Content-ID %s raw, in angle brackets', async (contentId) => {
    expect(await messageOf(part('x', { contentId }))).toContain('\r\nContent-ID: <a%40b@x>\r\n');
  });
});

describe('related', () => {
  it('quotes type and start, and puts the root first', async () => {
    const root = part('<p>', { contentType: 'text/html', contentId: 'root' });
    const entity = related(root, [part('r')], { boundary: 'b' });
    expect(serializeBody(entity).headers['content-type']).toBe(
      'multipart/related; type="text/html"; start="<root>"; boundary=b',
    );
    expect((await viaBody(entity)).children.map((child) => child.textSync())).toEqual(['<p>', 'r']);
  });

  it("has no start without a content id, and lets the caller's parameters overrule", () => {
    const { parameters } = related(part('x'), [], { parameters: { type: 'a/b', 'start-info': 'text/xml' } });
    expect([...parameters]).toEqual([
      ['type', 'a/b'],
      ['start-info', 'text/xml'],
    ]);
  });
});

describe('embed', () => {
  it('makes a message/rfc822 part whose bytes are the message', async () => {
    const original = crlf('Subject: Hi', '', 'Body');
    const read = await viaMessage(embed(parseSync(original), { filename: 'hi.eml' }));
    expect(read).toMatchObject({ kind: 'message', mediaType: 'message/rfc822', filename: 'hi.eml' });
    expect(binary(read.bytesSync())).toBe(original);
  });

  it('writes the message by the rules of mail, in an HTTP body too', async () => {
    const written = await bodyOf(embed(part('é')));
    expect(written).toMatch(/^MIME-Version: 1.0\r\n[^]*quoted-printable\r\n\r\n=C3=A9$/);
  });

  it.each([{ transferEncoding: 'base64' }, { headers: { 'Content-Transfer-Encoding': 'base64' } }])(
    'refuses %j',
    (options) => expectError(() => embed(part('x'), options), 'invalid-argument', /RFC 2046/),
  );

  it('lets message/global be encoded (RFC 6532 §3.7)', async () => {
    const options = { contentType: 'message/global', transferEncoding: 'base64' };
    const written = await messageOf(embed(parseSync('A: b\r\n\r\nc'), options));
    expect(written.split('\r\n\r\n')[1]).toBe(btoa('A: b\r\n\r\nc'));
  });
});

describe('bad arguments', () => {
  const withChild = (parent, child) => (parent.children.push(child ?? parent), parent);
  it.each([
    ['null options of part', () => part('x', null)],
    ['null options of multipart', () => multipart('mixed', [], null)],
    ['null options of related', () => related(part('x'), [], null)],
    ['null options of embed', () => embed(part('x'), null)],
    ['null options of serializeBody', () => serializeBody(part('x'), null)],
    ['a filename that is no string', () => part('x', { filename: 5 })],
    ['headers that are no object', () => part('x', { headers: 'A: b' })],
    ['a negative size', () => part(watched(), { size: -1 })],
    ['an unknown transfer encoding', () => part('x', { transferEncoding: 'gzip' })],
    ['an unknown filename encoding', () => serializeBody(part('x'), { filenameEncoding: 'gbk' })],
    ['a signal that is none', () => serializeBody(part('x'), { signal: {} })],
    ['an onProgress that is no function', () => serializeBody(part('x'), { onProgress: 5 })],
    ['no children', () => multipart('mixed')],
    ['one part for children', () => multipart('mixed', part('x'))],
    ['resources that are no list', () => related(part('x'), part('y'))],
    ['a string for a child', () => multipart('mixed', ['x'])],
    ['a string for a late child', () => bodyOf(multipart('mixed', arriving('x')))],
    ['a string pushed as a child', () => bodyOf(withChild(multipart('mixed', []), 'x'))],
    ['a string to serialize', () => serializeBody('x')],
    ['a leaf with a child', () => bodyOf(withChild(part('x'), part('y')))],
    ['a message with two children', () => bodyOf(withChild(embed(part('x')), part('y')))],
    ['a tree that contains itself', () => bodyOf(withChild(multipart('mixed', [])))],
    ['a form part with no name', () => bodyOf(multipart('form-data', [part('x')]))],
  ])('refuses %s', (_what, action) => expectError(action, 'invalid-argument'));
});
