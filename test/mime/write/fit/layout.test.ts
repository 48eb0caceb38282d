import { describe, expect, it } from 'vitest';
import { embed, multipart, parseSync, part, serializeBody, serializeMessage } from '../../../../src/index.js';
import {
  arriving,
  binary,
  bodyOf,
  bytesOf,
  crlf,
  drain,
  expectError,
  messageOf,
  utf8,
  viaBody,
  viaMessage,
  watched,
} from '../../writing.js';

const boundaryOf = (payload) => payload.headers['content-type'].split('boundary=')[1];

describe('delimiters', () => {
  it("ends every line in CRLF, the closing delimiter too, and keeps the caller's order", async () => {
    const parts = ['z', 'a'].map((text) => part(text, { contentType: 'a/b' }));
    expect(await bodyOf(multipart('mixed', parts, { boundary: 'b' }))).toBe(
      crlf('--b', 'Content-Type: a/b', '', 'z', '--b', 'Content-Type: a/b', '', 'a', '--b--', ''),
    );
  });

  it('writes an empty form as a browser does', async () => {
    expect(await bodyOf(multipart('form-data', [], { boundary: 'b' }))).toBe('--b--\r\n');
  });

  it('generates an unquoted boundary of [a-z0-9-], long enough for 128 bits', () => {
    expect(boundaryOf(serializeBody(multipart('mixed', [])))).toMatch(/^[a-z0-9-]*[a-z0-9]{25}$/);
  });

  it('gives each payload its own boundary, on which its header and its bytes agree', async () => {
    const entity = multipart('mixed', [part('x')]);
    const payloads = Array.from({ length: 100 }, () => serializeBody(entity));
    expect(new Set(payloads.map(boundaryOf)).size).toBe(100);
    for (const payload of payloads)
      expect(binary(await payload.bytes())).toContain(`--${boundaryOf(payload)}--`);
    expect(entity.parameters.has('boundary')).toBe(false);
  });

  it('is not changed by an edit that comes after it', async () => {
    const entity = multipart('mixed', [part('x')]);
    const payload = serializeBody(entity);
    entity.children[0].headers.set('Late', 'yes');
    entity.children.push(part('late'));
    expect(binary(await payload.bytes())).not.toMatch(/late/i);
  });

  it("quotes a caller's boundary where it must", () => {
    expect(boundaryOf(serializeBody(multipart('mixed', [], { boundary: '=_a b' })))).toBe('"=_a b"');
  });

  it.each(['', 'a ', 'é', 'a"b', 'a\r\nb', 'a\n', 'x'.repeat(71), 5])('refuses the boundary %j', (boundary) =>
    expectError(() => multipart('mixed', [], { boundary }), 'invalid-header'),
  );
});

describe("a collision with a caller's boundary", () => {
  const within = (child) => multipart('mixed', [child], { boundary: 'edge' });

  it.each(['--edge', 'a\r\n--edge\r\nb', 'a\n--edge--', 'a\r\n--edges'])('is an error in %j', (text) =>
    expectError(() => serializeBody(within(part(text))), 'boundary-collision'),
  );

  it.each(['a--edge', 'a\r\n--edg', 'a\r\n-edge', 'a\r\n --edge'])('is none in %j', async (text) => {
    expect((await viaBody(within(part(text)))).children[0].textSync()).toBe(text);
  });

  it('is found wherever the chunks of a stream end, before the delimiter is written', async () => {
    const text = 'abc\r\n--edge\r\nd';
    for (let at = 0; at <= text.length; at++) {
      const { written, error } = await drain(
        serializeBody(within(part(watched(text.slice(0, at), text.slice(at))))),
      );
      expect(error.code).toBe('boundary-collision');
      expect(written).not.toContain('abc\r\n--edge');
    }
    await expectError(() => bodyOf(within(part(watched(...text)))), 'boundary-collision');
  });

  it.each([
    ['at any depth', () => multipart('mixed', [embed(part('--edge'))])],
    ['in a late child', () => multipart('mixed', arriving(part('--edge')))],
    ['with the same boundary inside', () => multipart('mixed', [], { boundary: 'edge' })],
    [
      'with a boundary inside that reads as the closing delimiter',
      () => multipart('mixed', [], { boundary: 'edge--' }),
    ],
    ['with the boundary of a parsed tree', () => parseSync('--edge\r\n\r\n\r\n--edge--')],
    [
      'in the preamble of a parsed tree',
      () => parseSync('--edge\r\n--i\r\n\r\n\r\n--i--', { contentType: 'multipart/mixed; boundary=i' }),
    ],
    ['among the headers of a parsed tree', () => parseSync('--i\r\nA: b\r\n--edge\r\nC: d\r\n\r\n\r\n--i--')],
    [
      'after a soft line break',
      () => part(`${'x'.repeat(75)}--edge`, { transferEncoding: 'quoted-printable' }),
    ],
  ])('is an error %s', (_where, child) => expectError(() => bodyOf(within(child())), 'boundary-collision'));

  it('is none once the content is base64', async () => {
    const read = await viaBody(within(part('--edge', { transferEncoding: 'base64' })));
    expect(read.children[0].textSync()).toBe('--edge');
  });
});

