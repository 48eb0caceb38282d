import { type Field, isCallers, splitFields } from '../../../headers/fields.js';
import { checkedField, encodeField } from '../../../headers/folding.js';
import { encodeParameterField, type FilenameEncoding } from '../../../headers/filename-encoder.js';
import type { Entity } from '../../../model/entity.js';
import type { Head } from '../../../model/head.js';
import type { HeaderChanges } from '../fitted-body.js';
import { type Place, staysAsRead } from '../place.js';
import { changedFields } from './changed-fields.js';
import { writeMovedField } from './moved-fields.js';

const HAS_PARAMETERS = /^content-(?:type|disposition)$/i;
/** HTTP takes only tokens for names, and a payload has a length of its own. */
const FOR_HTTP = /^(?!content-length$|transfer-encoding$)[\w!#$%&'*+.^`|~-]+$/;
/** Beside a body, only these go out as read: a part's sender must not set cookies through whoever serves it. */
const DESCRIBES_CONTENT =
  /^(?:mime-version|content-(?:type|disposition|id|description|language|location|base|range|encoding|md5|digest|transfer-encoding))$/i;

/** The header block as it was read, if that is still right. */
export function headerAsRead(head: Head, changes: HeaderChanges, place: Place): string | undefined {
  if (!staysAsRead(place) || head.isEdited || Object.values(changes).some((change) => change !== undefined))
    return undefined;
  return place.placement === 'kept' ? head.originalBlock : head.originalBlock?.slice(head.prelude.length);
}

/** A header block with its blank line, as a binary string. */
export function writeHeader(head: Head, changes: HeaderChanges, place: Place): string {
  let block = place.placement === 'kept' ? head.prelude : '';
  for (const field of changedFields(head, changes, place)) block += writeField(field, head, changes, place);
  return block + place.lineEnd;
}

/** The same fields for HTTP: lower-case names, and values on one line. */
export function headersBeside(
  { kind, head }: Entity,
  changes: HeaderChanges,
  around: Place,
): Record<string, string> {
  // HTTP has no default type, so that header is always there.
  const place = { ...around, defaultType: '' };
  // A multipart that was a whole message is no attachment, and protocols such as AS2 need its other fields too.
  const sendsAll = !head.dialect || staysAsRead(place) || (head.wasMessage && kind === 'multipart');
  const sent = changedFields(head, changes, place).filter(
    (field) => sendsAll || isCallers(field) || DESCRIBES_CONTENT.test(field.name),
  );
  const headers = new Map<string, string>();
  for (const field of splitFields(sent.map((field) => writeField(field, head, changes, place)).join(''), 0)) {
    const name = field.name.toLowerCase();
    if (!FOR_HTTP.test(name)) continue;
    const value = field.value.replace(/[^\t -~\x80-\xff]/g, ' ');
    const earlier = headers.get(name);
    if (earlier === undefined) headers.set(name, value);
    else if (!name.startsWith('content-')) headers.set(name, `${earlier}, ${value}`);
  }
  return Object.fromEntries(headers);
}

/** Each field that is new or has moved passes `checkedField`, whatever made it. */
function writeField(field: Field, head: Head, changes: HeaderChanges, place: Place): string {
  const { name, raw, offset } = field;
  if (raw === undefined) {
    if (!HAS_PARAMETERS.test(name)) return checkedField(encodeField(name, field.value, place));
    const filename = changes.filename ?? head.description.filename;
    return checkedField(encodeParameterField(field, filename, filenameEncodingFor(head, place), place));
  }
  // These bytes stand where they were read, and so mean what they meant.
  if (staysAsRead(place) && offset !== undefined && head.originalBlock?.startsWith(raw, offset))
    return raw.endsWith('\n') ? raw : raw + place.lineEnd;
  return checkedField(writeMovedField(field, head, place));
}

function filenameEncodingFor(head: Head, place: Place): FilenameEncoding {
  const { options, dialect } = place;
  if (options.filenameEncoding) return options.filenameEncoding;
  // A form in a mail has raw names, but a part that has moved there, or is labelled 7bit, must get through as ASCII.
  if (dialect.needsMailSafeContent && !staysAsRead(place) && (head.dialect || place.widestPart === '7bit'))
    return 'both';
  // QUIRK: with `filename*` alone, Commons FileUpload and python-multipart take a form's file for a text field.
  if (head.description.disposition === 'form-data' && !dialect.requiresName && !dialect.needsAsciiHeaders)
    return 'utf8+rfc2231';
  return dialect.filenameEncoding;
}
