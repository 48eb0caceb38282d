import { concat, NO_BYTES } from '../bytes/bytes.js';
import { type ChunkReader, DONE, has, openReader, requireBytes } from '../bytes/chunk-reader.js';
import { createTextEncoder } from '../charsets/charsets.js';
import { MimeError } from '../errors.js';

/** Turns a caller's chunks into bytes. Strings that follow each other are one text, wherever they were cut. */
export class ChunkEncoder {
  readonly #charset: string;
  #text: ReturnType<typeof createTextEncoder> | undefined;

  constructor(charset: string) {
    this.#charset = charset;
  }

  write(chunk: unknown): Uint8Array {
    if (typeof chunk === 'string') return (this.#text ??= createTextEncoder(this.#charset)).write(chunk);
    const bytes = requireBytes(chunk);
    return this.#text && bytes.length > 0 ? concat([this.end(), bytes]) : bytes;
  }

  /** What was held back of the text so far. */
  end(): Uint8Array {
    const rest = this.#text?.end() ?? NO_BYTES;
    this.#text = undefined;
    return rest;
  }
}

/** A stream of readable-stream 2 or of the form-data package has events and `pipe`, but cannot be iterated. */
export const isOlderStream = (value: unknown): boolean => has(value, 'pipe') && has(value, 'on');

export function notContent(value: unknown): MimeError {
  return new MimeError(
    'invalid-source',
    isOlderStream(value)
      ? 'This stream cannot be iterated. Pass stream.pipe(new PassThrough()) in its place.'
      : 'Content must be text, bytes, a Blob, a Response, a stream, a function that opens one, or a part.',
  );
}

/**
 * Opens a caller's stream at the first read, and holds it to its declared size. It is no generator, so that
 * `return` lets go of the stream even while a read waits.
 */
export class ContentReader implements AsyncIterableIterator<Uint8Array> {
  readonly #open: () => unknown;
  readonly #size: number | undefined;
  readonly #encoder: ChunkEncoder;
  #isEnded = false;
  #reader: ChunkReader | undefined;
  #isReleased = false;
  #seen = 0;

  constructor(open: () => unknown, size: number | undefined, charset: string) {
    this.#encoder = new ChunkEncoder(charset);
    this.#open = open;
    this.#size = size;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async next(): Promise<IteratorResult<Uint8Array>> {
    try {
      if (!this.#reader && !this.#isReleased) this.#attach(await this.#open());
      const step = this.#isEnded ? undefined : await this.#reader?.next();
      if (!step || this.#isReleased) return DONE;
      this.#isEnded = step.done === true;
      const value = step.done ? this.#encoder.end() : this.#encoder.write(step.value);
      this.#count(value.length);
      return step.done && value.length === 0 ? DONE : { done: false, value };
    } catch (error) {
      this.#release();
      throw error;
    }
  }

  return(): Promise<IteratorResult<Uint8Array>> {
    this.#release();
    return Promise.resolve(DONE);
  }

  #attach(stream: unknown): void {
    this.#reader = openReader(stream);
    if (!this.#reader) throw notContent(stream);
    // The reader may have left while the stream was being opened.
    if (this.#isReleased) this.#release();
  }

  #count(length: number): void {
    const size = this.#size;
    const seen = (this.#seen += length);
    if (size === undefined || seen === size || (seen < size && !this.#isEnded)) return;
    const amount = seen > size ? 'more than' : `only ${seen} of`;
    throw new MimeError('size-mismatch', `A stream has ${amount} its declared ${size} bytes.`);
  }

  #release(): void {
    this.#isReleased = true;
    this.#reader?.release();
    this.#reader = undefined;
  }
}
