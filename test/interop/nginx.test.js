import assert from 'node:assert/strict';
import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, it } from 'node:test';
import { readRange } from '../../dist/http.js';
import { streamParts } from '../../dist/index.js';
import { temporaryFolder } from '../harness/processes.js';
import { startServer } from '../harness/servers.js';
import { recipes } from './recipes.js';

const SIZE = 300_000;
const CONTENT = Buffer.from(Uint8Array.from({ length: SIZE }, (_, at) => (at * at) % 251));
const RANGES = [
  { start: 0, end: 0 },
  { start: 1000, end: 200_999 },
  { start: SIZE - 10, end: SIZE - 1 },
];

let nginx;

before(async () => {
  const folder = temporaryFolder();
  chmodSync(folder, 0o755);
  writeFileSync(join(folder, '报告.bin'), CONTENT);
  const temporaryPaths = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (use) => `${use}_temp_path tmp;`,
  );
  const argsFor = (port) => {
    const server = `server { listen 127.0.0.1:${port}; root .; log_not_found off; location = / { return 204; } }`;
    const http = `http { access_log off; default_type application/octet-stream; ${temporaryPaths.join(' ')} ${server} }`;
    writeFileSync(join(folder, 'nginx.conf'), `daemon off; master_process off; pid pid; events {} ${http}`);
    return ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'];
  };
  nginx = await startServer('nginx', argsFor, { env: { PATH: `${process.env.PATH}:/usr/sbin` } });
});
after(() => nginx?.close());

async function rangesIn(response) {
  const found = [];
  for await (const part of streamParts(response, { strict: true })) {
    found.push({ ...readRange(part), type: part.mediaType, bytes: Buffer.from(await part.bytes()) });
  }
  return found;
}

const expected = (ranges) =>
  ranges.map(({ start, end }) => {
    return {
      start,
      end,
      size: SIZE,
      type: 'application/octet-stream',
      bytes: CONTENT.subarray(start, end + 1),
    };
  });

const request = (range) => fetch(new URL('报告.bin', nginx.url), { headers: { range: `bytes=${range}` } });

it("reads nginx's multipart/byteranges", async () => {
  assert.deepEqual(await rangesIn(await request('0-0,1000-200999,-10')), expected(RANGES));
});

it('reads a single range, which nginx does not wrap in a multipart', async () => {
  assert.deepEqual(await rangesIn(await request('1000-200999')), expected([RANGES[1]]));
});

it("the manual's recipe reads several ranges from nginx, and one", async () => {
  for (const [range, ranges] of [
    ['0-0,1000-200999,-10', RANGES],
    ['0-0', [RANGES[0]]],
  ]) {
    const found = [];
    for await (const piece of recipes.fetchRanges(`${nginx.url}报告.bin`, range)) {
      found.push([piece.range, Buffer.from(piece.bytes)]);
    }
    assert.deepEqual(
      found,
      expected(ranges).map(({ start, end, size, bytes }) => [{ start, end, size }, bytes]),
    );
  }
});

it('writes the body that nginx writes, but for the boundary and the order of headers', async () => {
  const normalized = async (response) => {
    const [, boundary] = response.headers.get('content-type').split('multipart/byteranges; boundary=');
    return Buffer.from(await response.arrayBuffer())
      .toString('latin1')
      .replaceAll(boundary, 'B')
      .replace(/(Content-Range: .*\r\n)(Content-Type: .*\r\n)/g, '$2$1')
      .trimStart();
  };
  const ours = recipes.serveRanges(new Blob([CONTENT]), RANGES);
  assert.equal(ours.status, 206);
  assert.equal(await normalized(ours), await normalized(await request('0-0,1000-200999,-10')));
});
