import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { after, before, describe, it } from 'node:test';
import { compile, startRecipe } from './project.js';
import { bytesOf, MiB, picture, posting } from './uploads.js';

before(() => compile('--experimentalDecorators', '--emitDecoratorMetadata', 'nestjs.ts', 'hono.ts'));

for (const recipe of ['nestjs.js', 'fastify.js', 'hono.js']) {
  describe(recipe, () => {
    let server;
    before(async () => (server = await startRecipe(recipe)));
    after(() => server?.close());

    const post = (...entries) => fetch(`${server.url}profile`, posting(['name', 'Jürgen'], ...entries));

    it('saves an upload', async () => {
      const avatar = picture('头像.png', MiB);
      const response = await post(['avatar', avatar]);
      const { name, path } = await response.json();
      assert.deepEqual([response.status, name], [201, 'Jürgen']);
      assert.ok(readFileSync(resolve(server.cwd, path)).equals(await bytesOf(avatar)));
    });

    for (const [status, title, ...entries] of [
      [413, 'a file that is too large', ['avatar', picture('a.png', 2 * MiB)]],
      [415, 'a file that is no image', ['avatar', new File(['a'], 'a.txt')]],
      [400, 'a missing file'],
      [400, 'text in place of the file', ['avatar', 'text']],
    ]) {
      it(`answers ${status} to ${title}`, async () => {
        const left = server.left();
        const response = await post(...entries);
        assert.equal(response.status, status);
        assert.match((await response.json()).message, /avatar/);
        assert.deepEqual(server.left(), left);
      });
    }

    it('answers 415 to JSON, though the framework may have parsed it', async () => {
      const init = {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: '{"name":"Ann"}',
      };
      assert.equal((await fetch(`${server.url}profile`, init)).status, 415);
    });
  });
}
