import { isAsciiBytes, toBinary } from '#platform';
import { isAscii, NO_BYTES, view } from '../bytes.js';

const WINDOW_BYTES = 4096;
const SMALLEST_REST = 512;

/**
 * A few small parts at a time as one binary string. A call into the runtime costs more than searching
 * such a part does, and the engine's own string functions need none.
 */
export class TextWindow {
  text = '';
  #bytes: Uint8Array = NO_BYTES;
  #start = 0;
  #isAscii: boolean | undefined;

  /** Makes `text` hold `bytes` from `at` on, and returns the index of that byte in it. */
  moveTo(bytes: Uint8Array, at: number): number {
    const reaches = this.#start + this.text.length >= Math.min(bytes.length, at + SMALLEST_REST);
    if (bytes !== this.#bytes || at < this.#start || !reaches) {
      this.#bytes = bytes;
      this.#start = at;
      this.#isAscii = undefined;
      this.text = toBinary(bytes, at, Math.min(bytes.length, at + WINDOW_BYTES));
    }
    return at - this.#start;
  }

  /** A range of `bytes` as text, if the window holds it and it is ASCII. */
  asciiOf(bytes: Uint8Array, start: number, end: number): string | undefined {
    const windowEnd = this.#start + this.text.length;
    if (bytes !== this.#bytes || start < this.#start || end > windowEnd) return undefined;
    const text = this.text.slice(start - this.#start, end - this.#start);
    this.#isAscii ??= isAsciiBytes(view(bytes, this.#start, windowEnd));
    return this.#isAscii || isAscii(text) ? text : undefined;
  }

  /** The first index of `needle` in `bytes` at or after `from`, if the window holds that; else -1. */
  indexOf(bytes: Uint8Array, needle: string, from: number): number {
    if (bytes !== this.#bytes || from < this.#start) return -1;
    const found = this.text.indexOf(needle, from - this.#start);
    return found < 0 ? -1 : this.#start + found;
  }
}
