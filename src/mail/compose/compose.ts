import { checkText } from '../../mime/arguments.js';
import { MimeError } from '../../mime/errors.js';
import { MimeHeaders } from '../../mime/headers/headers.js';
import type { Entity } from '../../mime/model/entity.js';
import { formatDate } from '../fields/dates.js';
import { formatAddresses, formatIds, newMessageId, toAddresses } from './draft-fields.js';
import { composeTree } from './draft-tree.js';
import { checkDraft, type MailDraft } from './draft.js';

/** The tree decides these. */
const RESERVED_FIELDS = ['content-type', 'content-transfer-encoding'];

/** Builds the smallest mixed > alternative > related tree that holds the draft. Write it with `serializeMessage`. */
export function composeMail(draft: MailDraft): Entity {
  checkDraft('composeMail', draft);
  const headers = composeHeaders(draft);
  const root = composeTree(draft);
  root.headers.putFirst(headers);
  return root;
}

function composeHeaders(draft: MailDraft): MimeHeaders {
  const headers = new MimeHeaders(draft.headers);
  for (const name of RESERVED_FIELDS) headers.delete(name);
  const from = toAddresses('from', draft.from);
  const authors = from.filter(({ address }) => address !== '');
  const bcc = formatAddresses(toAddresses('bcc', draft.bcc));
  if (!draft.keepBcc) headers.delete('bcc');
  checkText('subject', draft.subject);
  const own = {
    From: formatAddresses(from),
    // RFC 5322 §3.6.2: of several authors, one must be named as the sender.
    Sender: authors.length > 1 && !headers.has('sender') ? authors[0]?.address : undefined,
    To: formatAddresses(toAddresses('to', draft.to)),
    Cc: formatAddresses(toAddresses('cc', draft.cc)),
    Bcc: draft.keepBcc ? bcc : undefined,
    'Reply-To': formatAddresses(toAddresses('replyTo', draft.replyTo)),
    Subject: draft.subject,
    Date: draft.date === undefined ? undefined : formatDate(checkDate(draft.date)),
    'Message-ID': formatIds('messageId', draft.messageId),
    'In-Reply-To': formatIds('inReplyTo', draft.inReplyTo),
    References: formatIds('references', draft.references),
  };
  for (const [name, value] of Object.entries(own)) if (value) headers.set(name, value);
  if (!headers.has('date')) headers.set('Date', formatDate(new Date()));
  if (!headers.has('message-id')) headers.set('Message-ID', newMessageId(authors[0]?.address));
  return headers;
}

function checkDate(date: unknown): Date {
  if (date instanceof Date && !Number.isNaN(date.getTime())) return date;
  throw new MimeError('invalid-argument', 'The option date must be a valid Date.');
}
