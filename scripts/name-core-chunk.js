import { readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** Renames the ESM chunk that imports `#dependencies` to `core.js`, so that package.json can point at it. */
export function nameCoreChunk(folder) {
  const sources = readdirSync(folder)
    .filter((name) => name.endsWith('.js'))
    .map((name) => ({ name, code: readFileSync(join(folder, name), 'utf8') }));
  const core = sources.find(({ code }) => code.includes('#dependencies')).name;
  for (const { name, code } of sources) writeFileSync(join(folder, name), code.replaceAll(core, 'core.js'));
  renameSync(join(folder, core), join(folder, 'core.js'));
}
