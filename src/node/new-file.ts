import type { Stats } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { ignore } from '../mime/bytes/chunk-reader.js';

/** A mode without its file type, and without the setuid, setgid and sticky bits. */
export const PERMISSIONS = 0o777;

/** Creates an empty file. If it is to replace another, it takes that one's mode and owner. */
export function openNew(path: string, replaces: Stats | undefined): Promise<FileHandle> {
  return replaces ? openLike(path, replaces) : open(path, 'wx', 0o666);
}

async function openLike(path: string, { uid, gid, mode }: Stats): Promise<FileHandle> {
  // The successor of a private file is private from its first moment.
  const handle = await open(path, 'wx', 0o600);
  // Only root may give a file away, and some file systems have neither owners nor modes.
  await handle
    .chown(uid, gid)
    .catch(() => handle.chown(-1, gid))
    .catch(ignore);
  await handle.chmod(mode & PERMISSIONS).catch(ignore);
  return handle;
}
