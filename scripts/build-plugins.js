// Plugins that decide which file of the build a module goes into. None of them changes any code.
import { readdirSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';

/** The TypeScript files below a folder, as paths from that folder with forward slashes. */
export function modulesIn(folder) {
  return readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => name.replaceAll('\\', '/'));
}

/**
 * Makes every entry reach all of `src/mime`, which thus becomes one chunk. Left alone, esbuild cuts a chunk for each
 * set of entries that share some code, and each file that Node loads adds over half a millisecond to start-up.
 */
export const oneCoreChunk = {
  name: 'one-core-chunk',
  setup(build) {
    const contents = modulesIn('src/mime')
      .map((name) => `export {} from './${name}';`)
      .join('\n');
    build.initialOptions.inject = ['core'];
    build.onResolve({ filter: /^core$/ }, () => ({ path: 'core', namespace: 'core', sideEffects: true }));
    build.onLoad({ filter: /^/, namespace: 'core' }, () => ({ contents, resolveDir: 'src/mime' }));
  },
};

/**
 * Keeps each import an import, of the file that its module is built to. A user's bundler can then drop every module
 * that a page does not use. `entries` has the source of each output, and `platform` is what `#platform` stands for.
 */
export function filePerModule(entries, platform) {
  const outputs = new Map(Object.entries(entries).map(([name, source]) => [resolve(source), `${name}.js`]));
  return {
    name: 'file-per-module',
    setup(build) {
      build.onResolve({ filter: /^[.#]/ }, ({ kind, path, importer, resolveDir }) => {
        if (kind === 'entry-point') return undefined;
        const source = path === '#platform' ? resolve(platform) : join(resolveDir, path.replace(/js$/, 'ts'));
        if (!outputs.has(source)) return { errors: [{ text: `${path} is not part of this build.` }] };
        const way = relative(dirname(outputs.get(importer)), outputs.get(source)).replaceAll('\\', '/');
        return { path: way.startsWith('.') ? way : `./${way}`, external: true, sideEffects: false };
      });
    },
  };
}
