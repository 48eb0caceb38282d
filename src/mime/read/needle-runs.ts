const SLOTS = 2048;
/** With fewer runs, sampling skips too little to beat native search; with more, the table would be too full. */
const FEWEST_RUNS = 5;
const MOST_RUNS = 100;

/** A stretch of a needle in which no run of four bytes repeats, with those runs in a table without collisions. */
export interface NeedleRuns {
  readonly needle: Uint8Array;
  /** The place of the stretch's first run in the needle, and how many runs it has. */
  readonly offset: number;
  readonly stride: number;
  /** A run's slot is the top 11 bits of its product with this. */
  readonly multiplier: number;
  /** The run in each slot, and its place in the needle; an empty slot has the first run's. */
  readonly runs: Int32Array;
  readonly places: Uint8Array;
  /** The needle's eight bytes at each place, as a float. */
  readonly probes: Float64Array;
}

/** Undefined for a needle that is not worth sampling. */
export function runsOf(needle: Uint8Array): NeedleRuns | undefined {
  // Comparing floats is comparing bytes only as long as none is NaN, and ASCII never makes one.
  if (needle.length < FEWEST_RUNS + 3 || needle.some((byte) => byte === 0 || byte >= 0x7f)) return undefined;
  const words = new DataView(needle.buffer, needle.byteOffset, needle.length);
  const all = Array.from({ length: Math.min(needle.length - 3, MOST_RUNS) }, (_, place) =>
    words.getInt32(place, true),
  );
  const { offset, stride } = longestDistinct(all);
  if (stride < FEWEST_RUNS) return undefined;
  const stretch = all.slice(offset, offset + stride);

  // Each multiplier stays below 2³⁰, where engines keep a whole number as such.
  let multiplier = 0x1e3779b1;
  const slotOf = (run: number): number => Math.imul(run, multiplier) >>> 21;
  while (new Set(stretch.map(slotOf)).size < stride)
    multiplier = Math.imul(multiplier, 0x2c9277b5) & 0x3fffffff;
  // The run 0, which is common in files, has slot 0 and must not be found there.
  const runs = new Int32Array(SLOTS).fill(1, 0, 1);
  const places = new Uint8Array(SLOTS).fill(offset);
  stretch.forEach((run, place) => {
    runs[slotOf(run)] = run;
    places[slotOf(run)] = offset + place;
  });
  const probes = Float64Array.from({ length: needle.length - 7 }, (_, place) =>
    words.getFloat64(place, true),
  );
  return { needle, offset, stride, multiplier, runs, places, probes };
}

/** The closer look: whether the run at `at` is part of a match. */
export function matchesAround(bytes: Uint8Array, words: DataView, at: number, table: NeedleRuns): boolean {
  const { needle } = table;
  const run = words.getInt32(at, true);
  const slot = Math.imul(run, table.multiplier) >>> 21;
  const start = at - (table.places[slot] as number);
  if (table.runs[slot] !== run || start < 0 || start + needle.length > bytes.length) return false;
  let matched = 0;
  while (matched < needle.length && bytes[start + matched] === needle[matched]) matched++;
  return matched === needle.length;
}

function longestDistinct(runs: readonly number[]): { offset: number; stride: number } {
  let best = { offset: 0, stride: 0 };
  let offset = 0;
  runs.forEach((run, place) => {
    const earlier = runs.indexOf(run, offset);
    if (earlier < place) offset = earlier + 1;
    if (place + 1 - offset > best.stride) best = { offset, stride: place + 1 - offset };
  });
  return best;
}
