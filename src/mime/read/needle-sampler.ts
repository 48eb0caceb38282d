import { byteAt } from '../bytes.js';

const TABLE_BITS = 15;
/** What is ruled out for the start of a longer needle is ruled out for all of it. */
const LONGEST_NEEDLE = 128;

/** Fibonacci hashing: the top bits of the product depend on all four bytes. */
const slotOf = (word: number): number => Math.imul(word, -0x61c8864f) >>> (32 - TABLE_BITS);

/**
 * Shows that a needle does not occur, without touching most of the bytes.
 *
 * A needle of n bytes holds n - 3 runs of four bytes, so reading one run in every n - 3 bytes cannot miss
 * it. A table of the needle's runs says whether a closer look is needed. Memory is then what limits the
 * speed, so four quarters of the chunk are read side by side.
 */
export class NeedleSampler {
  readonly #needle: DataView;
  /** For each slot, 1 + the last place in the needle of a run that has it; and for each place, the one before. */
  readonly #table = new Uint8Array(1 << TABLE_BITS);
  readonly #earlier = new Uint8Array(LONGEST_NEEDLE);

  constructor(needle: Uint8Array) {
    const length = Math.min(needle.length, LONGEST_NEEDLE);
    this.#needle = new DataView(needle.buffer, needle.byteOffset, length);
    for (let place = 0; place + 4 <= length; place++) {
      const slot = slotOf(this.#needle.getInt32(place, true));
      this.#earlier[place] = byteAt(this.#table, slot);
      this.#table[slot] = place + 1;
    }
  }

  /** True only if the needle is not in `bytes` at or after `from`. */
  rulesOut(bytes: Uint8Array, from: number): boolean {
    const table = this.#table;
    const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const stride = this.#needle.byteLength - 3;
    const last = bytes.length - 4;
    const quarter = Math.floor((last - from) / (4 * stride)) * stride;
    for (let at = from, end = from + quarter; at < end; at += stride) {
      const clear =
        table[slotOf(words.getInt32(at, true))] === 0 &&
        table[slotOf(words.getInt32(at + quarter, true))] === 0 &&
        table[slotOf(words.getInt32(at + 2 * quarter, true))] === 0 &&
        table[slotOf(words.getInt32(at + 3 * quarter, true))] === 0;
      if (!clear && !this.#clears(words, at, quarter, at + 3 * quarter)) return false;
    }
    return this.#clears(words, from + 4 * quarter, stride, last);
  }

  /** The closer look, at every `step`th run from `first` to `last`. */
  #clears(words: DataView, first: number, step: number, last: number): boolean {
    for (let at = first; at <= last; at += step) {
      let place = byteAt(this.#table, slotOf(words.getInt32(at, true)));
      for (; place > 0; place = byteAt(this.#earlier, place - 1)) {
        if (matches(words, at - place + 1, this.#needle)) return false;
      }
    }
    return true;
  }
}

/** Compares without stopping at the first difference: on near misses, a branch costs more than the loads. */
function matches(words: DataView, start: number, needle: DataView): boolean {
  const last = needle.byteLength - 4;
  if (start < 0 || start + last + 4 > words.byteLength) return false;
  const ends =
    (words.getInt32(start, true) ^ needle.getInt32(0, true)) |
    (words.getInt32(start + last, true) ^ needle.getInt32(last, true));
  if (ends !== 0) return false;
  let difference = 0;
  for (let at = 4; at < last; at += 4)
    difference |= words.getInt32(start + at, true) ^ needle.getInt32(at, true);
  return difference === 0;
}
