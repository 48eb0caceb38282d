import type { ParsedHead } from '../model/parsed/parsed-head.js';
import type { AsciiWindow, DelimiterLine, Sink } from './events.js';
import type { ReadState } from './read-state.js';

/** Holds a read to `maxFiles`. It stands before the driver's sink, which so gets no byte of a file too many. */
export class FileCounter implements Sink {
  readonly #sink: Sink;
  readonly #state: ReadState;
  #count = 0;
  /** A part whose filename is `''`: a file input that was left empty, unless content follows. */
  #undecided: ParsedHead | undefined;

  constructor(sink: Sink, state: ReadState) {
    this.#sink = sink;
    this.#state = state;
  }

  open(head: ParsedHead): void {
    const filename = head.parent && head.description.filename;
    if (filename) this.#add(head);
    this.#undecided = filename === '' ? head : undefined;
    this.#sink.open(head);
  }

  content(head: ParsedHead, bytes: Uint8Array, start: number, end: number, window?: AsciiWindow): void {
    if (head === this.#undecided) this.#add(head);
    this.#undecided = undefined;
    this.#sink.content(head, bytes, start, end, window);
  }

  delimiter(head: ParsedHead, line: DelimiterLine): void {
    this.#sink.delimiter?.(head, line);
  }

  close(head: ParsedHead): void {
    this.#sink.close(head);
  }

  #add(head: ParsedHead): void {
    const state = this.#state;
    if (++this.#count > state.limits.maxFiles) throw state.exceeded('maxFiles', head, head.position.offset);
  }
}
