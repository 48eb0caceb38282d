import { fromBinary } from '#platform';
import { binaryOf, hexEscape } from '../bytes/bytes.js';
import { encodeText, UTF_8 } from '../charsets/charsets.js';
import { MimeError, quote } from '../errors.js';
import type { Spellings } from './parameter-scanner.js';
import {
  byteByByte,
  encodeInPieces,
  encodeWords,
  isPlainText,
  replaceEach,
  spellText,
  type Spelling,
} from './word-encoder.js';

/**
 * Each function here gives the pieces of one parameter as binary strings. Pieces are joined by a space,
 * where a line may fold; sections end in their own semicolon, but for the last.
 */
export type Pieces = string[];

export const TOKEN = /^[\w!#$&+.^`|~-]+$/;

/** What fits on a line of 78 with the blank before it and the semicolon after. */
const ROOM = 76;
/** A value that few readers would join from sections stays whole up to this length. */
const LONGEST_WHOLE = 900;

const backslashed = /* @__PURE__ */ byteByByte((character) => character.replace(/["\\]/, '\\$&'));
const inQuotes: Spelling = (bytes, length) => `"${backslashed(bytes, length)}"`;
const quoted = (binary: string): string =>
  /["\\]/.test(binary) ? inQuotes(fromBinary(binary), binary.length) : `"${binary}"`;
const percentEncode = /* @__PURE__ */ byteByByte((character) =>
  TOKEN.test(character) ? character : hexEscape('%', character),
);

function sections(name: string, mark: string, values: string[]): Pieces {
  return values.map(
    (value, index) => `${name}*${index}${mark}=${value}${index < values.length - 1 ? ';' : ''}`,
  );
}

/** Plain where that reads back the same, else by RFC 2231. */
export function encodeParameter(key: string, value: string, folds: boolean, spellings?: Spellings): Pieces {
  const isName = key === 'name' || key === 'filename';
  // QUIRK: parsers of forms look for these two in lower case only.
  const name = isName ? key : (spellings?.get(key) ?? key);
  if (key === 'boundary') return [boundaryParameter(name, value)];
  if (!isPlainText(value)) return extendedParameter(name, value, UTF_8, folds);
  const whole = `${name}=${TOKEN.test(value) && !isName && key !== 'start' ? value : quoted(value)}`;
  if (!folds || whole.length <= (isName ? ROOM : LONGEST_WHOLE)) return [whole];
  const room = Math.max(ROOM - `${name}*000=`.length, 20);
  return sections(name, '', encodeInPieces(value, UTF_8, room, inQuotes));
}

/** A boundary is bytes, in no charset. One that was read by RFC 2231 may hold any of them. */
function boundaryParameter(name: string, binary: string): string {
  if (/[^\t -~]/.test(binary)) return `${name}*=''${percentEncode(fromBinary(binary), binary.length)}`;
  return `${name}=${TOKEN.test(binary) ? binary : quoted(binary)}`;
}

/** Plain text in one quoted string that folds at its blanks, for readers that join no sections. */
export function wholeParameter(name: string, value: string): Pieces | undefined {
  const pieces = `${name}=${quoted(value)}`.split(/(?<=[^ \t]) (?=[^ \t])/);
  return isPlainText(value) && pieces.every((piece) => piece.length <= LONGEST_WHOLE) ? pieces : undefined;
}

/** RFC 2231 §4, in numbered sections of whole characters where it is long. */
export function extendedParameter(name: string, value: string, charset: string, folds: boolean): Pieces {
  const prefix = `${charset}''`;
  if (!folds || value.length <= ROOM) {
    const whole = `${name}*=${prefix}${spellText(value, charset, percentEncode)}`;
    if (!folds || whole.length <= ROOM) return [whole];
  }
  const room = Math.max(ROOM - `${name}*0*=${prefix}`.length, 20);
  // Some readers decode each section on its own.
  const values = encodeInPieces(value, charset, room, percentEncode);
  return sections(
    name,
    '*',
    values.map((piece, index) => (index === 0 ? prefix + piece : piece)),
  );
}

/** RFC 2047 words inside quotes: against that RFC, but all that some receivers read. */
export function wordParameter(name: string, value: string, charset: string, folds: boolean): Pieces {
  const words = encodeWords(value, charset, folds ? ROOM - name.length - 5 : Infinity);
  return `${name}="${words.join(' ')}"`.split(' ');
}

/** Raw bytes in quotes (RFC 6532), if quotes can hold them. */
export function rawParameter(
  name: string,
  value: string,
  charset: string,
  folds: boolean,
): Pieces | undefined {
  const whole = `${name}=${quoted(binaryOf(encodeText(value, charset)))}`;
  const fits = !/[^\t -~\x80-\xff]|=\?/.test(whole) && (!folds || whole.length <= LONGEST_WHOLE);
  return fits ? [whole] : undefined;
}

/**
 * What stands between the quotes of a form's name or filename: raw bytes, with the HTML standard's three
 * escapes. Where another parameter follows, a last backslash is doubled, or a reader would join the two.
 */
export function formValue(value: string, charset: string, isFollowed: boolean): string {
  if (!/[^ !#-[\]-~]/.test(value) && charset === UTF_8) return value;
  const binary = binaryOf(encodeText(value, charset));
  if (binary.includes('\0')) {
    throw new MimeError('invalid-header', `The name ${quote(value)} holds a NUL, which a form cannot carry.`);
  }
  const escaped = replaceEach(binary, /["\r\n]/g, (character) => hexEscape('%', character));
  return isFollowed && escaped.replaceAll('\\\\', '').endsWith('\\') ? `${escaped}\\` : escaped;
}

/** Adds a parameter to the pieces of a whole value such as `text/plain; charset=utf-8`. */
export function addParameter(pieces: Pieces, parameter: Pieces): void {
  pieces.push(`${pieces.pop() ?? ''};`);
  for (const piece of parameter) pieces.push(piece);
}

/** A value on one line, in ASCII, from which the same parameters are read back. */
export function formatValue(
  value: string,
  parameters: Iterable<readonly [string, string]>,
  spellings?: Spellings,
): string {
  const pieces = [value];
  for (const [name, text] of parameters) addParameter(pieces, encodeParameter(name, text, false, spellings));
  return pieces.join(' ');
}

/** For text that goes into a header with no way to quote it. */
export function checkToken(what: string, value: unknown): void {
  if (typeof value !== 'string' || !TOKEN.test(value))
    throw new MimeError('invalid-header', `${quote(value)} is not a valid ${what}.`);
}
