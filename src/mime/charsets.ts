import {
  decodeLegacy,
  decodeUtf8,
  encodeLegacy,
  encodeUtf8,
  findCharset,
  fromBinary,
  isUtf8,
} from '#platform';
import { isAscii } from './bytes.js';
import type { Report } from './defects.js';
import { MimeError, quote } from './errors.js';

export const UTF_8 = 'utf-8';
const ASCII = 'us-ascii';
const ASCII_LABELS = /^(?:(?:us-?)?ascii|us|iso-?646-us|ansi_x3\.4-19(?:68|86)|csascii|(?:ibm|cp)367)$/;
const LATIN_1_LABELS = /^(?:iso[-_]?8859[-_]?1|l(?:atin[-_]?)?1)$/;

/** The name under which a label is decoded, or undefined for an unknown one. */
export function resolveCharset(label: string | undefined): string | undefined {
  if (label === UTF_8 || label === undefined) return label;
  const name = label.trim().toLowerCase();
  if (name === UTF_8 || name === 'utf8') return UTF_8;
  if (ASCII_LABELS.test(name)) return ASCII;
  return name.length > 0 && name.length <= 40 ? findCharset(name) : undefined;
}

/** For a label that the caller chose, where an unknown one is a mistake rather than damage. */
export function requireCharset(label: string): string {
  const charset = typeof label === 'string' ? resolveCharset(label) : undefined;
  if (charset !== undefined) return charset;
  throw new MimeError('unsupported-charset', `The charset ${quote(label)} is unknown.`);
}

/** Whether a label says how to read 8-bit bytes. */
export function coversEightBit(label: string | undefined): boolean {
  return (resolveCharset(label) ?? ASCII) !== ASCII;
}

function decodeAs(bytes: Uint8Array, charset: string): string {
  if (charset === UTF_8) return decodeUtf8(bytes);
  if (/^utf-?16(?:[bl]e)?$/.test(charset)) return decodeLegacy(bytes, utf16ByMark(bytes) ?? charset);
  return decodeLegacy(bytes, charset);
}

/** The flavour of UTF-16 that a leading byte order mark announces. */
export function utf16ByMark(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  return bytes[0] === 0xfe && bytes[1] === 0xff ? 'utf-16be' : undefined;
}

/**
 * A known label wins. Without one: UTF-8 if the bytes are that, else `fallback`, else windows-1252.
 * A byte order mark stays in the text.
 */
export function decodeText(
  bytes: Uint8Array,
  label: string | undefined,
  fallback: string | undefined,
  report: Report,
): string {
  const charset = resolveCharset(label);
  if (charset !== undefined && charset !== ASCII) {
    const text = decodeAs(bytes, charset);
    const damaged =
      text.includes('\ufffd') && (charset === UTF_8 ? !isUtf8(bytes) : !/^(?:utf|gb18030)/.test(charset));
    if (damaged) report('invalid-text');
    return text;
  }
  if (label !== undefined && charset === undefined) report('unknown-charset');
  const text = decodeUtf8(bytes);
  if (charset === ASCII && !isAscii(text)) report('invalid-text');
  if (!text.includes('\ufffd') || isUtf8(bytes)) return text;
  if (label === undefined && fallback === undefined) report('invalid-text');
  const guess = resolveCharset(fallback) ?? ASCII;
  return decodeAs(bytes, utf16ByMark(bytes) ?? (guess === ASCII || guess === UTF_8 ? 'windows-1252' : guess));
}

/** Raw header bytes, held in a binary string, as text. */
export function decodeHeaderBytes(binary: string, fallback: string | undefined): string {
  return isAscii(binary) ? binary : decodeText(fromBinary(binary), undefined, fallback, () => undefined);
}

/** Throws rather than write a substitute for a character that the charset lacks. */
export function encodeText(text: string, label: string): Uint8Array {
  const charset = requireCharset(label);
  if (charset === UTF_8) return encodeUtf8(text);
  const bytes = encodeExactly(text, label, charset);
  if (bytes) return bytes;
  const culprit = [...new Set(text)].find((character) => !encodeExactly(character, label, charset)) ?? text;
  throw new MimeError('unencodable', `The charset ${label} has no ${quote(culprit)}. Use UTF-8.`);
}

function encodeExactly(text: string, label: string, charset: string): Uint8Array | undefined {
  // These two labels are read as their supersets, but a receiver may take them at their word.
  if (charset === ASCII) return isAscii(text) ? fromBinary(text) : undefined;
  if (LATIN_1_LABELS.test(label.toLowerCase())) {
    return /[\x80-\x9f\u0100-\uffff]/.test(text) ? undefined : fromBinary(text);
  }
  const bytes = encodeLegacy(text, charset);
  if (!bytes) {
    throw new MimeError('unsupported-charset', `The web build of mimetree cannot write ${label}. Use UTF-8.`);
  }
  const readBack = decodeAs(bytes, charset);
  return readBack === text || readBack === `\ufeff${text}` ? bytes : undefined;
}
