// Each runtime runs the checks of smoke/, and their results are judged here.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, it } from 'node:test';
import { isDeepStrictEqual } from 'node:util';
import { gzipSync } from 'node:zlib';
import { loadFixtures } from '../../rfc-fixtures/load.js';
import { BROWSERS, runInBrowser } from '../harness/browsers.js';
import { bundle } from '../harness/bundle.js';
import { documentedTable } from '../harness/manual.js';
import { nodeOf } from '../harness/node-versions.js';
import { run } from '../harness/processes.js';
import { serve, startServer } from '../harness/servers.js';
import { answer, encodedText } from './origin.js';
import { installed, smokeProject } from './project.js';

const fixtures = loadFixtures().map((entry) => ({ ...entry, bytes: [...entry.bytes] }));

const EVERYWHERE = {
  fixtures: { read: fixtures.length, differences: [] },
  charsets: ['€„', 'да', '你好', '你好', '日本', '日本', '한글', '你好', 'Łódź', '日本', '😀'],
  legacyHeaders: ['日本', 'да', '你好.txt'],
  longAttachment: [true, true],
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
  blobUpload: ['报告.bin', 200_000],
  requests: [['Größe.bin', 200_000], 'ä', 'PUT', 'Grüße'],
  usedRequest: { error: 'body-consumed' },
  uploadRules: { error: 'limit-exceeded' },
  plainBlob: ['blob', 'image/png'],
  otherOrigin: ['abc123', '12', null, 'token=abc123'],
  mbox: [
    ['报告', ['From here on', '>From there']],
    ['Größe', ['Hi']],
  ],
  msg: ['да', ['да.txt', 'Cat']],
  winmail: ['да', ['да.txt', 'Cat']],
  uuencoded: ['Old', ['cat.txt', 'Cat']],
  decompressed: ['Grüße', 'Grüße'],
  cutOffGzip: { error: 'invalid-compression' },
  decompressionLimit: { error: 'limit-exceeded' },
  truncation: { error: 'truncated' },
};
const NODE_BUILD = {
  ...EVERYWHERE,
  legacyWriting: [0xc4, 0xe3, 0xba, 0xc3],
  files: { wasSpooled: true, isSame: true, blobSize: 7, left: ['copy.js', 'note.txt'] },
};
const WEB_BUILD = { ...EVERYWHERE, legacyWriting: { error: 'unsupported-charset' } };

const BUN = {
  ...NODE_BUILD,
  bunFile: { ranges: ['//', 'What'], rangesNameFile: false, filename: 'portable.js' },
  // toRequestInit() sends a Bun.file as a stream, which cannot follow a 307. The result of blob() can.
  bunFileSent: { requestInit: true, redirected: 'TypeError', blob: true, blobText: true, response: true },
};

/** Chromium sends no stream over HTTP/1.1. Firefox would send its name, so mimetree refuses. */
const IN_BROWSER = {
  Chromium: { ...WEB_BUILD, streamedUpload: { error: 'TypeError: Failed to fetch' } },
  Firefox: { ...WEB_BUILD, streamedUpload: { error: 'invalid-argument' } },
};

let cwd;
let server;
let other;

before(async () => {
  assert.ok(fixtures.length > 0);
  cwd = await smokeProject(fixtures);
  [server, other] = [await serve(answer), await serve(answer)];
});
after(() => Promise.all([server?.close(), other?.close()]));

/** Whichever codings `fetch` undid, the fields that `httpPart` wrote must be true of the bytes after them. */
function isTruthful(written) {
  const message = Buffer.from(written);
  const end = message.indexOf('\r\n\r\n');
  const [head, body] = [message.toString('latin1', 0, end), message.subarray(end + 4)];
  const field = (name) => new RegExp(`^${name}: (.*)$`, 'im').exec(head)?.[1];
  const hasHopByHop = ['connection', 'keep-alive', 'transfer-encoding'].some(field);
  return (
    !hasHopByHop &&
    field('content-length') === `${body.length}` &&
    body.equals(encodedText(field('content-encoding')))
  );
}

function assertResults({ codings, ...results }, expected) {
  for (const coding of ['identity', 'gzip', 'br', 'zstd']) {
    assert.ok(`coding=${coding}` in codings, `${coding} was not read: ${codings.error}`);
  }
  const mislabelled = Object.keys(codings).filter((query) => !isTruthful(codings[query]));
  const [actual, wanted] = [
    { ...results, mislabelled },
    { ...expected, mislabelled: [] },
  ];
  const names = Object.keys({ ...actual, ...wanted }).filter(
    (name) => !isDeepStrictEqual(actual[name], wanted[name]),
  );
  const described = (name) =>
    `${name} is ${JSON.stringify(actual[name])}, not ${JSON.stringify(wanted[name])}`;
  assert.ok(names.length === 0, names.map(described).join('\n'));
}

