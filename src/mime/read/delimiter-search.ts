import { indexOfByte, indexOfBytes } from '#platform';
import { HYPHEN, LF, NO_BYTES } from '../bytes.js';

/** Below these, sampling gains too little on native search to pay for its table. */
const SHORTEST_SAMPLED_NEEDLE = 16;
const BYTES_BEFORE_SAMPLING = 16 * 1024;
const TABLE_BITS = 12;
/** False alarms in one search after which the rest of the chunk is left to native search. */
const MOST_FALSE_ALARMS = 32;

const hash = (word: number): number => Math.imul(word, 0x9e3779b1) >>> (32 - TABLE_BITS);

/**
 * Finds a needle that is LF, two hyphens and the start of a boundary.
 *
 * A needle of n bytes holds n - 3 runs of four bytes, so reading one run in every n - 3 bytes cannot miss
 * it. A table of the needle's runs says whether a closer look is needed, and most content is never touched.
 */
export class DelimiterSearch {
  readonly needle: Uint8Array;
  #searched = 0;
  #table: Uint8Array | undefined;
  #needleWords: DataView | undefined;
  #bytes: Uint8Array = NO_BYTES;
  #words: DataView | undefined;

  constructor(needle: Uint8Array) {
    this.needle = needle;
  }

  /** The index of the next match at or after `from`; else of a last LF that may start one; else -1. */
  find(bytes: Uint8Array, from: number): number {
    const found = this.#table ? this.#sample(bytes, from, this.#table) : this.#searchNatively(bytes, from);
    if (found >= 0) return found;
    const earliest = Math.max(from, bytes.length - this.needle.length + 1);
    for (let at = bytes.length - 1; at >= earliest; at--) if (bytes[at] === LF) return at;
    return -1;
  }

  #searchNatively(bytes: Uint8Array, from: number): number {
    // base64 has many lines and no hyphens, so looking for a hyphen first passes over it at once.
    const hyphen = indexOfByte(bytes, HYPHEN, from);
    const found = hyphen < 0 ? -1 : indexOfBytes(bytes, this.needle, Math.max(from, hyphen - 1));
    this.#searched += (found < 0 ? bytes.length : found) - from;
    if (this.#searched > BYTES_BEFORE_SAMPLING && this.needle.length >= SHORTEST_SAMPLED_NEEDLE) {
      this.#table ??= this.#buildTable();
    }
    return found;
  }

  #buildTable(): Uint8Array {
    const { needle } = this;
    const words = (this.#needleWords = new DataView(needle.buffer, needle.byteOffset, needle.length));
    const table = new Uint8Array(1 << TABLE_BITS);
    for (let at = 0; at + 4 <= needle.length; at++) table[hash(words.getInt32(at, true))] = 1;
    return table;
  }

  #sample(bytes: Uint8Array, from: number, table: Uint8Array): number {
    if (bytes !== this.#bytes || !this.#words) {
      this.#bytes = bytes;
      this.#words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    }
    const words = this.#words;
    const stride = this.needle.length - 3;
    const last = bytes.length - 4;
    let falseAlarms = 0;
    for (let at = from + stride - 1; at <= last; at += stride) {
      if (table[hash(words.getInt32(at, true))] === 0) continue;
      // The needle has one LF, so only the nearest one can start a match that covers this run.
      let start = at;
      while (start > at - stride && bytes[start] !== LF) start--;
      if (start > at - stride && this.#matchesAt(words, start)) return start;
      if (++falseAlarms > MOST_FALSE_ALARMS + ((at - from) >> 9)) return indexOfBytes(bytes, this.needle, at);
    }
    return -1;
  }

  #matchesAt(words: DataView, start: number): boolean {
    const needle = this.#needleWords;
    const last = this.needle.length - 4;
    if (!needle || start + last + 4 > this.#bytes.length) return false;
    for (let at = 0; at < last; at += 4)
      if (words.getInt32(start + at, true) !== needle.getInt32(at, true)) return false;
    return words.getInt32(start + last, true) === needle.getInt32(last, true);
  }
}
