import { copyFileSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { defineConfig, type Options } from 'tsup';
import { lazyDependencies, oneCoreChunk, ownMailFields } from './scripts/build-plugins.js';
import { compact } from './scripts/compact.js';
import { inlineConstants } from './scripts/inline-constants.js';
import { nameCoreChunk } from './scripts/name-core-chunk.js';

const portable = {
  index: 'src/index.ts',
  http: 'src/http/index.ts',
  mail: 'src/mail/index.ts',
  formats: 'src/formats/index.ts',
};
const libraries = { ...portable, node: 'src/node/index.ts' };

// Without splitting and tree shaking, the CJS entries each get their own copy of a class, or lose its name.
const shared: Options = {
  splitting: true,
  // A chunk is not imported for its side effects alone: it has none, and bundlers warn of such imports.
  treeshake: { moduleSideEffects: false },
  target: 'es2022',
  removeNodeProtocol: false,
};

// The two builds run side by side, so neither may clean the folder for itself.
mkdirSync('dist', { recursive: true });
for (const name of readdirSync('dist')) {
  const isKept = process.argv.includes('--no-dts') && /\.d\.c?ts$/.test(name);
  if (!isKept) rmSync(`dist/${name}`, { recursive: true });
}

// Bundled, its calls of `require` would be hidden from the bundlers of those who use the package.
copyFileSync('src/platform/node/dependencies.cjs', 'dist/dependencies.cjs');

export default defineConfig([
  {
    ...shared,
    entry: { ...libraries, cli: 'src/cli/main.ts' },
    format: ['esm', 'cjs'],
    esbuildPlugins: [oneCoreChunk, ownMailFields, lazyDependencies, inlineConstants],
    async onSuccess() {
      nameCoreChunk('dist');
      await compact('dist');
    },
    dts: {
      entry: libraries,
      banner: '/// <reference lib="esnext.disposable" />',
      compilerOptions: { ignoreDeprecations: '6.0' },
    },
  },
  {
    ...shared,
    // This extra entry is not exported. It gives the streaming reader chunks of its own, so that a page that only
    // streams is spared the tree's classes, which a bundler cannot drop from the middle of a chunk.
    entry: { ...portable, 'stream-parts': 'src/mime/read/stream/stream-parts.ts' },
    outDir: 'dist/web',
    esbuildPlugins: [inlineConstants],
    format: ['esm', 'cjs'],
    inject: ['src/platform/web/globals.ts'],
    platform: 'browser',
    esbuildOptions(options) {
      options.alias = { '#platform': './src/platform/web.ts' };
    },
  },
]);
