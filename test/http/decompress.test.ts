import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { describe, expect, it, onTestFinished } from 'vitest';
import { decompress, readResponse } from '../../src/http/index.js';
import {
  form,
  multipart,
  parse,
  parseForm,
  parseSync,
  part,
  serializeBody,
  streamParts,
} from '../../src/index.js';
import { decompressByWebStream } from '../../src/platform/decompression-stream.js';
import { binaryOf, body, bytesOf, chunked, collect, failure, MIXED, stalling } from '../mime/reading.js';

const TEXT = 'Grüße. '.repeat(100);
const sent = (coding: string, body) => ({ headers: { 'content-encoding': coding }, body });
const inBody = (headers: string, content: Uint8Array) =>
  bytesOf(body([`${headers}\r\n\r\n${binaryOf(content)}`]));
const partOf = (headers: string, content: Uint8Array) =>
  parseSync(inBody(headers, content), { contentType: MIXED }).children[0];

async function serve(listener: RequestListener) {
  const server = createServer(listener).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server, 'listening');
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
}

/** The web build has only the runtime's DecompressionStream, which lacks brotli in older versions of Node. */
const hasBrotli =
  process.env.MIMETREE_PLATFORM !== 'web' ||
  decompressByWebStream('brotli', chunked(new Uint8Array(), 1)) !== undefined;

it.skipIf(hasBrotli)('a compression that the runtime lacks is refused by name', async () => {
  const error = await failure(() => decompress(sent('br', brotliCompressSync(TEXT))).bytes());
  expect(error).toMatchObject({
    code: 'content-encoded',
    message: expect.stringContaining('cannot decompress br'),
  });
});

describe.each([
  ['gzip', gzipSync(TEXT)],
  ['X-Gzip', gzipSync(TEXT)],
  ['deflate', deflateSync(TEXT)],
  ['deflate', deflateRawSync(TEXT)],
  ...(hasBrotli ? [['br', brotliCompressSync(TEXT)]] : []),
  ['deflate, identity, gzip', gzipSync(deflateSync(TEXT))],
])('%s', (coding, packed) => {
  it('is undone in any chunking', async () => {
    for (const size of [1, 5, packed.length])
      expect(await decompress(sent(coding, chunked(packed, size))).text()).toBe(TEXT);
  });

  it('is undone in a streamed part', async () => {
    const parts = streamParts(inBody(`Content-Encoding: ${coding}`, packed), { contentType: MIXED });
    expect(await decompress((await parts.next()).value).text()).toBe(TEXT);
  });

  it('is not undone twice', async () => {
    expect(await decompress(sent(coding, TEXT)).text()).toBe(TEXT);
  });

  it('is refused where it is cut off', async () => {
    const cut = decompress(sent(coding, packed.subarray(0, -3)));
    expect(await failure(() => cut.bytes())).toMatchObject({ code: 'invalid-compression', status: 400 });
  });

  it('is held to maxBytes', async () => {
    const size = Buffer.byteLength(TEXT);
    expect(await decompress(sent(coding, packed), { maxBytes: size }).bytes()).toHaveLength(size);
    const larger = decompress(sent(coding, packed), { maxBytes: size - 1 });
    expect((await failure(() => larger.bytes())).code).toBe('limit-exceeded');
  });
});

describe('a decompressed part', () => {
  const headers = [
    'Content-Type: text/plain; charset=koi8-r',
    'Content-Disposition: attachment; filename=a.txt',
    'Content-Encoding: gzip',
    'Content-Transfer-Encoding: base64',
    'Content-Length: 32',
    'Content-MD5: AAAA',
  ];
  const note = () =>
    decompress(partOf(headers.join('\r\n'), Buffer.from(gzipSync(bytesOf('\xc4\xc1')).toString('base64'))));

  it('has only the headers that are still true, and can be read again', async () => {
    const plain = note();
    expect(Array.from(plain.headers, (pair) => pair.join(': '))).toEqual(headers.slice(0, 2));
    expect([plain.filename, await plain.text(), await plain.text()]).toEqual(['a.txt', 'да', 'да']);
  });

  it('is written as what it now is', async () => {
    const [written] = (await parse(serializeBody(multipart('mixed', [note()])))).children;
    expect([written.filename, written.headers.has('content-encoding'), await written.text()]).toEqual([
      'a.txt',
      false,
      'да',
    ]);
  });

  it('keeps a label that is no known compression', async () => {
    const left = decompress(sent('aes128gcm, gzip', gzipSync('secret')));
    expect([left.headers.get('content-encoding'), await left.text()]).toEqual(['aes128gcm', 'secret']);
  });

  it('is a whole message if its source had no headers', async () => {
    expect((await parse(decompress(gzipSync('Subject: a\r\n\r\nb')))).headers.get('subject')).toBe('a');
  });
});

