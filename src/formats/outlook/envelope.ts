import { formatDate } from '../../mail/fields/dates.js';
import { hexEscape, utf8Binary } from '../../mime/bytes/bytes.js';
import { type Field, splitFields } from '../../mime/headers/fields.js';
import { newField } from '../../mime/headers/headers.js';
import { weightOfBlock } from '../../mime/model/parsed/weight.js';
import { envelopeOf } from '../converted-entity.js';
import { decodeAnsi, decodeUtf16 } from './code-pages.js';
import { type MapiMessage, oneLine, type Properties, type Property, uint16, uint32 } from './properties.js';

/** The properties that describe one person. */
type MailboxProperties = Record<'name' | 'type' | 'address' | 'smtpAddress' | 'entryId', Property>;

const RECIPIENT: MailboxProperties = {
  name: 'displayName',
  type: 'addressType',
  address: 'address',
  smtpAddress: 'smtpAddress',
  entryId: 'entryId',
};
const propertiesOf = (role: 'author' | 'sender'): MailboxProperties => ({
  name: `${role}Name`,
  type: `${role}AddressType`,
  address: `${role}Address`,
  smtpAddress: `${role}SmtpAddress`,
  entryId: `${role}EntryId`,
});

interface Mailbox {
  readonly name?: string | undefined;
  readonly type?: string | undefined;
  readonly address?: string | undefined;
}

const SMTP_ADDRESS = /^(?=.{3,254}$)[^\s"(),:;<>@[\\\]]+@[^\s"(),:;<>@[\\\]]+$/;
/** How the provider id of a one-off entry id starts (MS-OXCDATA §2.2.5.1). */
const ONE_OFF = 0xa41f2b81;
const ONE_OFF_STRINGS = 24;
const IS_UNICODE = 0x8000;

/** A message's header fields: those that it arrived with, and for each that is missing, what its properties say. */
export function readEnvelope(message: MapiMessage): Field[] {
  const { properties, file } = message;
  const block = properties.text('transportHeaders') ?? '';
  file.conversion.checkHeaderSize(block.length);
  file.conversion.budget.take(weightOfBlock(block));
  const fields = transportFields(block);
  const present = new Set(fields.map(({ name, value }) => (value === '' ? '' : name.toLowerCase())));
  let size = block.length;
  for (const [name, read] of Object.entries(fieldReaders(message))) {
    // Where the transport headers name the author, they also say all about a sender and the recipients.
    const isKnown =
      present.has(name.toLowerCase()) ||
      (/^(?:Sender|To|Cc)$/.test(name) && present.has('from') && present.has('to'));
    const value = isKnown ? undefined : read();
    if (!value) continue;
    file.conversion.checkHeaderSize((size += value.length));
    const empty = fields.findIndex((field) => field.name.toLowerCase() === name.toLowerCase());
    fields.splice(empty < 0 ? fields.length : empty, 1, newField(name, value));
  }
  return fields;
}

function transportFields(block: string): Field[] {
  const text = utf8Binary(block.replaceAll('\0', '').trimStart()).replace(/\r\n?|\n/g, '\r\n');
  // Exchange may put a title line first, which is no field, and the headers of the parts after a blank line.
  return envelopeOf(splitFields(`${text}\r\n`, 0)).filter(({ name }) => !name.startsWith('--'));
}

function fieldReaders({ properties, recipients }: MapiMessage): Record<string, () => string | undefined> {
  const mailbox = (role: 'author' | 'sender'): Mailbox => mailboxOf(properties, propertiesOf(role));
  const listed = (type: number, names: Property) => (): string => {
    // The high bits of the type are flags for sending again.
    const rows = recipients.filter((row) => ((row.integer('recipientType') ?? 1) & 0xf) === type);
    return formatList(
      recipients.length > 0 ? rows.map((row) => mailboxOf(row, RECIPIENT)) : namesIn(properties.line(names)),
    );
  };
  const date =
    properties.date('submitTime') ?? properties.date('deliveryTime') ?? properties.date('creationTime');
  return {
    From: () => formatMailbox(authorOf(mailbox('author'), mailbox('sender'))),
    Sender: () =>
      isDelegated(mailbox('author'), mailbox('sender')) ? formatMailbox(mailbox('sender')) : undefined,
    To: listed(1, 'displayTo'),
    Cc: listed(2, 'displayCc'),
    Bcc: listed(3, 'displayBcc'),
    'Reply-To': () => formatList(replyRecipients(properties)),
    Subject: () => subjectOf(properties),
    Date: () => date && formatDate(date),
    'Message-ID': () => idsIn(properties.line('messageId')),
    'In-Reply-To': () => idsIn(properties.line('inReplyTo')),
    References: () => idsIn(properties.line('references')),
    Keywords: () => properties.texts('keywords').map(oneLine).join(', '),
    Importance: () => ['low', undefined, 'high'][properties.integer('importance') ?? 1],
    Sensitivity: () =>
      [undefined, 'Personal', 'Private', 'Company-Confidential'][properties.integer('sensitivity') ?? 0],
  };
}

