import { hexEscape, utf8Binary } from '../bytes/bytes.js';
import { decodeHeaderBytes, UTF_8 } from '../charsets/charsets.js';
import { ignoreDefects } from '../defects.js';
import { MimeError, quote } from '../errors.js';
import { LONGEST_LINE } from '../transfer/codec.js';
import { encodeAddresses } from './address-encoder.js';
import { decodeBinaryWords } from './encoded-words.js';
import { trimBlanks } from './fields.js';
import { encodeWords, isPlainText, replaceEach } from './word-encoder.js';

/** RFC 5322 §2.1.1, and RFC 2047 §2 for a line that holds an encoded word. */
const LINE_LENGTH = 78;
const WORD_LINE_LENGTH = 76;

const ADDRESS_FIELD =
  /^(?:(?:resent-)?(?:from|sender|to|cc|bcc)|(?:mail-)?reply-to|mail-followup-to|disposition-notification-to|list-id)$/i;
/** Fields with a syntax of their own, in which an encoded word would be taken literally. */
const STRUCTURED_FIELD =
  /^(?:(?:resent-)?(?:message-id|date)|in-reply-to|references|received|return-path|content-id|dkim-signature|list-[a-z-]+)$/i;

const LOCATION_FIELD = /^content-(?:location|base)$/i;
const CONTENT_ID = /^content-id$/i;
const WORD_START = /=\?[^?]*\?[bq]\?/i;
const ID_FIELD = /^(?:(?:resent-)?message-id|in-reply-to|references|content-id)$/i;

/** How the lines of a header block are written. */
export interface LineStyle {
  readonly lineEnd: string;
  readonly dialect: { readonly foldsHeaders: boolean };
}

/** A whole field, as a binary string, from a caller's text. */
export function encodeField(name: string, text: string, style: LineStyle): string {
  if (ADDRESS_FIELD.test(name)) return foldField(name, split(encodeAddresses(text, wordLength(name))), style);
  if (LOCATION_FIELD.test(name)) return encodeLocation(name, text, style);
  // An id is ASCII (RFC 5322 §3.6.4), and a `cid:` link spells the rest with the same escapes.
  const pieces = split(CONTENT_ID.test(name) ? escapeUri(text) : text);
  const staysPlain = STRUCTURED_FIELD.test(name) || (isPlainText(text) && fits(name, pieces, style));
  return foldField(name, staysPlain ? pieces : encodeWords(text, UTF_8, wordLength(name)), style);
}

/** QUIRK: RFC 2557 §4.4 has encoded words here, but Chromium reads none. They remain for what no line holds. */
function encodeLocation(name: string, address: string, style: LineStyle): string {
  const uri = escapeUri(withoutWords(address));
  // Readers drop the blank at a fold, so an address that would be folded has none.
  const wouldFold = style.dialect.foldsHeaders && `${name}: ${uri}`.length > WORD_LINE_LENGTH;
  const pieces = [wouldFold ? replaceEach(uri, /[ \t]/g, (blank) => hexEscape('%', blank)) : uri];
  return foldField(
    name,
    fits(name, pieces, style) ? pieces : encodeWords(address, UTF_8, wordLength(name)),
    style,
  );
}

/**
 * A whole field from a value that was read, and whose bytes do not suit its new place. It says the same in
 * short lines of ASCII, but for an address that is not ASCII. `charset` is that of raw bytes that are not UTF-8.
 */
export function reencodeField(
  name: string,
  binary: string,
  charset: string | undefined,
  style: LineStyle,
): string {
  const decode = (value: string): string => decodeBinaryWords(value, charset, ignoreDefects);
  if (LOCATION_FIELD.test(name)) return encodeField(name, decode(binary), style);
  let text = decodeHeaderBytes(binary, charset);
  const isAddress = ADDRESS_FIELD.test(name) && !isJunkList(text);
  if (isAddress) {
    text = encodeAddresses(
      replaceEach(text, /[\0\r\n]/g, () => ' '),
      wordLength(name),
      (words) => (words.includes('=?') ? decode(utf8Binary(words)) : words),
    );
  } else if (ID_FIELD.test(name)) {
    text = escapeUri(text);
  }
  const pieces = split(text);
  const staysPlain = (isAddress || !/[^\t -~]/.test(text)) && fits(name, pieces, style);
  return foldField(name, staysPlain ? pieces : encodeWords(decode(binary), UTF_8, wordLength(name)), style);
}