for (const [name, locate, ...args] of [
  // The oldest version that mimetree supports comes from npm, because CI can get no conda-forge build of it.
  ['Node 20', () => installed('node20/bin/node')],
  ['Node 22', () => nodeOf('22.22.3')],
  ['Node 24', () => nodeOf('24.16.0')],
  ['Node 26', () => nodeOf('26.10.0')],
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
  const resultsOf = async (...program) => {
    const env = { HOME: cwd, DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' };
    return JSON.parse(await run(await locate(), [...args, ...program], { cwd, env }));
  };

  it(`runs on ${name}`, async () => {
    assertResults(
      await resultsOf('server-side.js', server.url, other.url),
      name === 'Bun' ? BUN : NODE_BUILD,
    );
  });

  it(`asks the TextDecoder of ${name} only for charsets in which it reads every sequence as the tables do`, async () => {
    const results = await resultsOf('decoders.js');
    assert.ok(results['windows-1251'].accepted >= 255 && results.gb18030.accepted > 1_100_000);
    const differing = Object.entries(results).filter(([, { differences }]) => differences.length > 0);
    assert.deepEqual(differing, []);
  });
}

it('runs in workerd, without its Node compatibility', async (t) => {
  const options = { platform: 'neutral', conditions: ['workerd'] };
  writeFileSync(join(cwd, 'bundle.js'), await bundle("export { default } from './worker.js'", cwd, options));
  const argsFor = (port) => {
    const addresses = [
      `--socket-addr=http=127.0.0.1:${port}`,
      `--external-addr=suite=127.0.0.1:${server.port}`,
    ];
    return ['serve', 'workerd.capnp', ...addresses];
  };
  const workerd = await startServer(installed('workerd/bin/workerd'), argsFor, { cwd });
  t.after(workerd.close);
  assertResults(await (await fetch(`${workerd.url}?origin=${server.url}`)).json(), WEB_BUILD);
});

/** Runs smoke/ in a page. The result also says whether the page may compile WebAssembly. */
async function smokeInPage(browser, { prelude = '', headers } = {}) {
  const page = `
    import { smoke } from './portable.js';
    export default async () => ({
      ...(await smoke({ origin: location.href, otherOrigin: '${other.url}' })),
      hasWasm: await WebAssembly.compile(Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0)).then(Boolean, () => false),
    });
  `;
  const code = prelude + (await bundle(page, cwd));
  return runInBrowser(browser, code, { testUrl: import.meta.url, handler: answer, headers });
}

/** As in an older browser, which has no base64 of its own. */
const NO_BASE64 =
  'delete Uint8Array.fromBase64; delete Uint8Array.prototype.setFromBase64; delete Uint8Array.prototype.toBase64;';
const NO_WASM = { 'content-security-policy': "script-src 'self'" };

for (const browser of BROWSERS) {
  it(`runs in ${browser}`, async () => {
    assertResults(await smokeInPage(browser), { ...IN_BROWSER[browser], hasWasm: true });
  });

  it(`runs in ${browser} without its own base64, under a policy that forbids WebAssembly`, async () => {
    const results = await smokeInPage(browser, { prelude: NO_BASE64, headers: NO_WASM });
    assertResults(results, { ...IN_BROWSER[browser], hasWasm: false });
  });
}

it('runs in Chromium without its own base64, where WebAssembly is allowed', async () => {
  assertResults(await smokeInPage('Chromium', { prelude: NO_BASE64 }), {
    ...IN_BROWSER.Chromium,
    hasWasm: true,
  });
});

for (const environment of ['jsdom', 'node']) {
  it(`runs under Jest in its ${environment} environment, with no set-up`, async () => {
    const testEnvironment = installed(`jest-environment-${environment}`);
    const config = {
      rootDir: cwd,
      testEnvironment,
      testRegex: 'jest\\.[cm]js$',
      transform: {},
      testTimeout: 60_000,
    };
    const flags = [
      '--config',
      JSON.stringify(config),
      '--json',
      '--runInBand',
      '--no-cache',
      '--no-watchman',
    ];
    const output = await run(
      process.execPath,
      ['--experimental-vm-modules', installed('jest/bin/jest.js'), ...flags],
      { cwd },
    );
    assert.equal(JSON.parse(output).numPassedTests, 7);
  });
}

for (const [imports, documented] of documentedTable('Bundle size').slice(1)) {
  it(`a browser bundle of ${imports} is within a tenth of the documented ${documented}`, async (t) => {
    const entries = ['mimetree', 'mimetree/http', 'mimetree/mail'];
    const everything = entries.map((entry) => `export * from '${entry}';`).join('');
    const from = { parseMail: 'mimetree/mail', toMime: 'mimetree/formats' }[imports] ?? 'mimetree';
    const code = await bundle(
      imports === 'everything' ? everything : `export { ${imports} } from '${from}'`,
      cwd,
    );
    const kilobytes = gzipSync(code, { level: 9 }).length / 1000;
    t.diagnostic(`${kilobytes} KB`);
    assert.ok(Math.abs(kilobytes / parseFloat(documented) - 1) <= 0.1, `It is ${kilobytes} KB.`);
  });
}
