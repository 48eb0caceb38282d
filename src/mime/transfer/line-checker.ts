import { byteAt, CR, LF } from '../bytes/bytes.js';
import { LONGEST_LINE } from './codec.js';

/** RFC 2045 §2.7 to §2.9: what a transport must be able to carry, from least to most. */
export type Domain = '7bit' | '8bit' | 'binary';

export const DOMAINS: readonly Domain[] = ['7bit', '8bit', 'binary'];

/** The wider of two labels. A transfer encoding that is no domain counts as 7bit, which is what it makes. */
export function widest(left: Domain, right: string | undefined): Domain {
  return right === 'binary' || (right === '8bit' && left === '7bit') ? right : left;
}

/** For reading or writing four bytes at a time. */
export const wordsOf = (bytes: Uint8Array): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** Finds the narrowest label that is true of content sent as it is. */
export class LineChecker {
  readonly #crlf: boolean;
  readonly #eightBit: Domain;
  #domain: Domain = '7bit';
  #column = 0;
  #afterCr = false;

  /** With `eightBit` as `binary` it stops at the first 8-bit byte, for a caller who only asks for 7bit. */
  constructor(lineEnd: string, eightBit: Domain = '8bit') {
    this.#crlf = lineEnd.length === 2;
    this.#eightBit = eightBit;
  }

  /** Returns the label for all bytes so far. */
  write(chunk: Uint8Array): Domain {
    const words = wordsOf(chunk);
    for (let at = 0; at < chunk.length && this.#domain !== 'binary'; at++) {
      const skipped = this.#afterCr ? 0 : plainLength(words, at, chunk.length - 1);
      at += skipped;
      this.#column += skipped;
      if (this.#column > LONGEST_LINE) this.#domain = 'binary';
      else this.#take(byteAt(chunk, at));
    }
    return this.#domain;
  }

  end(): Domain {
    return this.#afterCr ? 'binary' : this.#domain;
  }

  #take(byte: number): void {
    const endsLine = byte === LF;
    if (byte >= 0x80) this.#domain = this.#eightBit;
    if (endsLine) this.#column = 0;
    else if (byte !== CR) this.#column++;
    const strayLineEnd = this.#crlf ? endsLine !== this.#afterCr : byte === CR;
    if (byte === 0 || strayLineEnd || this.#column > LONGEST_LINE) this.#domain = 'binary';
    this.#afterCr = byte === CR;
  }
}

/** How many bytes from `start` are above CR and below 0x80, counted in fours. */
function plainLength(words: DataView, start: number, end: number): number {
  let at = start;
  for (; at + 4 <= end; at += 4) {
    const word = words.getInt32(at, true);
    if (((word | (word - 0x0e0e0e0e)) & 0x80808080) !== 0) break;
  }
  return at - start;
}

export function domainOf(chunks: readonly Uint8Array[], lineEnd: string, eightBit?: Domain): Domain {
  const checker = new LineChecker(lineEnd, eightBit);
  for (const chunk of chunks) checker.write(chunk);
  return checker.end();
}

export const isSevenBit = (chunks: readonly Uint8Array[], lineEnd: string): boolean =>
  domainOf(chunks, lineEnd, 'binary') === '7bit';
