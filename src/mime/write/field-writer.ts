import { UTF_8 } from '../charsets.js';
import { ignoreDefects } from '../defects.js';
import { MimeError, quote } from '../errors.js';
import { scanField } from '../headers/description.js';
import type { Field } from '../headers/fields.js';
import { encodeField, foldField } from '../headers/folding.js';
import {
  encodeParameter,
  extendedParameter,
  formParameter,
  joinParameters,
  type Pieces,
  rawParameter,
  wordParameter,
} from '../headers/parameter-encoder.js';
import { decodeParameters, PLAIN_DIALECT } from '../headers/parameters.js';
import { isPlainText } from '../headers/word-encoder.js';
import { checkToken } from './options.js';
import type { Place } from './place.js';

/** A field that a caller set, as a binary string with its line end. `filename` is that of its entity. */
export function writeField(field: Field, filename: string | undefined, place: Place): string {
  const isType = /^content-type$/i.test(field.name);
  const scanned =
    isType || /^content-disposition$/i.test(field.name) ? scanField(field, ignoreDefects) : undefined;
  if (!scanned) return encodeField(field.name, field.value, place);
  if (!isPlainText(scanned.value))
    throw new MimeError('invalid-header', `${quote(field.value)} is not a valid ${field.name}.`);

  const isForm = place.belowForm || scanned.value === 'form-data';
  const parameters = decodeParameters(scanned.parameters, PLAIN_DIALECT);
  // Outlook ignores RFC 2231, so the name is repeated as an encoded word.
  const repeated =
    isType && filename !== undefined && !isPlainText(filename) && filenameEncoding(place) === 'both';
  if (repeated) parameters.delete('name');
  const pieces = Array.from(parameters, ([name, value]): Pieces => {
    checkToken('parameter name', name);
    if (name === 'filename' && !isType) return filenameParameter(value, isForm, place);
    if (name === 'name' && !isType && isForm) return [formParameter(name, value, UTF_8)];
    return encodeParameter(name, value, place.folds);
  });
  if (repeated) pieces.push(wordParameter('name', filename, filenameCharset(place), place.folds));
  return foldField(field.name, joinParameters(scanned.value, pieces), place);
}

export function filenameEncoding({ options, inForm }: Place): string {
  return options.filenameEncoding ?? (inForm ? 'utf8' : 'both');
}

export function filenameCharset({ options }: Place): string {
  return options.filenameCharset ?? UTF_8;
}

function filenameParameter(filename: string, isForm: boolean, place: Place): Pieces {
  const encoding = filenameEncoding(place);
  const charset = filenameCharset(place);
  if (encoding === 'utf8') {
    return isForm
      ? [formParameter('filename', filename, charset)]
      : rawParameter('filename', filename, charset, place.folds);
  }
  // A reader of forms would decode these three escapes in a plain value.
  const plain = isPlainText(filename) && !(isForm && /%(?:22|0[ad])/i.test(filename));
  const pieces = plain ? encodeParameter('filename', filename, place.folds) : undefined;
  // Whoever asks for encoded words has a receiver that does not join sections either.
  if (encoding === 'rfc2047')
    return pieces?.length === 1 ? pieces : wordParameter('filename', filename, charset, place.folds);
  return pieces ?? extendedParameter('filename', filename, charset, place.folds);
}