export function subjectOf(properties: Properties): string | undefined {
  if (properties.typeOf('subject') !== undefined) return properties.line('subject');
  const topic = properties.text('normalizedSubject') ?? properties.text('conversationTopic');
  return topic && oneLine((properties.text('subjectPrefix') ?? '') + topic);
}

function mailboxOf(properties: Properties, keys: MailboxProperties): Mailbox {
  const oneOff = readOneOff(properties.bytes(keys.entryId), properties);
  const name = properties.line(keys.name) ?? oneOff?.name;
  const addresses = [properties.line(keys.smtpAddress), properties.line(keys.address), oneOff?.address];
  const address = addresses.find(isSmtp) ?? addresses.find(Boolean) ?? (isSmtp(name) ? name : undefined);
  return { name, address, type: properties.line(keys.type) ?? oneOff?.type };
}

const isSmtp = (address: string | undefined): boolean => SMTP_ADDRESS.test(address ?? '');

function isDelegated(author: Mailbox, sender: Mailbox): boolean {
  return (
    author.name !== sender.name &&
    Boolean(author.address && sender.address) &&
    author.address?.toLowerCase() !== sender.address?.toLowerCase()
  );
}

/** Where the two are one person, often only the sender has an Internet address. */
function authorOf(author: Mailbox, sender: Mailbox): Mailbox {
  if (isSmtp(author.address) || isDelegated(author, sender)) return author;
  return sender.address === undefined && (author.address ?? author.name)
    ? author
    : { ...sender, name: author.name ?? sender.name };
}

/** An entry id that holds a name, an address type and an address itself, and points to no address book. */
function readOneOff(id: Uint8Array | undefined, { charsets }: Properties): Mailbox | undefined {
  if (!id || uint32(id, 4) !== ONE_OFF) return undefined;
  const strings = id.subarray(ONE_OFF_STRINGS);
  const text =
    uint16(id, ONE_OFF_STRINGS - 2) & IS_UNICODE ? decodeUtf16(strings) : decodeAnsi(strings, charsets);
  const [name, type, address] = text.split('\0', 3).map(oneLine);
  return { name, type, address };
}

/** A count and a size, then each entry id after its length (MS-OXCDATA §2.3.3). */
function replyRecipients(properties: Properties): Mailbox[] {
  const names = namesIn(properties.line('replyNames'));
  const list = properties.bytes('replyEntries');
  let at = 8;
  return names.map((named) => {
    const length = list ? uint32(list, at) : 0;
    const id = list?.subarray(at + 4, at + 4 + length);
    at += 4 + Math.ceil(length / 4) * 4;
    return readOneOff(id, properties) ?? named;
  });
}

function namesIn(list = ''): Mailbox[] {
  return list
    .split(';', 10_000)
    .map((name) => name.trim())
    .map((name) => (isSmtp(name) ? { address: name } : { name }));
}

const formatList = (mailboxes: Mailbox[]): string => mailboxes.map(formatMailbox).filter(Boolean).join(', ');

function formatMailbox({ name = '', type, address = '' }: Mailbox): string {
  const usable = address === '' || isSmtp(address) ? address : encapsulate(type, address);
  if (name === '' || name === usable) return usable;
  return `"${name.replace(/["\\]/g, '\\$&')}" <${usable}>`;
}

/** An Exchange or other foreign address in the form that Exchange itself sends it in (MS-OXCMAIL §2.1.3.1.8). */
function encapsulate(type: string | undefined, address: string): string {
  const kind =
    type
      ?.replace(/[^a-z\d]/gi, '')
      .slice(0, 9)
      .toUpperCase() ?? (address.startsWith('/') ? 'EX' : 'UNKNOWN');
  const escaped = utf8Binary(address.slice(0, 256)).replace(/[^a-z\d=-]/gi, (character) =>
    character === '/' ? '_' : hexEscape('+', character),
  );
  return `IMCEA${kind}-${escaped.slice(0, 800)}@mimetree.invalid`;
}

/** Outlook keeps ids with or without their angle brackets. */
function idsIn(text = ''): string {
  const ids = text.match(/[!-+\--;=?-~]{1,900}/g) ?? [];
  return ids.map((id) => `<${id}>`).join(' ');
}
