import { isAscii } from '../../bytes/bytes.js';
import { UTF_8 } from '../../charsets/charsets.js';
import { MimeError, quote } from '../../errors.js';
import { type Field, isNamed } from '../../headers/fields.js';
import { encodeField, escapeUri, foldField } from '../../headers/folding.js';
import {
  checkToken,
  encodeParameter,
  extendedParameter,
  formValue,
  joinParameters,
  type Pieces,
  rawParameter,
  wholeParameter,
  wordParameter,
} from '../../headers/parameter-encoder.js';
import { type ParameterValue, partsOf } from '../../headers/parameter-field.js';
import { isPlainText } from '../../headers/word-encoder.js';
import type { WriteContext } from './write-context.js';

type Parameter = readonly [name: string, value: string];

/** A field that a caller set, as a binary string with its line end. `filename` is that of its entity. */
export function writeField(field: Field, filename: string | undefined, context: WriteContext): string {
  if (!/^content-(?:type|disposition)$/i.test(field.name))
    return encodeField(field.name, field.value, context);
  const parts = partsOf(field);
  if (!isPlainText(parts.leading)) {
    throw new MimeError('invalid-header', `${quote(field.value)} is not a valid ${field.name}.`);
  }
  for (const name of parts.parameters.keys()) checkToken('parameter name', name);
  const pieces = isNamed(field, 'content-type')
    ? typeParameters(parts, filename, context)
    : dispositionParameters(parts, context);
  return foldField(field.name, joinParameters(parts.leading, pieces), context);
}

export function filenameEncoding({ options, dialect }: WriteContext, disposition?: string): string {
  // QUIRK: with `filename*` alone, Commons FileUpload and python-multipart take a form's file for a text field.
  const isFormFile = disposition === 'form-data' && !dialect.requiresName && !dialect.needsAsciiHeaders;
  return options.filenameEncoding ?? (isFormFile ? 'utf8+rfc2231' : dialect.filenameEncoding);
}

export function filenameCharset({ options }: WriteContext): string {
  return options.filenameCharset ?? UTF_8;
}

function typeParameters(
  parts: ParameterValue,
  filename: string | undefined,
  context: WriteContext,
): Pieces[] {
  const { foldsHeaders } = context.dialect;
  const parameters = [...parts.parameters];
  const encode = ([name, value]: Parameter): Pieces =>
    encodeParameter(name, name === 'start' ? escapeUri(value) : value, foldsHeaders, parts.spellings);
  const others = (): Pieces[] => parameters.filter(([name]) => name !== 'name').map(encode);
  const encoding = filenameEncoding(context);
  if (filename === undefined || encoding.startsWith('utf8') || encoding === 'rfc2047')
    return parameters.map(encode);
  const isPlain = isPlainText(filename);
  const staysUnsaid = isPlain ? encode(['filename', filename]).length === 1 : encoding !== 'both';
  if (staysUnsaid) return parameters.map(encode);
  // Outlook ignores RFC 2231, so the name is repeated in one piece: plain, or else as encoded words.
  const repeated =
    wholeParameter('name', filename) ??
    wordParameter('name', filename, filenameCharset(context), foldsHeaders);
  return [...others(), repeated];
}

function dispositionParameters(parts: ParameterValue, context: WriteContext): Pieces[] {
  const { escapesNames, needsAsciiHeaders, foldsHeaders } = context.dialect;
  const isForm = escapesNames || parts.leading === 'form-data';
  const encoding = filenameEncoding(context, parts.leading);
  const isRaw = encoding.startsWith('utf8');
  const parameters = [...parts.parameters];
  // Some servers look for a field's name nowhere but first.
  if (isForm) parameters.sort(([left], [right]) => Number(right === 'name') - Number(left === 'name'));
  return parameters.flatMap(([name, value], index): Pieces[] => {
    const isFollowed = index < parameters.length - 1;
    if (name === 'name' && isForm && (isRaw || !needsAsciiHeaders || isAscii(value)))
      return [[`name="${formValue(value, UTF_8, isFollowed)}"`]];
    if (name !== 'filename') return [encodeParameter(name, value, foldsHeaders, parts.spellings)];
    if (!isRaw) return [encodedFilename(value, isForm, context)];
    const charset = filenameCharset(context);
    const isDoubled =
      encoding === 'utf8+rfc2231' && (!isPlainText(value) || (isForm && /["\\]|%(?:22|0[ad])/i.test(value)));
    const extended = isDoubled ? [extendedParameter(name, value, charset, foldsHeaders)] : [];
    if (isDoubled && value.includes('\0')) return extended;
    const raw = isForm
      ? [`filename="${formValue(value, charset, isFollowed || isDoubled)}"`]
      : rawParameter(name, value, charset, foldsHeaders);
    // QUIRK: JavaMail garbles the name unless the plain one comes first.
    return raw[0]?.startsWith('filename*') ? [raw] : [raw, ...extended];
  });
}

function encodedFilename(filename: string, isForm: boolean, context: WriteContext): Pieces {
  const { foldsHeaders } = context.dialect;
  const charset = filenameCharset(context);
  // A reader of forms would decode these three escapes in a plain value.
  const isPlain = isPlainText(filename) && !(isForm && /%(?:22|0[ad])/i.test(filename));
  const plain = isPlain ? encodeParameter('filename', filename, foldsHeaders) : undefined;
  if (filenameEncoding(context) !== 'rfc2047')
    return plain ?? extendedParameter('filename', filename, charset, foldsHeaders);
  // Whoever asks for encoded words has a receiver that does not join sections either.
  if (plain?.length === 1) return plain;
  return (
    (plain && wholeParameter('filename', filename)) ??
    wordParameter('filename', filename, charset, foldsHeaders)
  );
}
