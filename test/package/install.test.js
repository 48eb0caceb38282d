import assert from 'node:assert/strict';
import { cpSync, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { before, describe, it } from 'node:test';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { brokenLinks, PAGES } from '../docs/pages.js';
import { consumerOf, pack } from '../harness/consumer.js';
import { ROOT, run, temporaryFolder } from '../harness/processes.js';

const FOUND = {
  nested: ['one', 9],
  mail: ['日本', '你好'],
  filenames: ['报告.json', 'Größe.txt'],
  sharesClasses: true,
  classNames: ['Entity', 'MimeError', 'MimeHeaders'],
};
const REQUIRE =
  "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);";

/** A repository of the working tree, so that what is not committed yet is tested too. */
async function gitUrl() {
  const cwd = temporaryFolder();
  const listing = await run('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], {
    cwd: ROOT,
  });
  for (const file of String(listing).match(/[^\0]+/g)) {
    if (existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(cwd, file));
  }
  const author = ['-c', 'user.name=test', '-c', 'user.email=test@example.com'];
  for (const args of [['init'], ['add', '.'], [...author, 'commit', '-m', 'Snapshot']])
    await run('git', args, { cwd });
  return `git+${pathToFileURL(cwd)}`;
}

for (const [origin, specifier] of [
  ['a tarball', pack],
  ['a git URL', gitUrl],
]) {
  describe(`installed from ${origin}`, () => {
    let cwd;
    before(async () => {
      cwd = await consumerOf(await specifier());
      cpSync(join(import.meta.dirname, 'consumer'), cwd, { recursive: true });
    });
    const node = async (script) => String(await run(process.execPath, [script], { cwd })).trim();

    it('holds the build and its papers, and nothing else', () => {
      const files = readdirSync(join(cwd, 'node_modules/mimetree')).sort();
      assert.deepEqual(files, [
        'CONTRIBUTING.md',
        'LICENSE',
        'README.md',
        'dist',
        'docs',
        'examples',
        'package.json',
      ]);
    });

    it('holds every file that its manual links to', () => {
      assert.deepEqual(
        PAGES.flatMap((page) => brokenLinks(page, join(cwd, 'node_modules/mimetree'))),
        [],
      );
    });

    it('works by import', async () => assert.deepEqual(JSON.parse(await node('by-import.js')), FOUND));

    it('works by require', async () => assert.deepEqual(JSON.parse(await node('by-require.cjs')), FOUND));

    it('knows a MimeError of either build', async () =>
      assert.equal(await node('both-builds.js'), 'true true true'));

    it("has the source's names and lines in a stack trace", async () =>
      assert.match(
        await node('stack-trace.js'),
        /^readContentType throw new MimeError\("invalid-header", .{1,80}$/,
      ));

    it('has the command', async () => {
      const input = 'Content-Transfer-Encoding: base64\r\nContent-Type: image/png; name=a.png\r\n\r\nQQ==';
      const output = await run(join(cwd, 'node_modules/.bin/mimetree'), ['tree'], { input });
      assert.match(String(output), /image\/png.*a\.png/);
    });

    for (const [entry, format, name, js] of [
      ['by-import.js', 'esm', 'app.mjs', REQUIRE],
      ['by-import.js', 'cjs', 'app.cjs', ''],
      ['by-require.cjs', 'cjs', 'app.cjs', ''],
    ]) {
      it(`works as ${entry} bundled to ${format}, away from node_modules`, async () => {
        const outfile = join(temporaryFolder(), name);
        const options = { bundle: true, platform: 'node', keepNames: true, format, banner: { js }, outfile };
        await build({ entryPoints: [join(cwd, entry)], ...options });
        assert.deepEqual(JSON.parse(await node(outfile)), FOUND);
      });
    }
  });
}
