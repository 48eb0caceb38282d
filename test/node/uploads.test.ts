import { once } from 'node:events';
import express from 'express';
import { describe, expect, it, onTestFinished } from 'vitest';
import { toFolder, uploads } from '../../src/node/index.js';
import { field, file, formOf, posted } from '../form/bodies.js';
import { scratchFolder } from './scratch.js';

/** Resolves to what the handler saw, or to the status of the error. */
async function post(options, init) {
  const app = express()
    .use(express.json(), express.urlencoded(), uploads(options))
    .use(({ body, files }, response) => response.json({ body, size: files?.a?.size }))
    .use((error, _request, response, next) =>
      response.headersSent ? next(error) : response.json(error.status ?? 500),
    );
  const server = app.listen(0, '127.0.0.1');
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server, 'listening');
  return (await fetch(`http://127.0.0.1:${server.address().port}/`, init)).json();
}

const JSON_BODY = posted('{"b":1}', 'application/json');
const URL_ENCODED = { method: 'POST', body: new URLSearchParams('b=1') };

describe('the middleware uploads', () => {
  it('sets body and files, or hands on a refusal', async () => {
    const options = { files: { a: {} }, destination: toFolder(scratchFolder()) };
    expect(await post(options, formOf(field('b[c]', '1'), file('a', 'a', 'xy')))).toEqual({
      body: { b: { c: '1' } },
      size: 2,
    });
    expect(await post(options, formOf(file('other', 'a', 'x')))).toBe(400);
  });

  it('lets pass what is not multipart', async () => {
    const seen = await Promise.all(
      [JSON_BODY, URL_ENCODED, {}].map((init) => post({ files: { a: {} } }, init)),
    );
    expect(seen).toEqual([{ body: { b: 1 } }, { body: { b: '1' } }, {}]);
  });

  it('blames the client for what is not multipart if a file is required', async () => {
    const options = { files: { a: { required: true } } };
    expect(await Promise.all([JSON_BODY, URL_ENCODED, {}].map((init) => post(options, init)))).toEqual([
      415, 400, 415,
    ]);
  });

  it.each([undefined, null, 'route'])(
    'takes a destination that rejects with %j for a failure',
    async (reason) => {
      const options = { files: { a: {} }, destination: { save: () => Promise.reject(reason) } };
      expect(await post(options, formOf(file('a', 'a', 'x')))).toBe(500);
    },
  );

  it.each([{ dest: 'uploads' }, { limits: { fileSize: 1 } }])(
    'refuses the options %j before any request',
    (options: any) => {
      expect(() => uploads(options)).toThrow(expect.objectContaining({ code: 'invalid-argument' }));
    },
  );
});
