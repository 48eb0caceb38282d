import { allocate, indexOfByte, toBinary } from '#platform';
import { CR, LF, NO_BYTES, view } from '../../mime/bytes/bytes.js';

const withLf = (bytes: Uint8Array): Uint8Array => bytes.map((byte) => (byte === CR ? LF : byte));

/**
 * The part of a mailbox that is in memory. Positions are offsets in the whole mailbox. Bytes are never overwritten,
 * so a view that was handed out stays valid.
 */
export class Window {
  bytes: Uint8Array = NO_BYTES;
  /** The position of `bytes[0]`. */
  start = 0;
  /** Everything before this position is used up. */
  taken = 0;
  hasEnded = false;
  /** Room after `bytes` in a buffer of our own, so that a long look ahead copies each byte only a few times. */
  #spare = 0;
  #readsCrAsLf = false;

  get end(): number {
    return this.start + this.bytes.length;
  }

  /** For a mailbox of the classic Mac OS. One byte takes the place of another, so the offsets stay true. */
  readCrAsLf(): void {
    this.#readsCrAsLf = true;
    this.bytes = withLf(this.bytes);
    this.#spare = 0;
  }

  add(arrived: Uint8Array): void {
    const chunk = this.#readsCrAsLf ? withLf(arrived) : arrived;
    const rest = this.slice(this.taken, this.end);
    const size = rest.length + chunk.length;
    this.start = this.taken;
    if (rest.length === 0) {
      this.bytes = chunk;
      this.#spare = 0;
      return;
    }
    if (chunk.length <= this.#spare) {
      this.bytes = view(rest, 0, size);
      this.#spare -= chunk.length;
    } else {
      this.#spare = rest.length >> 1;
      this.bytes = view(allocate(size + this.#spare), 0, size);
      this.bytes.set(rest);
    }
    this.bytes.set(chunk, rest.length);
  }

  at(position: number): number | undefined {
    return this.bytes[position - this.start];
  }

  slice(from: number, to: number): Uint8Array {
    return view(this.bytes, from - this.start, to - this.start);
  }

  /** As a binary string, as far as it is there. */
  text(from: number, to: number): string {
    return from < this.end
      ? toBinary(this.bytes, from - this.start, Math.min(to, this.end) - this.start)
      : '';
  }

  /** The position after the next LF, or -1. */
  lineAfter(position: number): number {
    const index = indexOfByte(this.bytes, LF, position - this.start);
    return index < 0 ? -1 : this.start + index + 1;
  }

  /** The line at `position` with its line end, but no more than `longest` bytes of it, however long it is. */
  line(position: number, longest: number): string {
    const bytes = this.slice(position, Math.min(position + longest, this.end));
    return toBinary(bytes, 0, indexOfByte(bytes, LF, 0) + 1 || bytes.length);
  }

  /** Yields until the bytes before `position` are there, or the input has ended. */
  *reach(position: number): Generator<undefined, void> {
    while (this.end < position && !this.hasEnded) yield;
  }
}
