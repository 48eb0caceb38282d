import { existsSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { link, rename } from 'node:fs/promises';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { parseSync, part, streamForm } from '../../src/index.js';
import { saveTo } from '../../src/node/index.js';
import { file, fileHead, formOf, posted } from '../form/bodies.js';
import { contentsOf, leftIn, scratchFolder } from './scratch.js';

vi.mock('node:fs/promises', { spy: true });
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

  it('refuses a missing part, a missing name and a missing folder', async () => {
    const { path } = setUp();
    await expect(saveTo(undefined as any, path)).rejects.toMatchObject({ code: 'invalid-argument' });
    await expect(saveTo(part('x'), undefined as any)).rejects.toMatchObject({ code: 'invalid-argument' });
    await expect(saveTo(part('x'), join(path, 'b'))).rejects.toMatchObject({ code: 'ENOENT' });
  });
});
