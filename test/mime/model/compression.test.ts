import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { compressionOf } from '../../../src/mime/model/compression.js';

const TEXT = 'Hello, Grüße. '.repeat(20);

describe('content is still compressed', () => {
  it.each([
    ['gzip', 'gzip', gzipSync(TEXT)],
    ['X-GZip', 'gzip', gzipSync(TEXT)],
    ['br, gzip, identity', 'gzip', gzipSync(brotliCompressSync(TEXT))],
    ['deflate', 'deflate', deflateSync(TEXT)],
    ['deflate', 'deflate', deflateSync(TEXT, { level: 2 })],
    ['deflate', 'deflate', deflateRawSync(TEXT)],
    ['br', 'br', brotliCompressSync(TEXT)],
    ['br', 'br', brotliCompressSync('Hi')],
    ['zstd', 'zstd', Uint8Array.of(0x28, 0xb5, 0x2f, 0xfd, 0x20, 0, 1, 0, 0)],
  ])('under %s, if its bytes are those of %s', (field, coding, bytes) => {
    expect(compressionOf(field, bytes)?.coding).toBe(coding);
  });

  it.each(['gzip', 'deflate', 'br', 'zstd'])('never where text is left under %s', (field) => {
    const texts = [
      Buffer.from(TEXT),
      Buffer.from(TEXT, 'latin1'),
      Buffer.from(`\ufeff${TEXT}`, 'utf16le'),
      Buffer.from('\x1b$B$3$s\x1b(B'),
      Buffer.from('80 days'),
      Buffer.alloc(0),
    ];
    expect(texts.filter((text) => compressionOf(field, text))).toEqual([]);
  });

  it.each([undefined, 'identity', 'utf-8', 'gzip, aes128gcm'])('never under %s', (field) => {
    expect(compressionOf(field, gzipSync(TEXT))).toBeUndefined();
  });
});
