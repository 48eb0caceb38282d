import { once } from 'node:events';
import { request as httpRequest } from 'node:http';
import { connect } from 'node:http2';
import { Readable } from 'node:stream';
import { buffer, json } from 'node:stream/consumers';
import { describe, expect, it, onTestFinished } from 'vitest';
import { parseForm, streamForm } from '../../src/index.js';
import { CLOSE, field, file, fileHead, FORM_TYPE, formOf, isWeb, latin1, posted, rowsOf } from './bodies.js';
import { serve, startPost, until } from './loopback.js';

const MiB = 1024 * 1024;
const limits = { maxPartBytes: 1000 };

function* endlessUpload() {
  yield latin1(fileHead('f', 'f'));
  for (;;) yield Buffer.alloc(64 * 1024);
}

/** Starts an upload, and gives the stream to write it to and a promise of the answer's status and body. */
const clients = {
  'HTTP/1.1'(url, headers = {}) {
    const stream = httpRequest(url, { method: 'POST', headers: { 'content-type': FORM_TYPE, ...headers } });
    const answer = async () => {
      const [response] = await once(stream, 'response');
      return [response.statusCode, await json(response)];
    };
    return { stream: stream.on('error', () => undefined), answer, drop: () => stream.destroy() };
  },
  'HTTP/2'(url, headers = {}) {
    const session = connect(url).on('error', () => undefined);
    onTestFinished(() => session.destroy());
    const stream = session.request({ ':method': 'POST', 'content-type': FORM_TYPE, ...headers });
    const answer = async () => {
      const [response] = await once(stream, 'response');
      return [response[':status'], await json(stream.iterator({ destroyOnReturn: false }))];
    };
    return {
      stream: stream.on('error', () => undefined),
      answer,
      drop: () => stream.destroy(new Error('gone')),
    };
  },
};

const readers = {
  parseForm: async (request, options?) => rowsOf(await parseForm(request, options)),
  streamForm: (request, options?) => rowsOf(streamForm(request, options)),
};

const settings = Object.keys(clients).flatMap((protocol) =>
  Object.keys(readers).map((name) => [name, protocol]),
);

describe.each(settings)('%s over %s', (name, protocol) => {
  const read = readers[name];
  async function upload(handler, headers?) {
    const server = await serve(handler, { http2: protocol === 'HTTP/2' });
    return { ...server, ...clients[protocol](server.url, headers) };
  }

  it('reads an upload', async () => {
    const { stream, answer } = await upload((request) => read(request));
    stream.end(formOf(field('a', '1'), file('f', '\xe4\xb8\xad', 'x')).body);
    expect(await answer()).toEqual([
      200,
      [
        ['a', '1'],
        ['f', '中', 'x'],
      ],
    ]);
  });

  it('answers an upload that ends early with a 400', async () => {
    const { stream, answer } = await upload((request) => read(request));
    stream.end(field('a', '1') + file('f', 'f', 'half'));
    expect(await answer()).toMatchObject([400, { code: 'truncated' }]);
  });

  it.each([
    ['multipart', FORM_TYPE, `${fileHead('f', 'f')}half`],
    ['urlencoded', 'application/x-www-form-urlencoded', 'amount=10'],
  ])('rejects a %s upload whose client goes away', async (_what, type, start) => {
    let arrived = 0;
    const handler = (request) => read(request, { onProgress: ({ bytes }) => (arrived = bytes) });
    const { stream, drop, outcomes } = await upload(handler, { 'content-type': type });
    stream.write(start);
    await until(() => arrived > 0);
    drop();
    expect(await outcomes[0]).toBeInstanceOf(Error);
  });

  it('gets a 413 to a client that never stops, and stops reading', async () => {
    const { stream, answer, sockets } = await upload((request) => read(request, { limits }));
    Readable.from(endlessUpload()).pipe(stream);
    expect(await answer()).toMatchObject([413, { code: 'limit-exceeded' }]);

    const [socket] = sockets;
    const bytesRead = () => socket?.bytesRead ?? 0;
    for (let before = -1; before < bytesRead() && bytesRead() < 64 * MiB;) {
      before = bytesRead();
      await new Promise((resolve) => setTimeout(resolve, 100));
    }
    expect(bytesRead()).toBeLessThan(64 * MiB);
  });

  it('refuses a Content-Length over maxTotalBytes before the body comes', async () => {
    const handler = (request) => read(request, { limits: { maxTotalBytes: MiB } });
    const { stream, answer } = await upload(handler, { 'content-length': MiB + 1 });
    stream.write('-');
    expect(await answer()).toMatchObject([413, { message: expect.stringContaining('maxTotalBytes') }]);
  });

  it('says so when something else has read the body', async () => {
    const { stream, answer } = await upload((request) => buffer(request).then(() => read(request)));
    stream.end(formOf(field('a', '1')).body);
    const message = expect.stringContaining('already been read');
    expect(await answer()).toEqual([500, { code: 'body-consumed', message }]);
  });
});

