// Plugins that shape the Node build for a quick start. Each file that Node loads adds over half a millisecond.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { MASKS } from './compact.js';

/**
 * Makes every entry reach all of `src/mime`, which thus becomes one chunk. Left alone, esbuild cuts a chunk for each
 * set of entries that share some code.
 */
export const oneCoreChunk = {
  name: 'one-core-chunk',
  setup(build) {
    const files = readdirSync('src/mime', { recursive: true }).filter((name) => name.endsWith('.ts'));
    const contents = files.map((name) => `export {} from ${JSON.stringify(`./${name}`)};`).join('');
    build.initialOptions.inject = ['core'];
    build.onResolve({ filter: /^core$/ }, () => ({ path: 'core', namespace: 'core', sideEffects: true }));
    build.onLoad({ filter: /^/, namespace: 'core' }, () => ({ contents, resolveDir: 'src/mime' }));
  },
};

/** Gives `src/formats` its own copy of what it takes from `src/mail/fields`, so that all of mail stays one file. */
export const ownMailFields = {
  name: 'own-mail-fields',
  setup(build) {
    const suffix = '?formats';
    const copyOf = ({ resolveDir, path }) => ({
      path: join(resolveDir, path.replace(/\.js$/, '.ts')),
      suffix,
      sideEffects: false,
    });
    build.onResolve({ filter: /\/mail\/fields\// }, copyOf);
    // The plugin that loads a file passes its suffix on as `pluginData`.
    build.onResolve({ filter: /^\.\// }, (args) => (args.pluginData === suffix ? copyOf(args) : undefined));
  },
};

/** Leaves `dependencies.cjs` out of the build. The ESM build reaches it through a file that explains why. */
export const lazyDependencies = {
  name: 'lazy-dependencies',
  setup(build) {
    const isEsm = build.initialOptions.define.TSUP_FORMAT === '"esm"';
    Object.assign(build.initialOptions.define, MASKS);
    build.onResolve({ filter: /^#dependencies$|^\.\/dependencies\.cjs$/ }, ({ path, resolveDir }) =>
      isEsm && path.startsWith('.')
        ? { path: join(resolveDir, 'dependencies-for-esm.js'), sideEffects: false }
        : { path, external: true },
    );
  },
};
