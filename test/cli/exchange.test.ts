import { readFileSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { until } from '../form/loopback.js';
import { scratchFolder } from '../node/scratch.js';
import { mimetree, saved, start } from './shell.js';

const FILE = '\0\xff\r\n0\r\n\r\n'.repeat(40);
const BODY = Buffer.from(`--B\r\nContent-Type: image/png; name=a.png\r\n\r\n${FILE}\r\n--B--\r\n`, 'latin1');
const TYPE = 'Content-Type: multipart/mixed; boundary=B\r\n';
const CHUNKED = 'Transfer-Encoding: chunked\r\n';
const GZIP = 'Content-Encoding: gzip\r\n';
const LENGTH = `Content-Length: ${gzipSync(BODY).length}\r\n`;
const OK = 'HTTP/1.1 200 OK';

const joined = (...pieces) => Buffer.concat(pieces.map((piece) => Buffer.from(piece)));
const exchange = (fields, body, line = OK) => joined(`${line}\r\n${TYPE}${fields}\r\n`, body);

function inChunks(body: Buffer, size = 26) {
  const pieces: unknown[] = [];
  for (let at = 0; at < body.length; at += size) {
    const chunk = body.subarray(at, at + size);
    pieces.push(`${chunk.length.toString(16)};a=b\r\n`, chunk, '\r\n');
  }
  return joined(...pieces, '0\r\nExpires: never\r\n\r\n');
}

it.each([
  ['chunked', exchange(CHUNKED, inChunks(BODY))],
  ['gzipped', exchange(GZIP + LENGTH, gzipSync(BODY))],
  ['gzipped, and longer than it says', exchange(`${GZIP}Content-Length: 9\r\n`, gzipSync(BODY))],
  ['gzipped, with a line end added', exchange(GZIP + LENGTH, joined(gzipSync(BODY), '\r\n'))],
  ['both, as a request', exchange(GZIP + CHUNKED, inChunks(gzipSync(BODY)), 'POST /up HTTP/1.1')],
  ['gzipped for transfer', exchange('Transfer-Encoding: gzip, chunked\r\n', inChunks(gzipSync(BODY)))],
  ['deflated', exchange('Content-Encoding: deflate\r\n', deflateSync(BODY))],
  ['in brotli', exchange('content-encoding: br\r\n', brotliCompressSync(BODY), 'HTTP/2 200')],
  ['joined by curl, but still gzipped', exchange(GZIP + CHUNKED, gzipSync(BODY))],
  ['after its request', joined('GET / HTTP/1.1\r\nHost: a\r\n\r\n', exchange(CHUNKED, inChunks(BODY)))],
  ['decoded by curl', exchange(GZIP + CHUNKED, BODY)],
  ['after a byte order mark', joined('\ufeff', exchange(CHUNKED, inChunks(BODY)))],
  [
    'after an interim answer and a redirect',
    joined('HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 302 Found\r\nA: b\r\n\r\n', exchange(GZIP, gzipSync(BODY))),
  ],
])('every command reads an exchange that is %s', async (_how, bytes) => {
  const file = saved(bytes);
  const written = async (...args) => (await mimetree([...args, file, scratchFolder()])).out.trim();
  const byteByByte = { input: Array.from(bytes, (byte) => Buffer.of(byte)) };
  expect((await mimetree(['cat', '-', 'a.png'], byteByByte)).bytes.toString('latin1')).toBe(FILE);
  expect((await mimetree(['tree', file])).out).toContain('"a.png" (360 bytes)');
  expect((await mimetree(['lint', file])).out).toMatch(
    /^(?:.*: (?:byte-order-mark|http-start-line): .*\n)+$/,
  );
  expect(readFileSync(await written('extract'), 'latin1')).toBe(FILE);
  expect(readFileSync(await written('extract', '--unpack'), 'latin1')).toBe(FILE);
  expect((await mimetree(['cat', await written('convert'), 'a.png'])).bytes.toString('latin1')).toBe(FILE);
});

it('keeps the lines and the bytes of a body that was saved decoded', async () => {
  const input = [exchange(GZIP + CHUNKED, '--B\r\nContent-Type: nonsense\r\n\r\n--B--')];
  expect((await mimetree(['lint'], { input })).out).toContain('(stdin):7: invalid-media-type');
  expect((await mimetree(['cat', '-', '0'], { input: `${OK}\r\n${CHUNKED}\r\n42\n` })).out).toBe('42\n');
});

it('undoes one layer of a compressed file that was compressed again', async () => {
  const input = [joined(`${OK}\r\n${GZIP}\r\n`, gzipSync(gzipSync(BODY)))];
  expect((await mimetree(['cat', '-', '0'], { input })).bytes).toEqual(gzipSync(BODY));
});

it.each([
  ['--allow-truncated', exchange(CHUNKED, inChunks(BODY).subarray(0, 200))],
  ['not as long as it says', exchange(CHUNKED, '2\r\n--B\r\n0\r\n\r\n')],
  ['not sound gzip data', exchange(GZIP, gzipSync(BODY).subarray(0, 40))],
])('refuses a damaged body, and says "%s"', async (complaint, bytes) => {
  const err = expect.stringContaining(complaint);
  expect(await mimetree(['tree', saved(bytes)])).toMatchObject({ code: 1, err });
});

it('reads chunks that are cut off with --allow-truncated', async () => {
  const input = `${OK}\r\n${CHUNKED}\r\n2\r\nab\r\n9\r\ncd`;
  expect(await mimetree(['cat', '--allow-truncated', '-', '0'], { input })).toMatchObject({
    code: 0,
    out: 'abcd',
  });
});

it('decodes the body while it arrives', async () => {
  const input = new PassThrough();
  const { host, result } = start(['cat', '-', '0'], { input });
  const stored = gzipSync('x'.repeat(200_000), { level: 0 });
  const bytes = joined(`${OK}\r\n${GZIP}${CHUNKED}\r\n`, inChunks(stored, 150_000));
  input.write(bytes.subarray(0, 100_000));
  await until(() => host.stdout.bytes().length > 50_000);
  input.end(bytes.subarray(100_000));
  expect((await result).out).toBe('x'.repeat(200_000));
});
