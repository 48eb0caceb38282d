import { CR, CRLF } from '../bytes.js';
import { isBytes, isFlow, type Piece } from './pieces.js';
import type { Place } from './place.js';

/** Adjacent strings are joined up to this length, since each one costs a call into the runtime to write. */
const LONGEST_STRING = 8192;

/** Collects pieces, and knows enough of how they end to put a delimiter after them. */
export class PieceList {
  readonly pieces: Piece[] = [];
  /** Whether a head or a delimiter line came last, so that a delimiter could follow without a line end. */
  atLineStart = true;

  add(piece: Piece | PieceList): void {
    if (piece instanceof PieceList) {
      for (const inner of piece.pieces) this.add(inner);
      if (piece.pieces.length > 0) this.atLineStart = piece.atLineStart;
      return;
    }
    if (isBytes(piece) && piece.length === 0) return;
    const { pieces } = this;
    const last = pieces.at(-1);
    const joins =
      typeof piece === 'string' && typeof last === 'string' && last.length + piece.length < LONGEST_STRING;
    if (joins) pieces[pieces.length - 1] = last + piece;
    else pieces.push(piece);
    this.atLineStart = false;
  }

  /** A head or a delimiter. One that was read may lack its line end, where the input was cut off. */
  addLines(lines: string): void {
    this.add(lines);
    if (lines !== '') this.atLineStart = lines.endsWith('\n');
  }

  /** The line end before a delimiter. Outside a form, a bare LF would take a last CR of the content with it. */
  addLineEnd(lineEnd: string, place: Place): void {
    const last = this.pieces.at(-1);
    const endangered = lineEnd === '\n' && !place.inForm && last !== undefined && mayEndInCr(last);
    this.add(endangered ? CRLF : lineEnd);
  }
}

function mayEndInCr(piece: Piece): boolean {
  if (typeof piece === 'string') return piece.endsWith('\r');
  if (isBytes(piece)) return piece.at(-1) === CR;
  if (!isFlow(piece) || piece.isEncoded) return false;
  const { chunks } = piece.source;
  return chunks ? chunks.at(-1)?.at(-1) === CR : !piece.staysPut;
}
