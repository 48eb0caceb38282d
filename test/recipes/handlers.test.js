// The recipes that export a handler, which is called here as its platform would call it.
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { ROOT } from '../harness/processes.js';
import { importRecipe } from './project.js';
import { encoded, MiB, posting } from './uploads.js';

const RECIPES = ['lambda.js', 'zod.js', 'valibot.js', 'csv.js', 'file-type.js'];
const [lambda, zod, valibot, csv, fileType] = await Promise.all(RECIPES.map(importRecipe));
const requestOf = (...entries) => new Request('http://127.0.0.1/', posting(...entries));

/** Version 1.0 keeps the case of header names, and has null for no body. Version 2.0 leaves the body out. */
const EVENTS = {
  '1.0': (type, body, isBase64Encoded) => ({
    httpMethod: 'POST',
    path: '/reports',
    headers: type ? { 'Content-Type': type } : null,
    multiValueHeaders: type ? { 'Content-Type': [type] } : null,
    requestContext: { stage: 'test' },
    body: body ?? null,
    isBase64Encoded,
  }),
  '2.0': (type, body, isBase64Encoded) => ({
    version: '2.0',
    rawPath: '/reports',
    headers: type ? { 'content-type': type } : {},
    requestContext: { http: { method: 'POST' } },
    ...(body && { body }),
    isBase64Encoded,
  }),
};

for (const [version, eventOf] of Object.entries(EVENTS)) {
  describe(`lambda.js, with an event of version ${version}`, () => {
    for (const [encoding, content] of [
      ['base64', randomBytes(100_000)],
      ['utf8', Buffer.from('Größe;报告\r\n')],
    ]) {
      it(`reads a body in ${encoding}`, async () => {
        const { type, bytes } = await encoded(
          ['title', 'Grüße'],
          ['report', new File([content], '报告.csv')],
        );
        const answer = await lambda.handler(eventOf(type, bytes.toString(encoding), encoding === 'base64'));
        assert.deepEqual(JSON.parse(answer.body), { title: 'Grüße', name: '报告.csv', size: content.length });
      });
    }

    it('refuses a binary file that the gateway has damaged by passing it as text', async () => {
      const { type, bytes } = await encoded([
        'report',
        new File([Uint8Array.of(0x25, 0xe2, 0xe3, 0, 1)], 'a.pdf'),
      ]);
      const answer = await lambda.handler(eventOf(type, bytes.toString(), false));
      assert.ok(answer.statusCode >= 400);
      assert.match(answer.body, /binary media types/);
    });

    it("answers a bad request with a client's error", async () => {
      const { type, bytes } = await encoded(['report', new File(['MZ'], 'report.exe')]);
      const statusOf = async (...args) => (await lambda.handler(eventOf(...args))).statusCode;
      assert.equal(await statusOf(type, bytes.toString('base64'), true), 415);
      assert.equal(await statusOf(type, undefined, false), 400);
      assert.equal(await statusOf(undefined, undefined, false), 415);
      assert.equal(await statusOf('application/json', '{}', false), 415);
    });
  });
}

for (const [recipe, { readOrder }] of Object.entries({ 'zod.js': zod, 'valibot.js': valibot })) {
  describe(recipe, () => {
    const order = (count, email = 'ann@example.com') =>
      new URLSearchParams(`customer[email]=${email}&items[0][sku]=A1&items[0][count]=${count}`);

    it('gets nested, converted values and a File', async () => {
      const { fields, files } = await readOrder(
        requestOf(...order(2), ['receipt', new File(['%PDF'], 'März.pdf')]),
      );
      assert.deepEqual(fields, { customer: { email: 'ann@example.com' }, items: [{ sku: 'A1', count: 2 }] });
      assert.deepEqual([files.receipt.name, await files.receipt.text()], ['März.pdf', '%PDF']);
    });

    it('names the first wrong field, and has an issue for each', async () => {
      const { code, status, field, issues } = await readOrder(requestOf(...order('many', 'ann'))).catch(
        (error) => error,
      );
      assert.deepEqual([code, status, field, issues.length], ['invalid-field', 400, 'customer.email', 2]);
      await assert.rejects(readOrder(requestOf(...order('many'))), { field: 'items.0.count' });
    });
  });
}

describe('csv.js', () => {
  const rows = Array.from({ length: 20_000 }, (_, row) => `${row % 2 ? '北京' : 'Köln'},${row}`);
  const sales = new File([['city,amount', ...rows].join('\n')], 'sales.csv');

  async function postedInChunks(size, missing = 0) {
    const { type, bytes } = await encoded(['sales', sales]);
    const sent = bytes.subarray(0, bytes.length - missing);
    const starts = Array.from({ length: Math.ceil(sent.length / size) }, (_, index) => index * size);
    return { headers: { 'content-type': type }, body: starts.map((at) => sent.subarray(at, at + size)) };
  }

  for (const size of [1001, 65_536, MiB]) {
    it(`reads every row from chunks of ${size} bytes`, async () => {
      const totals = await csv.totalsByCity(await postedInChunks(size));
      assert.deepEqual(Object.fromEntries(totals), { Köln: 99_990_000, 北京: 100_000_000 });
    });
  }

  it('gives no totals for a file that is cut off', async () => {
    await assert.rejects(csv.totalsByCity(await postedInChunks(65_536, 5000)), { code: 'truncated' });
  });
});

describe('file-type.js', () => {
  const png = readFileSync(join(ROOT, 'docs/inspector.png'));
  const post = (content, type) => fileType.POST(requestOf(['photo', new File([content], 'a.jpg', { type })]));

  it('gives the type of the content, not of the label', async () => {
    assert.deepEqual(await (await post(png, 'image/jpeg')).json(), { type: 'image/png', extension: 'png' });
  });

  it('refuses other content under the label of an image', async () => {
    for (const content of ['%PDF-1.7\n', '<script></script>', '']) {
      const response = await post(content, 'image/jpeg');
      assert.deepEqual([response.status, await response.text()], [415, 'That is no PNG or JPEG file.']);
    }
  });
});
