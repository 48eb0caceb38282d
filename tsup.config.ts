import { copyFileSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { defineConfig, type Options } from 'tsup';
import { filePerModule, modulesIn, oneCoreChunk } from './scripts/build-plugins.js';

const portable = {
  index: 'src/index.ts',
  http: 'src/http/index.ts',
  mail: 'src/mail/index.ts',
  formats: 'src/formats/index.ts',
};
const libraries = { ...portable, node: 'src/node/index.ts' };

const WEB_PLATFORM = './src/platform/web.ts';
const WEB_GLOBALS = 'src/platform/web/globals.ts';

/** The portable entries under their own names, and each other portable module under its path. */
const webModules = {
  ...portable,
  ...Object.fromEntries(
    modulesIn('src')
      .filter((path) => !/^(?:cli\/|node\/|platform\/node[/.])/.test(path))
      .map((path) => [path.slice(0, -'.ts'.length), `src/${path}`] as const)
      .filter(([, source]) => ![...Object.values(portable), WEB_GLOBALS].includes(source)),
  ),
};

const common: Options = { target: 'es2022', removeNodeProtocol: false };

// Without splitting and tree shaking, the CJS entries each get their own copy of a class, or lose its name.
const inChunks: Options = {
  splitting: true,
  // A chunk is not imported for its side effects alone: it has none, and bundlers warn of such imports.
  treeshake: { moduleSideEffects: false },
};

const forWeb: Options = { outDir: 'dist/web', platform: 'browser', inject: [WEB_GLOBALS] };

// The builds run side by side, so none may clean the folder for itself.
mkdirSync('dist', { recursive: true });
for (const name of readdirSync('dist')) {
  const isKept = process.argv.includes('--no-dts') && /\.d\.c?ts$/.test(name);
  if (!isKept) rmSync(`dist/${name}`, { recursive: true });
}

// Bundled, its calls of `require` would be hidden from the bundlers of those who use the package.
copyFileSync('src/platform/node/dependencies.cjs', 'dist/dependencies.cjs');

export default defineConfig([
  {
    ...common,
    ...inChunks,
    entry: { ...libraries, cli: 'src/cli/main.ts' },
    format: ['esm', 'cjs'],
    external: ['./dependencies.cjs'],
    esbuildPlugins: [oneCoreChunk],
    dts: {
      entry: libraries,
      banner: '/// <reference lib="esnext.disposable" />',
      compilerOptions: { ignoreDeprecations: '6.0' },
    },
  },
  {
    ...common,
    ...forWeb,
    entry: webModules,
    format: 'esm',
    splitting: false,
    esbuildPlugins: [filePerModule(webModules, WEB_PLATFORM)],
  },
  // Jest takes this one. Bundlers take the one above, so this needs no file for each module.
  {
    ...common,
    ...inChunks,
    ...forWeb,
    entry: portable,
    format: 'cjs',
    esbuildOptions(options) {
      options.alias = { '#platform': WEB_PLATFORM };
    },
  },
]);
