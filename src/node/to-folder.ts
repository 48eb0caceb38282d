import { createHash, type Hash, randomUUID } from 'node:crypto';
import { mkdir } from 'node:fs/promises';
import { isAbsolute, join, normalize, resolve, sep } from 'node:path';
import type { Destination } from '../form/receive/destination.js';
import { checkOptions, checkText, invalidArgument } from '../mime/arguments.js';
import { MimeError, quote } from '../mime/errors.js';
import type { PartHead, StreamedPart } from '../mime/model/part.js';
import { StreamedLeaf } from '../mime/read/stream/streamed-leaf.js';
import { type FileContent, type HiddenFile, withHiddenFile } from './hidden-file.js';
import { absolutePath, codeOf, givenPath, ignoreMissing } from './paths.js';
import { lookAt, unlink } from './system-calls.js';

/** A file that `toFolder` has saved. */
export interface SavedFile {
  /** The folder as it was given, joined with the file's name there. */
  path: string;
  size: number;
  /** Of the form's field. */
  name: string;
  /** As the sender gave it. Untrusted: it may hold a path. */
  filename: string;
  /** The filename as one safe path segment, if anything is left of it. */
  safeFilename: string | undefined;
  /** As the sender claims. */
  mediaType: string;
  /** Of the content, in hex, if the option `hash` is set. */
  hash?: string;
}

/** Options of `toFolder`. */
export interface FolderOptions {
  /** The file's path within the folder. One that is taken, or leaves the folder, is an error. Default: a random name. */
  name?: ((file: PartHead) => string) | undefined;
  /** An algorithm of `createHash`, such as `sha256`. */
  hash?: string | undefined;
}

/** A destination that saves each file in a folder, whole or not at all. The folder is made if it is missing. */
export function toFolder(
  path: string | URL,
  options: FolderOptions & { hash: string },
): Required<Destination<SavedFile & { hash: string }>>;
export function toFolder(path: string | URL, options?: FolderOptions): Required<Destination<SavedFile>>;
export function toFolder(path: string | URL, options: FolderOptions = {}): Required<Destination<SavedFile>> {
  const folder = resolve(absolutePath('folder', path));
  const workingDirectory = process.cwd();
  const { name: chooseName, hash: algorithm } = checked(options);
  return {
    async save(file) {
      const nameInFolder = chooseName ? checkedName(chooseName(file)) : randomUUID();
      const target = join(folder, nameInFolder);
      const hash = algorithm === undefined ? undefined : createHash(algorithm);
      const size = await writeIn(folder, await contentOf(file, hash), async (hidden) => {
        // Nothing can have a random name, and renaming takes one call less than claiming.
        await (chooseName ? claimWithin(folder, nameInFolder, hidden) : hidden.replace(target));
        return hidden.size;
      });
      const { name, filename, safeFilename, mediaType } = file;
      const saved = {
        path: join(givenPath(path), nameInFolder),
        size,
        name,
        filename,
        safeFilename,
        mediaType,
      };
      return hash ? { ...saved, hash: hash.digest('hex') } : saved;
    },
    remove: (saved) => unlink(resolve(workingDirectory, saved.path)).catch(ignoreMissing),
  };
}

function checked(options: FolderOptions): FolderOptions {
  checkOptions(options);
  const { name, hash, ...others } = options;
  const [unknown] = Object.keys(others);
  if (unknown !== undefined)
    throw invalidArgument(`There is no option ${quote(unknown)}, only name and hash.`);
  if (name !== undefined && typeof name !== 'function')
    throw invalidArgument('The option name must be a function.');
  checkText('hash', hash);
  try {
    if (hash !== undefined) createHash(hash);
  } catch {
    throw invalidArgument(`There is no hash ${quote(hash)}. Choose one such as sha256.`);
  }
  return options;
}

function checkedName(name: unknown): string {
  if (typeof name === 'string' && !isAbsolute(name) && !name.includes('\0')) {
    const normal = normalize(name);
    if (normal.split(sep).every((segment) => !['', '.', '..'].includes(segment))) return normal;
  }
  throw leavesFolder(name);
}

function leavesFolder(name: unknown): MimeError {
  return invalidArgument(`The option name gave ${quote(name)}, which names no file within the folder.`);
}

async function contentOf(file: StreamedPart, hash: Hash | undefined): Promise<FileContent> {
  const chunks = hash ? hashing(file, hash) : file;
  if (!(file instanceof StreamedLeaf)) return { chunks, reusesChunks: true };
  if (!file.ended) return { chunks };
  // A small file has arrived whole, and is written more quickly from a list.
  const arrived: Uint8Array[] = [];
  for await (const chunk of chunks) arrived.push(chunk);
  return { chunks: arrived };
}

async function* hashing(chunks: AsyncIterable<Uint8Array>, hash: Hash): AsyncGenerator<Uint8Array> {
  for await (const chunk of chunks) {
    hash.update(chunk);
    yield chunk;
  }
}

/** Makes the folder only once it proves to be missing. The content is still unread then. */
async function writeIn<T>(
  folder: string,
  content: FileContent,
  publish: (file: HiddenFile) => Promise<T>,
): Promise<T> {
  try {
    return await withHiddenFile(folder, content, publish);
  } catch (error) {
    if (codeOf(error) !== 'ENOENT' || (error as NodeJS.ErrnoException).path !== folder) throw error;
    await mkdir(folder, { recursive: true });
    return withHiddenFile(folder, content, publish);
  }
}

/** Makes the subfolders that `name` has, one at a time, since a symbolic link among them would lead out of the folder. */
async function claimWithin(folder: string, name: string, hidden: HiddenFile): Promise<void> {
  let directory = folder;
  for (const segment of name.split(sep).slice(0, -1)) {
    directory = join(directory, segment);
    if ((await lookAt(directory))?.isSymbolicLink()) throw leavesFolder(name);
    await mkdir(directory, { recursive: true });
  }
  if (!(await hidden.claim(join(folder, name))))
    throw new MimeError('file-exists', `The folder has a file ${quote(name)} already. Choose another name.`);
}
