import { CR, CRLF } from '../bytes.js';
import { isBytes, isFlow, type Piece } from './pieces.js';
import type { Place } from './place.js';

/** Adjacent strings are joined up to this length, since each one costs a call into the runtime to write. */
const LONGEST_STRING = 8192;

/** Collects pieces, and knows enough of how they end to put a delimiter after them. */
export class PieceList {
  readonly pieces: Piece[] = [];
  /** What came last, if that was a head or a delimiter as it was read. */
  #lastLines: string | undefined = '\n';

  /** Whether a delimiter could follow without a line end. */
  get atLineStart(): boolean {
    return this.#lastLines?.endsWith('\n') ?? false;
  }

  add(piece: Piece | PieceList): void {
    if (piece instanceof PieceList) {
      for (const inner of piece.pieces) this.add(inner);
      if (piece.pieces.length > 0) this.#lastLines = piece.#lastLines;
      return;
    }
    if (isBytes(piece) && piece.length === 0) return;
    const { pieces } = this;
    const last = pieces.at(-1);
    const joins =
      typeof piece === 'string' && typeof last === 'string' && last.length + piece.length < LONGEST_STRING;
    if (joins) pieces[pieces.length - 1] = last + piece;
    else pieces.push(piece);
    this.#lastLines = undefined;
  }

  /** A head or a delimiter. One that was read may lack its line end, where the input was cut off. */
  addLines(lines: string): void {
    this.add(lines);
    if (lines !== '') this.#lastLines = lines;
  }

  /** The line end before a delimiter. Outside a form, a bare LF would take a last CR of the content with it. */
  addLineEnd(lineEnd: string, place: Place): void {
    const last = this.pieces.at(-1);
    const endangered = lineEnd === '\n' && !place.inForm && last !== undefined && mayEndInCr(last);
    if (this.#lastLines === '\r') this.add('\n');
    else this.add(endangered ? CRLF : lineEnd);
  }
}

function mayEndInCr(piece: Piece): boolean {
  if (typeof piece === 'string') return piece.endsWith('\r');
  if (isBytes(piece)) return piece.at(-1) === CR;
  if (!isFlow(piece) || piece.isEncoded) return false;
  const { chunks } = piece.source;
  return chunks ? chunks.at(-1)?.at(-1) === CR : !piece.staysPut;
}
