import { asChunk } from '#platform';
import { ByteList } from './byte-list.js';
import { type Bytes, ownedCopy } from './bytes.js';
import { DONE } from './chunk-reader.js';
import type { StoredContent } from './store.js';

/** How much of content that is not in memory is kept at hand, to tell what it is. */
export const START_BYTES = 256;

/** Content, wherever it is. */
export interface ByteSource {
  /** Exact or undefined. */
  readonly size: number | undefined;
  readonly replayable: boolean;
  /** All of it, if it is in memory. */
  readonly chunks: readonly Uint8Array[] | undefined;
  readonly isStored?: boolean;
  /** Of transfer-encoded content in a store: its size once it is decoded, which was counted on the way there. */
  readonly decodedSize?: number | undefined;
  /** What holds it, if a store does. Throws once that has been disposed of. */
  readonly stored?: StoredContent | undefined;
  /** The first bytes of content that is not in memory, if they can be had without I/O. */
  start?(): Uint8Array | undefined;
  open(): AsyncIterable<Uint8Array>;
  /** Lets go of a one-shot source that will not be read, or not to its end. */
  release?(): void;
  /** Frees what a store holds. */
  dispose?(): Promise<void>;
  /** The same bytes as a Blob, if that takes no copy. */
  blob?(): Blob | Promise<Blob> | undefined;
}

export class MemorySource implements ByteSource {
  readonly replayable = true;
  readonly chunks: readonly Uint8Array[];
  readonly size: number;

  constructor(bytes: Uint8Array) {
    this.chunks = [bytes];
    this.size = bytes.length;
  }

  open(): AsyncIterable<Uint8Array> {
    return iterate(this.chunks);
  }
}

// eslint-disable-next-line @typescript-eslint/require-await -- the caller needs the asynchronous protocol
export async function* iterate(chunks: readonly Uint8Array[]): AsyncGenerator<Uint8Array> {
  for (const chunk of chunks) if (chunk.length > 0) yield chunk;
}

/** The chunks as a part hands them out. A generator would not pass on a `return` that comes before or during a `next`. */
export function asChunks(content: AsyncIterable<Uint8Array>): AsyncIterableIterator<Uint8Array> {
  const chunks = content[Symbol.asyncIterator]();
  return {
    [Symbol.asyncIterator]() {
      return this;
    },
    async next() {
      const step = await chunks.next();
      return step.done ? step : { value: asChunk(step.value), done: false };
    },
    async return() {
      await chunks.return?.();
      return DONE;
    },
  };
}

/** A copy of the first bytes of these chunks. */
export function startOf(chunks: readonly Uint8Array[]): Bytes {
  const pieces: Uint8Array[] = [];
  let left = START_BYTES;
  for (const chunk of chunks) {
    if (left <= 0) break;
    pieces.push(chunk.subarray(0, left));
    left -= chunk.length;
  }
  return ownedCopy(pieces);
}

/** All of a stream, in a buffer of its own. */
export async function collect(chunks: AsyncIterable<Uint8Array>): Promise<Bytes> {
  const list = new ByteList();
  for await (const chunk of chunks) list.push(chunk);
  return ownedCopy(list.chunks);
}

/** One source after another. */
export function joinSources(sources: readonly ByteSource[]): ByteSource {
  const inMemory = sources.every((source) => source.chunks);
  return {
    size: sources.reduce<number | undefined>(
      (sum, { size }) => (sum === undefined || size === undefined ? undefined : sum + size),
      0,
    ),
    replayable: sources.every((source) => source.replayable),
    chunks: inMemory ? sources.flatMap((source) => source.chunks ?? []) : undefined,
    async *open() {
      for (const source of sources) yield* source.open();
    },
  };
}
