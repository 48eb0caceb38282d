import { indexOfByte, indexOfBytes } from '#platform';
import { byteAt, LF } from '../bytes.js';
import { type NeedleRuns, runsOf } from './needle-runs.js';
import { rulesOut } from './needle-sampler.js';

/** Below these, sampling gains too little on native search to pay for its table. */
const BYTES_BEFORE_SAMPLING = 32 * 1024;
const SHORTEST_SAMPLED_RANGE = 1024;

/** Finds a needle that is LF, two hyphens and the start of a boundary, by whichever way is quickest. */
export class DelimiterSearch {
  readonly needle: Uint8Array;
  /** False for a needle that cannot be sampled. */
  #runs: NeedleRuns | false | undefined;
  /** How far the search has come since its last match. */
  #sinceMatch = 0;
  #rarePlace = 1;

  constructor(needle: Uint8Array) {
    this.needle = needle;
  }

  /** The index of the next match at or after `from`; else of a last LF that may start one; else -1. */
  find(bytes: Uint8Array, from: number): number {
    const { needle } = this;
    const range = bytes.length - from;
    const worthSampling = this.#sinceMatch >= BYTES_BEFORE_SAMPLING && range >= SHORTEST_SAMPLED_RANGE;
    const runs = worthSampling && (this.#runs ??= runsOf(needle) ?? false);
    const ruledOut = runs && rulesOut(bytes, from, runs);
    const found = ruledOut ? -1 : this.#searchNatively(bytes, from);
    this.#sinceMatch = found < 0 ? Math.min(this.#sinceMatch + range, BYTES_BEFORE_SAMPLING) : 0;
    if (found >= 0) return found;
    let lastFeed = -1;
    let at = Math.max(from, bytes.length - needle.length + 1);
    while ((at = indexOfByte(bytes, LF, at)) >= 0) lastFeed = at++;
    return lastFeed;
  }

  /**
   * Text often lacks one of the needle's bytes altogether, as base64 lacks the hyphen, and the search for a
   * single byte is by far the quickest. So each is tried in turn until one serves.
   */
  #searchNatively(bytes: Uint8Array, from: number): number {
    const { needle } = this;
    const place = this.#rarePlace;
    const rare = indexOfByte(bytes, byteAt(needle, place), from);
    if (rare < 0) return -1;
    const found = indexOfBytes(bytes, needle, Math.max(from, rare - place));
    if (found < 0) this.#rarePlace = (place + 1) % needle.length;
    return found;
  }
}
