import type { ParsedHead } from '../model/parsed/parsed-head.js';

/** Takes bytes in chunks. */
export interface ChunkSink {
  write(chunk: Uint8Array): void;
  end(): void;
}

/** Text that the tokenizer has at hand, and that spares a sink the decoding. */
export interface AsciiWindow {
  /** A range of `bytes` as text, if the window holds it and it is ASCII. */
  asciiOf(bytes: Uint8Array, start: number, end: number): string | undefined;
}

/** Where a delimiter stands in `bytes`, with its padding. Unless it closes, the line end after it belongs to it. */
export interface DelimiterLine {
  readonly bytes: Uint8Array;
  readonly start: number;
  readonly end: number;
  /** The line end before it, as a binary string. */
  readonly lineEnd: string;
  readonly closes: boolean;
}

/** Hears of everything in the input, in order. Each byte is in one head's block, one content or one delimiter. */
export interface Sink {
  open(head: ParsedHead): void;
  /**
   * A leaf's content, an encoded message's, or a multipart's text outside its parts; never decoded.
   * `window` may hold it as text already, until this call returns.
   */
  content(head: ParsedHead, bytes: Uint8Array, start: number, end: number, window?: AsciiWindow): void;
  delimiter?(head: ParsedHead, line: DelimiterLine): void;
  close(head: ParsedHead): void;
}
