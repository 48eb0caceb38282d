import { utf8Binary } from '../../mime/bytes/bytes.js';
import { headersOf, type MimeHeaders } from '../../mime/headers/headers.js';
import type { MemoryBudget } from '../../mime/model/budget.js';
import type { Entity } from '../../mime/model/entity.js';
import { withLf } from '../read/long-text.js';
import { loadText } from '../read/loading.js';
import { checkMail, type Mail } from '../read/parse.js';
import { FIELD_BYTES, readReportFields, type ReportField, withoutInnerBase64 } from './field-lines.js';
import { groupByRecipient } from './recipients.js';
import { returnedHeaders } from './returned-headers.js';
import { isFromPerson } from './sender.js';
import { actionIn, addressIn, diagnosticIn, dispositionIn, statusIn } from './values.js';

/** A delivery report (RFC 3464, RFC 6533), a read receipt (RFC 8098) or an abuse report (RFC 5965). */
export interface Report {
  type: 'delivery-status' | 'disposition-notification' | 'feedback-report';
  /** Those about the whole message, such as Reporting-MTA or Feedback-Type. */
  fields: MimeHeaders;
  recipients: ReportRecipient[];
  /** The headers of the returned message. */
  original?: MimeHeaders | undefined;
}

/** What a report says about one recipient. */
export interface ReportRecipient {
  /** Without its type or brackets. */
  address: string;
  /** In lower case: `failed` or `delayed` in a delivery report, `displayed` or `deleted` in a read receipt. */
  action?: string | undefined;
  /** The bare code, such as `5.1.1`. */
  status?: string | undefined;
  /** The server's own words, on one line and without their type. */
  diagnostic?: string | undefined;
  fields: MimeHeaders;
}

const REPORT_TYPE = /^(?:global-)?(delivery-status|disposition-notification|feedback-report)$/;
/** A line that only a status part has. */
const STATUS_LINE = /^(?:reporting-(?:mta|ua)|(?:final|original)-recipient|feedback-type):/im;

/** The report that a mail is, or undefined for other mail. A report that a person passes on is other mail. */
export async function readReport(mail: Mail): Promise<Report | undefined> {
  checkMail('readReport', mail);
  const budget = mail.root.head.budgetForCall();
  const { parts, hasReport, declared } = survey(mail.root);
  const found =
    (await labelledStatus(parts, budget)) ?? (declared && (await unlabelledStatus(parts, declared, budget)));
  if (!found) return undefined;
  const { type, part, texts } = found;
  // QUIRK: some servers send a report as multipart/mixed, and Outlook forwards one so.
  if (!hasReport && isFromPerson(mail, part)) return undefined;
  const fields = texts.flatMap((text) =>
    readReportFields(withoutInnerBase64(utf8Binary(withLf(text))), () => budget.take(FIELD_BYTES)),
  );
  const original = await returnedHeaders(parts, part, budget);
  return {
    type,
    ...(type === 'delivery-status' ? deliveryStatus(fields) : oneBlock(type, fields)),
    ...(original && { original }),
  };
}

interface Status {
  readonly type: Report['type'];
  readonly part: Entity;
  readonly texts: string[];
}

function reportType(name: string | undefined): Report['type'] | undefined {
  return REPORT_TYPE.exec(name?.toLowerCase() ?? '')?.[1] as Report['type'] | undefined;
}

interface Survey {
  /** The mail's own parts in order, at any depth. */
  readonly parts: Entity[];
  /** Whether it has a multipart/report, and the first type that one declares. */
  readonly hasReport: boolean;
  readonly declared: Report['type'] | undefined;
}

