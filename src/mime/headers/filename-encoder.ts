// Writes Content-Type and Content-Disposition, with a filename in the spelling that its receivers read.
import { isAscii } from '../bytes/bytes.js';
import { UTF_8 } from '../charsets/charsets.js';
import { MimeError, quote } from '../errors.js';
import { type Field, isNamed } from './fields.js';
import { escapeUri, foldField, type LineStyle } from './folding.js';
import {
  addParameter,
  checkToken,
  encodeParameter,
  extendedParameter,
  formValue,
  type Pieces,
  rawParameter,
  wholeParameter,
  wordParameter,
} from './parameter-encoder.js';
import { type ParameterValue, partsOf } from './parameter-field.js';
import { isPlainText } from './word-encoder.js';

export const FILENAME_ENCODINGS = ['utf8', 'rfc2231', 'utf8+rfc2231', 'rfc2047', 'both'] as const;
export type FilenameEncoding = (typeof FILENAME_ENCODINGS)[number];

export interface ParameterStyle extends LineStyle {
  readonly dialect: Readonly<Record<'foldsHeaders' | 'escapesNames' | 'needsAsciiHeaders', boolean>>;
  readonly options: { readonly filenameCharset?: string | undefined };
}

/** A reader of forms decodes these three escapes in a plain value. */
const FORM_ESCAPE = /%(?:22|0[ad])/i;
/** Far beyond the name of any file. A longer one is junk, and is not worth encoding twice. */
const LONGEST_REPEATED = 4096;

/** One of those two fields, as a binary string with its line end. `filename` is that of its entity. */
export function encodeParameterField(
  field: Field,
  filename: string | undefined,
  encoding: FilenameEncoding,
  style: ParameterStyle,
): string {
  const parts = partsOf(field);
  if (!isPlainText(parts.leading))
    throw new MimeError('invalid-header', `${quote(field.value)} is not a valid ${field.name}.`);
  for (const name of parts.parameters.keys()) checkToken('parameter name', name);
  const pieces = isNamed(field, 'content-type')
    ? typePieces(parts, filename, encoding, style)
    : dispositionPieces(parts, encoding, style);
  return foldField(field.name, pieces, style);
}

function typePieces(
  parts: ParameterValue,
  filename: string | undefined,
  encoding: FilenameEncoding,
  style: ParameterStyle,
): Pieces {
  const repeated = filename === undefined ? undefined : repeatedName(filename, encoding, style);
  const pieces = [parts.leading];
  for (const [name, value] of parts.parameters) {
    if (name === 'name' && repeated) continue;
    addParameter(
      pieces,
      encodeParameter(
        name,
        name === 'start' ? escapeUri(value) : value,
        style.dialect.foldsHeaders,
        parts.spellings,
      ),
    );
  }
  if (repeated) addParameter(pieces, repeated);
  return pieces;
}

/** QUIRK: Outlook ignores RFC 2231, so a filename that needs it is repeated in one piece: plain, or as encoded words. */
function repeatedName(
  filename: string,
  encoding: FilenameEncoding,
  { dialect: { foldsHeaders }, options }: ParameterStyle,
): Pieces | undefined {
  if (encoding !== 'both' && !(encoding === 'rfc2231' && foldsHeaders)) return undefined;
  if (filename.length > LONGEST_REPEATED) return undefined;
  const isRepeated = isPlainText(filename)
    ? encodeParameter('filename', filename, foldsHeaders).length > 1
    : encoding === 'both';
  if (!isRepeated) return undefined;
  return (
    wholeParameter('name', filename) ??
    wordParameter('name', filename, options.filenameCharset ?? UTF_8, foldsHeaders)
  );
}

function dispositionPieces(
  { leading, parameters, spellings }: ParameterValue,
  encoding: FilenameEncoding,
  style: ParameterStyle,
): Pieces {
  const { escapesNames, needsAsciiHeaders, foldsHeaders } = style.dialect;
  const isForm = escapesNames || leading === 'form-data';
  const pieces = [leading];
  let left = parameters.size;
  // QUIRK: some servers look for a field's name nowhere but first.
  const first = isForm ? parameters.get('name') : undefined;
  if (first !== undefined) {
    const isRaw = !needsAsciiHeaders || encoding.startsWith('utf8') || isAscii(first);
    left--;
    addParameter(
      pieces,
      isRaw ? [`name="${formValue(first, UTF_8, left > 0)}"`] : encodeParameter('name', first, foldsHeaders),
    );
  }
  for (const [name, value] of parameters) {
    if (name === 'name' && first !== undefined) continue;
    left--;
    if (name !== 'filename') addParameter(pieces, encodeParameter(name, value, foldsHeaders, spellings));
    else if (encoding.startsWith('utf8'))
      addRawFilename(pieces, value, { isForm, isFollowed: left > 0, encoding }, style);
    else addParameter(pieces, encodedFilename(value, isForm, encoding, style));
  }
  return pieces;
}

function addRawFilename(
  pieces: Pieces,
  filename: string,
  { isForm, isFollowed, encoding }: { isForm: boolean; isFollowed: boolean; encoding: FilenameEncoding },
  { dialect: { foldsHeaders }, options: { filenameCharset: charset = UTF_8 } }: ParameterStyle,
): void {
  const isDoubled =
    encoding === 'utf8+rfc2231' &&
    (!isPlainText(filename) || (isForm && (/["\\]/.test(filename) || FORM_ESCAPE.test(filename))));
  let raw: Pieces | undefined;
  if (!isForm) raw = rawParameter('filename', filename, charset, foldsHeaders);
  else if (!isDoubled || !filename.includes('\0'))
    raw = [`filename="${formValue(filename, charset, isFollowed || isDoubled)}"`];
  // QUIRK: JavaMail garbles the name unless the raw spelling comes first.
  if (raw) addParameter(pieces, raw);
  if (!raw || isDoubled) addParameter(pieces, extendedParameter('filename', filename, charset, foldsHeaders));
}

function encodedFilename(
  filename: string,
  isForm: boolean,
  encoding: FilenameEncoding,
  style: ParameterStyle,
): Pieces {
  const { foldsHeaders } = style.dialect;
  const charset = style.options.filenameCharset ?? UTF_8;
  const isPlain = isPlainText(filename) && !(isForm && FORM_ESCAPE.test(filename));
  const plain = isPlain ? encodeParameter('filename', filename, foldsHeaders) : undefined;
  if (encoding !== 'rfc2047') return plain ?? extendedParameter('filename', filename, charset, foldsHeaders);
  // Whoever asks for encoded words has a receiver that does not join sections either.
  if (plain?.length === 1) return plain;
  return (
    (plain && wholeParameter('filename', filename)) ??
    wordParameter('filename', filename, charset, foldsHeaders)
  );
}
