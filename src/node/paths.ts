import { randomUUID } from 'node:crypto';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { MimeError } from '../mime/errors.js';

/** A caller's path, made proof against a later change of the working directory. */
export function absolutePath(what: string, path: unknown): string {
  if (path instanceof URL && path.protocol === 'file:') return fileURLToPath(path);
  if (typeof path === 'string' && path !== '' && !path.includes('\0')) return resolve(path);
  throw new MimeError('invalid-argument', `The ${what} must be a path or a file: URL.`);
}

/** A path that `absolutePath` has accepted, as the caller wrote it. */
export function givenPath(path: string | URL): string {
  return typeof path === 'string' ? path : fileURLToPath(path);
}

/** A file name that nobody can guess, and that shows where it came from. */
export function randomName(): string {
  // Unlike `randomBytes`, this draws on a pool, and so makes no call into OpenSSL for each name.
  return `mimetree-${randomUUID().replaceAll('-', '')}`;
}

/** A path in `directory` for a file that will not stay. Linux handles a name of under 32 bytes in less time. */
export function hiddenIn(directory: string): string {
  const id = randomUUID();
  return join(directory, `.mimetree-${id.slice(0, 8)}${id.slice(-12)}`);
}

/** The code of a system error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** For `catch`: passes on every error but that a file is not there. */
export function ignoreMissing(error: unknown): undefined {
  if (codeOf(error) !== 'ENOENT') throw error;
}
