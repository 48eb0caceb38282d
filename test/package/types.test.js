import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { before, it } from 'node:test';
import { consumerOf, pack } from '../harness/consumer.js';
import { ROOT, run } from '../harness/processes.js';

const tool = (name) => join(ROOT, 'node_modules/.bin', name);

let tarball;
let cwd;

before(async () => {
  tarball = await pack();
  cwd = await consumerOf(tarball);
});

it('passes publint', () => run(tool('publint'), ['run', tarball, '--strict']));

it('passes Are the Types Wrong', () => run(tool('attw'), [tarball, '--no-definitely-typed']));

const NODE_TYPES = ['--types', 'node', '--typeRoots', join(ROOT, 'node_modules/@types')];

const ALL = ['portable-types', 'node-types', 'upload-types', 'released-types'];

const OLDEST_TSC = join(import.meta.dirname, 'node_modules/oldest-typescript/bin/tsc');

for (const [title, sources, flags, tsc = tool('tsc')] of [
  ['the DOM lib alone', ['portable-types'], ['--lib', 'es2022,dom']],
  ["Node's types alone", ALL, ['--lib', 'es2022', ...NODE_TYPES]],
  ['both', ALL, ['--lib', 'es2022,dom', ...NODE_TYPES]],
  [
    'TypeScript 5.2, the oldest that the README names',
    ALL,
    ['--lib', 'es2022,dom', ...NODE_TYPES],
    OLDEST_TSC,
  ],
]) {
  it(`compiles, as ESM and as CommonJS, with ${title}`, async () => {
    const files = sources.flatMap((name) => [`${name}.mts`, `${name}.cts`]);
    for (const file of files) {
      copyFileSync(join(import.meta.dirname, 'consumer', file.replace(/\w+$/, 'ts')), join(cwd, file));
    }
    const strict = ['--strict', '--exactOptionalPropertyTypes', '--target', 'es2022', '--module', 'node16'];
    await run(process.execPath, [tsc, '--noEmit', ...strict, ...flags, ...files], { cwd });
  });
}
