import { type AddressToken, tokenizeAddresses } from '../../mime/headers/address-tokens.js';
import { trimBlanks } from '../../mime/headers/fields.js';

/** One mailbox of an address field. */
export interface Address {
  /** The display name, decoded; empty if there is none. */
  name: string;
  /** As it was written; empty if the sender gave only a name. */
  address: string;
  /** The name of the group that lists it. */
  group?: string;
}

export const isAngle = ({ kind }: AddressToken): boolean => kind === 'angle';
export const isText = ({ kind }: AddressToken): boolean => kind === 'word' || kind === 'quoted';
const isComment = ({ kind }: AddressToken): boolean => kind === 'comment';
/** An encoded word is text, and never supplies an address (RFC 2047 §5). */
export const hasAtSign = ({ kind, raw }: AddressToken): boolean =>
  kind === 'word' && raw.includes('@') && !(raw.startsWith('=?') && raw.endsWith('?='));

const GAP: AddressToken = { kind: 'blank', raw: ' ', text: ' ' };
/** Brackets that hold more than this are junk, and are not searched for addresses. */
const LONGEST_INSIDE = 16_384;
/** Exchange and X.400 gateways write addresses such as `/O=Acme/OU=First Group/CN=Ann`, whose blanks part nothing. */
const DIRECTORY_NAME = /^\/[a-z]+=/i;

/** What stands between two commas: `Name <address>`, several times over where a sender left the commas out. */
export function mailboxesIn(tokens: AddressToken[]): Address[] {
  const mailboxes: Address[] = [];
  let start = 0;
  for (const [index, token] of tokens.entries()) {
    if (!isAngle(token)) continue;
    const [first = { name: '', address: '' }, ...others] = withinAngles(token.text);
    const name = phrase(tokens.slice(start, index));
    // Words in brackets that are no address, as in `Ann <ann at example.com>`, stay in the name.
    first.name = first.address === '' ? trimBlanks(`${name} ${first.name}`) : name || first.name;
    mailboxes.push(first, ...others);
    start = index + 1;
  }
  if (start === 0) return bareMailboxes(tokens);
  if (start === tokens.length) return mailboxes;
  const rest = tokens.slice(start);
  // The domain that a relay put after `<undisclosed-recipients:;>`.
  if (mailboxes.at(-1)?.address === '' && isBareDomain(rest)) return mailboxes;
  if (rest.some(hasAtSign)) return mailboxes.concat(bareMailboxes(rest));
  const last = mailboxes.at(-1);
  if (last) last.name ||= phrase(rest.filter(({ raw }) => raw !== '>'));
  return mailboxes;
}

export function isBareDomain(item: AddressToken[]): boolean {
  const words = item.filter((token) => isText(token) || isAngle(token));
  return words.length === 1 && words[0]?.raw.startsWith('@') === true;
}

/** Whether brackets hold several words, so that reading an address from them is a guess. */
export function holdsSeveralWords(token: AddressToken): boolean {
  const inside = isAngle(token) ? withinAngles(token.text) : [];
  return inside.length > 1 || inside.some(({ name }) => name !== '');
}

/** Without comments, an obsolete route or `mailto:`. Several words are read as they would be without the brackets. */
function withinAngles(inside: string): Address[] {
  const isWhole = !/[ \t"(,:;]/.test(inside) || DIRECTORY_NAME.test(inside) || inside.length > LONGEST_INSIDE;
  if (isWhole) return [{ name: '', address: inside }];
  // An empty group, with or without the domain that a relay gave it.
  if (/^[^@:]*:[ \t]*(?:;[ \t]*)?(?:@[^@]*)?$/.test(inside)) return [];
  const all = tokenizeAddresses(inside).map((token) => (isComment(token) ? GAP : token));
  const lastAt = all.findLastIndex(hasAtSign);
  const colon = all.findLastIndex(({ kind }, index) => kind === ':' && (lastAt < 0 || index < lastAt));
  const tokens = all.slice(colon + 1);
  const runs = runsOfText(tokens);
  return runs.length > 1 ? bareMailboxes(tokens) : runs.map((run) => ({ name: '', address: written(run) }));
}

/** `address (Name)`, or with damage: `Name address`, `address address`, or a name alone. */
function bareMailboxes(tokens: AddressToken[]): Address[] {
  const runs = runsOfText(tokens);
  const addresses = runs.filter((run) => run.some(hasAtSign));
  if (addresses.length === 0) {
    const [only] = runs.length === 1 ? runs.map(written) : [];
    // A local user, such as `root (Cron Daemon)`.
    if (only !== undefined && /^[\w.+-]+$/.test(only)) return [{ name: comments(tokens), address: only }];
    return runs.length > 0 ? [{ name: phrase(tokens), address: '' }] : [];
  }
  const inAddress = new Set<AddressToken>();
  for (const run of addresses) for (const token of run) inAddress.add(token);
  const name = phrase(tokens.filter((token) => !inAddress.has(token)));
  return addresses.map((run, index) => ({
    name: index === 0 ? name : '',
    address: written(run).replace(/^<|>$/g, ''),
  }));
}

/** Splits at blanks and comments, but for those that the obsolete syntax allows around `.` and `@`. */
function runsOfText(tokens: AddressToken[]): AddressToken[][] {
  const runs: AddressToken[][] = [];
  tokens.forEach((token, index) => {
    if (!isText(token)) return;
    const run = runs.at(-1) ?? [];
    const previous = run.at(-1);
    if (previous && (previous === tokens[index - 1] || continues(previous, token))) run.push(token);
    else runs.push([token]);
  });
  return runs;
}

function continues({ raw: before }: AddressToken, token: AddressToken): boolean {
  if (before === '.' || before.endsWith('@') || /^[.@]/.test(token.raw)) return true;
  // In `Acme Inc. sales@example.com` the full stop ends a name.
  return before.endsWith('.') && !hasAtSign(token);
}

function written(tokens: AddressToken[]): string {
  return tokens.map(({ raw }) => raw).join('');
}

/** A display name; failing that, the comments. */
export function phrase(tokens: AddressToken[]): string {
  let name = '';
  let gap = '';
  for (const token of tokens) {
    if (isText(token)) name += (token.raw === ',' ? '' : gap) + token.text;
    gap = isText(token) ? '' : ' ';
  }
  return trimBlanks(name) || comments(tokens);
}

function comments(tokens: AddressToken[]): string {
  const texts = tokens.filter(isComment).map(({ text }) => text);
  return trimBlanks(texts.join(' '));
}
