import { MimeError } from '../errors.js';
import { asBytes } from './bytes.js';

/** Takes values one at a time from any kind of stream or iterable. */
export interface ChunkReader<T = unknown> {
  /** Answers at once for a synchronous iterable. */
  next(): Step<T> | Promise<Step<T>>;
  /** Lets go of the source, even while a `next` waits. Never throws. */
  release(): void;
}

export type Step<T> = { done: true } | { done?: false; value: T };

/** As much of a Node stream as is needed here, without importing Node. */
export interface NodeStream extends AsyncIterable<unknown> {
  destroy(): unknown;
  on(event: string, listener: () => void): unknown;
  readonly readableEnded?: boolean;
  readonly readableDidRead?: boolean;
}

export const DONE: IteratorReturnResult<undefined> = { value: undefined, done: true };

export const ignore = (): undefined => undefined;

export function has(value: unknown, key: PropertyKey): boolean {
  return (
    typeof value === 'object' &&
    value !== null &&
    typeof (value as Record<PropertyKey, unknown>)[key] === 'function'
  );
}

export const isWebStream = (value: unknown): value is ReadableStream<unknown> => has(value, 'getReader');

/** Every server's request comes here, so it is spared the slow look-ups of `has`. */
export function isNodeStream(value: unknown): value is NodeStream {
  if (typeof value !== 'object' || value === null) return false;
  const stream = value as Partial<NodeStream>;
  return (
    typeof stream.destroy === 'function' &&
    typeof stream.on === 'function' &&
    typeof stream[Symbol.asyncIterator] === 'function'
  );
}

export const isBlob = (value: unknown): value is Blob => has(value, 'stream') && has(value, 'slice');

export function isIterable(value: unknown): value is AsyncIterable<unknown> | Iterable<unknown> {
  return has(value, Symbol.asyncIterator) || has(value, Symbol.iterator);
}

/** Undefined for what is neither a stream nor an iterable. */
export function openReader(source: unknown): ChunkReader | undefined {
  if (isWebStream(source)) {
    if (source.locked) throw consumed();
    const reader = source.getReader();
    return {
      next: () => reader.read(),
      release() {
        reader.cancel().catch(ignore);
        reader.releaseLock();
      },
    };
  }
  if (!isIterable(source)) return undefined;
  if (isNodeStream(source) && source.readableEnded) throw consumed();
  const iterator =
    Symbol.asyncIterator in source ? source[Symbol.asyncIterator]() : source[Symbol.iterator]();
  return {
    next: () => iterator.next(),
    release() {
      // An iterator's `return` waits behind a pending `next`, and does nothing before the first.
      if (isNodeStream(source)) {
        source.on('error', ignore);
        source.destroy();
      }
      (async () => iterator.return?.())().catch(ignore);
    },
  };
}

export function consumed(): MimeError {
  return new MimeError(
    'body-consumed',
    'The body has already been read, perhaps by a body parser of the framework. Give mimetree the unread stream.',
  );
}

export function requireBytes(chunk: unknown): Uint8Array {
  const bytes = asBytes(chunk);
  if (bytes) return bytes;
  const hint = typeof chunk === 'string' ? ' Do not set an encoding on the stream.' : '';
  throw new MimeError('invalid-source', `The source gave a chunk of type ${typeof chunk}, not bytes.${hint}`);
}

/** Lets one wait at a time be cut short, without the listeners that `Promise.race` would pile up. */
export class Interrupter {
  #reject: ((reason: unknown) => void) | undefined;

  wait<T>(promise: PromiseLike<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      this.#reject = reject;
      promise.then(resolve, reject);
    });
  }

  interrupt(reason: unknown): void {
    this.#reject?.(reason);
  }
}

export function usedUp(): MimeError {
  return new MimeError(
    'body-consumed',
    'A stream can be read only once. To read it again, pass a function that opens it.',
  );
}
