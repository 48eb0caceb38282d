import { CRLF } from '../../../bytes/bytes.js';
import { FORM } from '../../../model/dialect.js';
import type { Head } from '../../../model/head.js';
import { type HeaderChanges, NO_CHANGES } from '../fitted-body.js';
import type { Place } from '../place.js';

/** Printable ASCII, but for a quote and a backslash. Such a name needs no escape, and cannot end its line. */
const PLAIN_NAME = /^[ !#-[\]-~]*$/;

/** A fast path: most parts of a form have only plain names and a bare type, and are written without making fields. */
export function usualFormHeader(head: Head, changes: HeaderChanges, place: Place): string | undefined {
  const { dialect, lineEnd, options } = place;
  const { asBuilt, description } = head;
  const { mediaType, parameters, name, filename, contentId } = description;
  if (dialect !== FORM || lineEnd !== CRLF || changes !== NO_CHANGES || asBuilt?.namesEncoding !== false)
    return undefined;
  if (name === undefined || contentId !== undefined || !PLAIN_NAME.test(name)) return undefined;
  const field = `Content-Disposition: form-data; name="${name}"`;
  if (filename === undefined && asBuilt.impliesType) return `${field}\r\n\r\n`;
  if (filename === undefined || parameters.size > 0 || !PLAIN_NAME.test(filename)) return undefined;
  if ((options.filenameEncoding ?? options.filenameCharset) !== undefined) return undefined;
  return `${field}; filename="${filename}"\r\nContent-Type: ${mediaType}\r\n\r\n`;
}
