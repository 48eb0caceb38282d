import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { parse, serializeMessage } from '../../../../src/index.js';
import { binaryOf, body, bytesOf, failure, MIXED, mixed, read, typed, utf8 } from '../../reading.js';

const letter = 'Subject: Tides\r\n\r\nhello';

describe('before the headers', () => {
  it.each([
    ['a byte order mark', '\xef\xbb\xbf', ['byte-order-mark']],
    ['blank lines', '\r\n \n\r\n', ['leading-blank-lines']],
    ['an mbox line', 'From ann@example.org Mon Jan  6 10:00:00 2020\n', ['mbox-line']],
    ['an HTTP status line', 'HTTP/1.1 200 OK\r\n', ['http-start-line']],
    ['an HTTP request line', 'POST http://example.org:80/up HTTP/1.1\r\n', ['http-start-line']],
    [
      'several of these',
      '\xef\xbb\xbf\nFrom - Mon\n',
      ['byte-order-mark', 'leading-blank-lines', 'mbox-line'],
    ],
  ])('passes over %s, and writes it back', async (_what, prelude, expected) => {
    const { root, contents, codes } = await read(prelude + letter);
    expect([[...root.headers], contents, codes]).toEqual([[['Subject', 'Tides']], ['hello'], expected]);
    expect(binaryOf(await serializeMessage(root).bytes())).toBe(prelude + letter);
  });

  it.each(['Note: no field\r\n\r\nhello', '{"a":1}', '\r\nx', ''])(
    'ends an HTTP head that has no fields at its blank line, before %j',
    async (content) => {
      const saved = `HTTP/1.1 200 OK\r\n\r\n${content}`;
      const { root, contents, codes } = await read(saved);
      expect([[...root.headers], contents, codes]).toEqual([[], [content], ['http-start-line']]);
      expect(binaryOf(await serializeMessage(root).bytes())).toBe(saved);
    },
  );

  it('passes over an interim response', async () => {
    const { root, contents } = await read(`HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 200 OK\r\n${letter}`);
    expect([[...root.headers], contents]).toEqual([[['Subject', 'Tides']], ['hello']]);
  });

  it('takes "From :" for a field', async () => {
    expect((await read('From : ann\r\n\r\n')).root.headers.get('from')).toBe('ann');
  });
});

describe('a line that is no field', () => {
  it('is skipped if fields follow it', async () => {
    const { root, contents, codes } = await read(`To: ann\r\nlost line\r\n${letter}`);
    expect(Object.fromEntries(root.headers)).toEqual({ To: 'ann', Subject: 'Tides' });
    expect([contents, codes]).toEqual([['hello'], ['invalid-header-line']]);
  });

  it('starts the body otherwise', async () => {
    expect(await read('To: ann\r\nDear Ann,\r\n\r\nPS: hello')).toMatchObject({
      contents: ['Dear Ann,\r\n\r\nPS: hello'],
      codes: ['missing-blank-line'],
    });
  });

  it('ends the block if it is a delimiter, even one that looks like a field', async () => {
    const input = typed(
      'multipart/mixed; boundary="a:b"',
      body(['Content-Type: text/html', '\r\nnext'], 'a:b'),
    );
    expect((await read(input)).contents).toEqual(['', 'next']);
  });

  it("ends a multipart's block if it is that multipart's first delimiter", async () => {
    expect(await read(`Content-Type: ${MIXED}\r\n${body([letter])}`)).toMatchObject({
      contents: ['hello'],
      codes: ['missing-blank-line'],
    });
  });
});

describe('a field', () => {
  it('counts the first time that it occurs', async () => {
    const { root, codes } = await read(`Content-Type: text/html\r\n${typed('image/png', '')}`);
    expect([root.mediaType, codes]).toEqual(['text/html', ['repeated-field']]);
  });

  it('may hold a NUL, even on the first line', async () => {
    expect((await read('Subject: a\0b\r\n\r\n')).root.headers.get('subject')).toBe('a\0b');
  });

  it.each(['text', 'text/', '/html', '', 'text/html/x', 'te<t/html', 'charset=utf-8'])(
    'with the invalid media type %j reads as text/plain',
    async (type) => {
      const { root, codes } = await read(typed(type, ''));
      expect(root.mediaType).toBe('text/plain');
      expect(codes).toContain('invalid-media-type');
    },
  );
});

describe('a file saved in an odd form', () => {
  const text = mixed([typed('text/plain; charset=iso-8859-1', 'Fähre\r\n😀')]);
  const littleEndian = (source: string) => Buffer.from(source, 'utf16le');

  it.each([
    ['UTF-16LE', littleEndian(`\ufeff${text}`)],
    ['UTF-16BE', littleEndian(`\ufeff${text}`).swap16()],
    ['UTF-16LE without a mark', littleEndian(text)],
    ['UTF-16BE without a mark', littleEndian(text).swap16()],
  ])('is converted from %s, whatever its labels say', async (_form, bytes) => {
    const { root, codes } = await read(binaryOf(bytes));
    expect([root.children[0].textSync(), codes]).toEqual(['Fähre\r\n😀', ['utf-16-input']]);
    expect(binaryOf(await serializeMessage(root).bytes())).toBe(utf8(text.replace('iso-8859-1', 'utf-8')));
  });

  it('is converted from lone CR line ends', async () => {
    const input = mixed(['\r\none\r\ntwo']);
    const { root, contents, codes } = await read(input.replaceAll('\n', ''));
    expect([contents, codes]).toEqual([['one\r\ntwo'], ['cr-line-ends']]);
    expect(binaryOf(await serializeMessage(root).bytes())).toBe(input);
  });

  it('is left alone where it is the content of a bare leaf', async () => {
    for (const content of ['one\rtwo\r', '\xff\xfea\0b\0']) {
      expect(await read(content, { contentType: 'text/plain' })).toMatchObject({
        contents: [content],
        codes: [],
      });
    }
  });
});

describe('input that is plainly something else', () => {
  const gzipped = gzipSync(body(['\r\none']));

  it.each([
    ['Outlook .msg', bytesOf('\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0\0')],
    ['gzip', gzipped],
    ['PDF', bytesOf('%PDF-1.7\n')],
    ['HTML', bytesOf('<!doctype html>\n<p>Sign in')],
    ['binary', bytesOf('\x01\0\x02\0\x03\x04\n')],
    ['empty', bytesOf('')],
  ])('gets an error that says %s', async (what, bytes) => {
    const error = await failure(() => parse(bytes));
    expect(error).toMatchObject({ code: 'not-mime', status: 400, message: expect.stringContaining(what) });
  });

  it.each([
    ['gzip', gzipped],
    ['br', bytesOf('\x1b\x17\0\xf8')],
  ])('gets an error that names its Content-Encoding, %s', async (coding, bytes) => {
    const error = await failure(() =>
      parse({ headers: { 'content-type': MIXED, 'content-encoding': coding }, body: bytes }),
    );
    expect(error).toMatchObject({
      code: 'content-encoded',
      status: 415,
      message: expect.stringContaining(coding),
    });
  });

  it('is not assumed of a body that fetch has decompressed', async () => {
    const headers = { 'content-type': MIXED, 'content-encoding': 'gzip', 'content-length': '999' };
    expect((await parse({ headers, body: body(['\r\none']) })).children[0].textSync()).toBe('one');
  });
});
