import { encodeUtf8 } from '#platform';
import { type ByteSource, iterate, MemorySource } from '../byte-source.js';
import { asBytes, concat } from '../bytes.js';
import { encodeText, UTF_8 } from '../charsets.js';
import { MimeError } from '../errors.js';
import type { Part } from '../part.js';
import {
  has,
  ignore,
  isBlob,
  isIterable,
  isNodeStream,
  isWebStream,
  pull,
  type Puller,
  requireBytes,
} from '../puller.js';

/** A stream of any kind. Strings in it are written as UTF-8. */
export type ContentStream =
  ReadableStream<Uint8Array> | AsyncIterable<Uint8Array | string> | Iterable<Uint8Array | string>;

/** What a part can hold. A stream is read once; a function that opens a fresh one makes the part replayable. */
export type Content =
  | string
  | Uint8Array
  | ArrayBuffer
  | Blob
  | ContentStream
  | (() => ContentStream | Promise<ContentStream>)
  | Part;

export function isPart(value: unknown): value is Part {
  return has(value, 'bytes') && has(value, Symbol.asyncIterator) && 'mediaType' in (value as object);
}

/** A string, encoded when its bytes are first needed. */
export class TextSource implements ByteSource {
  readonly replayable = true;
  readonly text: string;
  readonly charset: string;
  #chunks: [Uint8Array] | undefined;

  constructor(text: string, charset: string) {
    this.text = text;
    this.charset = charset;
    // So that a character which the charset lacks is reported to the call that brought it.
    if (charset !== UTF_8) this.#chunks = [encodeText(text, charset)];
  }

  get chunks(): readonly [Uint8Array] {
    return (this.#chunks ??= [encodeUtf8(this.text)]);
  }

  get size(): number {
    return this.chunks[0].length;
  }

  open(): AsyncIterable<Uint8Array> {
    return iterate(this.chunks);
  }
}

/** For any content but a string or a part. */
export function sourceOf(content: unknown, size: number | undefined): ByteSource {
  if (size !== undefined && !(Number.isSafeInteger(size) && size >= 0)) {
    throw new MimeError('invalid-argument', 'The option size must be a whole number from 0 up.');
  }
  const bytes = asBytes(content);
  if (bytes) return new MemorySource(bytes);
  if (isBlob(content)) return { ...reopenable(() => content.stream(), content.size), blob: () => content };
  if (typeof content === 'function') return reopenable(content as () => unknown, size);
  if (Array.isArray(content)) return new MemorySource(concat(content.map(toBytes)));
  if (!isWebStream(content) && !isIterable(content)) throw notContent();
  const once = oneShot(content);
  return {
    size,
    replayable: false,
    chunks: undefined,
    open: () => readChunks(once.take, size),
    release: once.release,
  };
}

function notContent(): MimeError {
  return new MimeError(
    'invalid-source',
    'Content must be text, bytes, a Blob, a stream, a function that opens one, or a part.',
  );
}

function reopenable(open: () => unknown, size: number | undefined): ByteSource {
  return { size, replayable: true, chunks: undefined, open: () => readChunks(open, size) };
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
      if (usable) pull(source)?.release();
    },
  };
}

export function usedUp(): MimeError {
  return new MimeError(
    'body-consumed',
    'A stream can be read only once. To read it again, pass a function that opens it.',
  );
}

const toBytes = (chunk: unknown): Uint8Array =>
  typeof chunk === 'string' ? encodeUtf8(chunk) : requireBytes(chunk);

/** Written by hand, so that `return` lets go of the stream even while a read waits. */
function readChunks(open: () => unknown, size: number | undefined): AsyncIterableIterator<Uint8Array> {
  let puller: Puller | undefined;
  let released = false;
  let seen = 0;
  const release = (): void => {
    released = true;
    puller?.release();
    puller = undefined;
  };
  const read = async (): Promise<IteratorResult<Uint8Array>> => {
    if (!puller && !released) {
      puller = pull(await open());
      if (!puller) throw notContent();
      if (released as boolean) release();
    }
    const step = (await puller?.next()) ?? { done: true };
    const value = step.done ? undefined : toBytes(step.value);
    seen += value?.length ?? 0;
    if (size !== undefined && !released && (value ? seen > size : seen < size)) {
      throw new MimeError(
        'size-mismatch',
        `A stream has ${value ? 'more than' : `only ${seen} of`} its declared ${size} bytes.`,
      );
    }
    return value ? { done: false, value } : { done: true, value };
  };
  return {
    next: () =>
      read().catch((error: unknown) => {
        release();
        throw error;
      }),
    return() {
      release();
      return Promise.resolve({ done: true, value: undefined });
    },
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
