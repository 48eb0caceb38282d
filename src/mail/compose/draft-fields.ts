import { checkText } from '../../mime/arguments.js';
import { isAscii } from '../../mime/bytes/bytes.js';
import { MimeError, quote } from '../../mime/errors.js';
import { visitTokens } from '../../mime/headers/address-tokens.js';
import { splitAddressList } from '../fields/address-list.js';
import { type Address, holdsSeveralWords } from '../fields/mailboxes.js';

/** An address as an object, or as text such as `Ann <ann@example.com>, bob@example.com`. */
export type Recipient = string | { name?: string | undefined; address: string; group?: string | undefined };

export type OneOrMany<Item> = Item | readonly Item[] | undefined;

/** A dot-atom or a quoted string, then a domain or an address literal. UTF-8 is allowed (RFC 6532). */
const ADDRESS = /^(?:[^\s"(),:;<>@[\\\]]+|"(?:[^"\\]|\\.)*")(?:@(?:[^\s"(),:;<>@[\\\]]+|\[[\w.:-]+\]))?$/;
const CONTROL = /(?!\t)\p{Cc}/u;

export function listOf<Item>(items: OneOrMany<Item>): Item[] {
  return [items ?? []].flat() as Item[];
}

/** A caller's recipients, which unlike a sender's are refused if they are malformed. An empty group has no address. */
export function toAddresses(option: string, recipients: OneOrMany<Recipient>): Address[] {
  const addresses = listOf(recipients).flatMap((recipient) => {
    if (typeof recipient === 'string') return splitRecipients(option, recipient);
    const { name = '', address, group } = (recipient as Partial<Address> | null) ?? {};
    if (typeof address !== 'string') {
      throw new MimeError('invalid-argument', `Each of ${option} must be a string or { name, address }.`);
    }
    checkText(`${option}.name`, name);
    checkText(`${option}.group`, group);
    return { name, address: withoutControls(option, address), group };
  });
  return addresses.map(({ name, address, group }) => {
    const isEmptyGroup = name === '' && address === '' && Boolean(group);
    const ascii = isEmptyGroup ? '' : writableAddress(address);
    if (ascii !== undefined) return { name, address: ascii, group };
    throw new MimeError('invalid-header', `${quote(address || name)} in ${option} is not an address.`);
  });
}

/** An address as it is written, or undefined if it is malformed. */
export function writableAddress(address: string): string | undefined {
  return ADDRESS.test(address) && !CONTROL.test(address) ? withAsciiDomain(address) : undefined;
}

/** A reader takes `lee@example.com` from `<ann lee@example.com>`, but mail that is sent there reaches a stranger. */
function splitRecipients(option: string, list: string): Address[] {
  visitTokens(withoutControls(option, list), (token) => {
    if (holdsSeveralWords(token))
      throw new MimeError('invalid-header', `${quote(token.text)} in ${option} is not an address.`);
  });
  return splitAddressList(list, true);
}

/** RFC 5890: with its domain in A-labels, an address needs no SMTPUTF8. Undefined if there is no such domain. */
function withAsciiDomain(address: string): string | undefined {
  const start = address.endsWith('"') ? 0 : address.lastIndexOf('@') + 1;
  const domain = address.slice(start);
  if (start === 0 || isAscii(domain)) return address;
  // The URL parser is the IDNA that every runtime has, but it would take these for the end of a host.
  if (/[/?#%]/.test(domain)) return undefined;
  try {
    const { hostname } = new URL(`http://${domain}`);
    return /^[\w.-]+$/.test(hostname) ? address.slice(0, start) + hostname : undefined;
  } catch {
    return undefined;
  }
}

function withoutControls(option: string, text: string): string {
  if (!CONTROL.test(text)) return text;
  throw new MimeError('invalid-header', `${quote(text)} in ${option} holds a control character.`);
}

/** As plain text, for the serializer to encode. Neighbours of one group are listed under its name. */
export function formatAddresses(addresses: Address[]): string {
  const isMember = (index: number, group: string): boolean =>
    addresses[index]?.group === group && addresses[index].address !== '';
  const items = addresses.map(({ name, address, group }, index) => {
    const mailbox = name === '' ? address : `${formatName(name)} <${address}>`;
    if (!group) return mailbox;
    if (address === '') return `${formatName(group)}:;`;
    const opening = isMember(index - 1, group) ? '' : `${formatName(group)}: `;
    return opening + mailbox + (isMember(index + 1, group) ? '' : ';');
  });
  return items.join(', ');
}

function formatName(name: string): string {
  return /^[\w'-]+(?: [\w'-]+)*$/.test(name) ? name : `"${name.replace(/["\\]/g, '\\$&')}"`;
}

export function isMessageId(bare: string): boolean {
  return /^[^\s<>\p{Cc}]+$/u.test(bare);
}

/** Each id may come with or without its angle brackets. */
export function formatIds(option: string, ids: OneOrMany<string>): string {
  const bracketed = listOf(ids).flatMap((list) => {
    const found = typeof list === 'string' ? list.split(/(?<=>)[ \t]*(?=<)/) : [''];
    return found.map((id) => {
      const bare = id.replace(/^<(.*)>$/s, '$1');
      if (isMessageId(bare)) return `<${bare}>`;
      throw new MimeError('invalid-header', `${quote(list)} in ${option} is not a message id.`);
    });
  });
  return bracketed.join(' ');
}

/** 128 random bits at the sender's domain, so that nothing about this machine is given away. */
export function newMessageId(sender: string | undefined): string {
  const random = Array.from(crypto.getRandomValues(new Uint32Array(4)), (word) => word.toString(36));
  const domain = /@([a-z\d.-]+)$/i.exec(sender ?? '')?.[1] ?? 'mimetree.invalid';
  return `<${random.join('.')}@${domain}>`;
}