describe('a refused client', () => {
  const large = (size) =>
    Buffer.concat([latin1(fileHead('f', 'f')), Buffer.alloc(size), latin1(`\r\n${CLOSE}`)]);

  it.each([
    [413, FORM_TYPE],
    [400, 'multipart/form-data'],
    [415, 'text/plain'],
  ])('receives its %i through fetch, with much of the body unsent', async (status, type) => {
    const { url } = await serve((request) => parseForm(request, { limits }));
    expect((await fetch(url, posted(large(32 * MiB), type))).status).toBe(status);
  });

  // Only the Node build can keep a closing socket open for the answer.
  it.each(isWeb ? ['keep-alive'] : ['keep-alive', 'close'])(
    'receives its 413 though it reads nothing until it has sent everything (%s)',
    async (connection) => {
      const { port } = await serve((request) => parseForm(request, { limits }));
      const body = large(6 * MiB);
      const socket = startPost(port, {
        connection,
        'content-type': FORM_TYPE,
        'content-length': body.length,
      }).pause();
      expect(await new Promise((resolve) => socket.write(body, resolve))).toBeFalsy();
      expect(String(await once(socket.resume(), 'data'))).toMatch(/^HTTP\/1.1 413 /);
    },
  );

  it('receives the answer of a handler that first discards all the rest, as Express does', async () => {
    const { url } = await serve(async (request) => {
      const { status } = await parseForm(request, { limits }).catch((error) => error);
      await once(request.resume(), 'end');
      return status;
    });
    expect(await (await fetch(url, posted(large(20 * MiB)))).json()).toBe(413);
  });

  it('receives the answer of a handler that leaves the loop', async () => {
    const { url } = await serve(async (request) => {
      for await (const { filename } of streamForm(request)) return `no ${filename}`;
    });
    expect(await (await fetch(url, posted(large(MiB)))).json()).toBe('no f');
  });
});

it('refuses a request with two Content-Types, of which Node shows one', async () => {
  const { port, outcomes } = await serve((request) => parseForm(request));
  const { body } = formOf(field('a', '1'));
  const types = { 'Content-Type': FORM_TYPE, 'content-type': 'multipart/form-data; boundary=C' };
  const socket = startPost(port, { ...types, 'content-length': body.length });
  socket.write(body);
  await once(socket, 'data');
  expect(await outcomes[0]).toMatchObject({ code: 'ambiguous-form' });
});

it('says so when a web Request has been read, or a framework offers its parsed body', async () => {
  const request = new Request('http://localhost/', formOf(field('a', '1')));
  await request.formData();
  await expect(parseForm(request)).rejects.toMatchObject({ code: 'body-consumed' });
  await expect(parseForm(posted({ a: '1' }) as any)).rejects.toMatchObject({ code: 'body-consumed' });
});
