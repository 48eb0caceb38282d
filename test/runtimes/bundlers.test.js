// The Node build loads iconv-lite and libmime on first use. A bundler must find them all the same.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { before, it } from 'node:test';
import { promisify } from 'node:util';
import commonjs from '@rollup/plugin-commonjs';
import json from '@rollup/plugin-json';
import { nodeResolve } from '@rollup/plugin-node-resolve';
import { rollup } from 'rollup';
import webpack from 'webpack';
import { consumerOf, pack } from '../harness/consumer.js';
import { run, temporaryFolder } from '../harness/processes.js';
import { installed } from './project.js';

/** Only iconv-lite has cp437 and writes GBK, and only libmime knows the extension. */
const TABLES = `
  const text = mime.parseSync('Content-Type: text/plain; charset=cp437\\r\\nContent-Transfer-Encoding: base64\\r\\n\\r\\ngQ==').textSync();
  const type = mime.part(new Uint8Array(1), { filename: 'a.epub' }).mediaType;
  mime.serializeBody(mime.part('你好', { charset: 'gbk' })).bytes().then((bytes) => console.log(text, type, Buffer.from(bytes).toString('hex')));
`;
/** A bundler that indents the code must not reach into its strings, such as base64's digits or a line end. */
const WRITING = `
  const bytes = Uint8Array.from({ length: 256 }, (_, byte) => byte);
  const parts = [mime.part(bytes, { filename: 'Größe.bin' }), mime.part('Grüße\\nund\\r\\nmehr')];
  mime.serializeMessage(mime.multipart('mixed', parts, { boundary: 'b' })).bytes().then(async (message) => {
    const [file, note] = (await mime.parse(message)).children;
    console.log(JSON.stringify([Buffer.from(message).toString(), [...(await file.bytes())], await note.text()]));
  });
`;

const ENTRIES = {
  'app.mjs': "import * as mime from 'mimetree';",
  'app.cjs': "const mime = require('mimetree');",
};

const BUNDLERS = {
  async webpack(entry, path, filename) {
    const stats = await promisify(webpack)({
      entry,
      target: 'node',
      mode: 'production',
      optimization: { minimize: false },
      output: { path, filename },
    });
    const { errors, warnings } = stats.toJson('errors-warnings');
    assert.deepEqual([...errors, ...warnings], []);
  },
  async rollup(input, path, filename) {
    const plugins = [nodeResolve({ preferBuiltins: true, exportConditions: ['node'] }), commonjs(), json()];
    const built = await rollup({ input, plugins, logLevel: 'silent' });
    await built.write({ file: join(path, filename), format: 'cjs' });
  },
  bun: (entry, path, filename) =>
    run(installed('bun/bin/bun.exe'), [
      'build',
      entry,
      '--target=node',
      '--format=cjs',
      `--outfile=${join(path, filename)}`,
    ]),
};

let project;
before(async () => (project = await consumerOf(await pack())));

it('Node loads neither dependency until a table is needed', async () => {
  const loaded = 'console.log(Object.keys(require.cache).some((path) => /iconv-lite|libmime/.test(path)));';
  const program = `import('mimetree').then((mime) => { ${loaded} ${TABLES} ${loaded} });`;
  const output = await run(process.execPath, ['--eval', program], { cwd: project });
  assert.equal(String(output), 'false\ntrue\nü application/epub+zip c4e3bac3\n');
});

for (const [name, bundle] of Object.entries(BUNDLERS)) {
  for (const [entry, imports] of Object.entries(ENTRIES)) {
    it(`${name} makes of ${entry} a bundle that needs no node_modules`, async () => {
      async function outputOf(program) {
        const cwd = temporaryFolder();
        writeFileSync(join(project, entry), imports + program);
        await bundle(join(project, entry), cwd, 'bundle.cjs');
        return String(await run(process.execPath, ['bundle.cjs'], { cwd, env: {} }));
      }
      assert.equal(await outputOf(TABLES), 'ü application/epub+zip c4e3bac3\n');
      assert.equal(await outputOf(WRITING), String(await run(process.execPath, [entry], { cwd: project })));
    });
  }
}
