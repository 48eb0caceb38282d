// Compiles the WebAssembly text in src/platform into the module that carries its bytes. A test holds the two together.
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import loadWabt from 'wabt';

const source = new URL('../src/platform/vector-search.wat', import.meta.url);
const target = new URL('../src/platform/vector-search-code.ts', import.meta.url);

/** The compiled module, in base64. */
export async function compile() {
  const module = (await loadWabt()).parseWat('vector-search.wat', readFileSync(source, 'utf8'));
  module.validate();
  return Buffer.from(module.toBinary({}).buffer).toString('base64');
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const comment = '/** `vector-search.wat`, compiled, in base64. `npm run wasm` writes this file. */';
  writeFileSync(target, `${comment}\nexport const VECTOR_SEARCH_CODE =\n  '${await compile()}';\n`);
}
