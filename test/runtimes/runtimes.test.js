// Each runtime runs smoke/ in a project that has the packed package installed, so its export conditions count too.
import assert from 'node:assert/strict';
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { after, before, it } from 'node:test';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { loadFixtures } from '../../rfc-fixtures/load.js';
import { openChromium } from '../harness/chromium.js';
import { consumerOf, pack } from '../harness/consumer.js';
import { documentedTable } from '../harness/manual.js';
import { nodeOf } from '../harness/node-versions.js';
import { ROOT, run } from '../harness/processes.js';
import { serve, startServer } from '../harness/servers.js';

const fixtures = loadFixtures().map((entry) => ({ ...entry, bytes: [...entry.bytes] }));

const EVERYWHERE = {
  fixtures: { read: fixtures.length, differences: [] },
  charsets: ['€„', 'да', '你好', '你好', '日本', '日本', '한글', '你好'],
  resizableMemory: 'Grüße',
  longParts: [
    [true, 'end'],
    [true, 'end'],
  ],
  upload: ['Grüße', { pages: 2 }, '报告.pdf', '%PDF'],
  relay: ['Größe.bin', 200_000],
  streamedUpload: ['报告.bin', 200_000],
  mail: ['Jürgen', '季度报告', 'Grüße', 'Größe.bin', [0, 128, 255]],
  http: [201, 'made', { start: 7, end: 9, size: 10 }, '789'],
  truncation: { error: 'truncated' },
};
const NODE_BUILD = {
  ...EVERYWHERE,
  legacyWriting: [0xc4, 0xe3, 0xba, 0xc3],
  files: { wasSpooled: true, isSame: true, left: ['copy.js'] },
};
const WEB_BUILD = { ...EVERYWHERE, legacyWriting: { error: 'unsupported-charset' } };

let cwd;
let server;

before(async () => {
  assert.ok(fixtures.length > 0);
  cwd = await consumerOf(await pack());
  cpSync(join(import.meta.dirname, 'smoke'), cwd, { recursive: true });
  cpSync(join(ROOT, 'rfc-fixtures/compare.js'), join(cwd, 'compare.js'));
  writeFileSync(join(cwd, 'fixtures.js'), `export default ${JSON.stringify(fixtures)};`);

  server = await serve(async (request) => {
    const typed = (body, type) => new Response(body, { headers: { 'content-type': type } });
    const body = await buffer(request);
    if (request.url === '/moved') return new Response(null, { status: 307, headers: { location: '/echo' } });
    if (request.url === '/echo') return typed(body, request.headers['content-type']);
    if (request.url === '/smoke.js')
      return typed(await bundle("export * from './portable.js'"), 'text/javascript');
    return typed('<!doctype html>', 'text/html');
  });
});
after(() => server?.close());

const installed = (path) => join(import.meta.dirname, 'node_modules', path);

/** As a user's bundler would, with no polyfill: an import of anything of Node's fails the build. */
async function bundle(contents, options = { platform: 'browser' }) {
  const stdin = { contents, resolveDir: cwd };
  const { outputFiles } = await build({
    stdin,
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
    ...options,
  });
  return outputFiles[0].text;
}

for (const [name, locate, ...args] of [
  // The oldest version that mimetree supports comes from npm, because CI can get no conda-forge build of it.
  ['Node 20', () => installed('node20/bin/node')],
  ['Node 22', () => nodeOf('22.22.3')],
  ['Node 24', () => nodeOf('24.16.0')],
  ['Bun', () => installed('bun/bin/bun.exe'), '--no-install'],
  [
    'Deno',
    () => installed('deno/deno'),
    'run',
    '--allow-read',
    '--allow-write=.',
    '--allow-sys=uid,gid',
    '--allow-net=127.0.0.1',
  ],
]) {
  it(`runs on ${name}`, async () => {
    const env = { HOME: cwd, DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' };
    const output = await run(await locate(), [...args, 'server-side.js', server.url], { cwd, env });
    assert.deepEqual(JSON.parse(output), NODE_BUILD);
  });
}

it('runs in workerd, without its Node compatibility', async (t) => {
  const options = { platform: 'neutral', conditions: ['workerd'] };
  writeFileSync(join(cwd, 'bundle.js'), await bundle("export { default } from './worker.js'", options));
  const argsFor = (port) => {
    const addresses = [
      `--socket-addr=http=127.0.0.1:${port}`,
      `--external-addr=suite=127.0.0.1:${server.port}`,
    ];
    return ['serve', 'workerd.capnp', ...addresses];
  };
  const workerd = await startServer(installed('workerd/bin/workerd'), argsFor, { cwd });
  t.after(workerd.close);
  assert.deepEqual(await (await fetch(`${workerd.url}?origin=${server.url}`)).json(), WEB_BUILD);
});

it('runs in Chromium, which sends no stream over HTTP/1.1', async (t) => {
  const { page, close } = await openChromium(import.meta.url);
  t.after(close);
  await page.goto(server.url);
  const results = await page.evaluate(
    async (origin) => (await import('/smoke.js')).smoke(origin),
    server.url,
  );
  assert.deepEqual(results, { ...WEB_BUILD, streamedUpload: { error: 'TypeError: Failed to fetch' } });
});

for (const [imports, documented] of documentedTable('Bundle size').slice(1)) {
  it(`a browser bundle of ${imports} is within a tenth of the documented ${documented}`, async (t) => {
    const entries = ['mimetree', 'mimetree/http', 'mimetree/mail'];
    const everything = entries.map((entry) => `export * from '${entry}';`).join('');
    const from = imports === 'parseMail' ? 'mimetree/mail' : 'mimetree';
    const code = await bundle(imports === 'everything' ? everything : `export { ${imports} } from '${from}'`);
    const kilobytes = gzipSync(code, { level: 9 }).length / 1000;
    t.diagnostic(`${kilobytes} KB`);
    assert.ok(Math.abs(kilobytes / parseFloat(documented) - 1) <= 0.1, `It is ${kilobytes} KB.`);
  });
}
