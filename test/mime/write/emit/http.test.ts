import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { multipart, part, serializeBody } from '../../../../src/index.js';
import { binary, expectError, onWeb, watched } from '../../writing.js';

const formOf = (content, options?) =>
  serializeBody(multipart('form-data', [part(content, { name: 'f', filename: '中文.txt', ...options })]));

describe('toRequestInit', () => {
  let url;
  const server = createServer(async (request, response) => {
    const chunks = await request.toArray().catch(() => []);
    if (request.url === '/moved') response.writeHead(307, { location: '/' }).end();
    else
      response.end(
        JSON.stringify({
          method: request.method,
          headers: request.headers,
          body: binary(Buffer.concat(chunks)),
        }),
      );
  });
  const send = async (init, path = '/') => (await fetch(url + path, init)).json();

  beforeAll(async () => {
    await once(server.listen(0, '127.0.0.1'), 'listening');
    url = `http://127.0.0.1:${server.address().port}`;
  });
  afterAll(() => {
    server.close();
    server.closeAllConnections();
  });

  it('is a POST with the headers and the exact length', async () => {
    const payload = formOf('abc');
    expect(await send(payload.toRequestInit())).toMatchObject({
      method: 'POST',
      headers: payload.headers,
      body: binary(await payload.bytes()),
    });
  });

  it("keeps the caller's method and headers, but not a type or length that would be wrong", async () => {
    const payload = formOf('abc');
    const headers = { Authorization: 'a', 'Content-Type': 'multipart/form-data', 'Content-Length': '1' };
    expect(await send(payload.toRequestInit({ method: 'PUT', headers }))).toMatchObject({
      method: 'PUT',
      headers: { ...payload.headers, authorization: 'a' },
    });
    expect(payload.toRequestInit({ method: undefined }).method).toBe('POST');
  });

  it('sends a one-shot stream in chunks, or with a length where its size is known', async () => {
    const unsized = await send(formOf(watched('a', 'bc')).toRequestInit());
    expect(unsized.headers['transfer-encoding']).toBe('chunked');
    const sized = await send(formOf(watched('a', 'bc'), { size: 3 }).toRequestInit());
    expect(sized.headers['content-length']).toBe(String(unsized.body.length));
  });

  const replayable = [
    ['a string', 'abc'],
    ['a Blob', new Blob(['abc'])],
    // Only in Node can fetch be given a stream that it opens again.
    ...(onWeb ? [] : [['a function', () => watched('abc')]]),
  ];
  it.each(replayable)('survives a 307 and a retry with %s', async (_what, content) => {
    const payload = formOf(content);
    const init = payload.toRequestInit();
    const bodies = [(await send(init, '/moved')).body, (await send(init)).body];
    expect(bodies).toEqual(Array(2).fill(binary(await payload.bytes())));
  });

  it.each([...replayable, ['a stream', watched('abc')]])(
    'gives the dispatcher one Content-Length with %s',
    async (_what, content) => {
      const payload = formOf(content, { size: 3 });
      const dispatch = vi.fn<(options: any) => never>(() => {
        throw new Error('Nothing is to be sent.');
      });
      await expect(send({ ...payload.toRequestInit(), dispatcher: { dispatch } })).rejects.toThrow();
      expect(new Headers(dispatch.mock.calls[0][0].headers).get('content-length')).toBe(String(payload.size));
    },
  );

  it.each(['abc', new Blob(['abc'])])('gives a Blob that can be copied and sliced (%#)', async (content) => {
    const payload = formOf(content);
    const body = payload.toRequestInit().body as Blob;
    const expected = binary(await payload.bytes());
    expect(binary(await new File([body], 'copy').arrayBuffer())).toBe(expected);
    expect(binary(await body.slice(2).arrayBuffer())).toBe(expected.slice(2));
  });

  it.skipIf(onWeb)('refuses to copy a body that only a stream can give', async () => {
    const body = formOf(() => watched('abc')).toRequestInit().body as Blob;
    const append = () => new FormData().append('f', body, 'copy');
    for (const copy of [() => new Blob([body]), () => body.slice(), append])
      await expectError(copy, 'invalid-argument', /payload\.blob\(\)/);
    expect(() => structuredClone(body)).toThrow();
    expect(await body.text()).toContain('\r\n\r\nabc\r\n');
  });

  describe.skipIf(onWeb)('a body that can be opened again', () => {
    const streamOf = (open) => (serializeBody(part(open)).toRequestInit().body as Blob).stream();
    const textOf = (stream) => new Response(stream).text();

    it('is read afresh by each branch of a tee, and not at all for a branch that is left unread', async () => {
      const open = vi.fn(() => watched('ab', 'c'));
      const stream = streamOf(open);
      const [kept, sent] = stream.tee();
      expect([stream.locked, await textOf(sent), open.mock.calls.length]).toEqual([true, 'abc', 1]);
      expect([await textOf(kept.tee()[1]), open.mock.calls.length]).toEqual(['abc', 2]);
      expect(() => stream.tee()).toThrow(TypeError);
    });

    it('gives only the rest to the branches of a stream that was partly read', async () => {
      const stream = streamOf(() => watched('ab', 'c'));
      const reader = stream.getReader();
      await reader.read();
      reader.releaseLock();
      expect(await Promise.all(stream.tee().map(textOf))).toEqual(['c', 'c']);
    });
  });

  it.skipIf(onWeb)('reports progress as fetch reads, and once', async () => {
    const onProgress = vi.fn();
    const init = serializeBody(part('abc'), { onProgress }).toRequestInit();
    expect(onProgress).not.toHaveBeenCalled();
    await send(init);
    expect(onProgress.mock.calls).toEqual([[{ bytes: 3, total: 3 }]]);
  });

  it("has Node's fetch refuse redirects for what cannot be sent again, unless the caller says otherwise", () => {
    // Cloudflare Workers throw on `redirect: 'error'`.
    expect(formOf(watched()).toRequestInit().redirect).toBe(onWeb ? undefined : 'error');
    expect(formOf(watched()).toRequestInit({ redirect: 'manual' }).redirect).toBe('manual');
    expect(formOf('abc').toRequestInit().redirect).toBeUndefined();
  });

  it("makes fetch fail with a source's error", async () => {
    const failure = new Error('failure');
    await expect(send(formOf(watched('a', failure)).toRequestInit())).rejects.toMatchObject({
      cause: failure,
    });
  });

  it.each([
    ["a stream when the request's", (open, signal) => formOf(open()).toRequestInit({ signal })],
    [
      "a function when the payload's",
      (open, signal) => serializeBody(part(open), { signal }).toRequestInit(),
    ],
  ])('stops reading %s signal aborts', async (_what, initOf) => {
    const controller = new AbortController();
    const seen = { chunks: 0, isClosed: false };
    async function* long() {
      try {
        while (++seen.chunks < 1000) {
          if (seen.chunks === 20) controller.abort();
          yield new Uint8Array(65_536);
        }
      } finally {
        seen.isClosed = true;
      }
    }
    const init = initOf(long, controller.signal);
    await expect(send(init)).rejects.toMatchObject({ name: 'AbortError' });
    await vi.waitFor(() => expect(seen).toEqual({ chunks: 20, isClosed: true }));
  });

  it('can be sent again with a new signal after an abort', async () => {
    const controller = new AbortController();
    const init = formOf('abc').toRequestInit({ signal: controller.signal });
    controller.abort();
    expect((await send({ ...init, signal: null })).body).toContain('abc');
  });

  it("passes on the payload's signal", () => {
    const { signal } = new AbortController();
    expect(serializeBody(part('x'), { signal }).toRequestInit().signal).toBe(signal);
  });

  it("makes a Request that the runtime's own form parser reads", async () => {
    const file = (await new Request(url, formOf('abc').toRequestInit()).formData()).get('f');
    expect([file.name, await file.text()]).toEqual(['中文.txt', 'abc']);
  });
});

