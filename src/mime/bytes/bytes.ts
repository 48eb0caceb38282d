import { allocate, encodeUtf8, fromBinary, toBinary } from '#platform';
import { MimeError } from '../errors.js';

/** A Uint8Array that `Response` and `Blob` accept, in words that every version of TypeScript understands. */
export type Bytes = ReturnType<Uint8Array['slice']>;

const TAB = 0x09;
export const LF = 0x0a;
export const CR = 0x0d;
export const SPACE = 0x20;
export const PERCENT = 0x25;
export const HYPHEN = 0x2d;
export const EQUALS = 0x3d;

export const CRLF = '\r\n';
export const NO_BYTES = /* @__PURE__ */ new Uint8Array(0);

export function isBlank(code: number | undefined): boolean {
  return code === SPACE || code === TAB;
}

/** The byte at an index that the caller has checked; 0 beyond the end. */
export function byteAt(bytes: Uint8Array, index: number): number {
  return bytes[index] ?? 0;
}

/** The value of a hexadecimal digit in either case, or -1. */
export function hexValue(code: number): number {
  if (code >= 0x30 && code <= 0x39) return code - 0x30;
  const lower = code | 0x20;
  return lower >= 0x61 && lower <= 0x66 ? lower - 0x57 : -1;
}

/** The byte that two hexadecimal digits at `at` spell, or a negative number if they are not there. */
export function hexPairAt(bytes: Uint8Array, at: number): number {
  return (hexValue(byteAt(bytes, at)) << 4) | hexValue(byteAt(bytes, at + 1));
}

/** Like `subarray`, but quicker, and a plain Uint8Array even of a Buffer. */
export function view(bytes: Uint8Array, start: number, end: number): Uint8Array {
  return new Uint8Array(bytes.buffer, bytes.byteOffset + start, end - start);
}

/** Bytes of any kind and from any realm as a Uint8Array, without a copy. */
export function asBytes(value: unknown): Uint8Array | undefined {
  if (value instanceof Uint8Array) return value;
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  const isBuffer = Object.prototype.toString.call(value) === '[object ArrayBuffer]';
  return isBuffer ? new Uint8Array(value as ArrayBuffer) : undefined;
}

/** A single chunk is returned as it is. The result may share its buffer, so it is not for a caller to keep. */
export function concat(chunks: readonly Uint8Array[]): Bytes {
  if (chunks.length <= 1) return (chunks[0] ?? NO_BYTES) as Bytes;
  return join(chunks, allocate);
}

/**
 * A copy that is all of its own buffer. Some HTTP clients send a view's whole buffer, which would give away
 * whatever else is in it.
 */
export function ownedCopy(chunks: readonly Uint8Array[]): Bytes {
  return join(chunks, allocateOwned);
}

/** Below this, the platform's `allocate` is likely to share a buffer. */
const POOLED_BYTES = 4096;

function allocateOwned(size: number): Uint8Array {
  const uncleared = size >= POOLED_BYTES ? allocate(size) : undefined;
  return uncleared?.buffer.byteLength === size ? uncleared : new Uint8Array(size);
}

function join(chunks: readonly Uint8Array[], reserve: (size: number) => Uint8Array): Bytes {
  let size = 0;
  for (const chunk of chunks) size += chunk.length;
  let whole: Uint8Array;
  try {
    whole = reserve(size);
  } catch (cause) {
    const message = `The content (${size} bytes) is too large for one array. Iterate over it instead.`;
    throw new MimeError('limit-exceeded', message, { cause });
  }
  let at = 0;
  for (const chunk of chunks) {
    whole.set(chunk, at);
    at += chunk.length;
  }
  return whole as Bytes;
}

/** The same bytes as views of at most `size` bytes each. */
export function* slices(chunks: readonly Uint8Array[], size: number): Generator<Uint8Array> {
  for (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += size) yield view(chunk, at, Math.min(chunk.length, at + size));
  }
}

export function isAscii(text: string): boolean {
  return !/[\x80-\uffff]/.test(text);
}

/** All of `bytes` as a binary string: one byte in each character. */
export function binaryOf(bytes: Uint8Array): string {
  return toBinary(bytes, 0, bytes.length);
}

/** The UTF-8 bytes of `text` as a binary string. */
export function utf8Binary(text: string): string {
  return isAscii(text) ? text : binaryOf(encodeUtf8(text));
}

/** `%41` or `=41` for the character with that code. */
export function hexEscape(mark: string, character: string): string {
  return mark + character.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0');
}

/**
 * Undoes escapes such as `%41`, where `mark` is the code of `%`. A mark that starts no escape stays. `space` is the
 * byte that stands for a space, if one does: `+` in a urlencoded body, `_` in an encoded word.
 */
export function unescapeHex(input: Uint8Array, mark: number, space = SPACE): Uint8Array {
  const output = allocate(input.length);
  let written = 0;
  for (let at = 0; at < input.length; at++) {
    const byte = byteAt(input, at);
    const escaped = byte === mark ? hexPairAt(input, at + 1) : -1;
    if (escaped >= 0) at += 2;
    output[written++] = escaped >= 0 ? escaped : byte === space ? SPACE : byte;
  }
  return view(output, 0, written);
}

/** Undoes `%41` in a binary string. */
export function percentDecode(binary: string): string {
  return binary.includes('%') ? binaryOf(unescapeHex(fromBinary(binary), PERCENT)) : binary;
}
