// The root of a message has two kinds of field: the mail's own, and those that describe its content.
import { type Field, isDigest } from '../../headers/fields.js';
import type { MimeHeaders } from '../../headers/headers.js';
import type { Head } from '../head.js';
import { CopiedHead } from './copied-head.js';

const MAIL_FIELDS = ['from', 'to', 'subject', 'message-id'];

export function hasMailFields({ headers }: { headers: MimeHeaders }): boolean {
  return MAIL_FIELDS.some((name) => headers.has(name));
}

const isOfContent = ({ name }: Field): boolean => /^content-/i.test(name) || isDigest(name);

/** The head that a message's content would have as a part. */
export function withoutMailFields(message: Head): Head {
  return new CopiedHead(message, message.headers.fields.filter(isOfContent));
}

/** The head of a message that has new content. Where both heads have one of a mail's fields, the message's counts. */
export function withMailFields(content: Head, message: Head): Head {
  const { fields, charset } = message.headers;
  const own = fields.filter((field) => field.name !== '' && !isOfContent(field));
  const names = new Set(own.map(({ name }) => name.toLowerCase()));
  const others = content.headers.fields.filter(({ name }) => !names.has(name.toLowerCase()));
  return new CopiedHead(content, [...own, ...others], charset);
}
