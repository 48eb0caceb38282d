import { TextMap } from '../../../mime/bytes/text-map.js';
import { decodeAnsi, decodeUtf16 } from '../code-pages.js';
import { type MapiMessage, oneLine, type Properties, type Property, uint16, uint32 } from '../properties.js';
import {
  internetAddressIn,
  isExchangeAddress,
  isInternetAddress,
  type Mailbox,
  withQuotedLocalPart,
} from './mailbox.js';

/** Those whom a message's own properties describe, each in five of them. */
const ROLES = ['author', 'sender', 'addressee', 'receiver', 'creator', 'modifier'] as const;
type Role = (typeof ROLES)[number];
export type ContactSlot = `email${1 | 2 | 3}`;

/** The values of PidTagRecipientType. */
const RECIPIENT_TYPE = { to: 1, cc: 2, bcc: 3 } as const;
const DISPLAY_LISTS = { to: 'displayTo', cc: 'displayCc', bcc: 'displayBcc' } as const;

/** How the provider ids of a one-off entry id and of an address book's start (MS-OXCDATA §2.2.5). */
const ONE_OFF = 0xa41f2b81;
const ADDRESS_BOOK = 0xc840a7dc;
const ONE_OFF_STRINGS = 24;
const ADDRESS_BOOK_NAME = 28;
const IS_UNICODE = 0x8000;
const LONGEST_ENTRY_ID = 4096;

/** A person, and the Exchange address that they have beside an Internet address. */
interface Person extends Mailbox {
  readonly exchangeAddress?: string | undefined;
}

/**
 * The people of one message. Where it has only a person's Exchange address in one place, it often has the same one
 * beside an Internet address in another. Only that shows them to be one person: a name does not.
 */
export class People {
  readonly #properties: Properties;
  readonly #recipients: readonly Properties[];
  readonly #conversion: MapiMessage['file']['conversion'];
  readonly #inRoles = new Map<Role | ContactSlot, Person>();
  #directory: TextMap<string> | undefined;

  constructor({ properties, recipients, file }: MapiMessage) {
    this.#properties = properties;
    this.#recipients = recipients;
    this.#conversion = file.conversion;
  }

  /** Whom the message is from. Where author and sender are one person, often only the sender has an address. */
  get author(): Mailbox {
    const [author, sender] = [this.inRole('author'), this.inRole('sender')];
    if (isInternetAddress(author.address) || !areOnePerson(author, sender) || !sender.address)
      return (author.address ?? author.name) ? author : sender;
    return { ...sender, name: author.name ?? sender.name };
  }

  /** Who sent it for the author, if that was somebody else. */
  get delegate(): Mailbox | undefined {
    const sender = this.inRole('sender');
    return sender.address && !areOnePerson(this.inRole('author'), sender) ? sender : undefined;
  }

  /** A count and a size, then each entry id after its length (MS-OXCDATA §2.3.3). */
  get replyTo(): Mailbox[] {
    const properties = this.#properties;
    const list = properties.bytes('replyEntries');
    let at = 8;
    return this.#namesIn('replyNames').map((named) => {
      const length = list ? uint32(list, at) : 0;
      const entry = readEntryId(list?.subarray(at + 4, at + 4 + length), properties);
      at += 4 + Math.ceil(length / 4) * 4;
      return entry ? this.resolved({ ...entry, name: entry.name ?? named.name }) : named;
    });
  }

  inRole(role: Role | ContactSlot): Person {
    return this.resolved(this.#asStored(role));
  }

  inRow(row: Properties): Mailbox {
    return this.resolved(personIn(row, 'recipient'));
  }

  /** From the table of recipients, or from the list of their names if there is no table. */
  recipients(kind: keyof typeof RECIPIENT_TYPE): Mailbox[] {
    if (this.#recipients.length === 0) return this.#namesIn(DISPLAY_LISTS[kind]);
    // The high bits of the type are flags for sending again.
    return this.#recipients
      .filter((row) => ((row.integer('recipientType') ?? RECIPIENT_TYPE.to) & 0xf) === RECIPIENT_TYPE[kind])
      .map((row) => this.inRow(row));
  }

  /** With the Internet address that the message gives anywhere for the person's Exchange address. */
  resolved(person: Person): Person {
    const { address = '' } = person;
    const found =
      isExchangeAddress(address) && (this.#directory ??= this.#listAll()).get(address.toLowerCase());
    return found ? { ...person, address: found } : person;
  }

  #asStored(role: Role | ContactSlot): Person {
    const person = this.#inRoles.get(role) ?? personIn(this.#properties, role);
    this.#inRoles.set(role, person);
    return person;
  }

  #listAll(): TextMap<string> {
    const properties = this.#properties;
    const inRoles = ROLES.map((role) => this.#asStored(role));
    const everyone = [
      ...inRoles,
      ...this.#recipients.map((row) => personIn(row, 'recipient')),
      accountIn(properties.text('accountStamp'), properties.line('accountName')),
      accountIn(properties.text('sendingAccount')),
    ];
    const directory = new TextMap<string>();
    for (const { exchangeAddress, address = '' } of everyone)
      if (exchangeAddress && isInternetAddress(address))
        directory.add(exchangeAddress.toLowerCase(), address);
    return directory;
  }

  #namesIn(property: Property): Mailbox[] {
    const list = this.#properties.line(property);
    const names = list?.split(';') ?? [];
    this.#conversion.addDetails(names.length);
    return names.map((text) => {
      const address = internetAddressIn(text.trim());
      return address ? { address } : { name: text.trim() };
    });
  }
}

