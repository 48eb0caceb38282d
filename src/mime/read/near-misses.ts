import { matchesAround, type NeedleRuns } from './needle-runs.js';

/** Like `rulesOut`, for content in which most samples are runs of the needle. */
export function rulesOutNearMisses(
  bytes: Uint8Array,
  words: DataView,
  from: number,
  table: NeedleRuns,
): boolean {
  const { needle, offset, stride } = table;
  // From the last run of a match at `from`, to the first of one that ends with the chunk.
  const last = bytes.length - needle.length + offset;
  for (let at = from + offset + stride - 1; (at = nextAlike(words, table, at, last)) >= 0; at += stride) {
    if (matchesAround(bytes, words, at, table)) return false;
  }
  return last < 0 || !matchesAround(bytes, words, last, table);
}

/**
 * The next sample around which probes of eight bytes match the needle, or -1. Among near misses a branch is a
 * coin toss that costs more than any load, so every sample is probed, and the results are joined without one.
 */
function nextAlike(words: DataView, table: NeedleRuns, from: number, end: number): number {
  const { stride, multiplier, places, probes } = table;
  const last = probes.length - 1;
  const early = last >> 2;
  const middle = last >> 1;
  const late = last - early;
  const atFirst = probes[0] as number;
  const atEarly = probes[early] as number;
  const atMiddle = probes[middle] as number;
  const atLate = probes[late] as number;
  const atLast = probes[last] as number;
  for (let at = from | 0, stop = end | 0; at < stop; at = (at + stride) | 0) {
    const start = (at - (places[Math.imul(words.getInt32(at, true), multiplier) >>> 21] as number)) | 0;
    let alike =
      +(words.getFloat64(start, true) === atFirst) & +(words.getFloat64((start + last) | 0, true) === atLast);
    if (last > 8) alike &= +(words.getFloat64((start + middle) | 0, true) === atMiddle);
    if (last > 16) {
      alike &=
        +(words.getFloat64((start + early) | 0, true) === atEarly) &
        +(words.getFloat64((start + late) | 0, true) === atLate);
    }
    if (alike !== 0) return at;
  }
  return -1;
}
