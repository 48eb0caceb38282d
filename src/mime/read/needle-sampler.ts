import type { NeedleRuns } from './needle-runs.js';

/** After this many closer looks, a chunk is taken to be full of near misses. */
const FEW_LOOKS = 16;

/**
 * True only if `needle` is not in `bytes` at or after `from`, which it shows without touching most of them.
 *
 * A stretch of the needle holds `stride` runs of four bytes, so reading one run in every `stride` bytes cannot
 * miss it. Only a run that is one of the needle's own calls for a closer look. Sample `at` is the run at
 * `at + offset`, and stands for the matches that start in the `stride` bytes up to `at`.
 */
export function rulesOut(bytes: Uint8Array, from: number, needle: Uint8Array, table: NeedleRuns): boolean {
  const { stride } = table;
  const first = from + stride - 1;
  const last = bytes.length - needle.length;
  if (last - first < 4 * stride) return false;
  const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  // Four lanes, which may overlap, reach from the first sample to the last or just past it.
  const lane = Math.ceil((last - first + stride) / (4 * stride)) * stride;
  const gap = Math.ceil((last - first + stride - lane) / 3);
  let at = nextHit(words, table, first, first + lane, gap);
  for (let looks = 0; at >= 0 && looks < FEW_LOOKS; looks++) {
    for (let index = 0; index < 4; index++)
      if (matchesAt(bytes, words, at + index * gap, needle, table)) return false;
    at = nextHit(words, table, at + stride, first + lane, gap);
  }
  if (at < 0) return true;
  for (at = first; (at = nextAlike(words, table, at, last)) >= 0; at += stride) {
    if (matchesAt(bytes, words, at, needle, table)) return false;
  }
  return !matchesAt(bytes, words, last, needle, table);
}

/** The closer look at one sample. */
function matchesAt(
  bytes: Uint8Array,
  words: DataView,
  at: number,
  needle: Uint8Array,
  table: NeedleRuns,
): boolean {
  const slot = Math.imul(words.getInt32(at + table.offset, true), table.multiplier) >>> 21;
  const start = at - (table.places[slot] as number);
  let matched = 0;
  while (matched < needle.length && bytes[start + matched] === needle[matched]) matched++;
  return matched === needle.length;
}

// In the two loops below, `| 0` spares the engine its checks for overflow.

/** The next sample at which a lane has one of the needle's runs, or -1. Memory serves four lanes faster than one. */
function nextHit(words: DataView, table: NeedleRuns, from: number, end: number, gap: number): number {
  const { offset, stride, multiplier, runs } = table;
  const lane = gap | 0;
  for (let at = (from + offset) | 0, stop = (end + offset) | 0; at < stop; at = (at + stride) | 0) {
    const first = words.getInt32(at, true);
    const second = words.getInt32((at + lane) | 0, true);
    const third = words.getInt32((at + lane + lane) | 0, true);
    const fourth = words.getInt32((at + lane + lane + lane) | 0, true);
    const isHit =
      runs[Math.imul(first, multiplier) >>> 21] === first ||
      runs[Math.imul(second, multiplier) >>> 21] === second ||
      runs[Math.imul(third, multiplier) >>> 21] === third ||
      runs[Math.imul(fourth, multiplier) >>> 21] === fourth;
    if (isHit) return at - offset;
  }
  return -1;
}

/**
 * The next sample around which five probes match the needle, or -1. Among near misses a branch is a coin toss
 * that costs more than any load, so every sample is probed, and the results are joined without one.
 */
function nextAlike(words: DataView, table: NeedleRuns, from: number, end: number): number {
  const { offset, stride, multiplier, places, probes } = table;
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
    const slot = Math.imul(words.getInt32((at + offset) | 0, true), multiplier) >>> 21;
    const start = (at - (places[slot] as number)) | 0;
    const alike =
      +(words.getFloat64(start, true) === atFirst) &
      +(words.getFloat64((start + early) | 0, true) === atEarly) &
      +(words.getFloat64((start + middle) | 0, true) === atMiddle) &
      +(words.getFloat64((start + late) | 0, true) === atLate) &
      +(words.getFloat64((start + last) | 0, true) === atLast);
    if (alike !== 0) return at;
  }
  return -1;
}
