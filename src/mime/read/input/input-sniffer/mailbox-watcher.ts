import { binaryOf, slices } from '../../../bytes/bytes.js';
import { startsAs } from '../../../bytes/signatures.js';
import type { ChunkSink } from '../../events.js';
import type { ReadState } from '../../read-state.js';
import {
  gapIn,
  isSeparator,
  isUncounted,
  LENGTH_LINE_BYTES,
  lengthIn,
  LONGEST_GAP,
  LONGEST_LOOK,
  LONGEST_SEPARATOR,
  type MailboxStyle,
  NEXT_LINE_BYTES,
  styleOf,
} from '../mbox-separator.js';

const SLICE_BYTES = 64 * 1024;
/** How much must have come after a line's start before the line can be judged. */
const LOOKAHEAD = LONGEST_GAP + LONGEST_SEPARATOR + NEXT_LINE_BYTES;
/** Enough before a line's LF to see whether that ends a blank line. */
const LOOKBEHIND = 2;

/** Watches an input that may be a mailbox, and reports a second message, which would pass for part of the first. */
export class MailboxWatcher implements ChunkSink {
  readonly #next: ChunkSink;
  readonly #state: ReadState;
  /** Undefined until the first line that is not blank has been seen. */
  #style: MailboxStyle | 'no mailbox' | undefined;
  /** The latest input as a binary string, its offset, and where in it the search goes on. */
  #text = '';
  #offset = 0;
  #from = 0;
  /** Whether the first message's header is being searched for a Content-Length, and what that claims. */
  #isInHeader = false;
  #length: number | undefined;
  /** Where that length ends, until it has been checked. */
  #countedEnd: number | undefined;
  /** The first separator. One within the counted body is none if the count holds. */
  #secondAt: number | undefined;

  constructor(next: ChunkSink, state: ReadState) {
    this.#next = next;
    this.#state = state;
  }

  write(chunk: Uint8Array): void {
    this.#next.write(chunk);
    for (const slice of slices([chunk], SLICE_BYTES)) {
      if (this.#isSettled) return;
      this.#text += binaryOf(slice);
      if (this.#text.length > 2 * LOOKAHEAD) this.#searchUpTo(this.#text.length - LOOKAHEAD);
    }
  }

  /** The report waits for the end, so that its place among the others does not depend on the chunks. */
  end(): void {
    if (!this.#isSettled) this.#searchUpTo(this.#text.length);
    if (this.#secondAt !== undefined) this.#state.root?.report('more-messages', this.#secondAt);
    this.#next.end();
  }

  get #isSettled(): boolean {
    return this.#style === 'no mailbox' || (this.#secondAt !== undefined && this.#countedEnd === undefined);
  }

  #searchUpTo(end: number): void {
    const text = this.#text;
    const style = (this.#style ??= this.#readFirstLine(end));
    if (style !== undefined && style !== 'no mailbox') {
      this.#readHeader(end);
      this.#secondAt ??= this.#findSeparator(this.#from, end, style);
      this.#checkCount(end, style);
    }
    this.#text = text.slice(end - LOOKBEHIND);
    this.#offset += end - LOOKBEHIND;
    this.#from = LOOKBEHIND;
  }

  /** Undefined if there are only blank lines before `end`. */
  #readFirstLine(end: number): MailboxStyle | 'no mailbox' | undefined {
    const start = /^(?:\xef\xbb\xbf)?[\r\n]*/.exec(this.#text)?.[0].length ?? 0;
    if (start >= end) return undefined;
    this.#from = start;
    const line = this.#lineAt(start, LONGEST_SEPARATOR);
    this.#isInHeader = !isUncounted(line);
    return startsAs('mbox', line) ? styleOf(line) : 'no mailbox';
  }

  #readHeader(end: number): void {
    for (let from = this.#from; this.#isInHeader;) {
      from = this.#text.indexOf('\n', from) + 1;
      if (from === 0 || from > end) return;
      const line = this.#lineAt(from, LENGTH_LINE_BYTES);
      const isBlank = line === '\n' || line === '\r\n';
      if (isBlank && this.#length !== undefined)
        this.#countedEnd = this.#offset + from + line.length + this.#length;
      this.#length ??= lengthIn(line);
      this.#isInHeader = !isBlank && !line.startsWith('From ');
    }
  }

  /** As in `readMbox`, a count holds if a separator or the end of the input stands where it ends. */
  #checkCount(end: number, style: MailboxStyle): void {
    const [text, countedEnd, secondAt] = [this.#text, this.#countedEnd, this.#secondAt];
    if (countedEnd === undefined || countedEnd > this.#offset + end) return;
    this.#countedEnd = undefined;
    if (secondAt === undefined || secondAt >= countedEnd || countedEnd - secondAt > LONGEST_LOOK) return;
    const at = countedEnd - this.#offset;
    const next = at + gapIn(text.slice(at, at + LONGEST_GAP));
    if (next === text.length || (text[next - 1] === '\n' && this.#separatesAt(next, true, style)))
      this.#secondAt = this.#findSeparator(at - 1, end, style);
  }

  /** The offset of the first separator after an LF between `from` and `end`. */
  #findSeparator(from: number, end: number, style: MailboxStyle): number | undefined {
    const text = this.#text;
    for (let feed = from - 1; (feed = text.indexOf('\nFrom ', feed + 1)) >= 0 && feed < end;) {
      const followsBlankLine = /\n\r?$/.test(text.slice(Math.max(feed - LOOKBEHIND, 0), feed));
      if (this.#separatesAt(feed + 1, followsBlankLine, style)) return this.#offset + feed + 1;
    }
    return undefined;
  }

  #separatesAt(start: number, followsBlankLine: boolean, style: MailboxStyle): boolean {
    const line = this.#lineAt(start, LONGEST_SEPARATOR + 1);
    const next = this.#text.slice(start + line.length, start + line.length + NEXT_LINE_BYTES);
    return isSeparator(line, { followsBlankLine, next, style });
  }

  /** With its line end, but no more than `longest` bytes of it. */
  #lineAt(start: number, longest: number): string {
    const text = this.#text.slice(start, start + longest);
    return text.slice(0, text.indexOf('\n') + 1 || longest);
  }
}
