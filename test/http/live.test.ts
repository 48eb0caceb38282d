import { EventEmitter, on, once } from 'node:events';
import type { ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { meros } from 'meros/browser';
import { describe, expect, it } from 'vitest';
import { multipart, part, type ReadOptions, serializeBody, streamParts } from '../../src/index.js';
import { serve } from './loopback.js';

// No clocks: a server sends nothing more until the client has the last part, so a reader that waits hangs.

/** A connection whose server side the test drives by hand. */
async function connect(contentType: string, options?: ReadOptions) {
  let server!: ServerResponse;
  const url = await serve((_request, response) => {
    server = response.writeHead(200, { 'content-type': contentType });
    server.flushHeaders();
  });
  const parts = streamParts(await fetch(url), options);
  return { server, parts, closed: once(server, 'close'), next: async () => (await parts.next()).value };
}

const GRAPHQL = 'multipart/mixed; boundary="-"; deferSpec=20220824';
const CAMERA = 'multipart/x-mixed-replace; boundary=frame';
const jsonPart = (n: number) => `\r\nContent-Type: application/json; charset=utf-8\r\n\r\n{"n":${n}}\r\n---`;
const frame = (content: string) =>
  `--frame\r\nContent-Type: image/jpeg\r\nContent-Length: ${content.length}\r\n\r\n${content}`;

describe('reading while the server is silent', () => {
  it('hands on a GraphQL part that is flushed as far as the delimiter', async () => {
    const { server, parts, next } = await connect(GRAPHQL);
    server.write('\r\n---');
    for (const n of [1, 2, 3]) {
      server.write(jsonPart(n));
      expect(await (await next()).json()).toEqual({ n });
    }
    server.end('--\r\n');
    expect((await parts.next()).done).toBe(true);
  });

  it.each([CAMERA, 'multipart/x-mixed-replace; boundary=--frame'])(
    'hands on a frame at its length in %s',
    async (type) => {
      const { server, next } = await connect(type);
      for (const content of ['one', 'ends in CRLF\r\n', 'ends like a delimiter\r\n--fra']) {
        server.write(frame(content));
        expect(await (await next()).text()).toBe(content);
        server.write('\r\n');
      }
    },
  );

  it("hands on a frame with no length at the delimiter, before the next one's headers", async () => {
    const { server, next } = await connect(CAMERA);
    server.write('--frame\r\nContent-Type: image/jpeg\r\n\r\none\r\n--frame\r\n');
    expect(await (await next()).text()).toBe('one');
  });

  it('reads far more than the memory limit, and more parts than a tree may have', async () => {
    const { server, parts } = await connect(CAMERA, { limits: { maxMemoryBytes: 2 ** 20 } });
    server.end(`${frame('x'.repeat(500))}\r\n`.repeat(12_000));
    let bytes = 0;
    for await (const picture of parts) bytes += (await picture.bytes()).length;
    expect(bytes).toBe(6_000_000);
  });
});

describe('closing the connection', () => {
  it('happens on an abort between parts', async () => {
    const controller = new AbortController();
    const { server, next, closed } = await connect(GRAPHQL, { signal: controller.signal });
    server.write(`---${jsonPart(1)}`);
    await (await next()).json();
    const waiting = next();
    controller.abort(new Error('enough'));
    await expect(waiting).rejects.toBe(controller.signal.reason);
    await closed;
  });

  it('happens on an abort within a part', async () => {
    const controller = new AbortController();
    const { server, next, closed } = await connect(CAMERA, { signal: controller.signal });
    server.write(frame('whole').slice(0, -2));
    const waiting = (await next()).bytes();
    controller.abort(new Error('enough'));
    await expect(waiting).rejects.toBe(controller.signal.reason);
    await closed;
  });

  it('happens on leaving the loop', async () => {
    const { server, parts, closed } = await connect(CAMERA);
    server.write(frame('one'));
    for await (const picture of parts) if (picture.mediaType === 'image/jpeg') break;
    await closed;
    expect(server.writableEnded).toBe(false);
  });
});

describe('writing', () => {
  /** Serves one JSON part for each `result` event, until `end`. */
  async function subscribe() {
    const events = new EventEmitter();
    const results = on(events, 'result', { close: ['end'] });
    async function* children() {
      try {
        for await (const [n] of results)
          yield part(JSON.stringify({ n }), { contentType: 'application/json' });
      } finally {
        events.emit('released');
      }
    }
    const url = await serve((_request, response) => {
      const payload = serializeBody(multipart('mixed', children()));
      response.writeHead(200, payload.headers).flushHeaders();
      pipeline(payload, response).catch(() => undefined);
    });
    return { events, response: await fetch(url) };
  }

  it.each([
    ['meros', (response: Response) => meros(response), (found: any) => found.body],
    ['streamParts', (response: Response) => streamParts(response), (found: any) => found.json()],
  ])('flushes each part so that %s has it before the next is made', async (_reader, open, valueOf) => {
    const { events, response } = await subscribe();
    const parts: any = await open(response);
    for (const n of [1, 2, 3]) {
      events.emit('result', n);
      expect(await valueOf((await parts.next()).value)).toEqual({ n });
    }
    events.emit('end');
    expect((await parts.next()).done).toBe(true);
  });

  it('ends an endless source when the client goes away', async () => {
    const { events, response } = await subscribe();
    const released = once(events, 'released');
    const ticker = setInterval(() => events.emit('result', 0), 5);
    for await (const first of streamParts(response)) if (await first.json()) break;
    await released.finally(() => clearInterval(ticker));
    expect(events.listenerCount('result')).toBe(0);
  });
});
