import { fromBinary, indexOfByte, toBinary } from '#platform';
import { CR, HYPHEN, isBlank, LF } from '../../bytes/bytes.js';
import { trimBlanks } from '../../headers/fields.js';
import type { ParsedHead } from '../../model/parsed/parsed-head.js';
import { LONGEST_LINE } from '../../transfer/codec.js';
import type { ReadState } from '../read-state.js';
import { DelimiterSearch, LONGEST_NEEDLE } from './delimiter-search.js';
import { type Spelling, spellingsOf } from './structure.js';
import { TextWindow } from './text-window.js';

/**
 * Whether a line is a delimiter: `maybe` while the bytes that would tell have yet to come, and `mixed` where it
 * would be one of a form, but for its line ends.
 */
export type Verdict = 'no' | 'maybe' | 'mixed' | 'yes';

/** The length of a line end: LF or CRLF, or 0 for none, which fits either. */
export type LineEnd = 0 | 1 | 2;

/** The line end before the line at `line`, as far as that lies at or after `start`. */
export function lineEndBefore(bytes: Uint8Array, start: number, line: number): LineEnd {
  if (line === start || bytes[line - 1] !== LF) return 0;
  return line - 2 >= start && bytes[line - 2] === CR ? 2 : 1;
}

/** An open multipart. */
export interface OpenMultipart {
  readonly head: ParsedHead;
  /** Two hyphens and the boundary, as a binary string; undefined until the first delimiter line supplies a missing one. */
  delimiter: string | undefined;
  /** What the first delimiter may be. Empty if no boundary is declared. */
  readonly spellings: readonly Spelling[];
  readonly trailingBlanks: number;
  /** In a form, the line end of the first delimiter. */
  lineEnd: LineEnd;
  /** In a bare body: whether every delimiter line so far has ended in LF alone. */
  isFramedWithLf: boolean;
  started: boolean;
  children: number;
  /** LF and what all open delimiters start with, as a binary string; empty until it is needed. */
  needle: string;
  search: DelimiterSearch | undefined;
}

/** The stack of open boundaries, and the test of a line against all of them. */
export class Boundaries {
  readonly #state: ReadState;
  readonly #multiparts: OpenMultipart[] = [];
  innermost: OpenMultipart | undefined = undefined;
  readonly window = new TextWindow();
  /** On the line that `seek` gave. */
  verdict: Verdict = 'no';
  /** After a `yes` or a `mixed`: whose delimiter it is, whether it closes, and where it ends. */
  multipart: OpenMultipart | undefined = undefined;
  closes = false;
  end = 0;
  /** The run of blanks already seen on a line that was left at `maybe`, from the line's start. */
  #blanksFrom = 0;
  #blanksTo = 0;

  constructor(state: ReadState) {
    this.#state = state;
  }

  get outermost(): OpenMultipart | undefined {
    return this.#multiparts[0];
  }

  push(head: ParsedHead, boundary: string | undefined): void {
    if (head.container) head.container.boundary = boundary;
    const spellings = boundary === undefined ? [] : spellingsOf(boundary, this.#state);
    this.innermost = {
      head,
      delimiter: spellings[0]?.[0],
      spellings,
      trailingBlanks:
        boundary === undefined
          ? 0
          : (head.description.parameters.get('boundary') ?? '').length - boundary.length,
      lineEnd: 0,
      isFramedWithLf: false,
      started: false,
      children: 0,
      needle: '',
      search: undefined,
    };
    this.#multiparts.push(this.innermost);
  }

  pop(): void {
    this.#multiparts.pop();
    this.innermost = this.#multiparts.at(-1);
  }

  /**
   * The start of the next line that is a delimiter or may be one, or -1. `verdict` then says which. `start` itself
   * counts only if it `startsLine`. A line that starts after `horizon` is not tested, and is a `maybe`. With
   * `stopsAtPrefix`, a line that only starts with the innermost delimiter is given too.
   */
  seek(
    bytes: Uint8Array,
    start: number,
    startsLine: boolean,
    last: boolean,
    horizon: number,
    stopsAtPrefix: boolean,
  ): number {
    const mayBeFirst = startsLine && (start === bytes.length || bytes[start] === HYPHEN);
    for (
      let line = mayBeFirst ? start : this.#nextLine(bytes, start);
      line >= 0;
      line = this.#nextLine(bytes, line)
    ) {
      const known = line === start ? 0 : this.#knownAt(bytes, line);
      const verdict =
        line > horizon ? 'maybe' : this.test(bytes, line, lineEndBefore(bytes, start, line), last, known);
      this.verdict = verdict;
      if (verdict === 'yes' || verdict === 'maybe') return line;
      // Only the first mixed line is reported, so the others need not cut the content into pieces.
      if (verdict === 'mixed' && !this.multipart?.head.hasOwnDefect('mixed-line-ends')) return line;
      if (stopsAtPrefix && this.hasPrefix(bytes, line, known)) return line;
    }
    return -1;
  }

  /** The start of the next line after `from` that starts as all open delimiters do, or -1. */
  #nextLine(bytes: Uint8Array, from: number): number {
    const multipart = this.innermost;
    if (!multipart) return -1;
    multipart.needle ||= `\n--${this.#commonStart()}`.slice(0, LONGEST_NEEDLE);
    let feed = this.window.indexOf(bytes, multipart.needle, from);
    if (feed < 0)
      feed = (multipart.search ??= new DelimiterSearch(fromBinary(multipart.needle))).find(bytes, from);
    return feed < 0 ? -1 : feed + 1;
  }

