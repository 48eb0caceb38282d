import { UTF_8 } from '../charsets.js';
import { MimeError } from '../errors.js';
import type { Head } from '../head.js';
import { type Field, isNamed, splitFields, withField } from '../headers/fields.js';
import { formatValue, formParameter } from '../headers/parameter-encoder.js';
import { ParsedHead } from '../parsed-head.js';
import { BuiltHead, dispositionField, ownField } from './built-head.js';
import { filenameCharset, filenameEncoding, writeField } from './field-writer.js';
import type { Place } from './place.js';

/** What the body, as it will be written, needs its head to say. */
export interface Needs {
  readonly boundary?: string | undefined;
  readonly transferEncoding?: string | undefined;
}

/** `kept`: where it was read. `part`: in a multipart that is new to it. `message`: at the top of one. */
export type Role = 'kept' | 'part' | 'message';

/** The line end of a head that was read, where it has one. */
export function lineEndOf(head: Head): string | undefined {
  if (!(head instanceof ParsedHead)) return undefined;
  const feed = head.block.indexOf('\n', head.preludeLength);
  return feed < 0 ? undefined : head.block[feed - 1] === '\r' ? '\r\n' : '\n';
}

/** A header block with its blank line, as a binary string. */
export function writeHead(head: Head, needs: Needs, role: Role, place: Place): string {
  const untouched = !head.isEdited && needs.boundary === undefined && needs.transferEncoding === undefined;
  if (untouched && role === 'kept' && head instanceof ParsedHead) return head.block;
  const quick = untouched && head instanceof BuiltHead ? usualFormHead(head, place) : undefined;
  if (quick !== undefined) return quick;

  const lineEnd = role === 'part' ? place.lineEnd : (lineEndOf(head) ?? place.lineEnd);
  const here = { ...place, lineEnd };
  let block = role === 'kept' && head instanceof ParsedHead ? head.block.slice(0, head.preludeLength) : '';
  for (const field of fieldsToWrite(head, needs, role, place)) {
    if (field.raw === undefined) block += writeField(field, head.description.filename, here);
    else if (field.raw === '' || (field.name === '' && role !== 'kept')) continue;
    else if (role === 'kept' && field.raw.endsWith('\n')) block += field.raw;
    else block += field.raw.replace(/\r?\n$/, '').replace(/\r?\n/g, lineEnd) + lineEnd;
  }
  return block + lineEnd;
}

/** The same fields for HTTP: lower-case names, and values on one line. */
export function headersBeside(head: Head, needs: Needs, place: Place): Record<string, string> {
  const headers = new Map<string, string>();
  for (const { name, value } of splitFields(writeHead(head, needs, 'part', place), 0)) {
    const key = name.toLowerCase();
    const earlier = headers.get(key);
    // The payload has a length of its own, and HTTP takes only tokens for names.
    if (!/^(?!content-length$|transfer-encoding$)[\w!#$%&'*+.^`|~-]+$/.test(key)) continue;
    const text = value.replace(/[^\t -~\x80-\xff]/g, ' ');
    headers.set(
      key,
      earlier === undefined ? text : key.startsWith('content-') ? earlier : `${earlier}, ${text}`,
    );
  }
  return Object.fromEntries(headers);
}

function fieldsToWrite(head: Head, needs: Needs, role: Role, place: Place): readonly Field[] {
  const { mediaType, parameters, disposition, name, filename } = head.description;
  let { fields } = head.headers;
  const type = fields.find((field) => isNamed(field, 'content-type'));
  const label = place.belowForm ? undefined : head.label;
  if (
    needs.boundary !== undefined ||
    (role !== 'kept' && !type && (mediaType !== place.defaultType || label))
  ) {
    const all = new Map(parameters);
    if (label) all.set('charset', parameters.get('charset') ?? label);
    if (needs.boundary !== undefined) all.set('boundary', needs.boundary);
    fields = withField(fields, ownField(type?.name ?? 'Content-Type', formatValue(mediaType, all)));
  }
  if (needs.transferEncoding !== undefined) {
    fields = withField(fields, ownField('Content-Transfer-Encoding', needs.transferEncoding));
  }
  if (place.inForm && role !== 'kept') {
    const hasOwn = disposition === 'form-data' && name !== undefined;
    if (!hasOwn) fields = withField(fields, dispositionField('form-data', requireName(head), filename));
    if (filename === undefined) fields = fields.filter((field) => !field.implied);
  }
  const isNew = !(head instanceof ParsedHead) || head.outsideFields !== undefined;
  if (
    role === 'message' &&
    isNew &&
    !fields.some((field) => isNamed(field, 'mime-version') && field.raw !== '')
  ) {
    const index = fields.findIndex((field) => /^content-/i.test(field.name));
    fields = fields.toSpliced(index < 0 ? fields.length : index, 0, ownField('MIME-Version', '1.0'));
  }
  return fields;
}

function requireName({ name }: Head): string {
  if (name !== undefined) return name;
  throw new MimeError(
    'invalid-argument',
    'Every part of multipart/form-data needs a name. Give it the option name.',
  );
}

/** A form has many parts and nearly all look alike, so these are written without making their fields. */
function usualFormHead(head: BuiltHead, place: Place): string | undefined {
  const { mediaType, parameters, filename, contentId } = head.description;
  const usual = place.inForm && !place.folds && contentId === undefined && !head.namesEncoding;
  if (!usual || filenameEncoding(place) !== 'utf8') return undefined;
  const { lineEnd } = place;
  const start = `Content-Disposition: form-data; ${formParameter('name', requireName(head), UTF_8)}`;
  if (filename === undefined && head.impliesType) return start + lineEnd + lineEnd;
  const file =
    filename === undefined ? '' : `; ${formParameter('filename', filename, filenameCharset(place))}`;
  const type = parameters.size === 0 ? mediaType : formatValue(mediaType, parameters);
  return `${start}${file}${lineEnd}Content-Type: ${type}${lineEnd}${lineEnd}`;
}
