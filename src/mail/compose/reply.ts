import { checkOptions, invalidArgument } from '../../mime/arguments.js';
import { utf8Binary } from '../../mime/bytes/bytes.js';
import type { Address } from '../fields/mailboxes.js';
import { oneLine } from '../fields/one-line.js';
import { checkMail, type Mail } from '../read/parse.js';
import { isMessageId, type Recipient, toAddresses, writableAddress } from './draft-fields.js';
import type { MailDraft } from './draft.js';

/** Options of `reply`. */
export interface ReplyOptions {
  /** Who answers. This address is left out of the recipients. */
  from: Recipient;
  /** Send a copy to the mail's other recipients, as "Reply all" does. Default false. */
  all?: boolean | undefined;
}

/** An address or an id cannot be folded, so it must fit a line of mail beside its field's name. */
const LONGEST_UNFOLDED = 980;
/** Some programs count the replies, as in `Re[2]:`. */
const REPLY_PREFIX = /^re(?:\[\d+\])? ?:/i;

/**
 * A draft of an answer, with its recipients, subject and ids. Add a body, and pass it to `composeMail`. What the
 * sender got wrong is left out, so `to` is empty if the mail has no usable address.
 */
export function reply(mail: Mail, options: ReplyOptions): MailDraft {
  checkMail('reply', mail);
  checkOptions(options);
  const { from, all = false } = options;
  const own = new Set(toAddresses('from', from).map(keyOf));
  if (own.size === 0) throw invalidArgument('reply needs the option from: the address that answers.');
  if (typeof all !== 'boolean') throw invalidArgument('The option all must be a boolean.');

  const to = addressees(mail, own);
  const cc = all ? usable([...mail.to, ...mail.cc], [...own, ...to.map(keyOf)]) : [];
  const subject = oneLine(mail.subject ?? '').trim();
  return {
    from,
    ...(to.length > 0 ? { to, cc } : { to: cc, cc: [] }),
    subject: REPLY_PREFIX.test(subject) ? subject : `Re: ${subject}`.trimEnd(),
    ...thread(mail),
  };
}

/** RFC 5322 §3.6.2: Reply-To, else the authors. An answer to one's own mail goes where that went. */
function addressees({ replyTo, from, to }: Mail, own: ReadonlySet<string>): Address[] {
  const authors = usable(from);
  const isOwnMail = authors.some((author) => own.has(keyOf(author)));
  const choices = [usable(replyTo, own), usable(from, own), isOwnMail ? usable(to, own) : []];
  return choices.find((choice) => choice.length > 0) ?? authors;
}

/** The mailboxes that mail can be sent to, each once, and without those in `except`. */
function usable(mailboxes: readonly Address[], except: Iterable<string> = []): Address[] {
  const seen = new Set(except);
  return mailboxes.flatMap((mailbox) => {
    const address = writableAddress(mailbox.address);
    if (address === undefined || !fitsLine(address) || !isPlainlyAddress(address)) return [];
    const recipient = { name: oneLine(mailbox.name).replace(/[ \t]+/g, ' '), address };
    if (seen.has(keyOf(recipient))) return [];
    seen.add(keyOf(recipient));
    return recipient;
  });
}

/** A word without a domain would go to a local user of the sending server, and an encoded word may be read as anything. */
function isPlainlyAddress(address: string): boolean {
  return /@[^@"]+$/.test(address) && !address.startsWith('=?');
}

/** RFC 5322 §3.6.4. */
function thread({ messageId, references, inReplyTo }: Mail): Pick<MailDraft, 'inReplyTo' | 'references'> {
  const isUsable = (id: string): boolean => isMessageId(id) && fitsLine(id);
  const parent = messageId !== undefined && isUsable(messageId) ? [messageId] : [];
  const ancestors = references.length === 0 && inReplyTo.length === 1 ? inReplyTo : references;
  const earlier = new Set(ancestors.filter((id) => isUsable(id) && id !== messageId));
  return { inReplyTo: parent, references: [...earlier, ...parent] };
}

const keyOf = ({ address }: Address): string => address.toLowerCase();
const fitsLine = (text: string): boolean => utf8Binary(text).length <= LONGEST_UNFOLDED;
