// Outlook keeps a bounce or a receipt as properties. MS-OXCMAIL §2.1.3.6 says which fields they stand for.
import { part } from '../../../mime/build/part.js';
import { CRLF, isAscii } from '../../../mime/bytes/bytes.js';
import type { Entity } from '../../../mime/model/entity.js';
import { idsIn } from '../envelope/envelope.js';
import { addressOf, type Mailbox } from '../envelope/mailbox.js';
import type { People } from '../envelope/people.js';
import type { MapiMessage, Properties } from '../properties.js';
import type { Line } from './content-lines.js';
import { classOf } from './item-kind.js';

/** What a multipart/report (RFC 6522) is made of. */
export interface Report {
  /** Its `report-type`. */
  readonly type: string;
  readonly status: Entity;
  /** For people, where the message has no text of its own. */
  readonly summary: string;
}

/** By the end of the message class, with the class of status that goes with each (RFC 3463). */
const ACTIONS = [
  [/\.Delayed\.DR$/i, 'delayed', 4],
  [/\.Relayed\.DR$/i, 'relayed', 2],
  [/\.Expanded\.DR$/i, 'expanded', 2],
  [/\.DR$/i, 'delivered', 2],
] as const;
/** The subject and detail that only one diagnostic code stands for (MS-OXCMAIL §2.2.3.7.1.3). */
// prettier-ignore
const DETAILS: Partial<Record<number, string>> = { 0: '1.0', 35: '1.1', 48: '1.2', 32: '1.3', 1: '1.4', 40: '1.6', 30: '2.4' };
/** `<server #5.1.1 smtp;550 no such user>` (MS-OXCMAIL §2.2.3.7.1.2). */
const STATUS_IN_INFO = /#([245]\.\d{1,3}\.\d{1,4})/;
/** A line may have 998 bytes. It is folded at a blank where it has one. */
const LINE_PIECE = /.{1,900}(?= |$)|.{900}/gsu;

/** A bounce, or a report that a mail was delayed or delivered. Undefined if it names no recipient. */
export function deliveryReport({ properties, recipients }: MapiMessage, people: People): Report | undefined {
  if (recipients.length === 0) return undefined;
  const messageClass = classOf(properties);
  const [, action = 'failed', statusClass = 5] = ACTIONS.find(([ending]) => ending.test(messageClass)) ?? [];
  const outcomes = recipients.map((row) => ({
    row,
    person: people.inRow(row),
    ...outcomeOf(row, statusClass),
  }));
  const blocks = outcomes.map(({ row, person, status, diagnostic }): Line[] => [
    ['Final-Recipient', finalRecipient(person)],
    ['Action', action],
    ['Status', status],
    ['Remote-MTA', typed('dns', row.line('remoteServer'))],
    ['Diagnostic-Code', diagnostic],
    ['X-Supplementary-Info', row.line('supplementaryInfo')],
    ['X-Display-Name', person.name],
  ]);
  const aboutMessage: Line[] = [
    ['Reporting-MTA', typed('dns', properties.line('reportingServer') ?? 'mimetree.invalid')],
    ['X-Original-Message-ID', idsIn(properties.line('originalMessageId'))],
  ];
  const sentences = outcomes.map(({ row, person }) =>
    [`${nameOf(person)}: ${action}`, row.line('reportText'), row.line('supplementaryInfo')]
      .filter(Boolean)
      .join(CRLF),
  );
  return reportOf('delivery-status', [aboutMessage, ...blocks], sentences.join(CRLF + CRLF));
}

/** A receipt that a mail was read, or deleted unread. */
export function readReport({ properties }: MapiMessage, people: People): Report {
  const reader = people.delegate ?? people.author;
  const disposition = /\.IPNNRN$/i.test(classOf(properties)) ? 'deleted' : 'displayed';
  const fields: Line[] = [
    ['Final-Recipient', finalRecipient(reader)],
    ['Original-Message-ID', idsIn(properties.line('originalMessageId'))],
    ['Disposition', `automatic-action/MDN-sent-automatically; ${disposition}`],
    ['X-Display-Name', reader.name],
  ];
  return reportOf('disposition-notification', [fields], `${nameOf(reader)}: ${disposition}`);
}

/** The server's own words come first, then the codes that Exchange made of them. */
function outcomeOf(row: Properties, statusClass: number): { status: string; diagnostic: string | undefined } {
  const info = row.line('supplementaryInfo') ?? '';
  const found = STATUS_IN_INFO.exec(info);
  const words = found
    ? info
        .slice(found.index + found[0].length)
        .replace(/>$/, '')
        .trim()
    : info;
  const code = /^([245])(\d)(\d)$/
    .exec(String(row.integer('statusCode')))
    ?.slice(1)
    .join('.');
  const detail = statusClass === 2 ? undefined : DETAILS[row.integer('diagnosticCode') ?? -1];
  return {
    status: found?.[1] ?? code ?? `${statusClass}.${detail ?? '0.0'}`,
    diagnostic: typed('X-Exchange', words || row.line('reportText')),
  };
}

const finalRecipient = (person: Mailbox): string =>
  person.address ? `rfc822; ${addressOf(person)}` : `unknown; ${person.name ?? ''}`;

const nameOf = (person: Mailbox): string => addressOf(person) || (person.name ?? '');

/** A value after its type, unless it has one. */
const typed = (type: string, value: string | undefined): string | undefined =>
  value && (/^[\w-]{1,40} ?;/.test(value) ? value : `${type}; ${value}`);

function reportOf(name: string, blocks: readonly Line[][], summary: string): Report {
  const folded = (line: string): string =>
    (line.match(LINE_PIECE) ?? []).map((piece) => piece.trim()).join('\r\n ');
  const text = blocks
    .map((lines) =>
      lines.map(([field, value]) => (value ? folded(`${field}: ${value}`) + CRLF : '')).join(''),
    )
    .join(CRLF);
  // RFC 6533 has other types for fields that are not ASCII.
  const type = isAscii(text) ? name : `global-${name}`;
  return { type, status: part(text, { contentType: `message/${type}` }), summary: summary + CRLF };
}