describe('form-data', () => {
  const formOf = (...parts) => bodyOf(multipart('form-data', parts, { boundary: 'b' }));

  it('gives a plain field a quoted name, and no Content-Type, Content-Length or transfer encoding', async () => {
    expect(await formOf(part('é\n', { name: 'a' }))).toBe(
      crlf('--b', 'Content-Disposition: form-data; name="a"', '', utf8('é\n'), '--b--', ''),
    );
  });

  it("writes files and odd names byte for byte as the runtime's FormData does", async () => {
    const file = new File([bytesOf('\0\xff\r')], 'Größe "1"\r\n\\中文.png', { type: 'image/png' });
    const data = new FormData();
    data.append('名"\r\n', file);
    data.append('a\\', 'b');
    const theirs = new Response(data);
    const boundary = theirs.headers.get('content-type').split('boundary=')[1];
    const parts = [...data].map(([name, value]) => part(value, { name }));
    expect((await bodyOf(multipart('form-data', parts, { boundary }))).trimEnd()).toBe(
      binary(await theirs.arrayBuffer()).trimEnd(),
    );
  });

  it("puts the name first in a caller's own Content-Disposition", async () => {
    const headers = { 'Content-Disposition': 'form-data; filename=f; name=n' };
    expect(await formOf(part('x', { headers }))).toContain('form-data; name="n"; filename="f"\r\n');
  });

  it('does not let a last backslash in a name swallow the filename', async () => {
    const read = await viaBody(multipart('form-data', [part('x', { name: 'a\\', filename: '; name=b\\' })]));
    expect(read.children[0]).toMatchObject({ name: 'a\\', filename: '; name=b\\' });
  });

  it('names a nested multipart, whose files are attachments', async () => {
    const files = multipart('mixed', [part('x', { filename: 'a.txt' })], { name: 'files', boundary: 'i' });
    const written = await formOf(files);
    expect(written).toContain(
      'Content-Disposition: form-data; name="files"\r\nContent-Type: multipart/mixed; boundary=i',
    );
    expect(written).toContain('Content-Disposition: attachment; filename="a.txt"');
  });
});

describe('other bodies', () => {
  it('have no transfer encoding and no MIME-Version, and keep line ends', async () => {
    const written = await bodyOf(multipart('mixed', [part('é\n'), part(watched('\0\xff'))]));
    expect(written).not.toMatch(/Content-Transfer-Encoding|MIME-Version/i);
    expect(written).toContain(`\r\n\r\n${utf8('é\n')}\r\n--`);
    expect(written).toContain('\r\n\r\n\0\xff\r\n--');
  });

  it("have the root's headers beside them, in lower case, with the length", () => {
    const headers = [
      ['X-A', '1'],
      ['X-A', '2'],
      ['Content-Length', '99'],
      ['X-B', 'é'],
    ];
    expect(serializeBody(part('abc', { contentType: 'a/b', filename: 'f', headers })).headers).toEqual({
      'content-type': 'a/b',
      'content-disposition': 'attachment; filename="f"',
      'content-length': '3',
      'x-a': '1, 2',
      'x-b': '=?utf-8?B?w6k=?=',
    });
  });
});

