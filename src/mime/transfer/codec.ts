/**
 * One direction of a transfer encoding. What comes out does not depend on where the chunks end, and
 * is never overwritten later. Either method may return no bytes.
 */
export interface Codec {
  write(chunk: Uint8Array): Uint8Array;
  end(): Uint8Array;
}

/** RFC 2045 §6.7 and §6.8: the most characters on an encoded line. */
export const LINE_LENGTH = 76;

/** RFC 5322 §2.1.1: the most bytes on any line of a message. */
export const LONGEST_LINE = 998;
