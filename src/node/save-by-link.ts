import type { Stats } from 'node:fs';
import { chown, rename } from 'node:fs/promises';
import { dirname } from 'node:path';
import { ignore } from '../mime/bytes/chunk-reader.js';
import { openNew, PERMISSIONS } from './new-file.js';
import { hiddenIn } from './paths.js';
import { chmod, link, unlink } from './system-calls.js';
import type { TempFile } from './store/temp-file.js';

const OWNER_READS = 0o400;

/**
 * Saves a temporary file by giving it a second name, and says whether the system allowed that. If not, nothing is
 * left behind, and the copy that is tried next reports whatever is wrong. It throws only where the link
 * was made but cannot overwrite what is at `path`. `replaces` is the file there.
 */
export async function saveByLink(
  tempFile: TempFile,
  path: string,
  overwrites: boolean,
  replaces: Stats | undefined,
): Promise<boolean> {
  const directory = dirname(path);
  // A link appears whole, but only where nothing is.
  const name = overwrites ? hiddenIn(directory) : path;
  const linking = withProbe(directory, replaces, (probe) => linkLike(probe, tempFile, name));
  if (!(await linking.catch(ignore))) return false;
  if (!overwrites) return true;
  try {
    await rename(name, path);
    return true;
  } catch (error) {
    await unlink(name).catch(ignore);
    throw error;
  }
}

/** Creates an empty file in `directory` for a moment, to learn the mode and the group that a new file gets there. */
async function withProbe<T>(
  directory: string,
  replaces: Stats | undefined,
  use: (probe: Stats) => Promise<T>,
): Promise<T> {
  const path = hiddenIn(directory);
  const handle = await openNew(path, replaces);
  const probe = handle.stat();
  // The probe is removed while `use` runs, so that one wait covers both.
  const removal = probe.catch(ignore).then(() => Promise.allSettled([handle.close(), unlink(path)]));
  return probe.then(use).finally(() => removal);
}

async function linkLike(probe: Stats, tempFile: TempFile, path: string): Promise<boolean> {
  if (!(probe.mode & OWNER_READS)) return false;
  return tempFile.linkOnce(probe.dev, async (source, { uid, gid }) => {
    if (uid !== probe.uid) return false;
    if (gid !== probe.gid) await chown(source, -1, probe.gid);
    await chmod(source, probe.mode & PERMISSIONS);
    await link(source, path);
    return true;
  });
}
