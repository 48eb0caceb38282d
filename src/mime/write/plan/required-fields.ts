import { UTF_8 } from '../../charsets/charsets.js';
import { type Field, isNamed, withField } from '../../headers/fields.js';
import { dispositionField } from '../../headers/parameter-field.js';
import { ownField } from '../../model/built-head.js';
import type { Head } from '../../model/head.js';
import type { RequiredHeaders } from './body-plan.js';
import { requireName } from './form-header-fast-path.js';
import { DIGEST_FIELD } from './moving/claims.js';
import { movedFields, rewrittenType } from './moving/moved-fields.js';
import { type Placement, staysAsRead, type WriteContext } from './write-context.js';

/** A head's own fields, with those that its body and its place call for. */
export function requiredFields(
  head: Head,
  required: RequiredHeaders,
  placement: Placement,
  context: WriteContext,
): readonly Field[] {
  const stays = staysAsRead(placement);
  let fields = stays ? withoutStrayLines(head) : movedFields(head, context);
  fields = withType(fields, head, required, placement, context);
  const { transferEncoding, contentLength, filename } = required;
  if (transferEncoding === null)
    fields = fields.filter((field) => !isNamed(field, 'content-transfer-encoding'));
  else if (transferEncoding)
    fields = withField(fields, ownField('Content-Transfer-Encoding', transferEncoding));
  if (contentLength === null) fields = fields.filter((field) => !isNamed(field, 'content-length'));
  else if (contentLength !== undefined)
    fields = withField(fields, ownField('Content-Length', String(contentLength)));
  if (required.dropsDigests) fields = fields.filter(({ name }) => !DIGEST_FIELD.test(name));
  if (required.dropsContentEncoding) fields = fields.filter((field) => !isNamed(field, 'content-encoding'));
  if (filename !== undefined) {
    const disposition = context.dialect.requiresName ? 'form-data' : 'attachment';
    const name = context.dialect.requiresName ? requireName(head) : head.description.name;
    fields = withField(fields, dispositionField(disposition, name, filename));
  } else if (context.dialect.requiresName && !stays) {
    fields = asFormPart(fields, head);
  }
  // A reader passes over blank lines before a message, and would take the body of one with no field for headers.
  const needsField = fields.length === 0 && head.wasMessage && placement !== 'part';
  return needsField || (placement === 'message' && !head.wasMessage) ? withMimeVersion(fields) : fields;
}

/** A line that is no field is part of the block only between fields. Left first or last by an edit, it would not be. */
function withoutStrayLines({ headers: { fields }, prelude }: Head): readonly Field[] {
  const first = fields.findIndex(({ name, offset }) => name !== '' || offset === prelude.length);
  return fields.slice(Math.max(first, 0), fields.findLastIndex(({ name }) => name !== '') + 1);
}

/** Says what the body requires; and for a part that has moved, what its old surroundings said for it. */
function withType(
  fields: readonly Field[],
  head: Head,
  { boundary, charset, start, filename, mediaType: newType }: RequiredHeaders,
  placement: Placement,
  context: WriteContext,
): readonly Field[] {
  const { mediaType, parameters } = head.description;
  const own = fields.find((field) => isNamed(field, 'content-type'));
  const label = context.dialect.hasFields && head.label === UTF_8 ? undefined : head.label;
  const losesLabel = label !== undefined && !parameters.has('charset');
  const isUnsaid = !own && mediaType !== context.defaultType;
  const losesDefault = staysAsRead(placement)
    ? isUnsaid && context.dialect.isBesideBody
    : losesLabel || isUnsaid;
  if (boundary === undefined && charset === undefined && start === undefined && !newType && !losesDefault)
    return fields;
  const all = new Map(
    newType ? [...parameters].filter(([name]) => name === 'name' && !filename) : parameters,
  );
  if (start === null) all.delete('start');
  else if (start !== undefined) all.set('start', start);
  if (losesLabel && !filename) all.set('charset', label);
  if (charset !== undefined) all.set('charset', charset);
  if (boundary !== undefined) all.set('boundary', boundary);
  return withField(fields, rewrittenType(own, newType ?? mediaType, all));
}

/** RFC 7578 §4.2 and §4.4. */
function asFormPart(fields: readonly Field[], head: Head): readonly Field[] {
  const { disposition, name, filename } = head.description;
  const isSaid = (field: Field): boolean => !field.implied || !isNamed(field, 'content-type');
  const said = filename === undefined ? fields.filter(isSaid) : fields;
  if (disposition === 'form-data' && name !== undefined) return said;
  return withField(said, dispositionField('form-data', requireName(head), filename));
}

function withMimeVersion(fields: readonly Field[]): readonly Field[] {
  if (fields.some((field) => isNamed(field, 'mime-version') && field.raw !== '')) return fields;
  const index = fields.findIndex((field) => /^content-/i.test(field.name));
  return fields.toSpliced(index < 0 ? fields.length : index, 0, ownField('MIME-Version', '1.0'));
}
