import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { describe, expect, it, vi } from 'vitest';
import { form, multipart, part, serializeBody, streamForm } from '../../src/index.js';
import { CLOSE, field, file, fileHead, formOf, isWeb, latin1, posted, rowsOf } from './bodies.js';
import { serve, until } from './loopback.js';

/** Describes an upload as Node's own parser reads it. */
async function describeUpload(request) {
  const body = await buffer(request);
  const data = await new Response(body, { headers: request.headers }).formData();
  const rows = [...data].map(async ([name, value]) =>
    typeof value === 'string' ? [name, value] : [name, value.name, await value.text()],
  );
  return { declared: request.headers['content-length'], size: body.length, rows: await Promise.all(rows) };
}

const send = async (url, payload): Promise<any> => (await fetch(url, payload.toRequestInit())).json();

describe('a payload that is sent with fetch', () => {
  it('arrives with its JSON parts and its Chinese filenames', async () => {
    const { url } = await serve(describeUpload);
    const files = [new File(['一'], '季度报告.txt'), new File(['二'], '发票 (2).txt')];
    const { rows } = await send(url, serializeBody(form({ a: { n: 1 }, b: [{ n: 2 }], none: null, files })));
    expect(rows).toEqual([
      ['a', '{"n":1}'],
      ['b', '[{"n":2}]'],
      ['files', '季度报告.txt', '一'],
      ['files', '发票 (2).txt', '二'],
    ]);
  });

  it('reads a stream of unknown length once, and not before it is sent', async () => {
    const { url } = await serve(describeUpload);
    const open = vi.fn(() => Readable.from(['one ', 'two'])[Symbol.asyncIterator]());
    const payload = serializeBody(
      form({ f: part({ [Symbol.asyncIterator]: open }, { filename: 'log.txt' }) }),
    );
    expect([payload.size, payload.replayable, open.mock.calls.length]).toEqual([undefined, false, 0]);

    const { declared, rows } = await send(url, payload);
    expect([declared, rows]).toEqual([undefined, [['f', 'log.txt', 'one two']]]);
    await expect(payload.bytes()).rejects.toMatchObject({ code: 'body-consumed' });
    expect(open).toHaveBeenCalledOnce();
  });

  it('has an exact Content-Length where every size is known', async () => {
    const { url } = await serve(describeUpload);
    const stream = part(Readable.from(['12345']), { filename: 'ü.txt', size: 5 });
    const { declared, size } = await send(
      url,
      serializeBody(form({ 名: '中', blob: new Blob(['xy']), stream })),
    );
    expect(declared).toBe(String(size));
  });

  // Only Node's fetch can be made to open a stream again; a browser's is given a Blob.
  const replayables: [string, unknown][] = [['a Blob', new Blob(['x'])]];
  if (!isWeb) replayables.push(['a function that opens a stream', () => Readable.from(['x'])]);

  it.each(replayables)('survives a retry and a 307 with %s inside', async (_what, f) => {
    const statuses = [503, 307];
    const { url, outcomes } = await serve(async (request, response) => {
      const { rows } = await describeUpload(request);
      const status = statuses.shift();
      if (status) response.writeHead(status, { location: '/moved' }).end();
      return [request.url, rows];
    });
    const payload = serializeBody(form({ f }));
    expect((await fetch(url, payload.toRequestInit())).status).toBe(503);
    expect((await fetch(url, payload.toRequestInit())).status).toBe(200);
    const rows = [['f', 'blob', 'x']];
    expect(await Promise.all(outcomes)).toEqual([
      ['/', rows],
      ['/', rows],
      ['/moved', rows],
    ]);
  });

  it('never mixes its boundary with those of a hundred others', async () => {
    const { url } = await serve(describeUpload);
    const shared = form({ a: 'x', f: new Blob(['y']) });
    const payloads = Array.from({ length: 100 }, () => serializeBody(shared));
    expect(new Set(payloads.map(({ headers }) => headers['content-type'])).size).toBe(100);
    for (const { rows } of await Promise.all(payloads.map((payload) => send(url, payload)))) {
      expect(rows).toEqual([
        ['a', 'x'],
        ['f', 'blob', 'y'],
      ]);
    }
  });
});

describe('a relay', () => {
  async function relayTo(handler) {
    const backend = await serve(handler);
    const relay = await serve((request) =>
      send(backend.url, serializeBody(multipart('form-data', streamForm(request)))),
    );
    return { url: relay.url, backend };
  }

  /** An upload that stops in the middle of its file until `ready` holds, and then sends `rest`. */
  function postInHalves(url, ready, rest) {
    async function* body() {
      yield latin1(`${fileHead('f', 'f.txt')}first `);
      await until(ready);
      yield latin1(rest);
    }
    return fetch(url, { ...posted(body()), duplex: 'half' } as any);
  }

  it('passes on fields, filenames and bytes', async () => {
    const { url } = await relayTo(describeUpload);
    const response = await fetch(url, formOf(field('a', '1'), file('f', '\xe4\xb8\xad.txt', 'x\r\n--')));
    expect(((await response.json()) as any).rows).toEqual([
      ['a', '1'],
      ['f', '中.txt', 'x\r\n--'],
    ]);
  });

  it('passes a file on while it is still arriving', async () => {
    let seen = '';
    const { url } = await relayTo(async (request) => {
      for await (const upload of streamForm(request))
        for await (const chunk of upload) seen += Buffer.from(chunk);
      return seen;
    });
    const response = await postInHalves(url, () => seen !== '', `second\r\n${CLOSE}`);
    expect(await response.json()).toBe('first second');
  });

  it('never lets a cut-off upload look whole to the next server', async () => {
    const { url, backend } = await relayTo((request) => rowsOf(streamForm(request)));
    const response = await postInHalves(url, () => backend.outcomes.length > 0, 'second');
    expect(response.ok).toBe(false);
    expect(await backend.outcomes[0]).toBeInstanceOf(Error);
  });
});
