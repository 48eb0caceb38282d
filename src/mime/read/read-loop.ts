import { NO_BYTES, view } from '../bytes/bytes.js';
import { requireBytes, type Step } from '../bytes/chunk-reader.js';
import { MimeError } from '../errors.js';
import type { ParsedHead } from '../model/parsed/parsed-head.js';
import type { Scanner, Sink } from './events.js';
import { InputSniffer } from './input/input-sniffer.js';
import { ReplacementGuard } from './input/mangled-text.js';
import { type OpenSource, openSource } from './input/source.js';
import { TransportHeaders } from './input/transport-headers.js';
import { gatherLimits, type Limits, type ReadOptions } from './options.js';
import { limitMessage, type Profile, ReadState } from './read-state.js';
import { Tokenizer } from './tokenizer/tokenizer.js';

/** The most input that one step takes, which bounds what a driver must hold between steps. */
export const STEP_BYTES = 256 * 1024;

/** What a driver brings to a read. */
export interface ReadRequest {
  readonly source: unknown;
  readonly options: ReadOptions;
  readonly limits: Limits;
  readonly profile?: Profile;
  /** Puts rules of its own between the tokenizer and the driver's sink. May throw to refuse the options. */
  readonly guard?: ((sink: Sink, state: ReadState) => Sink) | undefined;
}

/** Hears how a step that had to wait has ended. Neither method may throw. */
export interface StepWaiter {
  stepped(): void;
  failed(error: unknown): void;
}

/** Moves a source through the tokenizer, one step at a time. After an error, the driver calls `release`. */
export class ReadLoop {
  readonly state: ReadState;
  done = false;
  readonly #source: OpenSource;
  readonly #guard: ReadRequest['guard'];
  #scanner: Scanner | undefined;
  #root: ParsedHead | undefined;
  #rest: Uint8Array = NO_BYTES;
  #bytes = 0;
  #total: number | undefined;
  #onAbort: (() => void) | undefined;
  /** Who hears how the step that is waiting ends. */
  #waiter: StepWaiter | undefined;

  constructor({ source, options, limits, profile, guard }: ReadRequest) {
    this.#guard = guard;
    this.#source = openSource(source);
    try {
      this.state = new ReadState(gatherLimits(options), limits, profile);
    } catch (error) {
      this.#source.chunks.release();
      throw error;
    }
    this.state.inMemory = this.#source.inMemory;
    this.state.isDecompressed = this.#source.isDecompressed === true;
  }

  start(sink: Sink): void {
    const { state } = this;
    const { contentType, signal } = state.options;
    const { headers, size, hidesCoding, mayBeMangled } = this.#source;
    signal?.throwIfAborted();
    // Not an arrow function: V8 puts one that is assigned to a property in the old generation, from where it
    // would keep all of a short read alive until a full collection.
    signal?.addEventListener('abort', (this.#onAbort = this.#abort.bind(this)));
    state.bare = headers !== undefined || contentType !== undefined;
    const transport = state.bare ? new TransportHeaders(headers, state) : undefined;
    this.#total = (hidesCoding ? undefined : transport?.facts.length) ?? size;
    this.#checkTotal(this.#total ?? 0);
    const guarded = this.#guard?.(sink, state) ?? sink;
    const tokenizer = new Tokenizer(state, mayBeMangled ? new ReplacementGuard(guarded) : guarded);
    if (transport) {
      this.#root = transport.head();
      tokenizer.begin(this.#root);
    }
    this.#scanner = new InputSniffer(tokenizer, state, this.#root);
  }

  /** Feeds at most `size` bytes, or the end. Returns false where the source makes it wait: call `notify` then. */
  step(size: number): boolean {
    this.state.options.signal?.throwIfAborted();
    if (this.#rest.length > 0) {
      this.#feed(this.#rest, size);
      return true;
    }
    const step = this.#source.chunks.next();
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
    this.#source.chunks.release();
    this.#takeWaiter()?.failed(reason);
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
    this.release(this.state.options.signal?.reason);
  }

  #finish(): void {
    this.done = true;
    if (this.#onAbort) this.state.options.signal?.removeEventListener('abort', this.#onAbort);
  }

  #take(step: Step<unknown>, size: number): void {
    if (this.done) return;
    if (!step.done) {
      this.#feed(requireBytes(step.value), size);
      return;
    }
    this.#checkLength();
    this.#scanner?.end();
    this.#finish();
  }

  #feed(chunk: Uint8Array, size: number): void {
    // Stopping just at the limit makes what comes before it the same for every chunking.
    const length = Math.min(chunk.length, size, this.state.limits.maxTotalBytes - this.#bytes);
    if (length === 0) this.#checkTotal(this.#bytes + chunk.length);
    const whole = length === chunk.length;
    this.#rest = whole ? NO_BYTES : view(chunk, length, chunk.length);
    this.#bytes += length;
    this.#scanner?.write(whole ? chunk : view(chunk, 0, length));
    this.state.options.onProgress?.({ bytes: this.#bytes, total: this.#total });
  }

  #checkTotal(bytes: number): void {
    const limit = this.state.limits.maxTotalBytes;
    if (bytes <= limit) return;
    throw new MimeError('limit-exceeded', limitMessage('The input', 'maxTotalBytes', limit), {
      offset: limit,
      path: [],
    });
  }

  /** Without a closing delimiter to go by, only the declared length shows that a body was cut off. */
  #checkLength(): void {
    const root = this.#root;
    const { options, profile } = this.state;
    if (!root || root.container?.boundary !== undefined) return;
    if (options.allowTruncated || (options.live && !profile)) return;
    if (this.#bytes >= (this.#total ?? 0)) return;
    throw root.error(
      'truncated',
      `The body ends after ${this.#bytes} of its ${this.#total} bytes. It was cut off.`,
      this.#bytes,
    );
  }
}

/** For a driver that would rather await a step that has to wait. */
export function endOfStep(loop: ReadLoop): Promise<void> {
  return new Promise((stepped, failed) => loop.notify({ stepped, failed }));
}
