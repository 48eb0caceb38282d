import { DONE } from '../mime/bytes/chunk-reader.js';
import { headerPairs, type HeadersLike } from '../mime/headers/headers.js';
import { ChunkPump } from '../mime/read/input/chunk-pump.js';
import { openSource } from '../mime/read/input/source.js';
import { endOfStep } from '../mime/read/read-loop.js';

/** The chunks of any source, whose start can be looked at without using it up. */
export class SourceReader implements AsyncIterableIterator<Uint8Array> {
  /** Those that travel beside the bytes, as in a response. */
  readonly headers: HeadersLike | undefined;
  readonly size: number | undefined;
  readonly #pump: ChunkPump;
  readonly #signal: AbortSignal | undefined;
  /** The chunks that have arrived, and are still to be read. */
  readonly #waiting: Uint8Array[] = [];
  #isStarted = false;

  constructor(source: unknown, signal: AbortSignal | undefined, maxDrainBytes?: number) {
    const { chunks, headers, size, hidesCoding } = openSource(source, maxDrainBytes);
    // The length of a body that the client has decompressed says nothing of these bytes.
    this.headers =
      headers && hidesCoding
        ? headerPairs(headers).filter(([name]) => !/^content-length$/i.test(name))
        : headers;
    this.size = size;
    this.#signal = signal;
    this.#pump = new ChunkPump(chunks, { signal }, Infinity);
    this.#pump.pipeTo({ write: (chunk) => void this.#waiting.push(chunk), end: () => undefined });
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  /** The first `size` bytes, or all if there are fewer. They are still to be read. */
  async peek(size: number): Promise<Uint8Array> {
    const start = new Uint8Array(size);
    let filled = 0;
    for (let index = 0; filled < size; index++) {
      const chunk = await this.#chunkAt(index);
      if (!chunk) break;
      start.set(chunk.subarray(0, size - filled), filled);
      filled += chunk.length;
    }
    return start.subarray(0, filled);
  }

  async next(): Promise<IteratorResult<Uint8Array, undefined>> {
    const value = await this.#chunkAt(0);
    this.#waiting.shift();
    return value ? { value, done: false } : DONE;
  }

  return(): Promise<IteratorResult<Uint8Array, undefined>> {
    this.#pump.release();
    return Promise.resolve(DONE);
  }

  async #chunkAt(index: number): Promise<Uint8Array | undefined> {
    const pump = this.#pump;
    try {
      if (!this.#isStarted) pump.expect(undefined);
      this.#isStarted = true;
      while (index >= this.#waiting.length && !pump.done) if (!pump.step(Infinity)) await endOfStep(pump);
      // An abort ends the pump as well, and what has arrived by then must not pass for the whole.
      this.#signal?.throwIfAborted();
      return this.#waiting[index];
    } catch (error) {
      pump.release();
      throw error;
    }
  }
}
