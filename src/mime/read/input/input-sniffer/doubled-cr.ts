import { allocate, indexOfBytes, toBinary } from '#platform';
import { byteAt, concat, CR, LF, NO_BYTES, view } from '../../../bytes/bytes.js';
import type { Codec } from '../../../transfer/codec.js';
import type { ChunkSink } from '../../events.js';
import type { ReadState } from '../../read-state.js';
import { converted } from './conversion.js';

const DOUBLED = /* @__PURE__ */ Uint8Array.of(CR, CR, LF);
/** How far into the input a doubled line end is looked for, and how far after it the blank line. */
const LOOKAHEAD = 32 * 1024;
/** The most CRs that a line end is taken to have. */
const MOST_CRS = 4;

/**
 * Converts input whose lines end in CR CR LF, as when a program has turned each LF of CRLF text into CRLF. The
 * blank line after the first headers decides: servers put sound lines before such a message, and a sound message
 * may have one such line. Input passes straight through until a line ends so.
 */
export class DoubledCrSniffer implements ChunkSink {
  readonly #state: ReadState;
  #next: ChunkSink;
  #stage: 'watching' | 'holding' | 'decided' = 'watching';
  #passed = 0;
  /** CRs at the end of a chunk while watching; all since the doubled line end while holding. */
  #held: Uint8Array[] = [];
  /** The byte before what is held and, while holding, the start of that, as a binary string. */
  #text = '';

  constructor(next: ChunkSink, state: ReadState) {
    this.#next = next;
    this.#state = state;
  }

  write(chunk: Uint8Array): void {
    if (this.#stage === 'decided') this.#next.write(chunk);
    else if (this.#stage === 'holding') this.#hold(chunk);
    else this.#watch(this.#held.length > 0 ? concat([...this.#held.splice(0), chunk]) : chunk);
  }

  end(): void {
    this.#decide(this.#stage === 'holding' ? this.#crsWithoutBlankLine() : 0);
    this.#next.end();
  }

  #watch(bytes: Uint8Array): void {
    const reach = Math.min(bytes.length, LOOKAHEAD - this.#passed);
    const found = indexOfBytes(reach < bytes.length ? view(bytes, 0, reach) : bytes, DOUBLED, 0);
    const isOver = found < 0 && this.#passed + reach === LOOKAHEAD;
    const afterCrs = found < 0 ? bytes.length : found + 2;
    let end = afterCrs;
    if (!isOver) while (end > afterCrs - MOST_CRS && bytes[end - 1] === CR) end--;
    if (end > 0) this.#next.write(end === bytes.length ? bytes : view(bytes, 0, end));
    this.#passed += end;
    if (end < bytes.length) this.#held = [view(bytes, end, bytes.length)];
    if (isOver || this.#state.firstHead) {
      this.#decide(0);
      return;
    }
    if (end > 0) this.#text = toBinary(bytes, end - 1, end);
    if (found < 0) return;
    this.#stage = 'holding';
    this.#hold(this.#held.pop() ?? NO_BYTES);
  }

  #hold(chunk: Uint8Array): void {
    const known = this.#text.length;
    const fresh = toBinary(chunk, 0, Math.min(chunk.length, LOOKAHEAD - known));
    const blank = /\n(\r{0,4})\n/.exec(this.#text.slice(-MOST_CRS - 1) + fresh);
    this.#held.push(chunk);
    this.#text += fresh;
    if (blank) this.#decide(blank[1]?.length ?? 0);
    else if (this.#text.length === LOOKAHEAD) this.#decide(this.#crsWithoutBlankLine());
  }

  #crsWithoutBlankLine(): number {
    return /[^\r]\r?\n/.test(this.#text) ? 0 : 2;
  }

  /** `crs` is how many CRs a line end has. */
  #decide(crs: number): void {
    this.#stage = 'decided';
    if (crs > 1) this.#next = converted('cr-line-ends', singleCrEncoder(crs), this.#next, this.#state);
    for (const chunk of this.#held.splice(0)) this.#next.write(chunk);
  }
}

/** Writes CRLF for each LF that has up to `most` CRs before it. */
function singleCrEncoder(most: number): Codec {
  let crs = 0;
  return {
    write(chunk) {
      const output = allocate(crs + chunk.length);
      let written = 0;
      for (let at = 0; at < chunk.length; at++) {
        const byte = byteAt(chunk, at);
        if (byte === CR && crs < most) {
          crs++;
          continue;
        }
        if (byte === LF) crs = Math.min(crs, 1);
        if (byte !== CR) for (; crs > 0; crs--) output[written++] = CR;
        output[written++] = byte;
      }
      return view(output, 0, written);
    },
    end: () => new Uint8Array(crs).fill(CR),
  };
}
