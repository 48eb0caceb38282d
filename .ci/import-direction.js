import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const SOURCE = fileURLToPath(new URL('../src', import.meta.url));

/** From the top down. A file may import from its own folder in a layer, and from any layer below. */
const LAYERS = [
  [/^cli\//],
  [/^node\//],
  [/^index\.ts$/, /^formats\//],
  [/^form\//, /^http\//, /^mail\//],
  [/^mime\/build\//],
  [/^mime\/write\/(?!options\.ts)[^/]+$/],
  [/^mime\/write\/fit\//],
  [/^mime\/write\/layout\//],
  [/^mime\/write\/emit\//],
  [/^mime\/write\/options\.ts$/],
  [/^mime\/read\/tree\//, /^mime\/read\/stream\//],
  [/^mime\/read\/read-loop\.ts$/],
  [/^mime\/read\/input\//],
  [/^mime\/read\/tokenizer\//],
  [/^mime\/read\/(?!read-loop\.ts)[^/]+$/],
  [/^mime\/model\//],
  [/^mime\/headers\//],
  [/^mime\/transfer\//, /^mime\/charsets\//],
  [/^mime\/bytes\//],
  [/^mime\/arguments\.ts$/],
  [/^platform\//],
  [/^mime\/(?:errors|defects)\.ts$/],
];

function placeOf(file) {
  const path = relative(SOURCE, file).replaceAll('\\', '/');
  const layer = LAYERS.findIndex((folders) => folders.some((folder) => folder.test(path)));
  return { path, layer, folder: LAYERS[layer]?.find((folder) => folder.test(path)) };
}

const target = (file, specifier) => resolve(dirname(file), specifier.replace(/\.js$/, '.ts'));

function reaches(file, goal, seen = new Set()) {
  if (file === goal) return true;
  if (seen.has(file) || !existsSync(file)) return false;
  seen.add(file);
  const imports = readFileSync(file, 'utf8').matchAll(/from '(\.[^']+)'/g);
  return [...imports].some(([, specifier]) => reaches(target(file, specifier), goal, seen));
}

function complaint(file, specifier) {
  const from = placeOf(file);
  if (specifier === '#platform') return undefined;
  if (!specifier.startsWith('.')) {
    const allowed = specifier.startsWith('node:') ? /^(?:platform\/node|node\/|cli\/)/ : /^platform\/node/;
    return allowed.test(from.path) ? undefined : `${specifier} belongs behind the platform seam.`;
  }
  const to = placeOf(target(file, specifier));
  if (to.path.startsWith('..')) return undefined;
  if (to.path.startsWith('platform/') && to.folder !== from.folder) return 'Import the seam as #platform.';
  if (to.layer <= from.layer && to.folder !== from.folder) return `${to.path} is not below ${from.path}.`;
  return reaches(target(file, specifier), file) ? `${to.path} imports this file in turn.` : undefined;
}

/** An ESLint rule: imports point down, and never form a circle. */
export const importDirection = {
  create(context) {
    const check = ({ source }) => {
      const message = source && complaint(context.filename, source.value);
      if (message) context.report({ node: source, message });
    };
    return { ImportDeclaration: check, ExportNamedDeclaration: check, ExportAllDeclaration: check };
  },
};
