import type { Entity } from '../../mime/model/entity.js';
import { readAddresses } from '../fields/addresses.js';
import type { Mail } from '../read/parse.js';

/** The names and local parts that mail systems go by. */
const MAIL_SYSTEM =
  /daemon|post.?master|mailer|\bmail.?(?:admin|deliver|server|system)|delivery|bounce|no.?reply|not.?reply|notif/i;
/** These are as often a program as a person. */
const ROLE =
  /\b(?:abuse|admin(?:istrator)?|gateway|mail|mta|relay|robot|root|server|smtp|system)\b|virus|spam|filter/i;
/** What mail programs put before the subject of a mail that is passed on or answered, in the common languages. */
const PASSED_ON =
  /^(?:\[[^\]]*\]\s*)?\[?(?:fwd?|re|wg|aw|tr|rv|enc|vs|vb|sv|i|pd|doorst|转发|轉寄|転送) ?[:：]/i;
const ABOUT_DELIVERY = /deliver|returned|fail|reject|delay|warning|bounce|notif|error/i;

/** Whether a mail that holds this status part shows that a person sent it. In doubt, it does not. */
export function isFromPerson(
  { root: { headers }, from: [author], subject = '' }: Mail,
  status: Entity,
): boolean {
  if (!author?.address.includes('@')) return false;
  if (!/^no\b/i.test(headers.get('auto-submitted') ?? 'no') || headers.has('x-failed-recipients'))
    return false;
  // RFC 3464 §2: a report has a null return path.
  const path = readAddresses(headers, 'return-path')[0]?.address;
  if (headers.has('return-path') && !path?.includes('@')) return false;

  const names = `${author.name} ${localPart(author.address)}`;
  if (MAIL_SYSTEM.test(names) || /^(?:mailer.?daemon|postmaster)@/i.test(path ?? '')) return false;
  if (PASSED_ON.test(subject)) return true;
  // A read receipt or an abuse report has a person's address even when a program sends it.
  if (!status.mediaType.endsWith('delivery-status') || ROLE.test(names)) return false;
  if (path?.toLowerCase() === author.address.toLowerCase()) return true;
  const isAttachedByName = author.name !== '' && status.disposition === 'attachment';
  return (path !== undefined || isAttachedByName) && !ABOUT_DELIVERY.test(subject);
}

const localPart = (address: string): string => address.slice(0, address.lastIndexOf('@'));
