import { decodeUtf8, fromBinary, indexOfBytes, isUtf8, withinStringLimit } from '#platform';
import { byteAt, isAscii, SPACE, utf8Binary, view } from '../bytes/bytes.js';
import { ignoreDefects, type ReportDefect } from '../defects.js';
import { declaredCharset } from './declared.js';
import { decodeAs, utf16ByMark } from './decode.js';
import { decodeIso2022Jp, hasJapaneseEscape } from './iso-2022-jp.js';
import { ASCII, ISO_2022_JP, resolveCharset, UTF_8, WINDOWS_1252 } from './labels.js';
import { SHIFTED_CHARSETS } from './shifted.js';

export { utf16ByMark } from './decode.js';
export { createTextEncoder, encodeText } from './encode.js';
export { coversEightBit, requireCharset, resolveCharset, UTF_8 } from './labels.js';

const REPLACEMENT = '\ufffd';
const ESC = 0x1b;

/**
 * A known label wins. Without one the charset is the first of these:
 * 1. ISO-2022-JP, if its escapes occur;
 * 2. UTF-8, if the bytes are that, or would be with their last character whole;
 * 3. what HTML or XML declares inside itself;
 * 4. `fallback`, else windows-1252.
 *
 * A form's field comes without a `mediaType`, and its content never chooses 1 or 3: escapes could hide a word from a
 * proxy that inspects the form. A byte order mark stays in the text.
 */
export function decodeText(
  bytes: Uint8Array,
  label: string | undefined,
  fallback: string | undefined,
  report: ReportDefect,
  mediaType?: string,
): string {
  const charset = resolveCharset(label);
  if (charset !== undefined && charset !== ASCII) return decodeChecked(bytes, charset, report);
  if (label !== undefined && charset === undefined) report('unknown-charset');
  const marked = utf16ByMark(bytes);
  const text = decodeUtf8(bytes);
  const isJapanese = !marked && (mediaType !== undefined || isJis(fallback)) && hasJapaneseEscape(text);
  const isWhole = !text.includes(REPLACEMENT);
  // In sound UTF-8, only ASCII has a character for each byte.
  if (charset === ASCII && (isJapanese || !isWhole || text.length < bytes.length)) report('invalid-text');
  if (!isJapanese && (isWhole || isUtf8(bytes))) return text;

  const reportOnce = charset === ASCII ? ignoreDefects : report;
  if (isJapanese) {
    // Text in UTF-8 beside it, such as a list's footer, is kept.
    const japanese = withinStringLimit(() => decodeIso2022Jp(text, true));
    if (japanese.includes(REPLACEMENT)) reportOnce('invalid-text');
    return japanese;
  }
  const declared = mediaType === undefined ? undefined : declaredCharset(bytes, mediaType);
  // A template's claim of UTF-8 is believed only if some character bears it out.
  if (!marked && (declared === UTF_8 ? hasUtf8Character(text) : isCutUtf8(bytes, text))) {
    reportOnce('invalid-text');
    return text;
  }
  if (declared !== undefined && declared !== UTF_8) return decodeChecked(bytes, declared, reportOnce);
  const guess = resolveCharset(fallback) ?? ASCII;
  const chosen = marked ?? (guess === ASCII || guess === UTF_8 ? WINDOWS_1252 : guess);
  if (label !== undefined || fallback !== undefined) return decodeChecked(bytes, chosen, reportOnce);
  report('invalid-text');
  return decodeAs(bytes, chosen);
}

const isJis = (label: string | undefined): boolean => resolveCharset(label) === ISO_2022_JP;

function decodeChecked(bytes: Uint8Array, charset: string, report: ReportDefect): string {
  const text = decodeAs(bytes, charset);
  if (!text.includes(REPLACEMENT) || holdsReplacement(bytes, charset)) return text;
  report('invalid-text');
  // Japanese programs that moved to UTF-8 often kept their old label.
  const isMislabelled =
    charset === ISO_2022_JP && !bytes.includes(ESC) && bytes.some((byte) => byte > 0x7f) && isUtf8(bytes);
  return isMislabelled ? decodeUtf8(bytes) : text;
}

/** Whether a U+FFFD in the text is the sender's own. In a charset that lacks it, it marks damage. */
function holdsReplacement(bytes: Uint8Array, charset: string): boolean {
  const has = (binary: string): boolean => indexOfBytes(bytes, fromBinary(binary), 0) >= 0;
  if (charset === UTF_8) return isUtf8(bytes);
  if (charset.startsWith('utf-7')) return bytes.every((byte) => byte < 0x80);
  if (/^u(?:tf|cs)/.test(charset)) return has('\xfd\xff') || has('\xff\xfd');
  return charset.startsWith('gb') && has('\x84\x31\xa4\x37');
}

/**
 * Whether only the last character is broken, blanks and line ends aside. A whole one of several bytes must come
 * before it, or "café" in windows-1252 would count.
 */
function isCutUtf8(bytes: Uint8Array, text: string): boolean {
  let end = bytes.length;
  while (end > 0 && byteAt(bytes, end - 1) <= SPACE) end--;
  let lead = Math.max(0, end - 1);
  while (lead > end - 3 && byteAt(bytes, lead) >> 6 === 2) lead--;
  return (
    byteAt(bytes, lead) >= 0xc2 &&
    byteAt(bytes, lead) <= 0xf4 &&
    // The start of a character decodes to a single U+FFFD.
    decodeUtf8(view(bytes, lead, end)) === REPLACEMENT &&
    hasUtf8Character(text) &&
    isUtf8(view(bytes, 0, lead))
  );
}

const hasUtf8Character = (text: string): boolean => /[\x80-\ufffc]/.test(text);

/** Raw header bytes, held in a binary string, as text. */
export function decodeHeaderBytes(binary: string, fallback: string | undefined): string {
  if (isUnshiftedAscii(binary)) return binary;
  return decodeHeaderText(binary, undefined, fallback, ignoreDefects);
}

/** A header's own syntax is ASCII, so UTF-16 says nothing about its bytes. Nor does a 7-bit charset about 8-bit ones. */
function suitsHeader(fallback: string | undefined, binary: string): boolean {
  const charset = resolveCharset(fallback) ?? '';
  return SHIFTED_CHARSETS.has(charset) ? isAscii(binary) : !/^utf-?(?:16|32)/.test(charset);
}

/** The same for a form's headers, where escapes count only if `fallback` is ISO-2022-JP. */
export function decodeFormBytes(binary: string, fallback: string | undefined): string {
  return isUnshiftedAscii(binary)
    ? binary
    : decodeText(fromBinary(binary), undefined, fallback, ignoreDefects);
}

// eslint-disable-next-line no-control-regex -- ESC
const isUnshiftedAscii = (binary: string): boolean => !/[\x1b\x80-\uffff]/.test(binary);

/** A header with its raw ISO-2022-JP as UTF-8. That comes before any scan for quotes or brackets, whose bytes it has. */
export function unshiftHeader(binary: string): string {
  return hasJapaneseEscape(binary) ? utf8Binary(decodeHeaderBytes(binary, undefined)) : binary;
}

/** The joined bytes of encoded words or RFC 2231 sections, each of which may start its charset afresh. */
export function decodeHeaderText(
  binary: string,
  label: string | undefined,
  fallback: string | undefined,
  report: ReportDefect,
): string {
  const suited = suitsHeader(fallback, binary) ? fallback : WINDOWS_1252;
  const text = decodeText(fromBinary(binary), label, suited, report, 'text/plain');
  return /^utf-?(?:16|32)/.test(resolveCharset(label) ?? '') ? text.replaceAll('\ufeff', '') : text;
}
