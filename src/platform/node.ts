import { Buffer, isAscii, isUtf8 as isUtf8Natively, transcode } from 'node:buffer';
import {
  base64Slice,
  base64Write,
  latin1Slice,
  latin1Write,
  type Slice,
  utf8Slice,
} from './node/buffer-methods.js';
import type { Platform } from './seam.js';
import { SAFE_BYTES, withinStringLimit } from './string-limit.js';
import { createVectorSearch, type VectorSearch } from './vector-search.js';

export { decodeLegacy, encodeLegacy, findCharset } from './node/charsets/charsets.js';
export { hasNodeFetch, reopenableBody } from './node/fetch-body.js';
export { extensionOfMediaType, mediaTypeOfExtension } from './node/media-types.js';
export { decompressChunks } from './node/zlib.js';
export { readNodeRequest } from './node/request-reader.js';
export { drainWhenUnpiped } from './node/unread-rest.js';
export { hasLostBytes, isServerRequest } from './server-request.js';
export { BASE64_DIGITS } from './base64-digits.js';
export { countBase64Digits } from './digit-count.js';
export { withinStringLimit };

/** Buffer's search works on any Uint8Array. */
const { indexOf } = Buffer.prototype as {
  indexOf: (this: Uint8Array, needle: Uint8Array | number, from: number) => number;
};

const plain = (buffer: Buffer): Uint8Array => new Uint8Array(buffer.buffer, buffer.byteOffset, buffer.length);

export const allocate: Platform['allocate'] = (size) => plain(Buffer.allocUnsafe(size));

export const asChunk: Platform['asChunk'] = (bytes) =>
  bytes instanceof Buffer ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** QUIRK: Node's search takes and gives its indexes in 32 bits, so anything longer is searched a window at a time. */
const WINDOW_BYTES = 2 ** 30;

function indexInWindows(bytes: Uint8Array, needle: Uint8Array | number, from: number): number {
  const overlap = typeof needle === 'number' ? 0 : needle.length - 1;
  for (let at = from; at < bytes.length; at += WINDOW_BYTES) {
    const found = indexOf.call(bytes.subarray(at, at + WINDOW_BYTES + overlap), needle, 0);
    if (found >= 0) return at + found;
  }
  return -1;
}

export const indexOfBytes: Platform['indexOfBytes'] = (bytes, needle, from) =>
  bytes.length < WINDOW_BYTES ? indexOf.call(bytes, needle, from) : indexInWindows(bytes, needle, from);

/** Set up on first use; false if that is not possible. */
let vectors: VectorSearch | false | undefined;

/** Node's own search slows down severalfold on near misses, and on short needles whose first byte is common. */
export const indexOfFarBytes: Platform['indexOfFarBytes'] = (bytes, needle, from) => {
  vectors ??= createVectorSearch() ?? false;
  return vectors ? vectors(bytes, needle, from) : indexOfBytes(bytes, needle, from);
};

export const indexOfByte: Platform['indexOfByte'] = (bytes, byte, from) =>
  bytes.length < WINDOW_BYTES ? indexOf.call(bytes, byte, from) : indexInWindows(bytes, byte, from);

/** For a range that may be too long for a string, or lie where Node's 32-bit indexes do not reach. */
function longSlice(method: Slice, bytes: Uint8Array, start: number, end: number): string {
  return withinStringLimit(() => method.call(bytes.subarray(start, end), 0, end - start), end - start);
}

export const toBinary: Platform['toBinary'] = (bytes, start, end) =>
  end < SAFE_BYTES ? latin1Slice.call(bytes, start, end) : longSlice(latin1Slice, bytes, start, end);

export const fromBinary: Platform['fromBinary'] = (binary) => plain(Buffer.from(binary, 'latin1'));

export const writeBinary: Platform['writeBinary'] = (binary, target, offset) => {
  if (target.length < WINDOW_BYTES) latin1Write.call(target, binary, offset, binary.length);
  else latin1Write.call(target.subarray(offset, offset + binary.length), binary, 0, binary.length);
};

/** Below the first, transcoding costs more than it saves. Above the second, its copy would weigh too much. */
const SHORTEST_TRANSCODED = 16 * 1024;
const LONGEST_TRANSCODED = 32 * 1024 * 1024;

/** Node has `transcode` only where it is built with ICU. */
const paysToTranscode = (length: number): boolean =>
  length >= SHORTEST_TRANSCODED && length <= LONGEST_TRANSCODED && process.versions.icu !== undefined;

/** V8 decodes byte by byte from the first one that is not ASCII. Going through UTF-16 is several times quicker. */
export const decodeUtf8: Platform['decodeUtf8'] = (bytes) =>
  paysToTranscode(bytes.length) && !isAscii(bytes) && isUtf8Natively(bytes)
    ? transcode(bytes, 'utf8', 'utf16le').toString('utf16le')
    : decodeUtf8Range(bytes, 0, bytes.length);

export const decodeUtf8Range: Platform['decodeUtf8Range'] = (bytes, start, end) =>
  end < SAFE_BYTES ? utf8Slice.call(bytes, start, end) : longSlice(utf8Slice, bytes, start, end);

/** V8 goes twice over a text with a character past Latin-1, and slowly. `transcode` would refuse a lone surrogate. */
export const encodeUtf8: Platform['encodeUtf8'] = (text) =>
  plain(
    paysToTranscode(text.length) && /[\u0100-\uffff]/.test(text) && isWellFormed(text)
      ? transcode(Buffer.from(text, 'utf16le'), 'utf16le', 'utf8')
      : Buffer.from(text),
  );

const isWellFormed = (text: string): boolean => (text as string & { isWellFormed(): boolean }).isWellFormed();

export const isUtf8: Platform['isUtf8'] = isUtf8Natively;

export const encodeBase64: Platform['encodeBase64'] = (bytes, start, end) =>
  end < SAFE_BYTES ? base64Slice.call(bytes, start, end) : longSlice(base64Slice, bytes, start, end);

/** QUIRK: Node's decoder takes these for digits, or stops at them. */
const URL_SAFE_OR_PADDING = ['-', '_', '='];

export const writeBase64: Platform['writeBase64'] = (digits, target) => {
  const text = latin1Slice.call(digits, 0, digits.length);
  if (URL_SAFE_OR_PADDING.some((character) => text.includes(character))) return -1;
  return base64Write.call(target, text, 0, target.length);
};
