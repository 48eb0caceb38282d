// Most of start-up is the engine scanning the source, at a cost for each byte. So the Node build is minified, but keeps
// the names of its functions and classes and has short lines, which leaves a stack trace readable.
import { readdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { transform } from 'esbuild';

/** The build writes each import and export on one line. */
const IMPORT_OR_EXPORT = /^(?:#!|import |export ).*\n/gm;

/** What esbuild would rewrite, or take for the mark of a module, goes through the build under another name. */
export const MASKS = { require: 'MASKED_REQUIRE', 'import.meta': 'MASKED_IMPORT_META' };

const unmask = (code) =>
  Object.entries(MASKS).reduce((text, [name, mask]) => text.replaceAll(mask, name), code);

const escape = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

async function compactFile(path) {
  const source = await readFile(path, 'utf8');
  // Without those lines esbuild takes the file for a script, whose top-level names it leaves alone.
  const { code } = await transform(source.replace(IMPORT_OR_EXPORT, ''), {
    minify: true,
    target: 'es2022',
    lineLimit: 120,
  });
  // esbuild also wraps inside a string, with a backslash. Rollup's commonjs plugin would indent the rest of that string.
  const unwrapped = code.replace(/\\./gs, (pair) => (pair === '\\\n' ? '' : pair));
  const whole = (source.match(IMPORT_OR_EXPORT) ?? []).join('') + unmask(unwrapped);
  // One character past ASCII makes the engine hold a whole file at two bytes for each.
  await writeFile(path, whole.replace(/[\x80-\uffff]/g, escape));
}

export async function compact(folder) {
  // Node finds the named exports of a CommonJS entry by patterns that minifying would break.
  const built = (await readdir(folder)).filter((name) => /\.js$|^chunk-/.test(name));
  await Promise.all(built.map((name) => compactFile(join(folder, name))));
}
