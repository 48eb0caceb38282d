import { hexEscape, utf8Binary } from '../../../mime/bytes/bytes.js';

/** One person, as far as a file describes them. */
export interface Mailbox {
  readonly name?: string | undefined;
  /** The kind of `address`, such as `SMTP`, or `EX` for Exchange's own. */
  readonly type?: string | undefined;
  readonly address?: string | undefined;
}

const LONGEST_ADDRESS = 254;
const ATOMS = '[^\\s"(),:;<>@[\\\\\\]]+';
/** RFC 5322 §3.4.1. The local part may be quoted, and the domain may be a literal. */
const INTERNET_ADDRESS = /* @__PURE__ */ new RegExp(
  `^(?:${ATOMS}|"(?:[^"\\\\]|\\\\.)+")@(?:${ATOMS}|\\[[\\w.:]+\\])$`,
);

/** An Exchange address, such as `/O=Org/CN=ann`, may have an `@` in it too. */
export const isExchangeAddress = (address = ''): boolean => /^\/o=/i.test(address);

export function isInternetAddress(address = ''): boolean {
  return address.length <= LONGEST_ADDRESS && INTERNET_ADDRESS.test(address) && !isExchangeAddress(address);
}

/** The Internet address that a text is, without the marks or the type that Outlook may put around one. */
export function internetAddressIn(text = ''): string | undefined {
  const bare = text.replace(/^'(.*)'$|^<(.*)>$|^(?:smtp|mailto):(.*)/i, '$1$2$3');
  return isInternetAddress(bare) ? bare : undefined;
}

export const quoted = (text: string): string => `"${text.replace(/["\\]/g, '\\$&')}"`;

/** QUIRK: an SMTP address may be stored without the quotes that its local part needs. */
export function withQuotedLocalPart(address = ''): string | undefined {
  const at = address.lastIndexOf('@');
  if (at < 1 || address.length > LONGEST_ADDRESS || isExchangeAddress(address)) return undefined;
  return internetAddressIn(quoted(address.slice(0, at)) + address.slice(at));
}

export const formatList = (mailboxes: readonly Mailbox[]): string =>
  mailboxes.map(formatMailbox).filter(Boolean).join(', ');

export function formatMailbox(mailbox: Mailbox): string {
  const { name = '' } = mailbox;
  const address = addressOf(mailbox);
  return name === '' || name === address ? address : `${quoted(name)} <${address}>`;
}

/** In a form that mail can carry. Empty for a person who has only a name. */
export function addressOf({ type, address = '' }: Mailbox): string {
  return address === '' || isInternetAddress(address) ? address : encapsulate(type, address);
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

/** The Exchange address that such an address wraps, or else the address itself. */
export function unwrapped(address: string): string {
  const escaped = /^IMCEAEX-(.*)@/i.exec(address)?.[1];
  if (escaped === undefined) return address;
  return escaped.replace(/_|\+([\da-f]{2})/gi, (_escape, hex?: string) =>
    hex ? String.fromCharCode(parseInt(hex, 16)) : '/',
  );
}
