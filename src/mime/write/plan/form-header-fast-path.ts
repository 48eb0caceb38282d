import { invalidArgument } from '../../arguments.js';
import { CRLF } from '../../bytes/bytes.js';
import { UTF_8 } from '../../charsets/charsets.js';
import { checkedField } from '../../headers/folding.js';
import { formatValue, formValue } from '../../headers/parameter-encoder.js';
import { FORM } from '../../model/dialect.js';
import type { Head } from '../../model/head.js';
import { filenameCharset, filenameEncoding } from './field-writer.js';
import type { WriteContext } from './write-context.js';

/** Anything but printable ASCII, and a quote or a backslash. */
const NEEDS_CARE = /[^ !#-[\]-~]/;

/** A form has many parts and nearly all look alike, so these heads are written without making their fields. */
export function usualFormHeaders(head: Head, context: WriteContext): string | undefined {
  const { asBuilt } = head;
  const { mediaType, parameters, filename, contentId } = head.description;
  const isUsual = context.dialect === FORM && contentId === undefined && asBuilt?.namesEncoding === false;
  if (!isUsual || context.lineEnd !== CRLF || filenameEncoding(context) !== 'utf8') return undefined;
  const disposition = dispositionLine(requireName(head), filename, filenameCharset(context));
  if (filename === undefined && asBuilt.impliesType) return `${disposition}\r\n`;
  const type = parameters.size === 0 ? mediaType : formatValue(mediaType, parameters, asBuilt.spellings);
  return `${disposition}${checkedField(`Content-Type: ${type}\r\n`)}\r\n`;
}

const line = (name: string, filename: string | undefined): string =>
  filename === undefined
    ? `Content-Disposition: form-data; name="${name}"\r\n`
    : `Content-Disposition: form-data; name="${name}"; filename="${filename}"\r\n`;

function dispositionLine(name: string, filename: string | undefined, charset: string): string {
  // These two are all that varies in the line, so this test is stricter than `checkedField`.
  if (!NEEDS_CARE.test(name) && (filename === undefined || (charset === UTF_8 && !NEEDS_CARE.test(filename))))
    return line(name, filename);
  const field = formValue(name, UTF_8, filename !== undefined);
  return checkedField(line(field, filename === undefined ? undefined : formValue(filename, charset, false)));
}

export function requireName({ name }: Head): string {
  if (name !== undefined) return name;
  throw invalidArgument('Every part of multipart/form-data needs a name. Give it the option name.');
}
