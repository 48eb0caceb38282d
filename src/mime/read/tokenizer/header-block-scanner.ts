import { indexOfByte, toBinary } from '#platform';
import { byteAt, CR, HYPHEN, isBlank, LF, SPACE } from '../../bytes/bytes.js';
import type { DefectCode } from '../../defects.js';
import type { Boundaries } from './boundaries.js';

const COLON = 0x3a;
const BYTE_ORDER_MARK = '\xef\xbb\xbf';
const MBOX_LINE = /^>?From [ \t]*[^ \t:]/;
const HTTP_START_LINE = /^(?:HTTP\/\d(?:\.\d)? \d{3}|[A-Z]+ \S+ HTTP\/\d(?:\.\d)?\r?\n)/;
/** A head with no fields is passed over where another follows, as after `100 Continue`, or a delimiter does. */
const BLANK_BEFORE_MORE = /^\r?\n(?:HTTP\/|--)/;
const LOOKAHEAD = '\r\nHTTP/'.length;

/** Whose head it is: what may stand before the fields depends on that. */
export type BlockOwner = 'top' | 'message' | 'part';

/**
 * Finds where one header block ends, line by line, never looking at a byte twice however the input is
 * cut. All its positions count from the start of the block.
 */
export class HeaderBlockScanner {
  readonly #position: BlockOwner;
  /** How far the block reaches so far; lines after it are junk, or the start of the body. */
  length = 0;
  preludeLength = 0;
  /** How many bytes have been looked at, a delimiter's apart. */
  seen = 0;
  /** How many fields there are, and lines that are none. */
  fields = 0;
  /** What ended the block. */
  ending: 'blank' | 'body' | 'delimiter' | 'input' = 'input';
  /** Whether the input ended before anything else could end the block. */
  isCutOff = false;
  /** Set where a delimiter comes before any field: a body that was saved without its headers. */
  startsAtDelimiter = false;
  readonly defects: [DefectCode, number][] = [];
  #line = 0;
  #hasField = false;
  #afterHyphens = false;
  /** Where the last HTTP start line ends. */
  #startLineEnd = -1;

  constructor(position: BlockOwner) {
    this.#position = position;
  }

  /** Returns whether the block, which starts at `start`, is complete. Gives up once more than `limit` is seen. */
  scan(bytes: Uint8Array, start: number, last: boolean, boundaries: Boundaries, limit: number): boolean {
    while (this.seen <= limit) {
      const at = start + this.#line;
      if (at === bytes.length) return last && this.#end('input');
      if (this.#line === this.#startLineEnd && !last && bytes.length < at + LOOKAHEAD) return false;
      if (bytes[at] === HYPHEN && this.seen === this.#line) {
        const verdict = boundaries.test(bytes, at, 0, last);
        if (verdict === 'mixed') this.#note('mixed-line-ends', this.#line);
        else if (verdict !== 'no') return verdict === 'yes' && this.#end('delimiter');
      }
      const feed = indexOfByte(bytes, LF, start + this.seen);
      const end = feed < 0 ? bytes.length : feed + 1;
      this.seen = end - start;
      if ((feed < 0 && !last) || this.seen > limit) return false;
      const text = this.#hasField ? at : this.#readPrelude(bytes, start, end);
      if (text < end && this.#readLine(bytes, start, text, end)) return true;
      this.#line = this.seen;
    }
    return false;
  }

  /** Returns whether the line ends the block. */
  #readLine(bytes: Uint8Array, start: number, at: number, end: number): boolean {
    const adjoins = this.length === at - start;
    const blank = bytes[at] === LF || (bytes[at] === CR && bytes[at + 1] === LF);
    const hyphens =
      this.#position === 'top' && !this.#hasField && bytes[at] === HYPHEN && bytes[at + 1] === HYPHEN;
    const field = !hyphens && (isBlank(bytes[at]) ? adjoins && this.#hasField : startsField(bytes, at, end));
    if (this.#afterHyphens && (blank || field)) this.startsAtDelimiter = true;
    this.#afterHyphens = hyphens && byteAt(bytes, at + 2) > SPACE;
    if (field || (blank && adjoins)) this.length = end - start;
    this.#hasField ||= field;
    if (!isBlank(bytes[at])) this.fields++;
    return blank && this.#end('blank');
  }

  /** Passes over what files carry before their headers. Returns where the rest of the line starts. */
  #readPrelude(bytes: Uint8Array, start: number, end: number): number {
    let at = start + this.#line;
    if (this.#line !== this.preludeLength || (this.#position === 'part' && bytes[at] !== 0xef)) return at;
    const pass = (code: DefectCode, to: number): void => {
      this.#note(code, at - start);
      this.length = this.preludeLength = to - start;
      at = to;
    };
    const marked = this.#line === 0 && toBinary(bytes, at, Math.min(end, at + 3)) === BYTE_ORDER_MARK;
    if (marked && (this.#position === 'top' || startsField(bytes, at + 3, end)))
      pass('byte-order-mark', at + 3);
    if (this.#position === 'part') return at;
    const line = toBinary(bytes, at, end);
    if (MBOX_LINE.test(line)) pass('mbox-line', end);
    else if (this.#position === 'top' && HTTP_START_LINE.test(line)) {
      pass('http-start-line', end);
      this.#startLineEnd = this.preludeLength;
    } else if (this.#position === 'top' && /^[ \t\r]*\n/.test(line) && !this.#endsHttpHead(bytes, at))
      pass('leading-blank-lines', end);
    return at;
  }

  /** Whether the line at `at` is the blank one that ends an HTTP head with no fields. */
  #endsHttpHead(bytes: Uint8Array, at: number): boolean {
    if (this.#line !== this.#startLineEnd) return false;
    const ahead = toBinary(bytes, at, Math.min(bytes.length, at + LOOKAHEAD));
    return /^\r?\n/.test(ahead) && !BLANK_BEFORE_MORE.test(ahead);
  }

  #note(code: DefectCode, at: number): void {
    if (this.defects.every(([seen]) => seen !== code)) this.defects.push([code, at]);
  }

  #end(ending: HeaderBlockScanner['ending']): true {
    const adjoins = this.length === (ending === 'blank' ? this.seen : this.#line);
    this.isCutOff = ending === 'input';
    this.ending = adjoins ? ending : 'body';
    return true;
  }
}

/** The same test as `fieldNameAt`, on bytes. */
function startsField(bytes: Uint8Array, start: number, end: number): boolean {
  let at = start;
  for (; at < end; at++) {
    const byte = byteAt(bytes, at);
    if (byte <= SPACE || byte === COLON || byte === 0x7f) break;
  }
  if (at === start) return false;
  while (at < end && isBlank(bytes[at])) at++;
  return at < end && bytes[at] === COLON;
}
