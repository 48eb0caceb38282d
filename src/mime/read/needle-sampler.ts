const TABLE_BITS = 15;
/** After this many closer looks, a chunk is taken to be full of near misses. */
const FEW_LOOKS = 32;

/** With a shorter needle, sampling skips too little to beat native search. A longer one is no MIME boundary. */
export function canSample(needle: Uint8Array): boolean {
  // Eight bytes are compared as one float, and with ASCII that is never NaN.
  return needle.length >= 12 && needle.length <= 128 && needle.every((byte) => byte < 0x7f);
}

/**
 * Shows that a needle does not occur, without touching most of the bytes.
 *
 * A needle of n bytes holds n - 3 runs of four bytes, so reading one run in every n - 3 bytes cannot miss
 * it. A table of the needle's runs says where a match that covers the run would start: nearly always nowhere.
 */
export class NeedleSampler {
  readonly #needle: Uint8Array;
  /** For each slot, 1 + the last place in the needle of a run that has it; for each such entry, the one before. */
  readonly #table = new Uint8Array(1 << TABLE_BITS);
  readonly #earlier: Uint8Array;
  /** The eight bytes at each place in the needle. */
  readonly #probes: Float64Array;

  constructor(needle: Uint8Array) {
    const words = new DataView(needle.buffer, needle.byteOffset, needle.length);
    this.#needle = needle;
    this.#probes = Float64Array.from({ length: needle.length - 7 }, (_, place) =>
      words.getFloat64(place, true),
    );
    this.#earlier = new Uint8Array(needle.length);
    for (let place = 0; place + 4 <= needle.length; place++) {
      this.#earlier[place + 1] = entryAt(this.#table, words, place);
      this.#table[slotOf(words.getInt32(place, true))] = place + 1;
    }
  }

  /** True only if the needle is not in `bytes` at or after `from`. */
  rulesOut(bytes: Uint8Array, from: number): boolean {
    const table = this.#table;
    const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const stride = this.#needle.length - 3;
    const lastStart = bytes.length - this.#needle.length;
    // Memory is what limits the speed, so four quarters of the chunk are read side by side.
    const quarter = Math.max(0, Math.floor((lastStart - from) / (4 * stride)) * stride);
    const first = from + stride - 1;
    for (let at = first, end = from + quarter, looks = 0; at < end; at += stride) {
      const entries =
        entryAt(table, words, at) |
        entryAt(table, words, at + quarter) |
        entryAt(table, words, at + 2 * quarter) |
        entryAt(table, words, at + 3 * quarter);
      if (entries === 0) continue;
      const crowded = ++looks > FEW_LOOKS;
      if (this.#covers(bytes, words, crowded ? first : at, from + 4 * quarter, crowded ? stride : quarter))
        return false;
      if (crowded) break;
    }
    for (let start = from + 4 * quarter; start <= lastStart; start++) {
      if (this.#startsAt(bytes, start)) return false;
    }
    return true;
  }

  /**
   * The closer look: whether a match covers any of the runs at `from`, `from + step` and so on. Among near
   * misses a branch is a coin toss that costs more than any load, so five probes are compared without one,
   * even for a run that is not in the table.
   */
  #covers(bytes: Uint8Array, words: DataView, from: number, end: number, step: number): boolean {
    const table = this.#table;
    const earlier = this.#earlier;
    const probes = this.#probes;
    const last = probes.length - 1;
    const early = last >> 2;
    const middle = last >> 1;
    const late = last - early;
    const atFirst = probes[0] as number;
    const atEarly = probes[early] as number;
    const atMiddle = probes[middle] as number;
    const atLate = probes[late] as number;
    const atLast = probes[last] as number;
    for (let at = from; at < end; at += step) {
      let entry = entryAt(table, words, at);
      do {
        const start = at - entry + 1;
        const alike =
          +(words.getFloat64(start, true) === atFirst) &
          +(words.getFloat64(start + early, true) === atEarly) &
          +(words.getFloat64(start + middle, true) === atMiddle) &
          +(words.getFloat64(start + late, true) === atLate) &
          +(words.getFloat64(start + last, true) === atLast);
        if (alike !== 0 && this.#startsAt(bytes, start)) return true;
        entry = earlier[entry] ?? 0;
      } while (entry > 0);
    }
    return false;
  }

  #startsAt(bytes: Uint8Array, start: number): boolean {
    const needle = this.#needle;
    let matched = 0;
    while (matched < needle.length && bytes[start + matched] === needle[matched]) matched++;
    return matched === needle.length;
  }
}

/** Fibonacci hashing: the top bits of the product depend on all four bytes. */
function slotOf(run: number): number {
  return Math.imul(run, -0x61c8864f) >>> (32 - TABLE_BITS);
}

function entryAt(table: Uint8Array, words: DataView, at: number): number {
  return table[slotOf(words.getInt32(at, true))] ?? 0;
}
