import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { decompress, readHttp } from '../../src/http/index.js';
import { form, parse, part } from '../../src/index.js';
import { binary, bytesOf, crlf, expectError, viaBody } from '../mime/writing.js';

const read = (...lines) =>
  readHttp(part(bytesOf(crlf(...lines)), { contentType: 'application/http', contentId: '1' }));

it("gives a response's status, its own headers and its body, after any interim ones", async () => {
  const answer = await read(
    'HTTP/1.1 100 Continue',
    '',
    'HTTP/1.1 201 Made',
    'Content-Type: application/json',
    'ETag: "1"',
    '',
    '{"a":1}',
  );
  expect(answer).toMatchObject({
    status: 201,
    statusText: 'Made',
    mediaType: 'application/json',
    contentId: undefined,
  });
  expect([answer.method, answer.headers.get('etag'), await answer.json()]).toEqual([
    undefined,
    '"1"',
    { a: 1 },
  ]);
});

it("gives a request's method and its target as it was written", async () => {
  const call = await read('DELETE Books(1)?a=b c HTTP/1.1', '', '');
  expect([call.status, call.method, call.target, await call.text()]).toEqual([
    undefined,
    'DELETE',
    'Books(1)?a=b c',
    '',
  ]);
});

it('takes a status and a method that the runtime would refuse', async () => {
  expect((await read('HTTP/1.1 999 Odd', '', '')).status).toBe(999);
  expect((await read('TRACE / HTTP/1.1', '', '')).method).toBe('TRACE');
});

it('decodes text by its own charset, and takes the framing off', async () => {
  const answer = await read(
    'HTTP/1.1 200 OK',
    'Content-Type: text/plain; charset=koi8-r',
    'Transfer-Encoding: chunked',
    '',
    '2',
    '\xc4\xc1',
    '0',
    '',
    '',
  );
  expect([await answer.text(), answer.headers.has('transfer-encoding')]).toEqual(['да', false]);
});

it('leaves a compressed body to decompress', async () => {
  const answer = await read('HTTP/1.1 200 OK', 'Content-Encoding: gzip', '', binary(gzipSync('Hello')));
  await expectError(() => answer.text(), 'content-encoded');
  expect(await decompress(answer).text()).toBe('Hello');
});

it('gives a part that can be parsed or sent on', async () => {
  const answer = await read(
    'HTTP/1.1 200 OK',
    'Content-Type: multipart/mixed; boundary=b',
    '',
    '--b',
    '',
    'x',
    '--b--',
  );
  expect((await parse(answer)).children[0].textSync()).toBe('x');
  const file = await read('HTTP/1.1 200 OK', 'Content-Disposition: attachment; filename=a.bin', '', '\0\xff');
  const [sent] = (await viaBody(form({ file: part(file) }))).children;
  expect([sent.filename, binary(sent.bytesSync())]).toEqual(['a.bin', '\0\xff']);
});

it('refuses what is no HTTP message', () =>
  expectError(() => read('hello there', '', ''), 'invalid-http-message'));
