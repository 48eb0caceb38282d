// Each block of code in docs/http.md declares one function. The tests run it as it stands on the page.
import { pathToFileURL } from 'node:url';
import { transformSync } from 'esbuild';
import { blocksOf, ROOT } from '../docs/pages.js';

const BUILT = { mimetree: 'index.js', 'mimetree/http': 'http.js' };

async function load(block) {
  const [, name] = /^(?:async )?function\*? (\w+)/m.exec(block) ?? [];
  if (!name) throw new Error(`This block of docs/http.md declares no function:\n${block}`);
  const { code } = transformSync(`${block}export default ${name};`, { loader: 'ts' });
  const linked = code.replace(/(?<=from ")mimetree[^"]*/g, (entry) =>
    pathToFileURL(`${ROOT}dist/${BUILT[entry]}`),
  );
  return [name, (await import(`data:text/javascript,${encodeURIComponent(linked)}`)).default];
}

export const recipes = Object.fromEntries(await Promise.all(blocksOf('docs/http.md').map(load)));
