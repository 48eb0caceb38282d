import { UTF_8 } from '../charsets.js';
import type { Head } from '../head.js';
import { formatValue, formParameter } from '../headers/parameter-encoder.js';
import type { BuiltHead } from './built-head.js';
import { filenameCharset, filenameEncoding } from './field-writer.js';
import { invalidArgument } from './options.js';
import type { Place } from './place.js';

/** A form has many parts and nearly all look alike, so these heads are written without making their fields. */
export function usualFormHead(head: BuiltHead, place: Place): string | undefined {
  const { mediaType, parameters, filename, contentId } = head.description;
  const isUsual = place.inForm && !place.inMessage && contentId === undefined && !head.namesEncoding;
  if (!isUsual || filenameEncoding(place) !== 'utf8') return undefined;
  const { lineEnd } = place;
  const name = formParameter('name', requireName(head), UTF_8, filename !== undefined);
  const start = `Content-Disposition: form-data; ${name}`;
  if (filename === undefined && head.impliesType) return start + lineEnd + lineEnd;
  const file =
    filename === undefined ? '' : `; ${formParameter('filename', filename, filenameCharset(place), false)}`;
  const type = parameters.size === 0 ? mediaType : formatValue(mediaType, parameters);
  return `${start}${file}${lineEnd}Content-Type: ${type}${lineEnd}${lineEnd}`;
}

export function requireName({ name }: Head): string {
  if (name !== undefined) return name;
  throw invalidArgument('Every part of multipart/form-data needs a name. Give it the option name.');
}