describe('toResponse', () => {
  it("has the bytes, and the payload's headers over the caller's", async () => {
    const payload = formOf('abc');
    const headers = [
      ['Content-Type', 'a/b'],
      ['Set-Cookie', 'a=1'],
      ['Set-Cookie', 'b=2'],
    ];
    const response = payload.toResponse({ status: 207, headers });
    expect(response.status).toBe(207);
    expect(Object.fromEntries(response.headers)).toMatchObject(payload.headers);
    expect(response.headers.getSetCookie()).toEqual(['a=1', 'b=2']);
    expect(binary(await response.arrayBuffer())).toBe(binary(await payload.bytes()));
  });

  it('lets go of the sources when its body is cancelled', async () => {
    const source = watched('abc');
    await formOf(source).toResponse().body.cancel();
    expect(source.seen.cancelled).toBe(true);
  });
});

describe('a Request or Response as init', () => {
  const headers = { 'x-own': 'a', 'content-encoding': 'gzip' };

  it('keeps its status and headers, but not the coding of its old body', () => {
    const response = formOf('abc').toResponse(
      new Response(null, { status: 404, statusText: 'Gone', headers }),
    );
    expect([response.status, response.statusText]).toEqual([404, 'Gone']);
    expect([response.headers.get('x-own'), response.headers.get('content-encoding')]).toEqual(['a', null]);
  });

  it('keeps its method, signal and credentials, but not a GET', () => {
    const given = { method: 'PUT', credentials: 'include', signal: AbortSignal.abort(), headers } as const;
    const init = formOf('abc').toRequestInit(new Request('http://127.0.0.1/', given));
    expect(init).toMatchObject({ method: 'PUT', credentials: 'include', headers: { 'x-own': 'a' } });
    expect(init.signal.aborted).toBe(true);
    expect(formOf('abc').toRequestInit(new Request('http://127.0.0.1/')).method).toBe('POST');
  });
});

