import { checkOptions, invalidArgument } from '../../mime/arguments.js';
import { Entity } from '../../mime/model/entity.js';
import type { Source } from '../../mime/read/input/source.js';
import type { ReadOptions } from '../../mime/read/options.js';
import { parse } from '../../mime/read/tree/parse.js';
import { readAddresses } from '../fields/addresses.js';
import { parseDate } from '../fields/dates.js';
import { readIds } from '../fields/ids.js';
import type { Address } from '../fields/mailboxes.js';
import { oneLine } from '../fields/one-line.js';
import { type MailContent, readContent } from './content.js';
import { labelRawHeaders } from './raw-headers.js';
import { asAttachment, unwrap } from './unwrap.js';

/** A message as its reader sees it. Each leaf is in `text` or `html`, in `inline`, or in `attachments`. */
export interface Mail {
  /** The whole tree, with every header and defect. Dispose of it if a `store` was used. */
  root: Entity;
  /** Decoded, on one line. */
  subject?: string | undefined;
  /** Undefined if the field is missing or unreadable. */
  date?: Date | undefined;
  /** Without angle brackets, as are the ids in `inReplyTo` and `references`. */
  messageId?: string | undefined;
  inReplyTo: string[];
  references: string[];
  from: Address[];
  to: Address[];
  cc: Address[];
  bcc: Address[];
  replyTo: Address[];
  /** The plain body, with LF line ends and format=flowed undone. Never derived from the HTML. */
  text?: string | undefined;
  /** The HTML body, with LF line ends. Untrusted: it is not sanitized. */
  html?: string | undefined;
  /** All that is neither body nor inline. An attached message is one entry. */
  attachments: Entity[];
  /** The parts that `html` links to, such as the pictures behind `cid:` links. */
  inline: Entity[];
  /** Plain data for `JSON.stringify`, with each part described and none of its content. `parseMail` always gives one. */
  toJSON?(): object;
}

/** What `parseMail` gives. With `await using`, its `root` is disposed of at the end of the block. */
export interface ParsedMail extends Mail, AsyncDisposable {}

/** Reads a mail. Given an attached message, or a response whose body is one, it reads the mail within. */
export async function parseMail(source: Source | Entity, options: ReadOptions = {}): Promise<ParsedMail> {
  checkOptions(options);
  const isOurs = !(source instanceof Entity);
  const outer = isOurs ? await parse(source, options) : source;
  let root = outer;
  /** Whether the mail was read afresh from the outer entity's content. */
  const isSecondRead = (): boolean => root !== outer && outer.kind === 'leaf';
  try {
    root = await unwrap(outer, options);
    if (isOurs && isSecondRead()) await outer.dispose();
    await labelRawHeaders(root);
    const content = await readContent(root);
    if (content.attachments[0] === root) content.attachments[0] = await asAttachment(root);
    return view(root, content);
  } catch (error) {
    await Promise.allSettled([isOurs && outer.dispose(), isSecondRead() && root.dispose()]);
    throw error;
  }
}

/** For the functions that take what `parseMail` gives. */
export function checkMail(caller: string, mail: Mail): void {
  if ((mail as Partial<Mail> | null | undefined)?.root instanceof Entity) return;
  throw invalidArgument(`${caller} takes a mail, as parseMail returns it.`);
}

function view(root: Entity, { text, html, attachments, inline }: MailContent): ParsedMail {
  const { headers } = root;
  const subject = headers.getDecoded('subject');
  const mail = {
    root,
    subject: subject && oneLine(subject),
    date: parseDate(headers.get('date') ?? ''),
    messageId: readIds(headers, 'message-id')[0],
    inReplyTo: readIds(headers, 'in-reply-to'),
    references: readIds(headers, 'references'),
    from: readAddresses(headers, 'from'),
    to: readAddresses(headers, 'to'),
    cc: readAddresses(headers, 'cc'),
    bcc: readAddresses(headers, 'bcc'),
    replyTo: readAddresses(headers, 'reply-to'),
    text,
    html,
    attachments,
    inline,
  };
  // Not enumerable, so that a mail still spreads and compares as plain data.
  Object.defineProperty(mail, 'toJSON', { value: toJSON, writable: true, configurable: true });
  Object.defineProperty(mail, Symbol.asyncDispose, { value: dispose, writable: true, configurable: true });
  return mail as ParsedMail;
}

function dispose(this: Mail): Promise<void> {
  return this.root.dispose();
}

function toJSON(this: Mail): object {
  const describe = (entity: Entity): object => entity.toJSON();
  return {
    ...this,
    root: describe(this.root),
    date: this.date?.toJSON(),
    attachments: this.attachments.map(describe),
    inline: this.inline.map(describe),
  };
}
