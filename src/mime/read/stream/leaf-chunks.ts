import { asChunk } from '#platform';
import { DONE } from '../../bytes/chunk-reader.js';
import type { Codec } from '../../transfer/codec.js';

/** Why a streamed leaf is read: for the caller's own loop, or to collect all of it. */
export type Purpose = 'iterating' | 'collecting';

/** Reads the input on, one step at a time. */
export interface Stepper {
  /** Throws if that is not possible. Returns false where the source makes it wait: call `afterStep` then. */
  advance(): boolean;
  /** Calls `wakeUp`, which must not throw, when the step that is waiting has ended in any way. */
  afterStep(wakeUp: () => void): void;
}

/** Where a streamed leaf's content waits to be read. */
export interface LeafBuffer {
  /** Whether all of the content has arrived. */
  readonly ended: boolean;
  readonly source: Stepper;
  /** Throws unless this is the first read. */
  claim(purpose: Purpose): void;
  checkNotPassed(): void;
  shift(): Uint8Array | undefined;
  abandon(): void;
}

/** Iterates over a streamed leaf. Written by hand: a generator's step costs as much as all the rest of a small part. */
export class LeafChunks implements AsyncIterableIterator<Uint8Array> {
  readonly #buffer: LeafBuffer;
  readonly #purpose: Purpose;
  readonly #decoder: Codec | undefined;
  #progress: 'new' | 'open' | 'done' = 'new';

  constructor(buffer: LeafBuffer, purpose: Purpose, decoder: Codec | undefined) {
    this.#buffer = buffer;
    this.#purpose = purpose;
    this.#decoder = decoder;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<IteratorResult<Uint8Array>> {
    try {
      const step = this.#step();
      return step ? Promise.resolve(step) : this.#stepLater();
    } catch (error) {
      // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- a source's error passes unchanged
      return Promise.reject(error);
    }
  }

  #stepLater(): Promise<IteratorResult<Uint8Array>> {
    return new Promise((resolve, reject) => {
      const retry = (): void => {
        try {
          const step = this.#step();
          if (step) resolve(step);
          else this.#buffer.source.afterStep(retry);
        } catch (error) {
          // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- as above
          reject(error);
        }
      };
      this.#buffer.source.afterStep(retry);
    });
  }

  /** The next result, unless it must be waited for. */
  #step(): IteratorResult<Uint8Array> | undefined {
    const buffer = this.#buffer;
    if (this.#progress === 'new') buffer.claim(this.#purpose);
    else if (this.#progress === 'done') return DONE;
    for (this.#progress = 'open'; ;) {
      buffer.checkNotPassed();
      const chunk = buffer.shift();
      if (chunk) {
        const value = this.#decoder ? this.#decoder.write(chunk) : chunk;
        if (value.length > 0) return { value: asChunk(value), done: false };
      } else if (buffer.ended) {
        this.#progress = 'done';
        const value = this.#decoder?.end();
        return value?.length ? { value: asChunk(value), done: false } : DONE;
      } else if (!buffer.source.advance()) {
        return undefined;
      }
    }
  }

  return(): Promise<IteratorResult<Uint8Array>> {
    if (this.#progress === 'open') this.#buffer.abandon();
    this.#progress = 'done';
    return Promise.resolve(DONE);
  }
}
