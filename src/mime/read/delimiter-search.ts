import { indexOfByte, indexOfBytes } from '#platform';
import { HYPHEN, LF } from '../bytes.js';
import { type NeedleRuns, runsOf } from './needle-runs.js';
import { rulesOut } from './needle-sampler.js';

/** Below these, sampling gains too little on native search to pay for its table. */
const BYTES_BEFORE_SAMPLING = 32 * 1024;
const SHORTEST_SAMPLED_RANGE = 512;

/** Finds a needle that is LF, two hyphens and the start of a boundary, by whichever way is quickest. */
export class DelimiterSearch {
  readonly needle: Uint8Array;
  /** False for a needle that cannot be sampled. */
  #runs: NeedleRuns | false | undefined;
  /** How far the search has come since its last match. */
  #sinceMatch = 0;

  constructor(needle: Uint8Array) {
    this.needle = needle;
  }

  /** The index of the next match at or after `from`; else of a last LF that may start one; else -1. */
  find(bytes: Uint8Array, from: number): number {
    const { needle } = this;
    const range = bytes.length - from;
    const worthSampling = this.#sinceMatch >= BYTES_BEFORE_SAMPLING && range >= SHORTEST_SAMPLED_RANGE;
    const runs = worthSampling && (this.#runs ??= runsOf(needle) ?? false);
    const ruledOut = runs && rulesOut(bytes, from, needle, runs);
    const found = ruledOut ? -1 : searchNatively(bytes, needle, from);
    this.#sinceMatch = found < 0 ? Math.min(this.#sinceMatch + range, BYTES_BEFORE_SAMPLING) : 0;
    if (found >= 0) return found;
    const earliest = Math.max(from, bytes.length - needle.length + 1);
    for (let at = bytes.length - 1; at >= earliest; at--) if (bytes[at] === LF) return at;
    return -1;
  }
}

function searchNatively(bytes: Uint8Array, needle: Uint8Array, from: number): number {
  // base64 has many lines and no hyphens, so looking for a hyphen first passes over it at once.
  const hyphen = indexOfByte(bytes, HYPHEN, from);
  return hyphen < 0 ? -1 : indexOfBytes(bytes, needle, Math.max(from, hyphen - 1));
}
