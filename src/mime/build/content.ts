import { holdsItsBytes, isAnyBlob, openBlob } from '../bytes/blobs.js';
import { type ByteSource, MemorySource } from '../bytes/byte-source.js';
import { asBytes, concat } from '../bytes/bytes.js';
import { ignore, isIterable, isNodeStream, isWebStream, openReader, usedUp } from '../bytes/chunk-reader.js';
import { UTF_8 } from '../charsets/charsets.js';
import { MimeError } from '../errors.js';
import type { Part } from '../model/part.js';
import { ChunkEncoder, ContentReader, notContent } from './content-reader.js';

/** A stream of any kind. Strings in it are written in the part's charset. */
export type ContentStream =
  ReadableStream<Uint8Array> | AsyncIterable<Uint8Array | string> | Iterable<Uint8Array | string>;

/**
 * What a part can hold. A stream, a Response or a Request is read once. A function that opens a fresh stream makes the
 * part replayable.
 */
export type Content =
  | string
  | Uint8Array
  | ArrayBuffer
  | Blob
  | Response
  | Request
  | ContentStream
  | (() => ContentStream | Promise<ContentStream>)
  | Part;

/** For any content but a string. `charset` is for the strings in a stream or a list. */
export function sourceOf(content: unknown, size: number | undefined, charset = UTF_8): ByteSource {
  if (size !== undefined && !(Number.isSafeInteger(size) && size >= 0)) {
    throw new MimeError('invalid-argument', 'The option size must be a whole number from 0 up.');
  }
  const bytes = asBytes(content);
  if (bytes) return new MemorySource(bytes);
  if (isAnyBlob(content)) return sourceOfBlob(content, size, charset);
  if (typeof content === 'function') return reopenable(content as () => unknown, size, charset);
  if (Array.isArray(content)) {
    const encoder = new ChunkEncoder(charset);
    return new MemorySource(
      concat(
        [...content.map((chunk) => encoder.write(chunk)), encoder.end()].filter(({ length }) => length > 0),
      ),
    );
  }
  if (!isWebStream(content) && !isIterable(content)) throw notContent(content);
  const once = oneShot(content);
  return {
    size,
    replayable: false,
    chunks: undefined,
    open: () => new ContentReader(once.take, size, charset),
    release: once.release,
  };
}

function sourceOfBlob(blob: Blob, size: number | undefined, charset: string): ByteSource {
  const source = reopenable(() => openBlob(blob), Number.isFinite(blob.size) ? blob.size : size, charset);
  return { ...source, blob: () => (holdsItsBytes(blob) ? blob : undefined) };
}

function reopenable(open: () => unknown, size: number | undefined, charset: string): ByteSource {
  return { size, replayable: true, chunks: undefined, open: () => new ContentReader(open, size, charset) };
}

/** Guards a stream or an iterator against a second use, and lets go of one that is never used. */
export function oneShot(source: unknown): { take: () => unknown; release: () => void } {
  let taken = false;
  // A Node stream that fails while it waits for its turn would otherwise end the process. Reading rethrows.
  if (isNodeStream(source)) source.on('error', ignore);
  return {
    take() {
      if (taken) throw usedUp();
      taken = true;
      return source;
    },
    release() {
      const usable =
        !taken && !(isWebStream(source) && source.locked) && !(isNodeStream(source) && source.readableEnded);
      taken = true;
      if (usable) openReader(source)?.release();
    },
  };
}