describe('blob', () => {
  it.each([() => 'abc', () => new Blob(['abc']), () => watched('a', 'bc')])(
    'has the bytes and their type (%#)',
    async (content) => {
      const blob = await formOf(content()).blob();
      const file = (await new Response(blob).formData()).get('f') as File;
      expect(await file.text()).toBe('abc');
    },
  );

  it('has the bytes of a Blob that loads them lazily', async () => {
    class Lazy extends Blob {
      override stream = () => new Blob(['abc']).stream();
    }
    const lazy = Object.defineProperty(new Lazy([]), 'size', { value: 3 });
    expect(await (await serializeBody(part(lazy)).blob()).text()).toBe('abc');
    expect(await (await part(lazy).file()).text()).toBe('abc');
  });

  it('has the bytes of a file that the runtime leaves out of a Blob, as Bun does', async () => {
    class BunBlob extends Blob {
      constructor(parts, options?) {
        super(
          parts.filter((found) => found.name === undefined),
          options,
        );
      }
    }
    const payload = formOf(Object.assign(new BunBlob(['abc']), { name: 'a.txt' }));
    vi.stubGlobal('Blob', BunBlob);
    onTestFinished(() => void vi.unstubAllGlobals());
    expect(await (await payload.blob()).text()).toContain('\r\n\r\nabc\r\n');
  });

  it('has no type where lower case would change the boundary', async () => {
    expect((await serializeBody(multipart('mixed', [], { boundary: 'B' })).blob()).type).toBe('');
  });

  it('reports its progress, and heeds the signal', async () => {
    const onProgress = vi.fn();
    await serializeBody(part('abc'), { onProgress }).blob();
    expect(onProgress.mock.calls).toEqual([[{ bytes: 3, total: 3 }]]);
    await expect(serializeBody(part('abc'), { signal: AbortSignal.abort('stop') }).blob()).rejects.toBe(
      'stop',
    );
  });

  it.runIf(onWeb)("is what toRequestInit advises where fetch would send a stream's name", async () => {
    const Real = Request;
    vi.stubGlobal('Request', function (url, { method, body }) {
      return new Real(url, { method, body: String(body) });
    });
    onTestFinished(() => void vi.unstubAllGlobals());
    const payload = serializeBody(part(watched('abc')));
    await expectError(() => payload.toRequestInit(), 'invalid-argument', /payload\.blob\(\)/);
    expect(await (await payload.blob()).text()).toBe('abc');
    expect(formOf(new Blob(['abc'])).toRequestInit().body).toBeInstanceOf(Blob);
  });
});

it('gives bytes in a buffer of their own', async () => {
  for (const content of ['abc', new Uint8Array(100_000).subarray(1)]) {
    const bytes = await serializeBody(part(content)).bytes();
    expect(bytes.buffer.byteLength).toBe(bytes.length);
  }
});
