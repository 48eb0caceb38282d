// Azure's SDKs send their batches to "Answer a batch" of docs/http.md, which is served on loopback.
import assert from 'node:assert/strict';
import { buffer } from 'node:stream/consumers';
import { it } from 'node:test';
import { TableClient } from '@azure/data-tables';
import { AnonymousCredential, BlobServiceClient } from '@azure/storage-blob';
import { serve } from '../../harness/servers.js';
import { recipes } from '../recipes.js';

// The SDKs would send through a proxy that the environment names.
process.env.NO_PROXY = '127.0.0.1';
const OPTIONS = { allowInsecureConnection: true, retryOptions: { maxRetries: 0, maxTries: 1 } };

/** The address of an account whose batches are answered by `handle`. */
async function accountOf(t, handle) {
  const server = await serve(async (request) => {
    const init = { method: request.method, headers: request.headers, body: await buffer(request) };
    return recipes.answerBatch(new Request(new URL(request.url, server.url), init), handle, 202);
  });
  t.after(server.close);
  return `${server.url}account`;
}

async function deleteBlobs(t, names, handle) {
  const account = await accountOf(t, handle);
  const credential = new AnonymousCredential();
  const batches = new BlobServiceClient(account, credential, OPTIONS).getBlobBatchClient();
  return batches.deleteBlobs(
    names.map((name) => `${account}/files/${encodeURIComponent(name)}`),
    credential,
  );
}

async function submit(t, rows, handle) {
  const table = new TableClient(await accountOf(t, handle), 'books', OPTIONS);
  return table.submitTransaction(rows.map((row) => ['create', { partitionKey: 'shelf', ...row }]));
}

it("Azure's blob SDK finds the answer to each of its calls", async (t) => {
  const calls = [];
  const { subResponses } = await deleteBlobs(
    t,
    ['a.txt', 'missing.txt', '季度报告.pdf'],
    async ({ method, url }) => {
      calls.push(`${method} ${decodeURI(new URL(url).pathname)}`);
      return new Response(null, { status: url.includes('missing') ? 404 : 202 });
    },
  );
  assert.deepEqual(calls, [
    'DELETE /account/files/a.txt',
    'DELETE /account/files/missing.txt',
    'DELETE /account/files/季度报告.pdf',
  ]);
  assert.deepEqual(
    Array.from(subResponses, (answer) => answer?.status),
    [202, 404, 202],
  );
});

it("Azure's blob SDK counts a call that failed, by its x-ms-error-code", async (t) => {
  const headers = { 'x-ms-error-code': 'BlobNotFound' };
  const result = await deleteBlobs(
    t,
    ['missing.txt'],
    async () => new Response(null, { status: 404, headers }),
  );
  assert.deepEqual([result.subResponsesFailedCount, result.subResponses[0].errorCode], [1, 'BlobNotFound']);
});

it("Azure's table SDK finds the answers to a changeset", async (t) => {
  const titles = [];
  const rows = [
    { rowKey: '1', title: 'Größe' },
    { rowKey: '2', title: '报告' },
  ];
  const { subResponses } = await submit(t, rows, async (request) => {
    const { RowKey, title } = await request.json();
    titles.push(title);
    const location = `${request.url}(PartitionKey='shelf',RowKey='${RowKey}')`;
    return new Response(null, { status: 204, headers: { location } });
  });
  assert.deepEqual(titles, ['Größe', '报告']);
  assert.deepEqual(subResponses, [
    { status: 204, rowKey: '1' },
    { status: 204, rowKey: '2' },
  ]);
});

it("Azure's table SDK finds a row's ETag", async (t) => {
  const stored = async () => new Response(null, { status: 204, headers: { ETag: 'W/"1"' } });
  const { subResponses } = await submit(t, [{ rowKey: '1' }], stored);
  assert.deepEqual(subResponses, [{ status: 204, etag: 'W/"1"' }]);
});