function personIn(properties: Properties, role: Role | ContactSlot | 'recipient'): Person {
  const entry = readEntryId(properties.bytes(`${role}EntryId`), properties);
  const name = properties.line(role === 'recipient' ? 'displayName' : `${role}Name`) ?? entry?.name;
  const type = properties.line(`${role}AddressType`) ?? entry?.type;
  const own = properties.line(`${role}Address`) ?? entry?.address;
  const texts = [properties.line(`${role}SmtpAddress`), own, entry?.address];
  // QUIRK: Exchange Online puts an address in the place of these two names.
  const mayBeNamedByAddress = !own || role === 'creator' || role === 'modifier';
  const address =
    texts.map(internetAddressIn).find(Boolean) ??
    (type?.toUpperCase() === 'SMTP' ? withQuotedLocalPart(own) : undefined) ??
    (mayBeNamedByAddress ? internetAddressIn(name) : undefined);
  return { name, type, address: address ?? own ?? texts[0], exchangeAddress: texts.find(isExchangeAddress) };
}

/** An author who is not named at all is the sender. Else addresses of one kind decide, and failing those the names. */
function areOnePerson(author: Person, sender: Person): boolean {
  const same = (one = '', other = ''): boolean => one.toLowerCase() === other.toLowerCase();
  if (!author.name && !author.address) return true;
  if (author.address && same(author.address, sender.address)) return true;
  if (author.exchangeAddress && sender.exchangeAddress)
    return same(author.exchangeAddress, sender.exchangeAddress);
  if (isInternetAddress(author.address) && isInternetAddress(sender.address)) return false;
  return Boolean(author.name) && same(author.name, sender.name);
}

/**
 * The account that an item was sent from. Its stamp has fields between bytes of 1, of which one ends in the owner's
 * Exchange address. Its name, which may be the stamp's last field, is by default their Internet address.
 */
function accountIn(stamp = '', name?: string): Person {
  const [, owner = '', lastField] = stamp.split('\x01', 3);
  const start = owner.search(/\/o=/i);
  return start < 0 ? {} : { exchangeAddress: owner.slice(start), address: name ?? lastField };
}

/** A one-off entry id holds a name, a type and an address. One of an address book holds an Exchange address. */
function readEntryId(id: Uint8Array | undefined, properties: Properties): Mailbox | undefined {
  if (!id) return undefined;
  const provider = uint32(id, 4);
  if (provider !== ONE_OFF && provider !== ADDRESS_BOOK) return undefined;
  const strings = id.subarray(provider === ONE_OFF ? ONE_OFF_STRINGS : ADDRESS_BOOK_NAME, LONGEST_ENTRY_ID);
  const isUnicode = provider === ONE_OFF && uint16(id, ONE_OFF_STRINGS - 2) & IS_UNICODE;
  const text = isUnicode ? decodeUtf16(strings) : decodeAnsi(strings, properties.charsets);
  const [first, type, address] = text.split('\0', 3).map((string) => oneLine(string) || undefined);
  return provider === ONE_OFF ? { name: first, type, address } : { type: 'EX', address: first };
}
