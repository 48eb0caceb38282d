import { mkdir, open, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { checkLimit } from '../../mime/arguments.js';
import type { Store } from '../../mime/bytes/store.js';
import { MimeError } from '../../mime/errors.js';
import { absolutePath, ignoreMissing, randomName } from '../paths.js';
import { TempFile } from './temp-file.js';

/** Options of `tempFiles`. */
export interface TempFilesOptions {
  /** Made if it is missing. Default: the system's folder for temporary files. */
  directory?: string | URL | undefined;
  /** Content larger than this many bytes goes to disk. Default 256 KiB. */
  threshold?: number | undefined;
  /** The most that this store holds at one time, over all the reads that share it. Default 16 GiB. */
  maxDiskBytes?: number | undefined;
}

/** A store that puts large content in files of mode 0600 with random names, until they are disposed of. */
export function tempFiles(options: TempFilesOptions = {}): Store {
  const directory = absolutePath('directory', options.directory ?? tmpdir());
  const threshold = checkLimit('The option threshold', options.threshold ?? 256 * 1024);
  const maxDiskBytes = checkLimit('The option maxDiskBytes', options.maxDiskBytes ?? 16 * 1024 ** 3);
  let held = 0;

  const hold = (bytes: number): void => {
    if (held + bytes > maxDiskBytes) {
      throw new MimeError(
        'limit-exceeded',
        `The temporary files would take more than maxDiskBytes (${maxDiskBytes}). Raise the limit, or send less.`,
        { limit: 'maxDiskBytes' },
      );
    }
    held += bytes;
  };

  let privacy: Promise<boolean> | undefined;
  const isPrivate = (): Promise<boolean> =>
    (privacy ??= stat(directory).then(
      ({ mode }) => (mode & 0o077) === 0,
      () => false,
    ));

  return {
    threshold,
    async create() {
      const path = join(directory, randomName());
      const handle = await open(path, 'wx', 0o600).catch(async (error: unknown) => {
        ignoreMissing(error);
        privacy = undefined;
        await mkdir(directory, { recursive: true, mode: 0o700 });
        return open(path, 'wx', 0o600);
      });
      return new TempFile(path, handle, { hold, isPrivate }).content;
    },
  };
}
