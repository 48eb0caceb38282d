import { CR } from '../../bytes/bytes.js';
import { type Domain, widest } from '../../transfer/line-checker.js';
import { isBytes, isStreamPiece, type Piece } from '../emit/pieces.js';
import type { WriteContext } from './write-context.js';

/** Adjacent strings are joined up to this length, since each one costs a call into the runtime to write. */
const LONGEST_STRING = 8192;

/** Collects pieces, and knows enough of how they end to put a delimiter after them. */
export class PieceList {
  /** What a container of these pieces must be labelled as in a mail. Parts that stay where they were read add nothing. */
  domain: Domain = '7bit';
  readonly #pieces: Piece[] = [];
  /** The strings since the last piece, joined. */
  #text = '';
  /** What came last, if that was a head or a delimiter as it was read. */
  #lastLines: string | undefined = '\n';
  #lastIsDelimiter = false;

  get pieces(): readonly Piece[] {
    this.#endText();
    return this.#pieces;
  }

  /** Whether a delimiter could follow without a line end. */
  get atLineStart(): boolean {
    return this.#lastLines?.endsWith('\n') ?? false;
  }

  /** Whether a line end here would make an empty part of a delimiter that opened none. */
  get endsInDelimiter(): boolean {
    return this.atLineStart && this.#lastIsDelimiter;
  }

  widen(domain: Domain | undefined): void {
    if (domain !== undefined) this.domain = widest(this.domain, domain);
  }

  add(piece: Piece | PieceList): void {
    if (typeof piece === 'string') {
      if (piece === '') return;
      if (this.#text.length + piece.length > LONGEST_STRING) this.#endText();
      this.#text += piece;
      this.#lastLines = undefined;
    } else if (piece instanceof PieceList) {
      const { pieces } = piece;
      for (const inner of pieces) this.add(inner);
      if (pieces.length === 0) return;
      this.#lastLines = piece.#lastLines;
      this.#lastIsDelimiter = piece.#lastIsDelimiter;
    } else if (!isBytes(piece) || piece.length > 0) {
      this.#endText();
      this.#pieces.push(piece);
      this.#lastLines = undefined;
    }
  }

  /** A head or a delimiter. One that was read may lack its line end, where the input was cut off. */
  addLines(lines: string, isDelimiter = false): void {
    this.add(lines);
    this.#lastIsDelimiter = isDelimiter;
    if (lines !== '') this.#lastLines = lines;
  }

  /** Keeps a last CR from running together with the line end of the delimiter that comes next. */
  endContent(lineEnd: string, { dialect }: WriteContext, isLfFramed = true): void {
    // In a form, and in any other HTTP body whose delimiter lines end in LF alone, a CR before LF is content.
    if (lineEnd === '\n' && (dialect.fixesLineEnd || (isLfFramed && !dialect.needsMailSafeContent))) return;
    if (this.#lastLines === '\r') this.add('\n');
    else if (lineEnd === '\n' && mayEndInCr(this.pieces.at(-1) ?? '')) this.add('\r');
  }

  #endText(): void {
    if (this.#text !== '') this.#pieces.push(this.#text);
    this.#text = '';
  }
}

function mayEndInCr(piece: Piece): boolean {
  if (typeof piece === 'string') return piece.endsWith('\r');
  if (isBytes(piece)) return piece.at(-1) === CR;
  if (!isStreamPiece(piece) || piece.isEncoded) return false;
  const { chunks } = piece.source;
  return chunks ? chunks.at(-1)?.at(-1) === CR : !piece.staysPut;
}