describe('messages', () => {
  it.each([
    ['7bit for text that fits', 'a\r\nb', '7bit'],
    ['7bit for a line of 998', 'x'.repeat(998), '7bit'],
    ['7bit for bytes that fit', bytesOf('a\r\nb'), '7bit'],
    ['quoted-printable for a line of 999', 'x'.repeat(999), 'quoted-printable'],
    ['quoted-printable for text that is not ASCII', 'Größe', 'quoted-printable'],
    ['quoted-printable for text with a NUL', 'a\0', 'quoted-printable'],
    ['base64 for bytes with a bare LF', bytesOf('a\nb'), 'base64'],
    ['base64 for bytes with a last CR', bytesOf('a\r'), 'base64'],
    ['base64 for 8-bit bytes', bytesOf('\xff'.repeat(2000)), 'base64'],
  ])('choose %s', async (_rule, content, expected) => {
    const read = await viaMessage(part(content));
    expect(read.transferEncoding).toBe(expected);
    expect(binary(read.bytesSync())).toBe(binary(Buffer.from(content)));
    expect(await messageOf(part(content))).not.toMatch(/[^\r\n]{999}|[\0\x80-\xff]/);
  });

  it('choose base64 for a stream, even of text', async () => {
    const written = await messageOf(part(watched('a', 'bc'), { contentType: 'text/plain' }));
    expect(written).toMatch(/Content-Transfer-Encoding: base64\r\n\r\nYWJj$/);
  });

  it('have one MIME-Version, at the top only', async () => {
    const count = async (headers) =>
      (await messageOf(multipart('mixed', [part('x')], { headers }))).match(/^MIME-Version: 1\.0\r$/gim)
        .length;
    expect([await count({}), await count({ 'mime-version': '1.0' })]).toEqual([1, 1]);
  });

  it('are labelled message/rfc822 for HTTP', () => {
    const { headers, size } = serializeMessage(part('x'));
    expect(headers).toEqual({ 'content-type': 'message/rfc822', 'content-length': String(size) });
  });

  it.each([undefined, 'base64', 'quoted-printable', '8bit'])(
    'give string text CRLF line ends, in %s',
    async (transferEncoding) => {
      expect((await viaMessage(part('a\nb\rc\r\n', { transferEncoding }))).textSync()).toBe(
        'a\r\nb\r\nc\r\n',
      );
    },
  );

  it('keep the line ends of text that is given as bytes', async () => {
    expect((await viaMessage(part(bytesOf('a\nb\r'), { contentType: 'text/plain' }))).textSync()).toBe(
      'a\nb\r',
    );
  });

  it.each([
    ['7bit', 'abc', (bytes) => embed(parseSync(bytes))],
    ['8bit', '\xff', (bytes) => embed(parseSync(bytes))],
    ['7bit', '\0', (bytes) => embed(parseSync(bytes))],
    ['binary', '\0', (bytes) => embed(parseSync(bytes), { transferEncoding: 'binary' })],
    ['7bit', '\xff', (bytes) => embed(parseSync(bytes), { transferEncoding: '7bit' })],
    ['8bit', '\xff', (bytes) => part(bytes, { contentType: 'message/rfc822' })],
    ['7bit', 'abc', (bytes) => embed(part(arriving(bytes)))],
    ['binary', 'abc', (bytes) => embed(part(arriving(bytes), { transferEncoding: 'binary' }))],
  ])('label an embedded message %s, and never encode it (%#)', async (expected, text, make) => {
    const read = await viaMessage(make(bytesOf(`A: b\r\n\r\n${text}`)));
    expect(read.transferEncoding).toBe(expected);
    expect(binary(read.children[0].bytesSync())).toContain(text);
  });

  it.each([
    ['7bit', '\xff'],
    ['8bit', '\0'],
    ['8bit', 'a\r'],
    ['7bit', 'x'.repeat(999)],
  ])('refuse content that is not the %s it is declared to be (%#)', (transferEncoding, text) =>
    expectError(() => messageOf(part(bytesOf(text), { transferEncoding })), 'unencodable'),
  );

  it('refuse a transfer encoding that cannot be written', () =>
    expectError(
      () => messageOf(part('x', { headers: { 'Content-Transfer-Encoding': 'x-uuencode' } })),
      'invalid-header',
    ));
});
