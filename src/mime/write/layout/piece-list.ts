import { isBytes, type Piece } from '../emit/pieces.js';
import type { Ending, FittedSeparator } from './fitted.js';

/** Adjacent strings are joined up to this length, since each one costs a call into the runtime to write. */
const LONGEST_STRING = 8192;

/** Collects pieces, and knows enough of how they end to put a delimiter after them. */
export class PieceList {
  readonly #pieces: Piece[] = [];
  /** The strings since the last piece, joined. */
  #text = '';
  #ending: Ending = 'header';

  get pieces(): readonly Piece[] {
    this.#endText();
    return this.#pieces;
  }

  add(piece: Piece, ending: Ending = 'content'): void {
    if (isBytes(piece) && piece.length === 0) return;
    this.#ending = ending;
    if (typeof piece !== 'string' || this.#text.length + piece.length > LONGEST_STRING) this.#endText();
    if (typeof piece === 'string') this.#text += piece;
    else this.#pieces.push(piece);
  }

  /** One that was read may be empty or lack its line end, where the input was cut off. */
  addHeader(header: string, isKept: boolean): void {
    if (this.#ending === 'delimiter') this.#ending = 'header';
    this.add(header, isKept ? endingOf(header, 'header') : 'content');
  }

  addDelimiter({ lineEnd, delimiter, sharesLineEndWith, protectsCr }: FittedSeparator): void {
    if (delimiter === '') return;
    const ending = this.#ending;
    if (!sharesLineEndWith.includes(ending)) {
      if (protectsCr && ending === 'half-line-end') this.add('\n');
      if (protectsCr && ending === 'cr' && lineEnd === '\n') this.add('\r');
      this.add(lineEnd);
    }
    this.add(delimiter, endingOf(delimiter, 'delimiter'));
  }

  #endText(): void {
    if (this.#text !== '') this.#pieces.push(this.#text);
    this.#text = '';
  }
}

/** `whole` is the ending if the last of these lines has its line end. */
export function endingOf(lines: string, whole: Ending): Ending {
  if (lines.endsWith('\n')) return whole;
  if (lines === '\r') return 'half-line-end';
  return lines.endsWith('\r') ? 'cr' : 'content';
}
