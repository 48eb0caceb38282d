import type { Stats } from 'node:fs';
import { chmod, type FileHandle, lchown, open } from 'node:fs/promises';
import { ignore } from '../mime/bytes/chunk-reader.js';
import { codeOf } from './paths.js';

/** A mode without its file type, and without the setuid, setgid and sticky bits. */
export const PERMISSIONS = 0o777;

/** Creates an empty file. If it is to replace another, it takes that one's mode and owner. */
export function openNew(path: string, replaces: Stats | undefined): Promise<FileHandle> {
  return replaces ? openLike(path, replaces) : open(path, 'wx', 0o666);
}

async function openLike(path: string, { uid, gid, mode }: Stats): Promise<FileHandle> {
  // The successor of a private file is private from its first moment.
  const handle = await open(path, 'wx', 0o600);
  const setOwner = (owner: number): Promise<void> =>
    handle.chown(owner, gid).catch(byPath(() => lchown(path, owner, gid)));
  const permissions = mode & PERMISSIONS;
  // Only root may give a file away, and some file systems have neither owners nor modes.
  await setOwner(uid)
    .catch(() => setOwner(-1))
    .catch(ignore);
  await handle
    .chmod(permissions)
    .catch(byPath(() => chmod(path, permissions)))
    .catch(ignore);
  return handle;
}

/** QUIRK: Node's permission model refuses these calls on a handle, and allows them on a path that may be written. */
function byPath(call: () => Promise<void>): (error: unknown) => Promise<void> {
  return (error) => {
    if (codeOf(error) === 'ERR_ACCESS_DENIED') return call();
    throw error;
  };
}
