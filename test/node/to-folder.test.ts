import { readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { receiveForm } from '../../src/index.js';
import { toFolder } from '../../src/node/index.js';
import { file, formOf, inChunks, posted } from '../form/bodies.js';
import { contentsOf, leftIn, scratchFolder } from './scratch.js';

/** FIPS 180-2, appendix B.1. */
const SHA256_OF_ABC = 'ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad';

async function receive(destination, chunkSize = Infinity): Promise<any> {
  const { body } = formOf(file('a', '../x.png', 'abc', 'Content-Type: image/png'));
  return (await receiveForm(posted(inChunks(body, chunkSize)), { files: { a: {} }, destination })).files.a;
}

describe('toFolder', () => {
  it.each([Infinity, 1])(
    'makes the folder, and describes a file that came in chunks of %d',
    async (chunkSize) => {
      const folder = join(scratchFolder(), 'new', 'uploads');
      const { path, ...facts } = await receive(
        toFolder(pathToFileURL(`${folder}/`), { hash: 'sha256' }),
        chunkSize,
      );
      expect(facts).toEqual({
        size: 3,
        name: 'a',
        filename: '../x.png',
        safeFilename: 'x.png',
        mediaType: 'image/png',
        hash: SHA256_OF_ABC,
      });
      expect(contentsOf(folder)).toEqual({ [relative(folder, path)]: 'abc' });
      expect(path).not.toContain('.png');
    },
  );

  it('keeps a relative folder as it was given, and makes it again once it is gone', async () => {
    const folder = relative('.', scratchFolder());
    const destination = toFolder(folder);
    await receive(destination);
    rmSync(folder, { recursive: true });
    const saved = await receive(destination);
    expect(saved.path).toBe(join(folder, basename(saved.path)));
    await destination.remove(saved);
    await destination.remove(saved);
    expect(readdirSync(folder)).toEqual([]);
  });

  it('takes a name with subfolders', async () => {
    const folder = scratchFolder();
    await receive(toFolder(folder, { name: ({ safeFilename }) => `a/b/${safeFilename}` }));
    expect(contentsOf(join(folder, 'a/b'))).toEqual({ 'x.png': 'abc' });
  });

  it('leaves alone a file whose name is asked for', async () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'taken'), 'old');
    await expect(receive(toFolder(folder, { name: () => 'taken' }))).rejects.toMatchObject({
      code: 'file-exists',
    });
    expect(contentsOf(folder)).toEqual({ taken: 'old' });
  });

  it.each(['../x', 'a/../../x', 'link/x', 'link/a/x', '', '.', 'a/', 'a\0', undefined, 'absolute'])(
    'refuses the name %j',
    async (name) => {
      const [around, outside] = [scratchFolder(), scratchFolder()];
      const folder = join(around, 'uploads');
      await toFolder(folder).remove(await receive(toFolder(folder)));
      symlinkSync(outside, join(folder, 'link'));
      const destination = toFolder(folder, { name: () => (name === 'absolute' ? join(outside, 'x') : name) });
      await expect(receive(destination)).rejects.toMatchObject({ code: 'invalid-argument' });
      expect([leftIn(around), leftIn(folder), leftIn(outside)]).toEqual([['uploads'], ['link'], []]);
    },
  );

  it.each([null, { hash: 'sha257' }, { hash: true }, { name: 'a' }, { filename: () => 'a' }])(
    'refuses the options %j at once',
    (options: any) => {
      expect(() => toFolder('uploads', options)).toThrow(
        expect.objectContaining({ code: 'invalid-argument' }),
      );
    },
  );
});
