import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { transformSync } from 'esbuild';
import { expect, it, onTestFinished } from 'vitest';
import { startServer } from '../harness/servers.js';
import { scratchFolder } from '../node/scratch.js';
import { read, ROOT } from './pages.js';

/** The README's Express program, made to find its packages from any folder. */
function program() {
  const places = {
    express: 'node_modules/express/index.js',
    mimetree: 'dist/index.js',
    'mimetree/node': 'dist/node.js',
  };
  const [, source] = /^```typescript\n(.*?)^```/ms.exec(read('README.md'));
  const { code } = transformSync(source, { loader: 'ts' });
  return code.replace(/(?<=from ")[^"]+/g, (name) => pathToFileURL(join(ROOT, places[name])).href);
}

it("saves uploads and applies the rules with the README's Express route", async () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'app.mjs'), program());
  const server = await startServer(process.execPath, () => ['app.mjs'], { cwd });
  onTestFinished(server.close);
  async function post(files) {
    const body = new FormData();
    body.append('title', 'Grüße');
    for (const [name, file] of Object.entries<File>(files)) body.append(name, file);
    const response = await fetch(`${server.url}profile`, { method: 'POST', body });
    return [response.status, await response.json()];
  }
  const picture = (size, type = 'image/png') => new File(['x'.repeat(size)], 'März.png', { type });

  const [, saved] = await post({ avatar: picture(500_000), documents: new File(['a,b'], 'a.csv') });
  expect(saved).toMatchObject({
    title: 'Grüße',
    documents: [{ filename: 'a.csv', size: 3 }],
  });
  expect(readFileSync(join(cwd, saved.avatar))).toHaveLength(500_000);
  expect(readFileSync(join(cwd, saved.documents[0].path), 'utf8')).toBe('a,b');

  expect(await post({})).toEqual([400, { code: 'missing-file', field: 'avatar' }]);
  expect(await post({ other: picture(1) })).toEqual([400, { code: 'unexpected-file', field: 'other' }]);
  expect(await post({ avatar: picture(2_000_001) })).toEqual([
    413,
    { code: 'limit-exceeded', field: 'avatar', limit: 'maxBytes' },
  ]);
  expect(await post({ avatar: picture(1, 'image/gif') })).toEqual([
    415,
    { code: 'unsupported-media-type', field: 'avatar' },
  ]);
});
