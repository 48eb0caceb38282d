import { link, open, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf, randomName } from './paths.js';

/** A complete file that does not have its name yet. Neither method follows a symbolic link at `path`. */
export interface Draft {
  readonly size: number;
  /** Takes the name if it is free, and says whether it was. */
  claim(path: string): Promise<boolean>;
  /** Takes the name, whatever has it now. */
  replace(path: string): Promise<void>;
}

/** Writes `content` to a hidden file in `directory` for `publish` to name. The hidden file never stays. */
export async function withDraft<T>(
  directory: string,
  content: AsyncIterable<Uint8Array>,
  publish: (draft: Draft) => Promise<T>,
): Promise<T> {
  const hidden = join(directory, `.${randomName()}`);
  const handle = await open(hidden, 'wx');
  try {
    await writeFile(handle, content);
    const { size } = await handle.stat();
    await handle.close();
    return await publish({
      size,
      claim: (path) => claim(hidden, path),
      replace: (path) => rename(hidden, path),
    });
  } finally {
    await handle.close().finally(() => rm(hidden, { force: true }));
  }
}

/** A rename would overwrite; a hard link appears whole, and only where nothing is. */
async function claim(hidden: string, path: string): Promise<boolean> {
  try {
    await link(hidden, path).catch(() => claimWithoutLink(hidden, path));
    return true;
  } catch (error) {
    if (codeOf(error) === 'EEXIST') return false;
    throw error;
  }
}

/** FAT and some network mounts have no hard links, so there an empty file holds the name for a moment. */
async function claimWithoutLink(hidden: string, path: string): Promise<void> {
  await writeFile(path, '', { flag: 'wx' });
  try {
    await rename(hidden, path);
  } catch (error) {
    await rm(path, { force: true });
    throw error;
  }
}
