import { binaryOf, slices } from '../../../bytes/bytes.js';
import type { ChunkSink } from '../../events.js';
import type { ReadState } from '../../read-state.js';
import { hasDate, isSeparator, LONGEST_SEPARATOR, NEXT_LINE_BYTES } from '../mbox-separator.js';

const SLICE_BYTES = 64 * 1024;
/** How much must have come after a line's start before the line can be judged. */
const LOOKAHEAD = LONGEST_SEPARATOR + NEXT_LINE_BYTES;
/** Enough before a line's LF to see whether that ends a blank line. */
const LOOKBEHIND = 2;

/** Watches an input that starts as a mailbox does, and reports a second message, which would pass for part of the first. */
export class MailboxWatcher implements ChunkSink {
  readonly #next: ChunkSink;
  readonly #state: ReadState;
  readonly #expectsDate: boolean;
  /** The latest input as a binary string, its offset, and where in it the search goes on. */
  #text = '';
  #offset = 0;
  #from = 0;
  #secondAt: number | undefined;

  constructor(next: ChunkSink, state: ReadState, firstLine: string) {
    this.#next = next;
    this.#state = state;
    this.#expectsDate = hasDate(firstLine);
  }

  write(chunk: Uint8Array): void {
    this.#next.write(chunk);
    for (const slice of slices([chunk], SLICE_BYTES)) {
      if (this.#secondAt !== undefined) return;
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
    let feed = text.indexOf('\nFrom ', this.#from);
    while (feed >= 0 && feed < end && !this.#separatesAfter(feed)) feed = text.indexOf('\nFrom ', feed + 1);
    if (feed >= 0 && feed < end) this.#secondAt = this.#offset + feed + 1;
    this.#text = text.slice(end - LOOKBEHIND);
    this.#offset += end - LOOKBEHIND;
    this.#from = LOOKBEHIND;
  }

  #separatesAfter(feed: number): boolean {
    const text = this.#text;
    const lineEnd = text.indexOf('\n', feed + 1) + 1 || text.length;
    return isSeparator(text.slice(feed + 1, lineEnd), {
      followsBlankLine: /\n\r?$/.test(text.slice(Math.max(feed - LOOKBEHIND, 0), feed)),
      next: text.slice(lineEnd, lineEnd + NEXT_LINE_BYTES),
      expectsDate: this.#expectsDate,
    });
  }
}
