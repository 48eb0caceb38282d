// Each supported Node sends forms with its own fetch and with undici's, once undici has been imported.
import assert from 'node:assert/strict';
import { buffer } from 'node:stream/consumers';
import { after, before, it } from 'node:test';
import { nodeOf } from '../harness/node-versions.js';
import { run } from '../harness/processes.js';
import { serve } from '../harness/servers.js';
import { installed, smokeProject } from './project.js';

const ARRIVED = { length: 'exact', redirected: true, filename: '报告.txt', isWhole: true };
const EXPECTED = {
  bytes: ARRIVED,
  blob: ARRIVED,
  file: ARRIVED,
  opener: ARRIVED,
  sizedStream: { ...ARRIVED, redirected: false },
  stream: { ...ARRIVED, redirected: false, length: [] },
};

async function describeUpload(request) {
  const body = await buffer(request);
  if (request.url === '/moved') return new Response(null, { status: 307, headers: { location: '/arrived' } });
  const headers = { 'content-type': request.headers['content-type'] };
  const note = (await new Response(body, { headers }).formData()).get('note');
  const lengths = request.headersDistinct['content-length'] ?? [];
  return Response.json({ lengths, size: body.length, filename: note.name, text: await note.text() });
}

let cwd;
let server;

before(async () => {
  cwd = await smokeProject([]);
  server = await serve(describeUpload);
});
after(() => server?.close());

// undici 7 needs Node 20.18.1, and undici 8 needs Node 22.19.
for (const [node, undici] of [
  ['20.20.2', 7],
  ['22.22.3', 7],
  ['22.22.3', 8],
  ['24.16.0', 7],
  ['24.16.0', 8],
  ['26.10.0', 7],
  ['26.10.0', 8],
]) {
  it(`sends whole forms with one Content-Length on Node ${node}, beside undici ${undici}`, async () => {
    const args = ['undici.js', installed(`undici${undici}/index.js`), server.url];
    const results = JSON.parse(await run(await nodeOf(node), args, { cwd }));
    assert.deepEqual(results, { node: EXPECTED, undici: EXPECTED });
  });
}
