import { splitFields } from '../../mime/headers/fields.js';
import { headersOf, type MimeHeaders } from '../../mime/headers/headers.js';
import type { MemoryBudget } from '../../mime/model/budget.js';
import { hasMailFields } from '../../mime/model/editing/message-fields.js';
import type { Entity } from '../../mime/model/entity.js';
import { glanceAtStart } from '../../mime/model/glance.js';
import { selectFields } from '../fields/select.js';
import { isMessageType } from '../read/unwrap.js';
import { FIELD_BYTES } from './field-lines.js';

/** As for any header block, by default. */
const LONGEST_BLOCK = 1024 * 1024;
/** What servers put before the returned headers: blank lines, and the mbox line of the queue file. */
const LEAD = /^\s*(?:>?From [^\n]*\n)?/;

/** The headers of the message that a report returns. `parts` are the report's, and `status` is one of them. */
export async function returnedHeaders(
  parts: Entity[],
  status: Entity,
  budget: MemoryBudget,
): Promise<MimeHeaders | undefined> {
  const later = parts.slice(parts.indexOf(status) + 1);
  const isMessage = (part: Entity): boolean => part.kind === 'message' || isMessageType(part);
  const labelled = later.find(isMessage) ?? parts.find(isMessage);
  // Some servers label the third part as plain text, or not at all.
  const returned = labelled ?? later.find(({ mediaType }) => mediaType !== status.mediaType);
  if (!returned) return undefined;
  const parsed = returned.children[0]?.headers;
  if (parsed && hasMailFields({ headers: parsed })) return parsed;
  // Without a blank line after the part's own fields, the returned ones run on from them.
  if (hasMailFields(returned) && !returned.head.wasMessage) {
    return selectFields(returned.headers, (name) => !/^content-/i.test(name));
  }
  const headers = await leadingHeaders(returned, budget);
  return (labelled ? headers.fields.length > 0 : hasMailFields({ headers })) ? headers : undefined;
}

async function leadingHeaders(part: Entity, budget: MemoryBudget): Promise<MimeHeaders> {
  const block = await glanceAtStart(part, LONGEST_BLOCK, (code, at) => part.head.reportContent(code, at));
  const fields = splitFields(block, LEAD.exec(block)?.[0].length ?? 0);
  budget.take(block.length + FIELD_BYTES * fields.length);
  return headersOf(
    fields.filter(({ name }) => name !== ''),
    part.head.headerCharset,
  );
}
