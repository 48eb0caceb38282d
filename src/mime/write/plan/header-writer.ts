import { type Field, splitFields } from '../../headers/fields.js';
import { checkedField } from '../../headers/folding.js';
import type { Head } from '../../model/head.js';
import { NOTHING_REQUIRED, type RequiredHeaders } from './body-plan.js';
import { writeField } from './field-writer.js';
import { usualFormHeaders } from './form-header-fast-path.js';
import { forMovedHead, writeMovedField } from './moving/moved-fields.js';
import { requiredFields } from './required-fields.js';
import { type Placement, staysAsRead, type WriteContext } from './write-context.js';

/** HTTP takes only tokens for names, and a payload has a length of its own. */
const FOR_HTTP = /^(?!content-length$|transfer-encoding$)[\w!#$%&'*+.^`|~-]+$/;

/** A header block with its blank line, as a binary string. */
export function writeHeaderBlock(
  head: Head,
  required: RequiredHeaders,
  placement: Placement,
  context: WriteContext,
): string {
  if (required === NOTHING_REQUIRED && !head.isEdited) {
    const original = staysAsRead(placement) ? head.originalBlock : undefined;
    if (original !== undefined) return placement === 'kept' ? original : original.slice(head.prelude.length);
    const usual = usualFormHeaders(head, context);
    if (usual !== undefined) return usual;
  }
  const prelude = placement === 'kept' ? head.prelude : '';
  return prelude + writeFields(head, required, placement, context) + context.lineEnd;
}

/** The general way, for any head. */
export function writeFields(
  head: Head,
  required: RequiredHeaders,
  placement: Placement,
  around: WriteContext,
): string {
  const stays = staysAsRead(placement);
  const context = stays ? around : forMovedHead(head, around);
  const { lineEnd } = context;
  const write = (field: Field): string => {
    const { raw } = field;
    if (raw === undefined)
      return checkedField(writeField(field, required.filename ?? head.description.filename, context));
    // These bytes stand where they were read, and so mean what they meant.
    if (stays && field.offset !== undefined && head.originalBlock?.startsWith(raw, field.offset))
      return raw.endsWith('\n') ? raw : raw + lineEnd;
    return checkedField(writeMovedField(field, head, stays, context));
  };
  return requiredFields(head, required, placement, context).map(write).join('');
}

/** The same fields for HTTP: lower-case names, and values on one line. */
export function headersBeside(
  head: Head,
  required: RequiredHeaders,
  placement: Placement,
  context: WriteContext,
): Record<string, string> {
  // HTTP has no default type, so that header is always there.
  const block = writeFields(head, required, placement, { ...context, defaultType: '' });
  const headers = new Map<string, string>();
  for (const field of splitFields(block, 0)) {
    const name = field.name.toLowerCase();
    if (!FOR_HTTP.test(name)) continue;
    const value = field.value.replace(/[^\t -~\x80-\xff]/g, ' ');
    const earlier = headers.get(name);
    if (earlier === undefined) headers.set(name, value);
    else if (!name.startsWith('content-')) headers.set(name, `${earlier}, ${value}`);
  }
  return Object.fromEntries(headers);
}