describe('decompress refuses', () => {
  it.each([
    ['content-encoded', () => decompress(sent('compress', bytesOf('\x1f\x9d\x90a\0'))).bytes()],
    ['limit-exceeded', () => decompress(sent('gzip,'.repeat(6), ''))],
    ['limit-exceeded', () => decompress({ headers: {}, body: TEXT }, { maxBytes: 10 }).bytes()],
    ['truncated', () => decompress({ headers: { 'content-length': '9' }, body: 'a=1' }).bytes()],
    ['invalid-argument', () => decompress(sent('gzip', ''), { maxBytes: -1 })],
    ['invalid-argument', () => decompress(sent('gzip', ''), { limit: 1 } as never)],
    ['invalid-source', () => decompress(7 as never)],
  ])('with %s', async (code, action) => {
    expect((await failure(action)).code).toBe(code);
  });

  it('a second read of a request', async () => {
    const plain = decompress(sent('gzip', gzipSync('a')));
    await plain.bytes();
    expect((await failure(() => plain.bytes())).code).toBe('body-consumed');
  });
});

describe('its source', () => {
  it('passes its own error on', async () => {
    const error = new Error('The disk is gone.');
    function* failing() {
      yield gzipSync(TEXT).subarray(0, 20);
      throw error;
    }
    await expect(decompress(sent('gzip', failing())).bytes()).rejects.toBe(error);
  });

  it('is let go of when reading stops, though it is silent', async () => {
    const { stream, state } = stalling(binaryOf(gzipSync(TEXT).subarray(0, -8)));
    for await (const chunk of decompress(sent('gzip', stream))) if (chunk.length > 0) break;
    expect(state.released).toBe(true);
  });

  it('is read only as fast as the result is', async () => {
    let pulled = 0;
    const member = gzipSync(Buffer.alloc(1024 * 1024));
    function* endless() {
      for (; ; pulled++) yield member;
    }
    const bomb = decompress(sent('gzip', endless()), { maxBytes: 4 * 1024 * 1024 });
    expect((await failure(() => bomb.bytes())).code).toBe('limit-exceeded');
    expect(pulled).toBeLessThan(100);
  });
});

describe('over HTTP', () => {
  it('a server reads a gzipped form, and can answer one that is too large', async () => {
    const url = await serve((request, response) => {
      parseForm(decompress(request, { maxBytes: 400_000 })).then(
        (received) => response.end(String(received.get('log')?.size)),
        (error) => response.writeHead(error.status).end(error.code),
      );
    });
    const post = async (size: number) => {
      const payload = serializeBody(form({ log: new File([randomBytes(size)], 'run.log') }));
      const headers = { 'content-type': payload.headers['content-type'], 'content-encoding': 'gzip' };
      return (await fetch(url, { method: 'POST', headers, body: gzipSync(await payload.bytes()) })).text();
    };
    expect([await post(300_000), await post(2_000_000), await post(3)]).toEqual([
      '300000',
      'limit-exceeded',
      '3',
    ]);
  });

  it('a compressed file that fetch has undone once stays that file', async () => {
    const file = gzipSync(TEXT);
    const url = await serve((_request, response) =>
      response.setHeader('content-encoding', 'gzip').end(gzipSync(file)),
    );
    const plain = decompress(await fetch(url));
    expect([plain.headers.has('content-encoding'), binaryOf(await plain.bytes())]).toEqual([
      false,
      binaryOf(file),
    ]);
  });

  it('text that fetch has undone is read, whatever its bytes', async () => {
    const headers = { 'content-encoding': 'br', 'content-type': 'text/plain; charset=utf-16le' };
    const packed = brotliCompressSync(Buffer.from(TEXT, 'utf16le'));
    const url = await serve((_request, response) => response.writeHead(200, headers).end(packed));
    expect(await (await parse(await fetch(url))).text()).toBe(TEXT);
  });
});

describe('a Transfer-Encoding that is a list', () => {
  const packed = binaryOf(gzipSync('hello'));
  const chunks = `${packed.length.toString(16)}\r\n${packed}\r\n0\r\n\r\n`;
  const answer = (codings: string, rest: string) =>
    readResponse(part(bytesOf(`HTTP/1.1 200 OK\r\nTransfer-Encoding: ${codings}\r\n\r\n${rest}`)));

  it.each([
    ['gzip, chunked', chunks],
    ['gzip\r\nTransfer-Encoding: Chunked', chunks],
    ['gzip', packed],
  ])('leaves no chunk sizes, and labels what is left: %j', async (codings, rest) => {
    const response = await answer(codings, rest);
    expect([...response.headers]).toEqual([['content-encoding', 'gzip']]);
    expect(await decompress(response).text()).toBe('hello');
  });

  it('is refused where the chunks are not outermost', async () => {
    expect((await failure(() => answer('chunked, gzip', packed))).code).toBe('invalid-http-message');
  });
});

describe("the web's decompressor", () => {
  const expand = async (bytes: Uint8Array) =>
    Buffer.concat(await collect(decompressByWebStream('gzip', new Blob([bytes]).stream())!));

  it('gives what was compressed, and fails where that is cut off', async () => {
    const content = randomBytes(100_000);
    expect((await expand(gzipSync(content))).equals(content)).toBe(true);
    await expect(expand(gzipSync(content).subarray(0, -3))).rejects.toThrow();
  });
});
