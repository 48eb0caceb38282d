// Compiles the WebAssembly text in src/platform into the module that carries its bytes.
// With `--check` it writes nothing, and fails if that module is out of date.
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const source = new URL('../src/platform/vector-search.wat', import.meta.url);
const target = new URL('../src/platform/vector-search-code.ts', import.meta.url);

function fail(message) {
  console.error(message);
  process.exit(1);
}

const { error, status, stdout, stderr } = spawnSync('wat2wasm', [fileURLToPath(source), '--output=-']);
if (error) fail(`Could not run wat2wasm (${error.code}). On Debian it is in the package wabt.`);
if (status !== 0) fail(String(stderr));

const comment = '/** `vector-search.wat`, compiled, in base64. `npm run wasm` writes this file. */';
const compiled = `${comment}\nexport const VECTOR_SEARCH_CODE =\n  '${stdout.toString('base64')}';\n`;

if (!process.argv.includes('--check')) writeFileSync(target, compiled);
else if (readFileSync(target, 'utf8') !== compiled) {
  fail('vector-search-code.ts does not match vector-search.wat. Run `npm run wasm`.');
}
