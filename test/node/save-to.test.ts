import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { rename } from 'node:fs/promises';
import { join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterEach, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { parse, parseForm, parseSync, part, streamForm } from '../../src/index.js';
import { saveTo, tempFiles } from '../../src/node/index.js';
import { link } from '../../src/node/system-calls.js';
import { file, fileHead, formOf, posted } from '../form/bodies.js';
import { fileHandles, fillDiskAfter } from './full-disk.js';
import { contentsOf, leftIn, scratchFolder } from './scratch.js';

vi.mock('node:fs/promises', { spy: true });
vi.mock('../../src/node/system-calls.js', { spy: true });
afterEach(() => void vi.resetAllMocks());

const firstPart = async (source) => (await streamForm(source).next()).value;

function setUp() {
  const folder = scratchFolder();
  return { folder, path: join(folder, 'a') };
}

describe.each(['with', 'without'])('on a file system %s hard links, saveTo', (links) => {
  beforeEach(() => {
    if (links === 'without') vi.mocked(link).mockRejectedValue(Object.assign(new Error(), { code: 'EPERM' }));
  });

  it('writes the decoded content', async () => {
    const { folder, path } = setUp();
    await saveTo(parseSync('Content-Transfer-Encoding: base64\r\n\r\naGk='), path);
    expect(contentsOf(folder)).toEqual({ a: 'hi' });
  });

  it('lets one of several that race for a name win', async () => {
    const { folder, path } = setUp();
    const outcomes = await Promise.allSettled(['0', '1', '2'].map((text) => saveTo(part(text), path)));
    const codes = outcomes.map((outcome: any) => outcome.reason?.code ?? 'saved');
    expect(codes.toSorted()).toEqual(['file-exists', 'file-exists', 'saved']);
    expect(contentsOf(folder)).toEqual({ a: String(codes.indexOf('saved')) });
  });
});

describe('saveTo', () => {
  it('overwrites only when asked, and a refused part can still be saved', async () => {
    const { folder, path } = setUp();
    writeFileSync(path, 'old');
    const upload = await firstPart(formOf(file('f', 'f', 'new')));
    await expect(saveTo(upload, path)).rejects.toMatchObject({ code: 'file-exists' });
    expect(contentsOf(folder)).toEqual({ a: 'old' });
    await saveTo(upload, path, { overwrite: true });
    expect(contentsOf(folder)).toEqual({ a: 'new' });
  });

  it('shows no file under the name until it is whole', async () => {
    const { path } = setUp();
    const seen: boolean[] = [];
    function* content() {
      for (const piece of 'abc') {
        yield piece;
        seen.push(existsSync(path));
      }
    }
    await saveTo(part(content()), path);
    expect([...seen, existsSync(path)]).toEqual([false, false, false, true]);
  });

  it('leaves nothing of a cut-off upload, and keeps what it was to overwrite', async () => {
    const { folder, path } = setUp();
    writeFileSync(path, 'old');
    const upload = await firstPart(posted(`${fileHead('f', 'f')}half`));
    await expect(saveTo(upload, path, { overwrite: true })).rejects.toMatchObject({ code: 'truncated' });
    expect([leftIn(folder), contentsOf(folder)]).toEqual([['a'], { a: 'old' }]);
  });

  it('leaves nothing where the file cannot be given its name', async () => {
    const { folder, path } = setUp();
    for (const call of [link, rename]) vi.mocked(call).mockRejectedValue(new Error('disk failed'));
    await expect(saveTo(part('x'), path)).rejects.toThrow('disk failed');
    expect(leftIn(folder)).toEqual([]);
  });

  it('never follows a symbolic link', async () => {
    const { folder, path } = setUp();
    const outside = scratchFolder();
    symlinkSync(join(outside, 'victim'), path);
    await expect(saveTo(part('x'), path)).rejects.toMatchObject({ code: 'file-exists' });
    await saveTo(part('x'), path, { overwrite: true });
    expect([contentsOf(folder), readdirSync(outside)]).toEqual([{ a: 'x' }, []]);
  });

  it('saves any iterable of bytes, and nothing of one that gives something else', async () => {
    const { folder } = setUp();
    const chunks = [Buffer.from('a'), Uint8Array.of(98)];
    const sources = {
      list: chunks,
      generator: chunks.values(),
      bytes: Buffer.from('ab'),
      web: new Blob(chunks).stream(),
    };
    for (const [name, source] of Object.entries(sources)) await saveTo(source, join(folder, name));
    await expect(saveTo([1] as any, join(folder, 'numbers'))).rejects.toMatchObject({
      code: 'invalid-source',
    });
    expect(contentsOf(folder)).toEqual({ list: 'ab', generator: 'ab', bytes: 'ab', web: 'ab' });
  });

  it("keeps the mode of a file that it replaces where Node's permission model refuses fchmod", async () => {
    const { path } = setUp();
    writeFileSync(path, 'old');
    chmodSync(path, 0o644);
    const { mode } = statSync(path);
    const denied = Object.assign(new Error(), { code: 'ERR_ACCESS_DENIED' });
    const spy = vi.spyOn(await fileHandles(), 'chmod').mockRejectedValue(denied);
    onTestFinished(() => spy.mockRestore());
    await saveTo(part('new'), path, { overwrite: true });
    expect(statSync(path).mode).toBe(mode);
  });

  it('refuses a missing part, a missing name and a missing folder', async () => {
    const { path } = setUp();
    await expect(saveTo(undefined as any, path)).rejects.toMatchObject({ code: 'invalid-argument' });
    await expect(saveTo(part('x'), undefined as any)).rejects.toMatchObject({ code: 'invalid-argument' });
    await expect(saveTo(part('x'), join(path, 'b'))).rejects.toMatchObject({
      code: 'ENOENT',
      path,
      message: `ENOENT: no such file or directory, cannot save in the folder '${path}'`,
    });
  });

  it('saves a Blob or a File, and resolves to the path as it was given and the size', async () => {
    const { folder, path } = setUp();
    const near = relative('.', join(folder, 'b'));
    expect(await saveTo(new Blob(['é']), pathToFileURL(path))).toEqual({ path, size: 2 });
    expect(await saveTo(new File([], 'empty'), near)).toEqual({ path: near, size: 0 });
    expect(contentsOf(folder)).toEqual({ a: 'é', b: '' });
  });

  it('saves a stream that fills one buffer again and again', async () => {
    const { path } = setUp();
    const buffer = Buffer.alloc(5000);
    function* content() {
      for (const letter of 'abc') yield buffer.fill(letter);
    }
    await saveTo(part(content()), path);
    expect(readFileSync(path, 'latin1')).toBe([...'abc'].map((letter) => letter.repeat(5000)).join(''));
  });

  it('leaves nothing where the disk takes only a part of the last batch', async () => {
    const { folder, path } = setUp();
    await fillDiskAfter(9999);
    await expect(saveTo(new Blob([new Uint8Array(10_000)]), path)).rejects.toMatchObject({ code: 'ENOSPC' });
    expect(leftIn(folder)).toEqual([]);
  });
});

const CONTENT = 'x'.repeat(100);
const modeOf = (path) => statSync(path).mode & 0o7777;

/** An upload in a temporary file, in a folder of the given mode. */
async function stored(mode = 0o700, wrap = (store) => store) {
  const directory = scratchFolder();
  chmodSync(directory, mode);
  const form = await parseForm(formOf(file('f', 'f', CONTENT)), {
    store: wrap(tempFiles({ directory, threshold: 10 })),
  });
  const { ino } = statSync(join(directory, readdirSync(directory)[0]));
  return {
    ...setUp(),
    directory,
    form,
    upload: form.get('f')!,
    isLinked: (path) => statSync(path).ino === ino,
  };
}

describe.skipIf(process.platform === 'win32').each([
  ['a built part', async () => part(CONTENT)],
  ['a streamed part', () => firstPart(formOf(file('f', 'f', CONTENT)))],
  ['a stored part', async () => (await stored()).upload],
])('the file of %s', (_what, make) => {
  it.each([0o022, 0o027, 0o002])('has the mode that the umask %i gives', async (umask) => {
    const { path } = setUp();
    const before = process.umask(umask);
    onTestFinished(() => void process.umask(before));
    await saveTo(await make(), path);
    expect(modeOf(path)).toBe(0o666 & ~umask);
  });

  it.each([0o600, 0o666, 0o750, 0o400])('keeps the mode %i of the one that it overwrites', async (mode) => {
    const { folder, path } = setUp();
    writeFileSync(path, 'old');
    chmodSync(path, mode | 0o4000);
    await saveTo(await make(), path, { overwrite: true });
    expect([modeOf(path), contentsOf(folder)]).toEqual([mode, { a: CONTENT }]);
  });
});

describe.skipIf(process.platform === 'win32').each([0o700, 0o1777])(
  'a part that is stored in a folder of mode %i',
  (mode) => {
    it('is linked, stays readable, and its file outlives dispose', async () => {
      const { folder, path, directory, form, upload, isLinked } = await stored(mode);
      expect(await saveTo(upload, path)).toEqual({ path, size: 100 });
      expect([isLinked(path), await upload.text(), await (await upload.file()).text()]).toEqual([
        true,
        CONTENT,
        CONTENT,
      ]);
      await form.dispose();
      expect([leftIn(directory), leftIn(folder), contentsOf(folder)]).toEqual([[], ['a'], { a: CONTENT }]);
    });

    it('is never two saved copies in one file', async () => {
      const { folder, upload } = await stored(mode);
      const paths = ['a', 'b', 'c'].map((name) => join(folder, name));
      await Promise.all(paths.map((path) => saveTo(upload, path)));
      expect(new Set(paths.map((path) => statSync(path).ino)).size).toBe(3);
      expect(contentsOf(folder)).toEqual({ a: CONTENT, b: CONTENT, c: CONTENT });
    });

    it('stays out of reach of other users', async () => {
      const { path, directory, upload } = await stored(mode);
      await saveTo(upload, path);
      const shown = readdirSync(directory).map((name) => join(directory, name));
      expect(modeOf(mode === 0o700 ? directory : shown[0]) & 0o077).toBe(0);
      expect(shown).toHaveLength(1);
    });

    it('stays readable for a File made before, for a read beside the save, and once the saved file is removed', async () => {
      const [first, second] = [await stored(mode), await stored(mode)];
      const early = await first.upload.file();
      await saveTo(first.upload, first.path);
      const [, beside] = await Promise.all([saveTo(second.upload, second.path), second.upload.text()]);
      rmSync(second.path);
      expect([await early.text(), beside, await second.upload.text()]).toEqual([CONTENT, CONTENT, CONTENT]);
    });

    it('refuses to be read once the saved file has been changed in place', async () => {
      const { path, upload } = await stored(mode);
      await saveTo(upload, path);
      writeFileSync(path, 'resized');
      await expect(upload.text()).rejects.toMatchObject({ code: 'size-mismatch' });
    });

    it('stays readable when the saved file is only touched', async () => {
      const { path, upload } = await stored(mode);
      await saveTo(upload, path);
      utimesSync(path, 0, 0);
      expect([await upload.text(), await (await upload.file()).text()]).toEqual([CONTENT, CONTENT]);
    });

    it('is neither linked nor read once it has been cut short', async () => {
      const { folder, path, directory, upload } = await stored(mode);
      truncateSync(join(directory, readdirSync(directory)[0]), 3);
      for (const use of [() => saveTo(upload, path), () => upload.bytes(), () => upload.file()])
        await expect(use()).rejects.toMatchObject({ code: 'size-mismatch' });
      expect(leftIn(folder)).toEqual([]);
    });

    it('is copied where it cannot be linked', async () => {
      const { folder, path, upload, isLinked } = await stored(mode);
      vi.mocked(link).mockRejectedValueOnce(Object.assign(new Error(), { code: 'EXDEV' }));
      await saveTo(upload, path);
      expect([isLinked(path), contentsOf(folder)]).toEqual([false, { a: CONTENT }]);
    });

    it('loses the race for a name without harm to the winner', async () => {
      const [first, second] = [await stored(mode), await stored(mode)];
      const outcomes = await Promise.allSettled(
        [first, second].map(({ upload }) => saveTo(upload, first.path)),
      );
      const codes = outcomes.map((outcome: any) => outcome.reason?.code ?? 'saved');
      expect(codes.toSorted()).toEqual(['file-exists', 'saved']);
      expect([first, second][codes.indexOf('saved')].isLinked(first.path)).toBe(true);
      expect([leftIn(first.folder), await first.upload.text(), await second.upload.text()]).toEqual([
        ['a'],
        CONTENT,
        CONTENT,
      ]);
    });

    it('is linked in place of a file that it overwrites, and leaves nothing where it cannot overwrite', async () => {
      const [first, second] = [await stored(mode), await stored(mode)];
      writeFileSync(first.path, 'old');
      await saveTo(first.upload, first.path, { overwrite: true });
      expect([first.isLinked(first.path), leftIn(first.folder)]).toEqual([true, ['a']]);
      mkdirSync(second.path);
      await expect(saveTo(second.upload, second.path, { overwrite: true })).rejects.toThrow('EISDIR');
      expect(readdirSync(second.folder)).toEqual(['a']);
    });

    it('overwrites nothing unasked, and can then be saved elsewhere', async () => {
      const { folder, path, upload } = await stored(mode);
      mkdirSync(path);
      await expect(saveTo(upload, path)).rejects.toMatchObject({ code: 'file-exists' });
      await saveTo(upload, join(folder, 'b'));
      expect([readdirSync(folder), readFileSync(join(folder, 'b'), 'latin1')]).toEqual([['a', 'b'], CONTENT]);
    });
  },
);

describe('a stored part is copied', () => {
  it('if it has a transfer encoding', async () => {
    const { folder, path } = setUp();
    const store = tempFiles({ directory: scratchFolder(), threshold: 10 });
    await saveTo(await parse(`Content-Transfer-Encoding: base64\r\n\r\n${btoa(CONTENT)}`, { store }), path);
    expect(contentsOf(folder)).toEqual({ a: CONTENT });
  });

  it('if a store of the caller wraps tempFiles, and changes the bytes', async () => {
    const flip = (chunk) => chunk.map((byte) => byte ^ 1);
    const { folder, path, upload } = await stored(0o700, (inner) => ({
      ...inner,
      async create() {
        const content = await inner.create();
        async function* read() {
          for await (const chunk of content.read()) yield flip(chunk);
        }
        return { ...content, append: (chunk) => content.append(flip(chunk)), read };
      },
    }));
    await saveTo(upload, path);
    expect(contentsOf(folder)).toEqual({ a: CONTENT });
  });
});
