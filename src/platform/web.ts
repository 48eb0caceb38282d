import type { Platform } from './seam.js';
import { withinStringLimit } from './string-limit.js';
import { decodeSlices, decodeUtf8 } from './web/charsets.js';

export { BASE64_DIGITS } from './base64-digits.js';
export { countBase64Digits } from './digit-count.js';
export { decompressByWebStream as decompressChunks } from './decompression-stream.js';
export { hasLostBytes, isServerRequest } from './server-request.js';
export { writeBase64 } from './web/base64.js';
export { decodeLegacy, findCharset } from './web/charsets.js';
export { extensionOfMediaType, mediaTypeOfExtension } from './web/media-types.js';
export { indexOfByte, indexOfBytes, indexOfFarBytes } from './web/search.js';
export { decodeUtf8, withinStringLimit };

const utf8Encoder = /* @__PURE__ */ new TextEncoder();

export const allocate: Platform['allocate'] = (size) => new Uint8Array(size);

export const asChunk: Platform['asChunk'] = (bytes) => bytes;

/** Few enough arguments for any engine's stack. */
const CODES_PER_CALL = 8192;

function joinCodes(bytes: Uint8Array, start: number, end: number): string {
  let binary = '';
  for (let at = start; at < end; at += CODES_PER_CALL) {
    const codes = bytes.subarray(at, Math.min(end, at + CODES_PER_CALL));
    binary += Reflect.apply(String.fromCharCode, undefined, codes) as string;
  }
  return binary;
}

/** From this length on, the native decoder makes a string of ASCII several times as fast. */
const SHORTEST_DECODED = 256;
/** Bounds the work that is lost where a range turns out not to be ASCII. */
const LONGEST_DECODED = 64 * 1024;

/** The text of a range that is all ASCII. Binary content shows in its last few bytes, and is not tried. */
function decodeAscii(bytes: Uint8Array, start: number, end: number): string | undefined {
  for (let at = end - 8; at < end; at++) if ((bytes[at] as number) > 0x7f) return undefined;
  const text = decodeUtf8Range(bytes, start, end);
  // Any other byte makes fewer characters, or a U+FFFD.
  return text.length === end - start && !text.includes('\ufffd') ? text : undefined;
}

export const toBinary: Platform['toBinary'] = (bytes, start, end) => {
  const length = end - start;
  if (length > LONGEST_DECODED) return withinStringLimit(() => joinCodes(bytes, start, end), length);
  return (length >= SHORTEST_DECODED && decodeAscii(bytes, start, end)) || joinCodes(bytes, start, end);
};

export const writeBinary: Platform['writeBinary'] = (binary, target, offset) => {
  for (let at = 0; at < binary.length; at++) target[offset + at] = binary.charCodeAt(at);
};

export const fromBinary: Platform['fromBinary'] = (binary) => {
  const bytes = new Uint8Array(binary.length);
  writeBinary(binary, bytes, 0);
  return bytes;
};

export const decodeUtf8Range: Platform['decodeUtf8Range'] = (bytes, start, end) =>
  decodeUtf8(bytes.subarray(start, end));

export const encodeUtf8: Platform['encodeUtf8'] = (text) => {
  // Under jsdom the encoder is Node's, and its bytes are of another realm.
  const bytes: ArrayBufferView = utf8Encoder.encode(text);
  return bytes instanceof Uint8Array
    ? bytes
    : new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength);
};

export const isUtf8: Platform['isUtf8'] = (bytes) => {
  try {
    decodeSlices(bytes, 'utf-8', true, () => undefined);
    return true;
  } catch {
    return false;
  }
};

export const encodeBase64: Platform['encodeBase64'] = (bytes, start, end) =>
  withinStringLimit(() => {
    let base64 = '';
    for (let at = start; at < end; at += 3 * CODES_PER_CALL)
      base64 += btoa(joinCodes(bytes, at, Math.min(end, at + 3 * CODES_PER_CALL)));
    return base64;
  }, end - start);

/** `TextEncoder` writes UTF-8 only. */
export const encodeLegacy: Platform['encodeLegacy'] = () => undefined;

export const hasNodeFetch: Platform['hasNodeFetch'] = () => false;

export const reopenableBody: Platform['reopenableBody'] = (_size, _open, bytes) => bytes;

export const readNodeRequest: Platform['readNodeRequest'] = () => undefined;

export const drainWhenUnpiped: Platform['drainWhenUnpiped'] = () => undefined;