/** A whole field that a caller gave raw. A line that is too long for a mail is folded, which changes no value. */
export function writeRawField(name: string, lines: readonly string[], style: LineStyle): string {
  const isTooLong = style.dialect.foldsHeaders && lines.some((line) => line.length > LONGEST_LINE);
  if (!isTooLong) return lines.join(style.lineEnd) + style.lineEnd;
  return foldField(name, trimBlanks(lines.join('').slice(name.length + 1)).split(FOLDING_PLACE), style);
}

/** So long a list with no address in it has no syntax worth keeping, and may have a name for every two bytes. */
const isJunkList = (list: string): boolean => list.length > 65_536 && !list.includes('@');

const wordLength = (name: string): number => Math.max(WORD_LINE_LENGTH - name.length - 2, 40);

/** A line folds before a blank that has text on both sides. */
const FOLDING_PLACE = /(?<=[^ \t]) /;
const split = (value: string): string[] =>
  value.includes(' ') ? utf8Binary(value).split(FOLDING_PLACE) : [utf8Binary(value)];

const fits = (name: string, pieces: readonly string[], { dialect }: LineStyle): boolean =>
  !dialect.foldsHeaders || pieces.every((piece) => name.length + 2 + piece.length <= LONGEST_LINE);

/** A URI that no reader takes for an encoded word. The first question mark stays, since it starts the query. */
function withoutWords(uri: string): string {
  if (!WORD_START.test(uri)) return uri;
  const query = uri.indexOf('?') + 1;
  return uri.slice(0, query) + replaceEach(uri.slice(query), /\?/g, () => '%3F');
}

/** Percent-encodes what is not printable ASCII. */
export const escapeUri = (text: string): string =>
  replaceEach(utf8Binary(text), /[^\t -~]/g, (character) => hexEscape('%', character));

/** Bytes but for NUL, CR and LF, up to a fold or to the end of the field. */
const SOUND_LINE = /[^\0\r\n\u0100-\uffff]*(?:\r?\n(?=[ \t]|$)|$)/y;

/**
 * The last check on every field that is written anew or in a new place, whatever made it: it is bytes, and none
 * of them can end the field before its own line end.
 */
export function checkedField(lines: string): string {
  let at = 0;
  do {
    SOUND_LINE.lastIndex = at;
    at = SOUND_LINE.test(lines) ? SOUND_LINE.lastIndex : -1;
  } while (at >= 0 && at < lines.length);
  if (at >= 0) return lines;
  throw new MimeError(
    'invalid-header',
    `The header ${quote(lines)} holds a CR, LF or NUL, and cannot be written.`,
  );
}

/** Joins `pieces` with spaces, starting a new line before any that would not fit. */
export function foldField(name: string, pieces: readonly string[], { lineEnd, dialect }: LineStyle): string {
  if (!dialect.foldsHeaders) return `${name}: ${pieces.join(' ')}${lineEnd}`;
  const limit = pieces.some((piece) => piece.includes('=?')) ? WORD_LINE_LENGTH : LINE_LENGTH;
  const lines: string[] = [];
  let line = [`${name}:`];
  let column = name.length + 1;
  pieces.forEach((piece, index) => {
    if (index > 0 && column + 1 + piece.length > limit) {
      lines.push(line.join(' '));
      line = [''];
      column = 0;
    }
    line.push(piece);
    column += 1 + piece.length;
    if (column > LONGEST_LINE) {
      throw new MimeError(
        'invalid-header',
        `${name} cannot be folded into lines of ${LONGEST_LINE} bytes. Shorten it.`,
      );
    }
  });
  lines.push(line.join(' '), '');
  return lines.join(lineEnd);
}
