import { allocate, BASE64_DIGITS, indexOfByte } from '#platform';
import { byteAt, CR, EQUALS, isBlank, LF, NO_BYTES, view } from '../bytes/bytes.js';
import type { ReportDefect } from '../defects.js';
import { decodeCleanLines, mostDigits } from './base64-lines.js';
import { type Codec, LONGEST_LINE } from './codec.js';

/** Native decoding is quickest on pieces that stay in the cache, and not worth a call on short ones. */
const LARGEST_PIECE = 64 * 1024;
const SMALLEST_PIECE = 128;

/** RFC 2045 §6.8. Clean runs go to the native decoder; this class reads their edges and any damage. */
export class Base64Decoder implements Codec {
  readonly #report: ReportDefect;
  #offset = 0;
  #output: Uint8Array = NO_BYTES;
  #written = 0;
  /** The digits of an unfinished group of four. */
  #group = 0;
  #digits = 0;
  /** Once padding is seen, each further line is held here until it proves to be base64 or not. */
  #line: number[] | undefined;
  #lineOffset = 0;
  #droppingLine = false;
  #paddingDue = 0;

  constructor(report: ReportDefect) {
    this.#report = report;
  }

  write(chunk: Uint8Array): Uint8Array {
    // Output that fills its buffer exactly can be given to a caller without a copy.
    this.#reserve(chunk.length > LARGEST_PIECE ? mostDigits(chunk) : chunk.length);
    let at = 0;
    while (chunk.length - at > LARGEST_PIECE) {
      // Whole lines from the middle of a body are as a rule whole groups, so they are tried before any closer look.
      const tail = at + LARGEST_PIECE - SMALLEST_PIECE;
      const piece = view(chunk, at, tail + view(chunk, tail, at + LARGEST_PIECE).lastIndexOf(LF) + 1);
      if (this.#digits > 0 || this.#line || !this.#readClean(piece, 0, piece.length)) this.#readPiece(piece);
      at += piece.length;
    }
    this.#readPiece(view(chunk, at, chunk.length));
    return view(this.#output, 0, this.#written);
  }

  end(): Uint8Array {
    this.#reserve(0);
    if (this.#line) this.#endLine(this.#line);
    if (this.#digits > 0 || this.#paddingDue > 0) this.#report('base64-invalid-padding', this.#offset);
    this.#flushGroup();
    return view(this.#output, 0, this.#written);
  }

  #reserve(incoming: number): void {
    this.#output = allocate(Math.floor(((incoming + this.#digits + (this.#line?.length ?? 0)) * 3) / 4));
    this.#written = 0;
  }

  #readPiece(piece: Uint8Array): void {
    let at = 0;
    while (at < piece.length && this.#digits > 0) this.#readByte(byteAt(piece, at++));
    if (!this.#line && piece.length - at >= SMALLEST_PIECE) at = this.#readNatively(piece, at);
    while (at < piece.length) this.#readByte(byteAt(piece, at++));
  }

  /** Takes whole groups from `start` up to any padding, if they are clean. Returns where it stopped. */
  #readNatively(piece: Uint8Array, start: number): number {
    const padding = indexOfByte(piece, EQUALS, start);
    let end = padding < 0 ? piece.length : padding;
    // Up to three digits of an unfinished group, and a line end among them, may have to stay behind.
    for (let tries = 0; tries < 6 && end > start; tries++, end--) {
      if (piece[end - 1] !== CR && this.#readClean(piece, start, end)) return end;
    }
    return start;
  }

  #readClean(piece: Uint8Array, start: number, end: number): boolean {
    const written = decodeCleanLines(piece, start, end, this.#output, this.#written);
    if (written < 0) return false;
    this.#written += written;
    this.#offset += end - start;
    return true;
  }

  #readByte(byte: number): void {
    const digit = BASE64_DIGITS[byte] ?? -1;
    if (this.#line) this.#readAfterPadding(byte, this.#line);
    else if (digit >= 0) this.#pushDigit(digit);
    else if (byte === EQUALS && this.#digits >= 2) {
      this.#paddingDue = 3 - this.#digits;
      this.#flushGroup();
      this.#line = [];
    } else if (byte === EQUALS) this.#report('base64-invalid-padding', this.#offset);
    else if (byte !== CR && byte !== LF && !isBlank(byte))
      this.#report('base64-invalid-character', this.#offset);
    this.#offset++;
  }

  #readAfterPadding(byte: number, line: number[]): void {
    if (byte === LF) {
      this.#endLine(line);
    } else if (byte === EQUALS && line.length === 0 && !this.#droppingLine) {
      if (this.#paddingDue === 0) this.#report('base64-invalid-padding', this.#offset);
      this.#paddingDue = 0;
    } else if (byte !== CR && !this.#droppingLine && (line.length > 0 || !isBlank(byte))) {
      if (line.length === 0) this.#lineOffset = this.#offset;
      line.push(byte);
      // No footer has a line this long, and holding more would not be bounded.
      if (line.length > LONGEST_LINE) this.#droppingLine = !this.#takeLine(line, false);
    }
  }

  #endLine(line: number[]): void {
    if (line.length > 0) this.#takeLine(line, true);
    this.#droppingLine = false;
  }

  /** Decodes a line that follows padding, if it is wholly base64. A lone word such as "Thanks" is not. */
  #takeLine(line: number[], complete: boolean): boolean {
    const text = String.fromCharCode(...line.splice(0))
      .trimEnd()
      .replace(/=[ \t]+/g, '=');
    const isBase64 =
      /^[a-z\d+/][a-z\d+/=]*$/i.test(text) && (!complete || text.length % 4 === 0 || text.length >= 60);
    this.#report(isBase64 ? 'base64-after-padding' : 'base64-trailing-text', this.#lineOffset);
    if (!isBase64) return false;
    for (const character of text) {
      if (character === '=') this.#flushGroup();
      else this.#pushDigit(BASE64_DIGITS[character.charCodeAt(0)] ?? 0);
    }
    if (!complete) this.#line = undefined;
    return true;
  }

  #pushDigit(digit: number): void {
    this.#group = (this.#group << 6) | digit;
    if (++this.#digits === 4) this.#flushGroup();
  }

  #flushGroup(): void {
    const bits = this.#group << (6 * (4 - this.#digits));
    for (let index = 1; index < this.#digits; index++)
      this.#output[this.#written++] = bits >> (24 - 8 * index);
    this.#group = this.#digits = 0;
  }
}
