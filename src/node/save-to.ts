import { dirname } from 'node:path';
import { checkOptions, invalidArgument } from '../mime/arguments.js';
import { isAnyBlob, openBlob } from '../mime/bytes/blobs.js';
import { isIterable } from '../mime/bytes/chunk-reader.js';
import { MimeError, quote } from '../mime/errors.js';
import type { Entity } from '../mime/model/entity.js';
import type { Part } from '../mime/model/part.js';
import { needsDecoding } from '../mime/transfer/encodings.js';
import { type FileContent, withHiddenFile } from './hidden-file.js';
import { absolutePath, givenPath } from './paths.js';
import { saveByLink } from './save-by-link.js';
import { lookAt } from './system-calls.js';
import { type TempFile, tempFileOf } from './store/temp-file.js';

type Saveable =
  Part | Blob | Uint8Array | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/**
 * Saves a part's content, a Blob, or any stream or iterable of bytes, whole or not at all, in a folder that exists. What is at `path` already is an
 * error, unless `overwrite` is set. A file there then keeps its mode, and a symbolic link is replaced, not followed.
 * Resolves to the path as it was given, and the number of bytes saved.
 */
export async function saveTo(
  file: Saveable,
  path: string | URL,
  options: { overwrite?: boolean | undefined } = {},
): Promise<{ path: string; size: number }> {
  if (!isIterable(file) && !isAnyBlob(file))
    throw invalidArgument('Only a part, a Blob, bytes, or a stream or an iterable of bytes can be saved.');
  checkOptions(options);
  const target = absolutePath('target', path);
  const exists = (): MimeError =>
    new MimeError('file-exists', `${quote(path)} exists already. Choose another name, or set overwrite.`);

  const { chunks, reusesChunks, tempFile } = contentOf(file);
  const overwrites = Boolean(options.overwrite);
  // Looking first leaves a streamed part unread, so that the caller can try another name. Content in memory can be
  // read again, so it skips the look, which saves each small upload a trip to the thread pool.
  const found = overwrites || !Array.isArray(chunks) ? await lookAt(target) : undefined;
  if (found && !overwrites) throw exists();
  const replaces = found?.isFile() ? found : undefined;
  if (tempFile && (await saveByLink(tempFile, target, overwrites, replaces)))
    return { path: givenPath(path), size: tempFile.size };
  return withHiddenFile(dirname(target), { chunks, reusesChunks, replaces }, async (hidden) => {
    if (overwrites) await hidden.replace(target);
    else if (!(await hidden.claim(target))) throw exists();
    return { path: givenPath(path), size: hidden.size };
  });
}

/** `tempFile` is a file that has the same bytes. */
function contentOf(file: Saveable): FileContent & { tempFile?: TempFile | undefined } {
  if (isAnyBlob(file)) return { chunks: chunksOf(file) };
  if (ArrayBuffer.isView(file)) return { chunks: [file] };
  const { kind, body } = file as Partial<Entity>;
  // A source that is read may not reuse its chunks, but the stream that a part was built of may.
  const reusesChunks = !body?.original && !('parents' in file) && !Array.isArray(file);
  if (kind !== 'leaf' || !body || needsDecoding(body.encoding)) return { chunks: file, reusesChunks };
  const { chunks, stored } = body.content;
  return chunks ? { chunks } : { chunks: file, reusesChunks, tempFile: stored && tempFileOf(stored) };
}

async function* chunksOf(blob: Blob): AsyncGenerator<Uint8Array> {
  yield* openBlob(blob);
}
