import { binaryOf, slices } from '../../../bytes/bytes.js';
import { startsAs } from '../../../bytes/signatures.js';
import type { ChunkSink } from '../../events.js';
import type { ReadState } from '../../read-state.js';
import {
  isSeparator,
  LONGEST_SEPARATOR,
  type MailboxStyle,
  NEXT_LINE_BYTES,
  styleOf,
} from '../mbox-separator.js';

const SLICE_BYTES = 64 * 1024;
/** How much must have come after a line's start before the line can be judged. */
const LOOKAHEAD = LONGEST_SEPARATOR + NEXT_LINE_BYTES;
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
  #secondAt: number | undefined;

  constructor(next: ChunkSink, state: ReadState) {
    this.#next = next;
    this.#state = state;
  }

  write(chunk: Uint8Array): void {
    this.#next.write(chunk);
    for (const slice of slices([chunk], SLICE_BYTES)) {
      if (this.#secondAt !== undefined || this.#style === 'no mailbox') return;
      this.#text += binaryOf(slice);
      if (this.#text.length > 2 * LOOKAHEAD) this.#searchUpTo(this.#text.length - LOOKAHEAD);
    }
  }

  /** The report waits for the end, so that its place among the others does not depend on the chunks. */
  end(): void {
    if (this.#secondAt === undefined) this.#searchUpTo(this.#text.length);
    if (this.#secondAt !== undefined) this.#state.root?.report('more-messages', this.#secondAt);
    this.#next.end();
  }

  #searchUpTo(end: number): void {
    const text = this.#text;
    const style = (this.#style ??= this.#readFirstLine(end));
    if (style !== undefined && style !== 'no mailbox') {
      let feed = text.indexOf('\nFrom ', this.#from);
      while (feed >= 0 && feed < end && !this.#separatesAfter(feed, style))
        feed = text.indexOf('\nFrom ', feed + 1);
      if (feed >= 0 && feed < end) this.#secondAt = this.#offset + feed + 1;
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
    const line = this.#text.slice(start, start + LONGEST_SEPARATOR).split('\n', 1)[0] ?? '';
    return startsAs('mbox', line) ? styleOf(line) : 'no mailbox';
  }

  #separatesAfter(feed: number, style: MailboxStyle): boolean {
    const text = this.#text;
    const lineEnd = text.indexOf('\n', feed + 1) + 1 || text.length;
    return isSeparator(text.slice(feed + 1, lineEnd), {
      followsBlankLine: /\n\r?$/.test(text.slice(Math.max(feed - LOOKBEHIND, 0), feed)),
      next: text.slice(lineEnd, lineEnd + NEXT_LINE_BYTES),
      style,
    });
  }
}
