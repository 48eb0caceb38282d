import { allocate } from '#platform';
import {
  byteAt,
  concat,
  CR,
  EQUALS,
  hexPairAt,
  hexValue,
  isBlank,
  LF,
  NO_BYTES,
  view,
} from '../bytes/bytes.js';
import type { ReportDefect } from '../defects.js';
import { type Codec, LONGEST_LINE } from './codec.js';

/**
 * RFC 2045 §6.7. Blanks at a line's end are the transport's padding, and go. A run longer than any
 * line of mail is content, which keeps what must be held between chunks small.
 */
export class QuotedPrintableDecoder implements Codec {
  readonly #report: ReportDefect;
  /** Input whose meaning depends on what follows, and its offset. */
  #held: Uint8Array = NO_BYTES;
  #offset = 0;
  #inLongRun = false;

  constructor(report: ReportDefect) {
    this.#report = report;
  }

  write(chunk: Uint8Array): Uint8Array {
    const input = this.#held.length > 0 ? concat([this.#held, chunk]) : chunk;
    return this.#decode(input, this.#decidedLength(input), false);
  }

  end(): Uint8Array {
    return this.#held.length > 0 ? this.#decode(this.#held, this.#held.length, true) : NO_BYTES;
  }

  /** Leaves out an unfinished escape, or blanks that a line end may yet follow. */
  #decidedLength(input: Uint8Array): number {
    const { length } = input;
    if (input[length - 2] === EQUALS && hexValue(byteAt(input, length - 1)) >= 0) return length - 2;
    const runEnd = input[length - 1] === CR ? length - 1 : length;
    const runStart = this.#paddingStart(input, runEnd);
    return input[runStart - 1] === EQUALS ? runStart - 1 : runStart;
  }

  /** Where the padding that ends at `end` starts; `end` if there is none. */
  #paddingStart(input: Uint8Array, end: number): number {
    let start = end;
    while (start > 0 && isBlank(input[start - 1])) start--;
    return end - start > LONGEST_LINE || (start === 0 && this.#inLongRun) ? end : start;
  }

  #decode(input: Uint8Array, length: number, last: boolean): Uint8Array {
    const output = allocate(length);
    const from = new DataView(input.buffer, input.byteOffset, length);
    const to = new DataView(output.buffer, output.byteOffset, length);
    let read = 0;
    let written = 0;
    while (read < length) {
      // Four bytes at a time, while none is "=" or LF. Each test sets a byte's high bit where it is zero.
      for (; read + 4 <= length; read += 4, written += 4) {
        const word = from.getInt32(read, true);
        const equals = word ^ 0x3d3d3d3d;
        const feeds = word ^ 0x0a0a0a0a;
        const found = (((equals - 0x01010101) & ~equals) | ((feeds - 0x01010101) & ~feeds)) & 0x80808080;
        to.setInt32(written, word, true);
        if (found === 0) continue;
        const plain = (31 - Math.clz32(found & -found)) >> 3;
        read += plain;
        written += plain;
        break;
      }
      if (read === length) break;
      const byte = byteAt(input, read++);
      if (byte === EQUALS) {
        const value = read + 1 < length ? hexPairAt(input, read) : -1;
        const next = value < 0 ? softBreakEnd(input, read, last) : read + 2;
        if (next < 0) this.#report('quoted-printable-invalid-escape', this.#offset + read - 1);
        else read = next;
        if (value >= 0 || next < 0) output[written++] = value >= 0 ? value : EQUALS;
      } else if (byte === LF) {
        const lineEnd = read > 1 && input[read - 2] === CR ? read - 2 : read - 1;
        const padding = lineEnd - this.#paddingStart(input, lineEnd);
        written -= padding;
        if (lineEnd === read - 2) output[written - 1] = CR;
        output[written++] = LF;
      } else {
        output[written++] = byte;
      }
    }
    if (last && written > 0) written -= length - this.#paddingStart(input, length);
    if (length > 0) this.#inLongRun = isBlank(input[length - 1]);
    this.#held = view(input, length, input.length);
    this.#offset += length;
    return view(output, 0, written);
  }
}

/** The index after the soft line break whose "=" stands before `from`, or -1 if that is none. */
function softBreakEnd(input: Uint8Array, from: number, last: boolean): number {
  let at = from;
  while (at < input.length && isBlank(input[at])) at++;
  if (at - from > LONGEST_LINE) return -1;
  if (at === input.length) return last ? at : -1;
  if (input[at] === CR) at++;
  return input[at] === LF ? at + 1 : -1;
}
