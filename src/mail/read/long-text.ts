import { withinStringLimit } from '#platform';

/** Few enough that what V8 keeps for each piece or match dies young. */
const PIECES_IN_BATCH = 4096;
const SLICE_LENGTH = 16_384;

/** Joins any number of pieces. A list of them all, or a chain of `+=`, would cost dozens of bytes for each. */
export class TextBuilder {
  readonly #batches: string[] = [];
  #pieces: string[] = [];
  length = 0;

  add(piece: string): void {
    if (piece === '') return;
    this.length += piece.length;
    if (this.#pieces.push(piece) < PIECES_IN_BATCH) return;
    this.#batches.push(withinStringLimit(() => this.#pieces.join('')));
    this.#pieces = [];
  }

  toString(): string {
    if (this.#batches.length === 0 && this.#pieces.length <= 1) return this.#pieces[0] ?? '';
    return withinStringLimit(() => [...this.#batches, ...this.#pieces].join(''));
  }
}

/** Changes text a slice at a time, since a global `replace` holds all its matches at once. No slice parts CR from LF. */
export function* inSlices(text: string, change: (slice: string) => string): Generator<string> {
  for (let start = 0, end; start < text.length; start = end) {
    end = start + SLICE_LENGTH;
    const lineEnd = /^\r{0,2}\n/.exec(text.slice(end, end + 3));
    end += lineEnd?.[0].length ?? 0;
    yield change(text.slice(start, end));
  }
}

/** CR CR LF is one line end: a program added a CR to a line that had one. */
export function withLf(text: string): string {
  if (!text.includes('\r')) return text;
  const change = (slice: string): string => {
    const usual = withoutCrBeforeLf(slice);
    // This search also turns the chain of pieces, which has a link for each line, into one string.
    return usual.includes('\r') ? slice.split(/\r(?:\r?\n)?/).join('\n') : usual;
  };
  return text.length <= SLICE_LENGTH ? change(text) : [...inSlices(text, change)].join('');
}

/** From a CR that has no LF after it, the text stays as it is. Twice as quick as `replaceAll`, or as `split` and `join`. */
function withoutCrBeforeLf(text: string): string {
  let changed = '';
  let start = 0;
  for (let cr; (cr = text.indexOf('\r', start)) >= 0 && text[cr + 1] === '\n'; start = cr + 1)
    changed += text.slice(start, cr);
  return changed + text.slice(start);
}
