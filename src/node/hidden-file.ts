import type { Stats } from 'node:fs';
import { type FileHandle, rename, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import { NO_BYTES } from '../mime/bytes/bytes.js';
import { ignore, requireBytes } from '../mime/bytes/chunk-reader.js';
import { BatchedWriter } from './batched-writer.js';
import { openNew } from './new-file.js';
import { codeOf, hiddenIn, ignoreMissing } from './paths.js';
import { link, unlink, writeNew } from './system-calls.js';

/** A complete file that does not have its name yet. Neither method follows a symbolic link at `path`. */
export interface HiddenFile {
  readonly size: number;
  /** Takes the name if it is free, and says whether it was. */
  claim(path: string): Promise<boolean>;
  /** Takes the name, whatever has it now. */
  replace(path: string): Promise<void>;
}

/** What goes into a hidden file. */
export interface FileContent {
  /** Not touched until the file is open. */
  readonly chunks: AsyncIterable<Uint8Array | string> | Iterable<Uint8Array>;
  /** Whether the source may fill a chunk anew once the next is asked for. */
  readonly reusesChunks?: boolean;
  /** The file that is to be replaced, whose mode and owner the new one takes. */
  readonly replaces?: Stats | undefined;
}

/** Puts `content` in a hidden file in `directory` for `publish` to name. The hidden file never stays. */
export async function withHiddenFile<T>(
  directory: string,
  content: FileContent,
  publish: (file: HiddenFile) => Promise<T>,
): Promise<T> {
  const hidden = hiddenIn(directory);
  const { chunks, replaces } = content;
  const whole = Array.isArray(chunks) && chunks.length === 1 && !replaces && bytesOf(chunks[0]);
  let isRenamed = false as boolean;
  let result: T;
  try {
    if (whole) await writeNew(hidden, whole);
    result = await publish({
      size: whole ? whole.length : await writeAndClose(await openNew(hidden, replaces), content),
      claim: (target) => claim(hidden, target),
      async replace(target) {
        await rename(hidden, target);
        isRenamed = true;
      },
    });
  } catch (error) {
    await unlink(hidden).catch(ignore);
    throw blameFolder(error, hidden);
  }
  if (!isRenamed) await unlink(hidden).catch(ignoreMissing);
  return result;
}

/** Names the folder in an error from opening the hidden file, since the caller knows only the folder. */
function blameFolder(error: unknown, hidden: string): unknown {
  const { syscall, path } = (error ?? {}) as NodeJS.ErrnoException;
  if (syscall !== 'open' || path !== hidden) return error;
  const { stack = '', message } = error as Error;
  const folder = dirname(hidden);
  const mend = (text: string): string =>
    text.replace(`open '${hidden}'`, () => `cannot save in the folder '${folder}'`);
  return Object.assign(error as Error, { stack: mend(stack), message: mend(message), path: folder });
}

async function writeAndClose(handle: FileHandle, { chunks, reusesChunks }: FileContent): Promise<number> {
  const writer = new BatchedWriter(handle);
  try {
    for await (const chunk of chunks) {
      const waiting = writer.write(bytesOf(chunk));
      if (waiting) await waiting;
      if (reusesChunks) await writer.flush();
    }
    await writer.flush();
    return writer.size;
  } finally {
    await writer.close();
  }
}

function bytesOf(chunk: unknown): Uint8Array {
  return typeof chunk === 'string' ? Buffer.from(chunk) : requireBytes(chunk);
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

/** QUIRK: FAT and some network mounts have no hard links, so there an empty file holds the name for a moment. */
async function claimWithoutLink(hidden: string, path: string): Promise<void> {
  await writeNew(path, NO_BYTES);
  try {
    await rename(hidden, path);
  } catch (error) {
    await rm(path, { force: true });
    throw error;
  }
}