  /** How many bytes of a line that `#nextLine` gave need no second comparison. */
  #knownAt(bytes: Uint8Array, at: number): number {
    const length = (this.innermost?.needle.length ?? 1) - 1;
    return at + length <= bytes.length ? length : 0;
  }

  /**
   * Whether `next` shows that what was held back of a chunk is only content. That is an optional CR and the
   * start of the needle; once it is as long as the needle, nothing is left to compare here.
   */
  breaksOff(held: Uint8Array, start: number, end: number, next: Uint8Array): boolean {
    const needle = this.innermost?.needle ?? '';
    const matched = end - start - (held[start] === CR ? 1 : 0);
    // A CR at its end may start a delimiter of its own.
    if (matched > 0 && held[end - 1] === CR) return false;
    const length = Math.min(needle.length - matched, next.length);
    for (let at = 0; at < length; at++) if (next[at] !== needle.charCodeAt(matched + at)) return true;
    return false;
  }

  /** Whether the line at `at` starts with the innermost delimiter, whatever follows. */
  hasPrefix(bytes: Uint8Array, at: number, known = 0): boolean {
    const delimiter = this.innermost?.delimiter;
    return delimiter !== undefined && compare(bytes, at, delimiter, known) === 'yes';
  }

  /**
   * After a `yes` or a `mixed`: whether a CR before that line's LF is the last byte of the part.
   * QUIRK: Google's Python client and `openssl cms -binary` frame binary content with LF alone.
   */
  keepsCr({ lineEnd, isFramedWithLf, head }: OpenMultipart, open: ParsedHead, bytes: Uint8Array): boolean {
    if (lineEnd !== 0 || !isFramedWithLf) return lineEnd === 1;
    if (bytes[this.closes ? this.end : this.end - 2] !== CR) return true;
    // A CRLF after a nested multipart's closing delimiter may be the outer one's, so the part's own headers tell.
    return this.closes && head.parent !== undefined && open.lineEnd === '\n';
  }

  /**
   * After `keepsCr`: whether this is a form in which that CR may be meant as the delimiter's line end.
   * A file may end in any byte, but a field hardly does.
   */
  isCrInDoubt({ lineEnd }: OpenMultipart, open: ParsedHead, bytes: Uint8Array): boolean {
    if (lineEnd !== 1) return false;
    return (open.isField && open.kind === 'leaf') || (this.closes && bytes[this.end] === CR);
  }

  /** Tests the line at `at`, which follows a line end of length `after`. `last` says that no bytes will follow. */
  test(bytes: Uint8Array, at: number, after: LineEnd, last: boolean, known = 0): Verdict {
    if (at < bytes.length && bytes[at] !== HYPHEN) return 'no';
    const multiparts = this.#multiparts;
    let verdict: Verdict = 'no';
    for (let index = multiparts.length - 1; index >= 0 && verdict !== 'yes' && verdict !== 'maybe'; index--) {
      const multipart = multiparts[index];
      if (!multipart?.delimiter) continue;
      const own = this.#testAgainst(multipart, multipart.delimiter, bytes, at, last, known);
      if (own !== 'no') verdict = own === 'yes' && multipart.lineEnd === 2 && after === 1 ? 'mixed' : own;
    }
    const inner = this.innermost;
    if (verdict === 'no' && inner?.started === false) verdict = this.#guess(inner, bytes, at, last);
    if (verdict !== 'maybe') this.#blanksTo = 0;
    return verdict;
  }

  /** RFC 2046 §5.1.1: the delimiter, two more hyphens if it closes, optional blanks, and the line's end. */
  #testAgainst(
    multipart: OpenMultipart,
    delimiter: string,
    bytes: Uint8Array,
    start: number,
    last: boolean,
    known = 0,
  ): Verdict {
    const prefix = compare(bytes, start, delimiter, known);
    if (prefix !== 'yes') return last ? 'no' : prefix;
    let at = start + delimiter.length;
    // Blanks that end a declared boundary are padding on the other delimiters, but come before a closing one's hyphens.
    for (let left = multipart.trailingBlanks; left > 0 && isBlank(bytes[at]); left--) at++;
    if (bytes[at] === HYPHEN && at + 1 === bytes.length) return last ? 'no' : 'maybe';
    const closes = bytes[at] === HYPHEN && bytes[at + 1] === HYPHEN;
    if (closes) at += 2;
    if (isBlank(bytes[at])) at = this.#skipPadding(multipart, bytes, start, at);
    const feed = bytes[at] === CR ? at + 1 : at;
    const hasFeed = feed < bytes.length;
    if (hasFeed ? bytes[feed] !== LF : !last) return hasFeed ? 'no' : 'maybe';
    this.multipart = multipart;
    if (hasFeed && !closes && multipart.lineEnd !== 0 && multipart.lineEnd !== feed + 1 - at) return 'mixed';
    this.closes = closes;
    // The line end after a closing delimiter may belong to an outer delimiter.
    this.end = closes ? at : Math.min(feed + 1, bytes.length);
    return 'yes';
  }

  #skipPadding({ head }: OpenMultipart, bytes: Uint8Array, start: number, from: number): number {
    let at = from - start === this.#blanksFrom ? Math.max(from, start + this.#blanksTo) : from;
    while (isBlank(bytes[at])) at++;
    const limit = this.#state.headerLimit(head);
    if (at - from > limit) throw this.#state.exceeded('maxHeaderBytes', head, head.bodyOffset, limit);
    if (at >= bytes.length - 1) [this.#blanksFrom, this.#blanksTo] = [from - start, at - start];
    return at;
  }

  /** Until a multipart's first delimiter, its declared boundary may be missing or wrong. */
  #guess(multipart: OpenMultipart, bytes: Uint8Array, at: number, last: boolean): Verdict {
    const candidates = multipart.delimiter ? multipart.spellings.slice(1) : lineAsDelimiter(bytes, at, last);
    if (!candidates) return 'maybe';
    for (const [delimiter, defect] of candidates) {
      const verdict = this.#testAgainst(multipart, delimiter, bytes, at, last);
      if (verdict === 'no') continue;
      if (verdict !== 'yes') return verdict;
      if (defect) multipart.head.reportHead(defect);
      multipart.delimiter = delimiter;
      if (multipart.head.container) multipart.head.container.boundary = delimiter.slice(2);
      return verdict;
    }
    return 'no';
  }

  /** Settles what the first delimiter decides. */
  start(multipart: OpenMultipart, lineEnd: LineEnd): void {
    multipart.started = true;
    multipart.needle = '';
    multipart.search = undefined;
    const dialect = multipart.head.childDialect;
    if (dialect.fixesLineEnd) multipart.lineEnd = lineEnd;
    multipart.isFramedWithLf = lineEnd === 1 && dialect.keepsLastCr;
  }

  #commonStart(): string {
    let common: string | undefined;
    for (const { spellings, started, head } of this.#multiparts) {
      const boundary = spellings.length > 1 && !started ? '' : (head.container?.boundary ?? '');
      common = common === undefined ? boundary : sharedStart(common, boundary);
    }
    return common ?? '';
  }
}

function sharedStart(one: string, other: string): string {
  let length = 0;
  while (length < one.length && one[length] === other[length]) length++;
  return one.slice(0, length);
}

function compare(bytes: Uint8Array, at: number, expected: string, known: number): Verdict {
  const length = Math.min(expected.length, bytes.length - at);
  for (let index = known; index < length; index++)
    if (bytes[at + index] !== expected.charCodeAt(index)) return 'no';
  return length === expected.length ? 'yes' : 'maybe';
}

/** The line at `at` without its padding, if it could be a delimiter of any boundary. Undefined until the line ends. */
function lineAsDelimiter(bytes: Uint8Array, at: number, last: boolean): Spelling[] | undefined {
  const feed = indexOfByte(bytes, LF, at);
  if ((feed < 0 ? bytes.length : feed) - at > LONGEST_LINE) return [];
  if (feed < 0) return last ? [] : undefined;
  const line = trimBlanks(toBinary(bytes, at, feed));
  return /^--[!-~][ -~]*$/.test(line) ? [[line]] : [];
}
