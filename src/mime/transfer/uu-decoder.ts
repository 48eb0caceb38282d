import { allocate, indexOfByte, toBinary } from '#platform';
import { ByteList } from '../bytes/byte-list.js';
import { byteAt, concat, CR, LF, NO_BYTES, SPACE, view } from '../bytes/bytes.js';
import type { ReportDefect } from '../defects.js';
import { MimeError } from '../errors.js';
import type { Codec } from './codec.js';

/** A line's first character counts at most 63 bytes, which take 84 more; the rest is never looked at. */
const USEFUL_LENGTH = 128;
const MOST_LINE_BYTES = 63;
/** How much text may come before the begin line. Without that line, the content passes through. */
const LONGEST_INTRODUCTION = 64 * 1024;
/** Two bytes can stand for a line of 63 zeros, whose spaces were stripped. The output may be twice the input, and this. */
const MOST_GROWTH = 1024 * 1024;

/** The traditional `uuencode` format: a begin line, lines that start with their length, and an end line. */
export class UuDecoder implements Codec {
  readonly #report: ReportDefect;
  #state: 'introduction' | 'data' | 'ended' | 'passing' = 'introduction';
  readonly #introduction = new ByteList();
  readonly #line = new Uint8Array(USEFUL_LENGTH);
  #length = 0;
  #output: Uint8Array = NO_BYTES;
  #written = 0;
  #growth = 0;

  constructor(report: ReportDefect) {
    this.#report = report;
  }

  write(chunk: Uint8Array): Uint8Array {
    if (this.#state === 'passing') return chunk;
    this.#start(chunk.length);
    for (let at = 0; at < chunk.length && this.#state !== 'ended';) {
      const end = indexOfByte(chunk, LF, at) + 1 || chunk.length;
      if (this.#state === 'introduction') {
        if (this.#introduction.size + end - at > LONGEST_INTRODUCTION) {
          this.#state = 'passing';
          return concat([...this.#introduction.take(), view(chunk, at, chunk.length)]);
        }
        this.#introduction.push(view(chunk, at, end));
      }
      for (; at < end && this.#length < USEFUL_LENGTH; at++) this.#line[this.#length++] = byteAt(chunk, at);
      if (chunk[end - 1] === LF) this.#endLine();
      at = end;
    }
    return view(this.#output, 0, this.#written);
  }

  end(): Uint8Array {
    this.#start(0);
    if (this.#state === 'data') this.#endLine();
    if (this.#state !== 'ended') this.#report('invalid-uuencode', 0);
    return this.#state === 'introduction'
      ? concat(this.#introduction.take())
      : view(this.#output, 0, this.#written);
  }

  #start(incoming: number): void {
    this.#output = allocate(incoming + MOST_LINE_BYTES);
    this.#written = 0;
  }

  #endLine(): void {
    const line = this.#line;
    let length = this.#length;
    this.#length = 0;
    if (line[length - 1] === LF) length -= line[length - 2] === CR ? 2 : 1;
    if (this.#state === 'introduction') {
      if (/^begin +[0-7]+(?: |$)/.test(toBinary(line, 0, length))) this.#state = 'data';
    } else if (length > 0) {
      const mayBeEnd = byteAt(line, 0) === 0x65 || byteAt(line, 0) <= SPACE;
      if (mayBeEnd && toBinary(line, 0, length).trim() === 'end') this.#state = 'ended';
      else this.#decodeLine(length);
    }
  }

  #decodeLine(length: number): void {
    // Transports strip trailing spaces, which stand for zero.
    const digit = (at: number): number => (at < length ? (byteAt(this.#line, at) - SPACE) & 0x3f : 0);
    if ((this.#growth += digit(0) - 2 * length) > MOST_GROWTH) {
      throw new MimeError('limit-exceeded', 'The uuencoded lines claim far more bytes than they hold.');
    }
    const end = this.#written + digit(0);
    if (end > this.#output.length) this.#output = concat([this.#output, allocate(this.#output.length)]);
    for (let at = 1; this.#written < end; at += 4) {
      const bits = (digit(at) << 18) | (digit(at + 1) << 12) | (digit(at + 2) << 6) | digit(at + 3);
      for (let shift = 16; shift >= 0 && this.#written < end; shift -= 8)
        this.#output[this.#written++] = bits >> shift;
    }
  }
}
