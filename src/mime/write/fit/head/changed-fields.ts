import { invalidArgument } from '../../../arguments.js';
import { UTF_8 } from '../../../charsets/charsets.js';
import { type Field, isDigest, isNamed, withField } from '../../../headers/fields.js';
import { dispositionField, rewrittenType } from '../../../headers/parameter-field.js';
import { endHeaderBlock } from '../../../headers/stray-lines.js';
import { ownField } from '../../../model/built-head.js';
import type { Head } from '../../../model/head.js';
import type { HeaderChanges } from '../fitted-body.js';
import { type Place, staysAsRead } from '../place.js';
import { movedFields } from './moved-fields.js';

/** A head's own fields, with the changes that its body and its place call for. */
export function changedFields(head: Head, changes: HeaderChanges, place: Place): readonly Field[] {
  const { placement, dialect } = place;
  let fields = withType(
    staysAsRead(place) ? withoutStrayLines(head, changes) : movedFields(head, place),
    head,
    changes,
    place,
  );
  fields = withValue(fields, 'Content-Transfer-Encoding', changes.transferEncoding);
  fields = withValue(fields, 'Content-Length', changes.contentLength);
  fields = withValue(fields, 'Content-Encoding', changes.contentEncoding);
  if (changes.digests === null) fields = fields.filter(({ name }) => !isDigest(name));
  if (dialect.requiresName && !staysAsRead(place)) fields = asFormPart(fields, head, changes, place);
  else if (changes.filename !== undefined)
    fields = withField(fields, dispositionField('attachment', head.description.name, changes.filename));
  // A reader passes over blank lines before a message, and would take the body of one with no field for headers.
  const needsField = fields.length === 0 && head.wasMessage && placement !== 'part';
  return needsField || (placement === 'message' && !head.wasMessage) ? withMimeVersion(fields) : fields;
}

/** The fields with those lines among them that are none, but without any that an edit would have read as something else. */
function withoutStrayLines(
  { headers, prelude, description }: Head,
  changes: HeaderChanges,
): readonly Field[] {
  // One that starts with a blank would continue a field that is put before it.
  const fields = headers.fields.filter(
    ({ name, raw = '' }, index) => index === 0 || name !== '' || !/^[ \t]/.test(raw),
  );
  const first = fields.findIndex(({ name, offset }) => name !== '' || offset === prelude.length);
  const end = fields.findLastIndex(({ name }) => name !== '') + 1;
  const keepsLast = changes.transferEncoding === undefined && endHeaderBlock(fields.slice(end), description);
  return fields.slice(Math.max(first, 0), keepsLast ? undefined : end);
}

function withValue(
  fields: readonly Field[],
  name: string,
  value: string | number | null | undefined,
): readonly Field[] {
  if (value === undefined) return fields;
  if (value === null) return fields.filter((field) => !isNamed(field, name.toLowerCase()));
  return withField(fields, ownField(name, String(value)));
}

/** Content-Type says what the body needs; and for a part that has moved, what its old surroundings said for it. */
function withType(
  fields: readonly Field[],
  head: Head,
  changes: HeaderChanges,
  place: Place,
): readonly Field[] {
  const { boundary, charset, start, filename, mediaType: newType } = changes;
  const { mediaType, parameters } = head.description;
  const own = fields.find((field) => isNamed(field, 'content-type'));
  const inherited =
    parameters.has('charset') || (place.dialect.hasFields && head.label === UTF_8) ? undefined : head.label;
  const isUnsaid = !own && mediaType !== place.defaultType;
  const losesDefault = staysAsRead(place)
    ? isUnsaid && place.dialect.isBesideBody
    : isUnsaid || inherited !== undefined;
  if (!losesDefault && start === undefined && (boundary ?? charset ?? newType) === undefined) return fields;
  const all = new Map(
    newType ? [...parameters].filter(([name]) => name === 'name' && !filename) : parameters,
  );
  for (const [name, value] of Object.entries({
    start,
    charset: charset ?? (filename ? undefined : inherited),
    boundary,
  })) {
    if (value === null) all.delete(name);
    else if (value !== undefined) all.set(name, value);
  }
  return withField(fields, rewrittenType(own, newType ?? mediaType, all));
}

/** RFC 7578 §4.2 and §4.4. */
function asFormPart(
  fields: readonly Field[],
  head: Head,
  changes: HeaderChanges,
  place: Place,
): readonly Field[] {
  const { disposition, name } = head.description;
  const filename = changes.filename ?? head.description.filename;
  const said =
    filename === undefined
      ? fields.filter((field) => !field.implied || !isNamed(field, 'content-type'))
      : fields;
  if (disposition === 'form-data' && name !== undefined && changes.filename === undefined) return said;
  // A sender's form may lack a name, and the mail that holds it must still be written.
  if (head.name === undefined && head.dialect?.requiresName && place.dialect.needsMailSafeContent)
    return said;
  if (head.name === undefined)
    throw invalidArgument('Every part of multipart/form-data needs a name. Give it the option name.');
  return withField(said, dispositionField('form-data', head.name, filename));
}

function withMimeVersion(fields: readonly Field[]): readonly Field[] {
  if (fields.some((field) => isNamed(field, 'mime-version') && field.raw !== '')) return fields;
  const index = fields.findIndex((field) => /^content-/i.test(field.name));
  return fields.toSpliced(index < 0 ? fields.length : index, 0, ownField('MIME-Version', '1.0'));
}
