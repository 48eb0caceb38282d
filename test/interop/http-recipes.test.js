// The recipes of docs/http.md. Those that need nginx, SAP CAP or Azure's SDK run in the files of those peers.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { buffer, text } from 'node:stream/consumers';
import { describe, it } from 'node:test';
import { meros } from 'meros/browser';
import { serve } from '../harness/servers.js';
import { python } from './peers/external.js';
import { recipes } from './recipes.js';

const lines = (...texts) => texts.join('\r\n');
const typed = (type, body) => new Response(body, { headers: { 'content-type': type } });

async function urlOf(t, handler) {
  const server = await serve(handler);
  t.after(server.close);
  return server.url;
}

/** A server that sends `start` and then falls silent. `closed` resolves once its client has left. */
async function silentAfter(t, type, start) {
  const server = createServer((request, response) =>
    response.writeHead(200, { 'content-type': type }).write(start),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.after(() => server.close().closeAllConnections());
  const closed = once(server, 'request').then(([, response]) => once(response, 'close'));
  return { url: `http://127.0.0.1:${server.address().port}/`, closed };
}

it('every recipe is run by a test', () => {
  const tests = ['.', 'services']
    .map((folder) => join(import.meta.dirname, folder))
    .flatMap((folder) => readdirSync(folder).map((name) => join(folder, name)))
    .filter((path) => path.endsWith('.test.js'))
    .map((path) => readFileSync(path, 'utf8'));
  const called = new Set(tests.join('').match(/(?<=\brecipes\.)\w+(?=\()/g));
  assert.deepEqual(Object.keys(recipes).sort(), [...called].sort());
});

describe('upload', () => {
  const PICTURE = Buffer.from([0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x00, 0xff]);

  for (const [kind, media] of Object.entries({
    Blob: new Blob([PICTURE], { type: 'image/png' }),
    File: new File([PICTURE], '扫描.png', { type: 'image/png' }),
  })) {
    it(`sends the metadata and then a ${kind}, each with no field but its type`, async (t) => {
      const url = await urlOf(t, async (request) =>
        typed(request.headers['content-type'], await buffer(request)),
      );
      const echo = await recipes.upload(url, { name: '扫描.png' }, media);
      const [type, body] = [echo.headers.get('content-type'), Buffer.from(await echo.arrayBuffer())];
      assert.match(type, /^multipart\/related;/);
      assert.deepEqual(String(body).match(/^Content-[^;\r]*/gm), [
        'Content-Type: application/json',
        'Content-Type: image/png',
      ]);
      const items = await python.read(
        ['read'],
        Buffer.concat([Buffer.from(`Content-Type: ${type}\r\n\r\n`), body]),
      );
      assert.deepEqual(
        items.map(({ content }) => content),
        [Buffer.from('{"name":"扫描.png"}'), PICTURE],
      );
    });
  }
});

describe('readMtom', () => {
  it('finds the envelope, though it comes last, and the content that it points to', async () => {
    const envelope = '<scan für="Jörg"><xop:Include href="cid:scan%40example.com"/></scan>';
    const body = lines(
      ...['--b', 'Content-ID: <scan@example.com>', 'Content-Type: image/png', '', 'PNG'],
      ...[
        '--b',
        'Content-ID: <root@example.com>',
        'Content-Type: application/xop+xml; type="text/xml"',
        '',
        envelope,
      ],
      '--b--',
    );
    const type = 'multipart/related; type="application/xop+xml"; start="<root@example.com>"; boundary=b';
    const read = await recipes.readMtom(typed(type, body));
    assert.deepEqual([read.envelope, Buffer.from(read.scan)], [envelope, Buffer.from('PNG')]);
  });

  it('keeps a plain text/xml answer', async () => {
    const envelope = '<Fault>Größe überschritten</Fault>';
    assert.deepEqual(await recipes.readMtom(typed('text/xml; charset=utf-8', envelope)), {
      envelope,
      scan: undefined,
    });
  });
});

describe('batches', () => {
  const answer = (id, ...message) => [
    '--b',
    'Content-Type: application/http',
    `Content-ID: ${id}`,
    '',
    ...message,
  ];

  it('sendBatch writes each request, and finds answers that come in another order', async (t) => {
    let sent;
    const url = await urlOf(t, async (request) => {
      sent = await text(request);
      const missing = answer('<response-1>', 'HTTP/1.1 404 Not Found', '', '');
      const found = answer('<response-0>', 'HTTP/1.1 200 OK', 'Content-Length: 4', '', 'Emma');
      return typed('multipart/mixed; boundary=b', lines(...missing, ...found, '--b--'));
    });
    const answers = await recipes.sendBatch(url, [
      new Request(`${url}books/1`),
      new Request(`${url}books/2`, { method: 'DELETE' }),
    ]);
    assert.deepEqual(sent.match(/^(Content-ID:|GET|DELETE) .*/gm), [
      'Content-ID: <0>',
      'GET /books/1 HTTP/1.1',
      'Content-ID: <1>',
      'DELETE /books/2 HTTP/1.1',
    ]);
    assert.deepEqual(
      [await answers.get('response-0').text(), answers.get('response-1').status],
      ['Emma', 404],
    );
  });

  it('answerBatch gives each id back as it was spelt, and keeps a changeset together', async () => {
    const call = (boundary, path, ...fields) => [
      `--${boundary}`,
      'Content-Type: application/http',
      ...fields,
      '',
      `GET ${path} HTTP/1.1`,
      '',
      '',
    ];
    const body = lines(
      ...call('b', '/a', 'Content-ID: <a@example.com>'),
      ...['--b', 'Content-Type: multipart/mixed; boundary=c', ''],
      ...[...call('c', '/b', 'Content-ID: 0'), ...call('c', '/c'), '--c--'],
      '--b--',
    );
    const headers = { 'content-type': 'multipart/mixed; boundary=b' };
    const batch = new Request('http://127.0.0.1/batch', { method: 'POST', headers, body });
    const reply = await recipes.answerBatch(batch, async ({ url }) => new Response(url));
    assert.equal(reply.status, 200);
    assert.deepEqual((await reply.text()).match(/^(--[a-z]+|Content-ID.*|http:.*)/gm), [
      ...['--batchresponse', 'Content-ID: <a@example.com>', 'http://127.0.0.1/a', '--batchresponse'],
      ...['--changesetresponse', 'Content-ID: 0', 'http://127.0.0.1/b'],
      ...['--changesetresponse', 'http://127.0.0.1/c', '--changesetresponse', '--batchresponse'],
    ]);
  });
});

describe('live streams', () => {
  const sized = (type, content) =>
    lines('--b', `Content-Type: ${type}`, `Content-Length: ${content.length}`, '', content);

  it('watch shows the last frame of a camera that falls silent, and an abort closes the connection', async (t) => {
    const frames = lines(sized('image/jpeg', 'one'), sized('image/jpeg', 'two'));
    const camera = await silentAfter(t, 'multipart/x-mixed-replace; boundary=b', frames);
    const stop = new AbortController();
    const shown = [];
    const show = (picture) => shown.push(picture) === 2 && stop.abort();
    await assert.rejects(recipes.watch(camera.url, stop.signal, show), { name: 'AbortError' });
    assert.deepEqual(await Promise.all(shown.map((picture) => picture.text())), ['one', 'two']);
    await camera.closed;
  });

  it('events gives an event before its delimiter, and leaving the loop closes the connection', async (t) => {
    const camera = await silentAfter(t, 'multipart/mixed; boundary=b', sized('application/xml', '<motion/>'));
    const events = recipes.events(camera.url);
    assert.equal((await events.next()).value, '<motion/>');
    await events.return();
    await camera.closed;
  });

  it('subscription gives meros each result before the next one exists', async () => {
    const received = [];
    let acknowledge;
    async function* results() {
      for (const count of [1, 2, 3]) {
        const acknowledged = new Promise((resolve) => (acknowledge = resolve));
        yield { count };
        await acknowledged;
      }
    }
    for await (const { body } of await meros(recipes.subscription(results()))) {
      received.push(body);
      acknowledge();
    }
    assert.deepEqual(received, [{ count: 1 }, { count: 2 }, { count: 3 }]);
  });
});
