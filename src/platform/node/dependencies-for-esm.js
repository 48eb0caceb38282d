// The ESM build has this file in the place of `dependencies.cjs`, because importing that takes a tenth of start-up:
// Node sets up a lexer for the first CommonJS file that is imported. Bundlers need the import to find the dependencies.
//
// So package.json maps `#dependencies` to `dependencies.cjs` by default. Under the condition `node-addons`, which Node
// sets and most bundlers do not, it maps it to the chunk that this code is in, and the import loads nothing.
import * as nodeModule from 'node:module';
import * as linked from '#dependencies';

function loaders() {
  // A copy, since bundlers warn of a name that is missing from a module.
  const found = { ...linked };
  if (found.charsetAliases) return found;
  // Bun's bundler sets that condition, and follows this call. The global `require` of `node -e` is not this file's.
  if (typeof require === 'function' && require !== globalThis.require) return require('./dependencies.cjs');
  return nodeModule.createRequire(import.meta.url)('./dependencies.cjs');
}

export const iconv = () => loaders().iconv();
export const charsetAliases = () => loaders().charsetAliases();
export const mediaTypes = () => loaders().mediaTypes();
