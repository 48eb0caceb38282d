import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { parse, streamParts } from '../../../src/index.js';
import { parseMail } from '../../../src/mail/index.js';
import { binaryOf, body, bytesOf, failure, MIXED, mixed, read, typed } from '../reading.js';

const under = (coding: string, content: string, type = 'text/plain') =>
  `Content-Encoding: ${coding}\r\n${typed(type, content)}`;

/** The first part, from a tree and from a stream. */
async function bothWays(part: string) {
  const input = bytesOf(body([part]));
  const { children } = await parse(input, { contentType: MIXED });
  return [children[0], (await streamParts(input, { contentType: MIXED }).next()).value];
}

describe.each([
  ['gzip', gzipSync],
  ['deflate', deflateSync],
  ['deflate', deflateRawSync],
  ['br', brotliCompressSync],
])('a part under %s', (coding, compress) => {
  const packed = binaryOf(compress('123'));

  it.each(['text', 'json'])('refuses %s()', async (method) => {
    for (const part of await bothWays(under(coding, packed)))
      expect((await failure(() => part[method]())).code).toBe('content-encoded');
  });

  it('gives its bytes as they are', async () => {
    for (const part of await bothWays(under(coding, packed)))
      expect(binaryOf(await part.bytes())).toBe(packed);
  });

  it('is text where that has been undone', async () => {
    for (const part of await bothWays(under(coding, 'Gr\xfc\xdfe'))) expect(await part.text()).toBe('Grüße');
  });
});

it.each(['identity', 'utf-8'])('a part under %s is plain content', async (label) => {
  for (const part of await bothWays(under(label, '\x1f\x8b'))) expect(await part.text()).toBe('\x1f‹');
});

it('a compressed message in a bare body is not opened', async () => {
  const packed = binaryOf(gzipSync('Subject: a\r\n\r\nb'));
  const input = body([under('gzip', packed, 'message/rfc822')]);
  expect(await read(input, { contentType: MIXED })).toMatchObject({ contents: [packed], codes: [] });
});

it("a mail's compressed text is an attachment", async () => {
  const { text, attachments } = await parseMail(
    bytesOf(mixed([under('gzip', 'plain'), under('gzip', binaryOf(gzipSync('a')))])),
  );
  expect([text, attachments.length]).toEqual(['plain', 1]);
});
