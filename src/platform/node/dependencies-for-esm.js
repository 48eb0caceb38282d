// The ESM build has this file in the place of `dependencies.cjs`. Importing that would take a tenth of start-up, since
// Node sets up a lexer for the first CommonJS file that is imported. So `#dependencies` in package.json gives it to
// bundlers only. Node, which they differ from by the condition `node-addons`, gets `node:module` and requires it later.
import * as linked from '#dependencies';

function loaders() {
  const found = { ...linked };
  if (!found.createRequire) return found;
  // Bun's bundler has that condition too, and follows this call. The global `require` of `node -e` is not this file's.
  if (typeof require === 'function' && require !== globalThis.require) return require('./dependencies.cjs');
  return found.createRequire(import.meta.url)('./dependencies.cjs');
}

export const iconv = () => loaders().iconv();
export const charsetAliases = () => loaders().charsetAliases();
export const mediaTypes = () => loaders().mediaTypes();
