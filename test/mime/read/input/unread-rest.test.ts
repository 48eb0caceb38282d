import { once } from 'node:events';
import { Agent, request as httpRequest } from 'node:http';
import { connect, constants, createServer as createHttp2Server } from 'node:http2';
import { PassThrough, Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { describe, expect, it, onTestFinished } from 'vitest';
import { parse, parseForm, streamForm, streamParts } from '../../../../src/index.js';
import { extract } from '../../../../src/node/index.js';
import { CLOSE, fileHead, FORM_TYPE, isWeb, latin1 } from '../../../form/bodies.js';
import { serve, startPost, until } from '../../../form/loopback.js';

const MiB = 1024 * 1024;
const limits = { maxPartBytes: 1000 };
const upload = (size) =>
  Buffer.concat([latin1(fileHead('f', 'f')), Buffer.alloc(size), latin1(`\r\n${CLOSE}`)]);
const [FITS, OVERFLOWS] = [upload(MiB), upload(16 * MiB)];
const ofTheBody = ({ headers }) => ({ 'content-type': headers['content-type'] });

const REFUSALS = Object.entries({
  'a request': (request) => parseForm(request, { limits }),
  '{ headers, body }': (request) => parseForm({ headers: request.headers, body: request }, { limits }),
  'a request with contentType': (request) => parse(request, { contentType: FORM_TYPE, limits }),
  'a request piped through a transform': (request) =>
    parseForm({ headers: ofTheBody(request), body: request.pipe(new PassThrough()) }, { limits }),
  'a refusal before reading': (request) => parseForm(request, { contentType: 'text/plain' }),
  'a bad option': (request) => parseForm(request, { strict: 1 } as any),
  'an aborted signal': (request) => parseForm(request, { signal: AbortSignal.abort() }),
  'a bad folder for extract': (request) => extract(request, ''),
  'a loop that is never begun': (request) => streamParts(request).return!(),
  async 'a loop that is left early'(request) {
    for await (const part of streamForm(request)) return part.name;
  },
});

/** Only the Node build reaches a request's connection, or the request behind a pipe. */
const inNode = it.skipIf(isWeb);
const SHORT_REFUSALS = REFUSALS.filter(([way]) => !isWeb || !way.includes('piped'));

const refusing = (read) => async (request) => {
  if (request.method === 'GET') return 'next';
  await read(request).catch(() => undefined);
  return 'refused';
};

/** Sends `body` and then a GET through one keep-alive connection, and gives both answers. */
async function postThenGet(url, body, { chunked = false } = {}) {
  const agent = new Agent({ keepAlive: true, maxSockets: 1 });
  onTestFinished(() => agent.destroy());
  const headers = { 'content-type': FORM_TYPE, ...(chunked && { 'transfer-encoding': 'chunked' }) };
  const post = httpRequest(url, { method: 'POST', agent, headers }).on('error', () => undefined);
  const [first] = await once(post.end(body), 'response');
  const refusal = await text(first);
  const get = httpRequest(url, { agent }).end();
  const [second] = await once(get, 'response');
  return {
    answers: [refusal, await text(second)],
    connection: first.headers.connection,
    isReused: get.socket === post.socket,
  };
}

const answers = ['"refused"', '"next"'];

describe('over HTTP/1.1, a refused upload', () => {
  it.each(SHORT_REFUSALS)('leaves the connection usable if the rest is short: %s', async (_way, read) => {
    const { url } = await serve(refusing(read));
    const outcome = await postThenGet(url, FITS);
    expect(outcome).toEqual({ answers, connection: 'keep-alive', isReused: true });
  });

  inNode.each(REFUSALS)(
    'closes the connection after the answer if the rest is long: %s',
    async (way, read) => {
      const { port } = await serve(refusing(read));
      const client = startPost(port, { 'content-type': FORM_TYPE, 'content-length': OVERFLOWS.length });
      // A pipe shows its request only after the answer is written, so there the bound must be reached.
      const isPiped = way.includes('piped');
      let answer = '';
      client.on('data', (chunk) => (answer += chunk)).write(isPiped ? OVERFLOWS : FITS.subarray(0, 9000));
      await once(client, 'end');
      client.destroy();
      expect(answer).toMatch(isPiped ? /"refused"/ : /\r\nConnection: close\r\n.*"refused"/s);
    },
  );

  inNode("lets a client's next request through", async () => {
    const { url } = await serve(refusing(REFUSALS[0][1]));
    expect(await postThenGet(url, OVERFLOWS)).toEqual({ answers, connection: 'close', isReused: false });
  });

  inNode('closes the connection if the rest has no known length', async () => {
    const { url } = await serve(refusing(REFUSALS[0][1]));
    expect(await postThenGet(url, FITS, { chunked: true })).toMatchObject({ answers, connection: 'close' });
  });

  it('keeps the connection if all has arrived by the time of the answer', async () => {
    const read = (request) => parseForm(request, { limits }).catch(() => once(request, 'end'));
    const { url } = await serve(refusing(read));
    expect(await postThenGet(url, FITS, { chunked: true })).toMatchObject({ answers, isReused: true });
  });

  inNode.each([
    ['before the refusal', (request, response) => (response.end('early'), parseForm(request, { limits }))],
    [
      'with a Connection header of its own',
      (request, response) => (response.setHeader('connection', 'keep-alive'), parseForm(request, { limits })),
    ],
    [
      'only after the draining has stopped',
      (request) =>
        parseForm(request, { limits }).catch(() => until(() => request.socket.bytesRead > 8 * MiB)),
    ],
  ])('is cut short of its end where the handler answers %s', async (_when, handler) => {
    const { port, sockets } = await serve(handler);
    const client = startPost(port, { 'content-type': FORM_TYPE, 'content-length': OVERFLOWS.length });
    client.write(OVERFLOWS);
    const [answer] = await once(client, 'data');
    const [socket] = sockets;
    await once(client, 'end');
    expect(String(answer)).toMatch(/^HTTP\/1.1 (?:200|413) /);
    expect(socket.bytesRead).toBeLessThan(9 * MiB);
    client.destroy();
  });

  it.each([
    ['a web stream', (request) => Readable.toWeb(request)],
    ['an iterator', (request) => request[Symbol.asyncIterator]()],
  ])('leaves the connection usable behind %s that is passed with its headers', async (_way, wrap) => {
    const read = (request) => parseForm({ headers: request.headers, body: wrap(request) }, { limits });
    const { url } = await serve(refusing(read));
    expect(await postThenGet(url, FITS)).toMatchObject({ answers, isReused: true });
  });

  it('leaves the connection usable behind a web Request', async () => {
    const wrap = (request) =>
      new Request('http://127.0.0.1/', {
        method: 'POST',
        headers: request.headers,
        body: request,
        duplex: 'half',
      });
    const { url } = await serve(refusing((request) => parseForm(wrap(request), { limits })));
    expect(await postThenGet(url, OVERFLOWS)).toMatchObject({ answers, isReused: true });
  });
});

describe('of a refused web Request', () => {
  function endless() {
    const seen = { bytes: 0, isCancelled: false };
    const chunk = new Uint8Array(MiB);
    const body = new ReadableStream({
      start: (controller) => controller.enqueue(latin1(fileHead('f', 'f'))),
      pull: (controller) => ((seen.bytes += MiB), controller.enqueue(chunk)),
      cancel: () => void (seen.isCancelled = true),
    });
    const init = { method: 'POST', headers: { 'content-type': FORM_TYPE }, body, duplex: 'half' };
    return { seen, request: new Request('http://127.0.0.1/', init as any) };
  }

  it('32 MiB are dropped, and the rest is left to the server', async () => {
    const { seen, request } = endless();
    await expect(parseForm(request, { limits })).rejects.toMatchObject({ status: 413 });
    await until(() => !request.body!.locked);
    expect(seen.isCancelled).toBe(false);
    expect(seen.bytes / MiB).toBeGreaterThanOrEqual(32);
    expect(seen.bytes / MiB).toBeLessThan(36);
  });

  it('the body stays readable if its headers alone were refused', async () => {
    const request = new Request('http://127.0.0.1/', { method: 'POST', body: '{"a":1}' });
    expect(await parseForm(request).catch(() => request.json())).toEqual({ a: 1 });
  });

  it('the body can still be cancelled by the handler', async () => {
    const { seen, request } = endless();
    await parseForm(request, { limits }).catch(() => request.body!.cancel());
    expect(seen.isCancelled).toBe(true);
  });
});

describe.skipIf(isWeb)('over HTTP/2, a refused upload', () => {
  async function postUnended(url, body) {
    const session = connect(url, { maxSessionMemory: 100 });
    onTestFinished(() => session.destroy());
    const stream = session.request({ ':method': 'POST', 'content-type': FORM_TYPE });
    stream.write(body);
    const refusal = await text(stream.iterator({ destroyOnReturn: false }));
    await until(() => stream.closed);
    return { answers: [refusal, await text(session.request({ ':path': '/' }))], code: stream.rstCode };
  }

  it.each(REFUSALS)('is answered, and its stream closed with no error: %s', async (_way, read) => {
    const closed: Promise<unknown>[] = [];
    const handler = (request) => (closed.push(once(request.stream, 'close')), refusing(read)(request));
    const { url } = await serve(handler, { http2: true });
    expect(await postUnended(url, FITS)).toEqual({ answers, code: constants.NGHTTP2_NO_ERROR });
    await Promise.all(closed);
  });

  it('gets the whole of a long answer that comes after the draining has stopped', async () => {
    const handler = async (request) => {
      if (request.method === 'GET') return 'next';
      await parseForm(request, { limits }).catch(() => once(request, 'pause'));
      return 'x'.repeat(MiB);
    };
    const { url } = await serve(handler, { http2: true });
    const [refusal, next] = (await postUnended(url, OVERFLOWS)).answers;
    expect([refusal.length, next]).toEqual([MiB + 2, '"next"']);
  });

  it('is answered where the handler has only the stream', async () => {
    const server = createHttp2Server().on('stream', async (stream, headers) => {
      const read = () => parseForm({ headers, body: stream }, { limits });
      const answer = await refusing(read)({ method: headers[':method'] });
      stream.respond();
      stream.end(JSON.stringify(answer));
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close());
    const url = `http://127.0.0.1:${(server.address() as any).port}`;
    expect(await postUnended(url, FITS)).toEqual({ answers, code: constants.NGHTTP2_NO_ERROR });
  });
});

describe('a Node request', () => {
  const requestOf = (chunks) =>
    Object.assign(Readable.from(chunks, { objectMode: false }), {
      method: 'POST',
      headers: { 'content-type': FORM_TYPE },
    });
  const whole = () => requestOf([FITS.subarray(0, 9), FITS.subarray(9, MiB / 2), FITS.subarray(MiB / 2)]);

  it('is read no faster than its parts are', async () => {
    let sent = 0;
    function* endless() {
      yield latin1(fileHead('f', 'f'));
      for (; ; sent += 65_536) yield Buffer.alloc(65_536);
    }
    const request = requestOf(endless());
    await streamForm(request).next();
    await until(() => request.isPaused());
    await new Promise(setImmediate);
    expect(sent).toBeLessThan(MiB);
    request.destroy();
  });

  it.each([
    ['was paused', (request) => request.pause()],
    ['has a listener for readable', (request) => request.on('readable', () => undefined)],
    ['is also piped elsewhere', (request) => (request.pipe(new PassThrough()).resume(), request)],
  ])('is read though it %s', async (_what, prepare) => {
    expect(await (await parseForm(prepare(whole()))).get('f')?.bytes()).toHaveLength(MiB);
  });

  inNode('may be passed as a body after a peek, but not after a refusal', async () => {
    const [peeked, refused] = [whole(), whole()];
    await once(peeked, 'readable');
    peeked.unshift(peeked.read(2));
    const asBody = (body) => ({ headers: body.headers, body });
    expect([...(await parseForm(asBody(peeked)))]).toHaveLength(1);
    await expect(parseForm(refused, { limits })).rejects.toMatchObject({ status: 413 });
    await expect(parseForm(asBody(refused))).rejects.toMatchObject({ code: 'body-consumed' });
  });

  it('fails with the error that it was destroyed with, even before the read', async () => {
    const [failed, closed] = [whole().on('error', () => undefined), whole()];
    failed.destroy(new Error('gone'));
    await once(closed.destroy(), 'close');
    await expect(parseForm(failed)).rejects.toThrow('gone');
    await expect(parseForm(closed)).rejects.toMatchObject({ code: 'ERR_STREAM_PREMATURE_CLOSE' });
  });
});
