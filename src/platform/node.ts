import { Buffer, isAscii, isUtf8 as isUtf8Natively, transcode } from 'node:buffer';
import iconv from 'iconv-lite';
import libmime from 'libmime';
import type { Platform } from './seam.js';
import { VectorSearch } from './vector-search.js';

/** The methods behind `toString` and `write`. They take any Uint8Array, which saves a Buffer on each call. */
interface NativeMethods {
  indexOf: (this: Uint8Array, needle: Uint8Array | number, from: number) => number;
  latin1Slice: (this: Uint8Array, start: number, end: number) => string;
  utf8Slice: (this: Uint8Array, start: number, end: number) => string;
  base64Slice: (this: Uint8Array, start: number, end: number) => string;
  latin1Write: (this: Uint8Array, text: string, offset: number, length: number) => number;
  base64Write: (this: Uint8Array, text: string, offset: number, length: number) => number;
}
const { indexOf, latin1Slice, utf8Slice, base64Slice, latin1Write, base64Write } =
  Buffer.prototype as NativeMethods;

const plain = (buffer: Buffer): Uint8Array => new Uint8Array(buffer.buffer, buffer.byteOffset, buffer.length);

export const allocate: Platform['allocate'] = (size) => plain(Buffer.allocUnsafe(size));

export const indexOfBytes: Platform['indexOfBytes'] = (bytes, needle, from) =>
  indexOf.call(bytes, needle, from);

/** Set up on first use; false if that is not possible. */
let vectors: VectorSearch | false | undefined;

/** Node's own search slows down severalfold on near misses, and on short needles whose first byte is common. */
export const indexOfFarBytes: Platform['indexOfFarBytes'] = (bytes, needle, from) => {
  vectors ??= VectorSearch.create() ?? false;
  return vectors ? vectors.indexOf(bytes, needle, from) : indexOfBytes(bytes, needle, from);
};

export const indexOfByte: Platform['indexOfByte'] = (bytes, byte, from) => indexOf.call(bytes, byte, from);

export const toBinary: Platform['toBinary'] = (bytes, start, end) => latin1Slice.call(bytes, start, end);

export const fromBinary: Platform['fromBinary'] = (binary) => plain(Buffer.from(binary, 'latin1'));

export const writeBinary: Platform['writeBinary'] = (binary, target, offset) => {
  latin1Write.call(target, binary, offset, binary.length);
};

/** Below the first, transcoding costs more than it saves. Above the second, its copy would weigh too much. */
const SHORTEST_TRANSCODED = 16 * 1024;
const LONGEST_TRANSCODED = 32 * 1024 * 1024;

/** V8 decodes byte by byte from the first one that is not ASCII. Going through UTF-16 is several times quicker. */
export const decodeUtf8: Platform['decodeUtf8'] = (bytes) => {
  // Node has `transcode` only where it is built with ICU.
  const pays =
    bytes.length >= SHORTEST_TRANSCODED && bytes.length <= LONGEST_TRANSCODED && process.versions.icu;
  return pays && !isAscii(bytes) && isUtf8Natively(bytes)
    ? transcode(bytes, 'utf8', 'utf16le').toString('utf16le')
    : utf8Slice.call(bytes, 0, bytes.length);
};

export const decodeUtf8Range: Platform['decodeUtf8Range'] = (bytes, start, end) =>
  utf8Slice.call(bytes, start, end);

export const encodeUtf8: Platform['encodeUtf8'] = (text) => plain(Buffer.from(text));

export const isUtf8: Platform['isUtf8'] = isUtf8Natively;

export const encodeBase64: Platform['encodeBase64'] = (bytes, start, end) =>
  base64Slice.call(bytes, start, end);

export const writeBase64: Platform['writeBase64'] = (base64, target, offset) =>
  base64Write.call(target, base64, offset, target.length - offset);

const ISO_2022_JP = 'iso-2022-jp';
/** iconv-lite answers to these, but no text is written in them. */
const NOT_CHARSETS = /^(?:hex|base64|binary)$/;

/** `encodingExists` throws inside for an unknown name, which is slow enough for a hostile header to use. */
function iconvKnows(name: string): boolean {
  if (!iconv.encodings) iconv.encodingExists('utf8');
  return Object.hasOwn(iconv.encodings ?? {}, iconvName(name));
}

function iconvName(label: string): string {
  return label.replace(/:\d{4}$|[^a-z\d]/g, '');
}

export const findCharset: Platform['findCharset'] = (label) => {
  if (NOT_CHARSETS.test(iconvName(label))) return undefined;
  const name = libmime.normalizeCharset(label).toLowerCase();
  if (/^(?:jis$|(?:cs)?iso-?2022-?jp)/.test(name)) return ISO_2022_JP;
  return [name, label].find(iconvKnows);
};

export const decodeLegacy: Platform['decodeLegacy'] = (bytes, charset) => {
  // iconv-lite has no ISO-2022-JP, and libmime offers its decoder only for encoded words.
  if (charset === ISO_2022_JP) return libmime.decodeWord(charset, 'B', encodeBase64(bytes, 0, bytes.length));
  return iconv.decode(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), charset, {
    stripBOM: false,
  });
};

export const encodeLegacy: Platform['encodeLegacy'] = (text, charset) =>
  charset === ISO_2022_JP ? encodeIso2022Jp(text) : plain(iconv.encode(text, charset));

/** RFC 1468: JIS X 0208 is EUC-JP with the high bits cleared, between two escape sequences. */
function encodeIso2022Jp(text: string): Uint8Array {
  const shift = (run: string): string => {
    const sevenBit = iconv.encode(run, 'euc-jp').map((byte) => byte & 0x7f);
    return `\x1b$B${toBinary(sevenBit, 0, sevenBit.length)}\x1b(B`;
  };
  return fromBinary(text.replace(/[\x80-\uffff]+/g, shift));
}

export const mediaTypeOfExtension: Platform['mediaTypeOfExtension'] = (extension) => {
  const mediaType: unknown = libmime.detectMimeType(extension);
  return typeof mediaType === 'string' && mediaType !== 'application/octet-stream' ? mediaType : undefined;
};

export const extensionOfMediaType: Platform['extensionOfMediaType'] = (mediaType) => {
  const extension = libmime.detectExtension(mediaType);
  return extension === 'bin' ? undefined : extension;
};

/**
 * Node's `fetch` follows a 307 only with a body that it can extract again, and takes a Blob through its
 * public `size` and `stream`. Bun and Deno read a Blob's inside, where they would find nothing.
 */
export const reopenableBody: Platform['reopenableBody'] = (size, open) => {
  if (!process.versions.undici || 'Bun' in globalThis || 'Deno' in globalThis) return undefined;
  const whole = (): Response => new Response(open());
  return Object.defineProperties(new Blob([]), {
    size: { value: size ?? null },
    stream: { value: open },
    arrayBuffer: { value: () => whole().arrayBuffer() },
    bytes: { value: async () => new Uint8Array(await whole().arrayBuffer()) },
    text: { value: () => whole().text() },
  });
};
