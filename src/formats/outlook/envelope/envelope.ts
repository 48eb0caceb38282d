import { formatDate } from '../../../mail/fields/dates.js';
import { CRLF, utf8Binary } from '../../../mime/bytes/bytes.js';
import { type Field, splitFields } from '../../../mime/headers/fields.js';
import { newField } from '../../../mime/headers/headers.js';
import { weightOfBlock } from '../../../mime/model/parsed/weight.js';
import { withLineEnds } from '../../../mime/transfer/line-ends.js';
import { envelopeOf } from '../../converted-entity.js';
import { itemKind } from '../items/item-kind.js';
import { type MapiMessage, type Properties } from '../properties.js';
import { formatList, type Mailbox } from './mailbox.js';
import type { People } from './people.js';
import { withMissingAddresses } from './saved-addresses.js';

const LONGEST_MADE_NAME = 'In-Reply-To'.length;

/** A message's header fields: those that it arrived with, and for each that is missing, what its properties say. */
export function readEnvelope(message: MapiMessage, people: People): Field[] {
  const { conversion } = message.file;
  const fields = savedFields(message);
  const firsts = firstOfEachName(fields);
  const saved = (name: string): Field | undefined => {
    const field = firsts.get(name.toLowerCase());
    return field?.value ? field : undefined;
  };
  let size = fields.reduce((sum, { raw = '' }) => sum + raw.length, 0);
  const put = (name: string, value: string | undefined): void => {
    if (!value) return;
    conversion.checkHeaderSize((size += value.length));
    conversion.budget.take(2 * value.length);
    const replaced = firsts.get(name.toLowerCase());
    fields.splice(replaced ? fields.indexOf(replaced) : fields.length, 1, newField(name, value));
  };

  // Where the saved headers name the author and a recipient, they also say all about a sender and the copies.
  const namesEveryone = saved('From') && saved('To');
  for (const [name, list] of Object.entries(addressLists(message, people))) {
    const field = saved(name);
    if (field) put(name, withMissingAddresses(field, list, people));
    else if (!namesEveryone || (name !== 'Sender' && name !== 'Cc')) put(name, formatList(list()));
  }
  for (const [name, read] of Object.entries(otherValues(message.properties)))
    if (!saved(name)) put(name, read());
  return fields;
}

/** By their names in lower case. One that is empty gives way to a later one. */
function firstOfEachName(fields: readonly Field[]): Map<string, Field> {
  const firsts = new Map<string, Field>();
  for (const field of fields) {
    const name = field.name.length > LONGEST_MADE_NAME ? '' : field.name.toLowerCase();
    if (name !== '' && !firsts.get(name)?.value) firsts.set(name, field);
  }
  return firsts;
}

function savedFields({ properties, file: { conversion } }: MapiMessage): Field[] {
  const text = properties.text('transportHeaders') ?? '';
  conversion.checkHeaderSize(text.length);
  const lines = utf8Binary(text.replace(/\0+/g, '').trimStart());
  const block = (/\r(?!\n)|(?<!\r)\n/.test(lines) ? withLineEnds(lines, CRLF) : lines) + CRLF;
  conversion.budget.take(weightOfBlock(block));
  // Exchange may put a title line first, which is no field, and the headers of the parts after a blank line.
  return envelopeOf(splitFields(block, 0));
}

function addressLists(
  { properties, recipients }: MapiMessage,
  people: People,
): Record<string, () => Mailbox[]> {
  // The table of a delivery report lists those whom it is about. The report went to whoever received it.
  const isAboutRecipients = itemKind(properties) === 'delivery-report' && recipients.length > 0;
  const listed = (kind: 'to' | 'cc' | 'bcc') => (): Mailbox[] =>
    isAboutRecipients ? [] : people.recipients(kind);
  const receiver = (): Mailbox[] =>
    [people.inRole('addressee'), people.inRole('receiver')].filter(({ address }) => address).slice(0, 1);
  return {
    From: () => [people.author],
    Sender: () => [people.delegate ?? {}],
    To: isAboutRecipients ? receiver : listed('to'),
    Cc: listed('cc'),
    Bcc: listed('bcc'),
    'Reply-To': () => people.replyTo,
  };
}

function otherValues(properties: Properties): Record<string, () => string | undefined> {
  const date =
    properties.date('submitTime') ?? properties.date('deliveryTime') ?? properties.date('creationTime');
  return {
    Subject: () => subjectOf(properties),
    Date: () => date && formatDate(date),
    'Message-ID': () => idsIn(properties.line('messageId')),
    'In-Reply-To': () => idsIn(properties.line('inReplyTo')),
    References: () => idsIn(properties.line('references')),
    Keywords: () => properties.lines('keywords').join(', '),
    Importance: () => ['low', undefined, 'high'][properties.integer('importance') ?? 1],
    Sensitivity: () =>
      [undefined, 'Personal', 'Private', 'Company-Confidential'][properties.integer('sensitivity') ?? 0],
  };
}

export function subjectOf(properties: Properties): string | undefined {
  if (properties.typeOf('subject') !== undefined) return properties.line('subject');
  const topic = properties.line('normalizedSubject') ?? properties.line('conversationTopic');
  const prefix = properties.line('subjectPrefix');
  return topic && prefix ? `${prefix} ${topic}` : topic;
}

/** Outlook keeps ids with or without their angle brackets. */
export function idsIn(text = ''): string {
  const ids = text.match(/[!-+\--;=?-~]{1,900}/g);
  return ids ? `<${ids.join('> <')}>` : '';
}