function survey(root: Entity): Survey {
  const parts: Entity[] = [];
  const declared: (Report['type'] | undefined)[] = [];
  const pending = [root];
  for (let entity = pending.pop(); entity; entity = pending.pop()) {
    const { kind, mediaType, parameters, children } = entity;
    if (mediaType === 'multipart/report') declared.push(reportType(parameters.get('report-type')));
    if (kind !== 'multipart' || children.length === 0) parts.push(entity);
    else for (const child of children.toReversed()) pending.push(child);
  }
  return { parts, hasReport: declared.length > 0, declared: declared.find(Boolean) };
}

/** Some servers give each recipient a status part, or their prose the same type, so all of one type are read. */
async function labelledStatus(parts: Entity[], budget: MemoryBudget): Promise<Status | undefined> {
  const typeOf = ({ mediaType }: Entity): Report['type'] | undefined =>
    reportType(/^(?:message|text)\/(.*)/.exec(mediaType)?.[1]);
  const first = parts.find(typeOf);
  const type = first && typeOf(first);
  if (!type) return undefined;
  const texts: string[] = [];
  for (const part of parts)
    if (typeOf(part) === type) texts.push(strayFields(part) + (await loadText(part, budget)));
  return { type, part: first, texts };
}

/** Without a blank line after the part's own fields, the report's first block is among them. */
function strayFields({ head, headers }: Entity): string {
  if (head.wasMessage) return '';
  const lines = [...headers].flatMap(([name, value]) =>
    /^(?:content-|mime-version$)/i.test(name) ? [] : `${name}: ${value}\n`,
  );
  const block = lines.join('');
  return STATUS_LINE.test(block) ? `${block}\n` : '';
}

/** A multipart/report whose status is typed as plain text, or whose boundary is wrong. */
async function unlabelledStatus(
  parts: Entity[],
  type: Report['type'],
  budget: MemoryBudget,
): Promise<Status | undefined> {
  for (const part of parts) {
    if (part.kind !== 'multipart' && part.mediaType !== 'text/plain') continue;
    const text = await loadText(part, budget);
    const start = text.search(STATUS_LINE);
    if (start < 0) continue;
    const end = text.indexOf('\n--', start);
    return { type, part, texts: [text.slice(start, end < 0 ? undefined : end)] };
  }
  return undefined;
}

function deliveryStatus(all: ReportField[]): Pick<Report, 'fields' | 'recipients'> {
  const { message, recipients } = groupByRecipient(all);
  return {
    fields: headersOf(message, undefined),
    recipients: recipients.map((own) => {
      const fields = headersOf(own, undefined);
      return recipientOf(fields, actionIn(fields.get('action')), diagnosticIn(fields.get('diagnostic-code')));
    }),
  };
}

/** A read receipt and an abuse report have one block of fields. */
function oneBlock(type: Report['type'], all: ReportField[]): Pick<Report, 'fields' | 'recipients'> {
  const fields = headersOf(all, undefined);
  if (type === 'disposition-notification') {
    const recipient = recipientOf(
      fields,
      dispositionIn(fields.get('disposition')),
      // Unlike a Diagnostic-Code, these are free text with no type before it.
      fields.get('error') ?? fields.get('failure'),
    );
    return { fields, recipients: recipient.address === '' ? [] : [recipient] };
  }
  // An opt-out in the drafts before RFC 5965 names its recipient otherwise.
  const named = fields.fieldsNamed(fields.has('original-rcpt-to') ? 'original-rcpt-to' : 'removal-recipient');
  const recipients = named.map((field) => {
    const own = headersOf([field], undefined);
    return { address: addressIn(own.get(field.name)), fields: own };
  });
  return { fields, recipients: recipients.filter(({ address }) => address !== '') };
}

function recipientOf(
  fields: MimeHeaders,
  action: string | undefined,
  diagnostic: string | undefined,
): ReportRecipient {
  const status = statusIn(fields.get('status'));
  return {
    address: addressIn(fields.get('final-recipient')) || addressIn(fields.get('original-recipient')),
    ...(action !== undefined && { action }),
    ...(status !== undefined && { status }),
    ...(diagnostic && { diagnostic }),
    fields,
  };
}
