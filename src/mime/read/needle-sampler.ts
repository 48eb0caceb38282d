import { rulesOutNearMisses } from './near-misses.js';
import { matchesAround, type NeedleRuns } from './needle-runs.js';

/** Memory serves four long lanes faster than one, but short ones only confuse its reading ahead. */
const BYTES_FOR_LANES = 32 * 1024;

/**
 * True only if the needle is not in `bytes` at or after `from`, which it shows without touching most of them.
 *
 * The needle holds `stride` different runs of four bytes in a row, so reading one run in every `stride` bytes
 * cannot miss it. Only a run that is one of the needle's own calls for a closer look.
 */
export function rulesOut(bytes: Uint8Array, from: number, table: NeedleRuns): boolean {
  const { stride } = table;
  const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const last = bytes.length - 4;
  const steps = Math.floor((last - from) / (4 * stride));
  // Each step takes four samples, `gap` apart: one from each quarter of the chunk, or four in a row.
  const inLanes = last - from >= BYTES_FOR_LANES;
  const gap = inLanes ? steps * stride : stride;
  const step = inLanes ? stride : 4 * stride;
  let looks = 0;
  for (let at = from; (at = nextHit(words, table, at, from + steps * step, gap, step)) >= 0; at += step) {
    // Once one step in four calls for a closer look, the chunk is taken to be full of near misses.
    if (4 * (++looks - 8) * step > at - from) return rulesOutNearMisses(bytes, words, from, table);
    for (let lane = 0; lane < 4; lane++)
      if (matchesAround(bytes, words, at + lane * gap, table)) return false;
  }
  for (let at = from + 4 * steps * stride; at <= last; at += stride) {
    if (matchesAround(bytes, words, at, table)) return false;
  }
  return true;
}

/** The first of the next four samples among which is one of the needle's runs, or -1. `| 0` spares overflow checks. */
function nextHit(
  words: DataView,
  table: NeedleRuns,
  from: number,
  end: number,
  apart: number,
  step: number,
): number {
  const { multiplier, runs } = table;
  for (let at = from | 0, gap = apart | 0, stop = end | 0; at < stop; at = (at + step) | 0) {
    const first = words.getInt32(at, true);
    const second = words.getInt32((at + gap) | 0, true);
    const third = words.getInt32((at + gap + gap) | 0, true);
    const fourth = words.getInt32((at + gap + gap + gap) | 0, true);
    const isHit =
      runs[Math.imul(first, multiplier) >>> 21] === first ||
      runs[Math.imul(second, multiplier) >>> 21] === second ||
      runs[Math.imul(third, multiplier) >>> 21] === third ||
      runs[Math.imul(fourth, multiplier) >>> 21] === fourth;
    if (isHit) return at;
  }
  return -1;
}
