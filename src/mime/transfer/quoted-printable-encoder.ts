import { allocate } from '#platform';
import { byteAt, concat, CR, EQUALS, isBlank, LF, NO_BYTES, SPACE, view } from '../bytes/bytes.js';
import { type Codec, LINE_LENGTH } from './codec.js';
import { wordsOf } from './line-checker.js';

const DOT = 0x2e;
const HEX = '0123456789ABCDEF';
const FROM = 'From ';
/** How far a byte's encoding looks ahead: for CRLF after a blank, and for the rest of `From `. */
const LOOKAHEAD = FROM.length - 1;

/** RFC 2045 §6.7. Only `lineEnd` is written as a line break; any other CR or LF is escaped, and so survives. */
export class QuotedPrintableEncoder implements Codec {
  readonly #crlf: boolean;
  #held: Uint8Array = NO_BYTES;
  #column = 0;

  constructor(lineEnd: string) {
    this.#crlf = lineEnd.length === 2;
  }

  write(chunk: Uint8Array): Uint8Array {
    const input = this.#held.length > 0 ? concat([this.#held, chunk]) : chunk;
    return this.#encode(input, input.length - LOOKAHEAD);
  }

  end(): Uint8Array {
    return this.#encode(this.#held, this.#held.length);
  }

  #breaksAt(input: Uint8Array, at: number): boolean {
    return this.#crlf ? input[at] === CR && input[at + 1] === LF : input[at] === LF;
  }

  #encode(input: Uint8Array, stop: number): Uint8Array {
    // Three bytes for each, and three more for a soft break after every 25 of them.
    const output = allocate(Math.ceil(input.length * 3.125) + 3);
    const inputWords = wordsOf(input);
    const outputWords = wordsOf(output);
    const crlf = this.#crlf;
    let column = this.#column;
    let written = 0;
    let read = 0;
    while (read < stop) {
      const byte = byteAt(input, read);
      if (byte <= CR && this.#breaksAt(input, read)) {
        if (crlf) output[written++] = CR;
        output[written++] = LF;
        read += crlf ? 2 : 1;
        column = 0;
        continue;
      }
      read++;
      let literal = isBlank(byte)
        ? read < input.length && !this.#breaksAt(input, read)
        : byte > SPACE && byte < 0x7f && byte !== EQUALS;
      if (column + (literal ? 1 : 3) >= LINE_LENGTH) {
        output[written++] = EQUALS;
        if (crlf) output[written++] = CR;
        output[written++] = LF;
        column = 0;
        // A mailbox file changes a line that starts so, which breaks a signature (RFC 3156 §3).
        if (startsFrom(input, read - 1)) literal = false;
      }
      // Some relays lose or double a dot that starts a line (RFC 2049 §3).
      if (!literal || (byte === DOT && column === 0)) {
        output[written++] = EQUALS;
        output[written++] = HEX.charCodeAt(byte >> 4);
        output[written++] = HEX.charCodeAt(byte & 15);
        column += 3;
        continue;
      }
      output[written++] = byte;
      const room = Math.min(stop - read, LINE_LENGTH - 2 - column);
      const copied = copyLiterals(inputWords, read, outputWords, written, room);
      read += copied;
      written += copied;
      column += 1 + copied;
    }
    this.#column = column;
    this.#held = view(input, read, input.length).slice();
    return view(output, 0, written);
  }
}

function startsFrom(input: Uint8Array, start: number): boolean {
  for (let at = 0; at < FROM.length; at++) if (input[start + at] !== FROM.charCodeAt(at)) return false;
  return true;
}

/**
 * Copies up to `room` bytes that stand for themselves, four at a time, and returns how many. It leaves a last
 * blank to the caller, who knows whether a line ends after it.
 */
function copyLiterals(input: DataView, from: number, output: DataView, to: number, room: number): number {
  let copied = 0;
  while (copied + 4 <= room) {
    const word = input.getInt32(from + copied, true);
    output.setInt32(to + copied, word, true);
    // A byte's top bit is set in one of these if it is over 0x7E, under 0x20, or an equals sign.
    const others =
      (word | (word + 0x01010101) | (word - 0x20202020) | ((word ^ 0x3d3d3d3d) - 0x01010101)) & 0x80808080;
    if (others !== 0) {
      // Carries only run upwards, so the lowest mark is a true one.
      copied += (31 - Math.clz32(others & -others)) >> 3;
      break;
    }
    copied += 4;
  }
  return copied > 0 && input.getUint8(from + copied - 1) === SPACE ? copied - 1 : copied;
}
