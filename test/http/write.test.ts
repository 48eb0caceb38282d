import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { httpPart, readResponse } from '../../src/http/index.js';
import { form, multipart, part } from '../../src/index.js';
import { bodyOf, messageOf, viaMessage } from '../mime/writing.js';
import { serve } from './loopback.js';

const URL = 'https://x.test/odata/Books';
const written = async (message, options?) => (await httpPart(message, options)).text();

describe('the target of httpPart', () => {
  it.each([
    ['Books?$top=1', 'x.test'],
    ['$1/Items', 'x.test'],
    ['https://y.test:8/Books', 'y.test:8'],
  ])('is written as given: %s', async (target, host) => {
    expect(await written(new Request(URL), { target })).toBe(
      `GET ${target} HTTP/1.1\r\nHost: ${host}\r\n\r\n`,
    );
  });

  it.each(['', 'a b', 'a\r\nX: y', 'a\0', 'Bücher', 1])(
    'is refused, with the body unread, if it is %j',
    async (target) => {
      const request = new Request(URL, { method: 'POST', body: 'x' });
      await expect(written(request, { target })).rejects.toMatchObject({ code: 'invalid-argument' });
      expect(request.bodyUsed).toBe(false);
    },
  );

  it('is refused for a response', async () => {
    await expect(written(new Response(), { target: 'a' })).rejects.toMatchObject({
      code: 'invalid-argument',
    });
  });
});

it('leaves out every hop-by-hop field', async () => {
  const names = [
    'keep-alive',
    'te',
    'trailer',
    'upgrade',
    'proxy-connection',
    'proxy-authorization',
    'x-hop',
    'x-kept',
  ];
  const headers = {
    ...Object.fromEntries(names.map((name) => [name, '1'])),
    connection: 'X-Hop ,, no token, host',
  };
  expect(await written(new Request(URL, { headers }))).toBe(
    'GET /odata/Books HTTP/1.1\r\nHost: x.test\r\nX-Kept: 1\r\n\r\n',
  );
  expect(await written(new Response(null, { headers }))).toBe('HTTP/1.1 200 \r\nX-Kept: 1\r\n\r\n');
});

describe('Content-Encoding and Content-Length', () => {
  const plain = Buffer.from('plain text');
  /** One frame with one raw block (RFC 8878), since Node 20 cannot compress with zstd. */
  const zstd = Buffer.concat([Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0x20, 10, (10 << 3) | 1, 0, 0]), plain]);
  const bodies = {
    gzip: gzipSync(plain),
    'X-Gzip': gzipSync(plain),
    deflate: deflateSync(plain),
    br: brotliCompressSync(plain),
    zstd,
    'gzip, br': brotliCompressSync(gzipSync(plain)),
    'gzip, identity': gzipSync(plain),
    'zstd, gzip': gzipSync(zstd),
    'unknown, br': brotliCompressSync('other'),
    'br-like': Buffer.from('other'),
  };

  async function describedBy(response) {
    const read = await readResponse(await httpPart(response));
    const body = Buffer.from(await read.arrayBuffer());
    expect(read.headers.get('content-length')).toBe(String(body.length));
    return [read.headers.get('content-encoding'), body];
  }

  it('describe the bytes, whichever codings fetch undid', async () => {
    const url = await serve(({ headers }, response) => {
      response.setHeader('content-encoding', headers.coding!);
      if (headers.chunked === 'true') response.flushHeaders();
      response.end(bodies[headers.coding as string]);
    });
    for (const [coding, sent] of Object.entries(bodies)) {
      for (const chunked of ['true', 'false']) {
        const described = await describedBy(await fetch(url, { headers: { coding, chunked } }));
        expect([
          [null, plain],
          [coding, sent],
        ]).toContainEqual(described);
      }
    }
  });

  it.each([
    ['Deno/2.5.0', 'deflate', bodies.deflate, 'deflate'],
    ['Deno/2.5.0', 'br', plain, null],
    ['Cloudflare-Workers', 'X-Gzip', bodies.gzip, 'X-Gzip'],
    ['Bun/1.3.0', 'deflate', plain, null],
    ['Bun/1.3.0', 'gzip, br', bodies['gzip, br'], 'gzip, br'],
    ['Mozilla/5.0 Firefox/140.0', 'gzip, br', plain, null],
    ['Mozilla/5.0 Firefox/140.0', 'unknown, gzip', plain, 'unknown'],
  ])('follow the fetch of %s for %s', async (userAgent, coding, body, left) => {
    vi.stubGlobal('navigator', { userAgent });
    onTestFinished(() => void vi.unstubAllGlobals());
    const response = new Response(body, { headers: { 'content-encoding': coding } });
    Object.defineProperty(response, 'url', { value: URL });
    expect(await describedBy(response)).toEqual([left, body]);
  });

  it.each(['gzip', 'br', 'zstd'])('keep %s on a response that its maker compressed', async (coding) => {
    const response = new Response(bodies[coding], { headers: { 'content-encoding': coding } });
    expect(await describedBy(response)).toEqual([coding, bodies[coding]]);
  });

  it.each(['gzip', 'br', 'zstd'])(
    'lose %s on a copy of a response that fetch decompressed',
    async (coding) => {
      const headers = { 'content-encoding': coding, 'content-length': `${bodies[coding].length}` };
      expect(await describedBy(new Response(plain, { headers }))).toEqual([null, plain]);
    },
  );

  it.each([
    ['GET', gzipSync(gzipSync(plain)), [null, `${gzipSync(plain).length}`]],
    ['GET', gzipSync(''), [null, '0']],
    ['HEAD', gzipSync(''), ['gzip', '20']],
  ])('are right for a gzip file, an empty body and no body (%#)', async (method, sent, expected) => {
    const url = await serve((_request, response) => {
      response.writeHead(200, { 'content-encoding': 'gzip', 'content-length': sent.length }).end(sent);
    });
    const { headers } = await readResponse(await httpPart(await fetch(url, { method })));
    expect([headers.get('content-encoding'), headers.get('content-length')]).toEqual(expected);
  });
});

describe('the transfer encoding of httpPart', () => {
  it.each(['plain', '\0é'])('is binary in an HTTP body, and safe for SMTP in a mail: %j', async (content) => {
    const call = await httpPart(new Response(content));
    const batch = multipart('mixed', [call]);
    for (const body of [batch, form({ call })])
      expect(await bodyOf(body)).toContain('Content-Transfer-Encoding: binary\r\n');
    for (const mail of [call, batch, part(batch)]) {
      expect(await messageOf(mail)).not.toMatch(/binary|[\0\x80-\xff]/);
      const [leaf] = (await viaMessage(mail)).leaves();
      expect([leaf.mediaType, leaf.bytesSync()]).toEqual(['application/http', call.bytesSync()]);
    }
  });

  it('stays binary in a mail if the caller chose that', async () => {
    const call = await httpPart(new Response('a'), { transferEncoding: 'binary' });
    expect((await viaMessage(call)).transferEncoding).toBe('binary');
  });
});

it('spells each field name as its own specification does', async () => {
  const headers = { 'x-ms-error-code': 'Gone', etag: '"1"', 'retry-after': '1' };
  const text = await (await httpPart(new Response(null, { status: 404, headers }))).text();
  expect(text.split('\r\n').slice(1, 4)).toEqual(['ETag: "1"', 'Retry-After: 1', 'x-ms-error-code: Gone']);
});
