import { NO_BYTES, view } from '../../bytes/bytes.js';
import { type ChunkReader, requireBytes, type Step } from '../../bytes/chunk-reader.js';
import { MimeError } from '../../errors.js';
import type { ChunkSink } from '../events.js';
import type { ReadOptions } from '../options.js';
import { limitMessage } from '../read-state.js';

/** Hears how a step that had to wait has ended. Neither method may throw. */
export interface StepWaiter {
  stepped(): void;
  failed(error: unknown): void;
}

/**
 * Moves a source's chunks to a sink, one step at a time. It owns the signal, the progress and the limit on the
 * total size. After an error, its driver calls `release`.
 */
export class ChunkPump {
  done = false;
  /** How many bytes the sink has had. */
  protected bytes = 0;
  /** How many it is to have, where that is known. */
  protected total: number | undefined;
  readonly #chunks: ChunkReader;
  readonly #options: Pick<ReadOptions, 'signal' | 'onProgress'>;
  readonly #maxTotalBytes: number;
  #sink: ChunkSink | undefined;
  #rest: Uint8Array = NO_BYTES;
  #onAbort: (() => void) | undefined;
  #waiter: StepWaiter | undefined;

  constructor(
    chunks: ChunkReader,
    options: Pick<ReadOptions, 'signal' | 'onProgress'>,
    maxTotalBytes: number,
  ) {
    this.#chunks = chunks;
    this.#options = options;
    this.#maxTotalBytes = maxTotalBytes;
  }

  /** Throws if the read is aborted already, or if `total` is too much. */
  expect(total: number | undefined): void {
    const { signal } = this.#options;
    signal?.throwIfAborted();
    // Not an arrow function: V8 puts one that is assigned to a property in the old generation, from where it
    // would keep all of a short read alive until a full collection.
    signal?.addEventListener('abort', (this.#onAbort = this.#abort.bind(this)));
    this.total = total;
    this.#checkTotal(total ?? 0);
  }

  pipeTo(sink: ChunkSink): void {
    this.#sink = sink;
  }

  /** Feeds at most `size` bytes, or the end. Returns false where the source makes it wait: call `notify` then. */
  step(size: number): boolean {
    this.#options.signal?.throwIfAborted();
    if (this.#rest.length > 0) {
      this.#feed(this.#rest, size);
      return true;
    }
    const step = this.#chunks.next();
    if (!('then' in step)) {
      this.#take(step, size);
      return true;
    }
    Promise.resolve(step).then(
      (arrived) => this.#takeLate(arrived, size),
      (error: unknown) => this.#takeWaiter()?.failed(error),
    );
    // Asking the source may have aborted the read, and then nothing is left to wait for.
    return this.done;
  }

  /** Takes a callback, since a promise for each layer above would cost as much as tokenizing a network chunk. */
  notify(waiter: StepWaiter): void {
    this.#waiter = waiter;
  }

  /** Lets go of the source. A step that is waiting fails with `reason`. */
  release(reason?: unknown): void {
    if (this.done) return;
    this.#finish();
    this.#chunks.release();
    this.#takeWaiter()?.failed(reason);
  }

  /** Tells the sink that the source has ended. */
  protected endInput(): void {
    this.#sink?.end();
  }

  #takeWaiter(): StepWaiter | undefined {
    const waiter = this.#waiter;
    this.#waiter = undefined;
    return waiter;
  }

  #takeLate(step: Step<unknown>, size: number): void {
    const waiter = this.#takeWaiter();
    try {
      this.#take(step, size);
    } catch (error) {
      waiter?.failed(error);
      return;
    }
    waiter?.stepped();
  }

  #abort(): void {
    this.release(this.#options.signal?.reason);
  }

  #finish(): void {
    this.done = true;
    if (this.#onAbort) this.#options.signal?.removeEventListener('abort', this.#onAbort);
  }

  #take(step: Step<unknown>, size: number): void {
    if (this.done) return;
    if (!step.done) {
      this.#feed(requireBytes(step.value), size);
      return;
    }
    this.endInput();
    this.#finish();
  }

  #feed(chunk: Uint8Array, size: number): void {
    // Stopping just at the limit makes what comes before it the same for every chunking.
    const length = Math.min(chunk.length, size, this.#maxTotalBytes - this.bytes);
    if (length === 0) this.#checkTotal(this.bytes + chunk.length);
    const whole = length === chunk.length;
    this.#rest = whole ? NO_BYTES : view(chunk, length, chunk.length);
    this.bytes += length;
    this.#sink?.write(whole ? chunk : view(chunk, 0, length));
    this.#options.onProgress?.({ bytes: this.bytes, total: this.total });
  }

  #checkTotal(bytes: number): void {
    const limit = this.#maxTotalBytes;
    if (bytes <= limit) return;
    throw new MimeError('limit-exceeded', limitMessage('The input', 'maxTotalBytes', limit), {
      limit: 'maxTotalBytes',
      offset: limit,
      path: [],
    });
  }
}
