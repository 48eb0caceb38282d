import { NO_BYTES } from '../../mime/bytes/bytes.js';
import type { Conversion } from '../conversion.js';
import { decodeAnsi, decodeUtf16 } from './code-pages.js';

/** Sets of named properties, by the first field of their GUID. */
export const PUBLIC_STRINGS = 0x20329;
const APPOINTMENT = 0x62002;
const ADDRESS = 0x62004;
const COMMON = 0x62008;
const MEETING = 0x6ed8da90;

/**
 * The MAPI properties that are read (MS-OXPROPS); all others are passed over. A named property is given by its
 * set, and its number or name in that set.
 */
// prettier-ignore
const IDS = {
  importance: 0x0017, messageClass: 0x001a, sensitivity: 0x0036, subject: 0x0037, submitTime: 0x0039,
  subjectPrefix: 0x003d, normalizedSubject: 0x0e1d, conversationTopic: 0x0070, transportHeaders: 0x007d,
  deliveryTime: 0x0e06, creationTime: 0x3007, messageId: 0x1035, references: 0x1039, inReplyTo: 0x1042,
  displayBcc: 0x0e02, displayCc: 0x0e03, displayTo: 0x0e04, replyEntries: 0x004f, replyNames: 0x0050,
  body: 0x1000, reportText: 0x1001, compressedRtf: 0x1009, html: 0x1013,
  correlationKey: 0x007f, internetCodePage: 0x3fde, localeId: 0x3ff1, codePage: 0x3ffd, keywords: [PUBLIC_STRINGS, 'keywords'],

  authorEntryId: 0x0041, authorName: 0x0042, authorAddressType: 0x0064, authorAddress: 0x0065, authorSmtpAddress: 0x5d02,
  senderEntryId: 0x0c19, senderName: 0x0c1a, senderAddressType: 0x0c1e, senderAddress: 0x0c1f, senderSmtpAddress: 0x5d01,
  addresseeEntryId: 0x0043, addresseeName: 0x0044, addresseeAddressType: 0x0077, addresseeAddress: 0x0078, addresseeSmtpAddress: 0x5d08,
  receiverEntryId: 0x003f, receiverName: 0x0040, receiverAddressType: 0x0075, receiverAddress: 0x0076, receiverSmtpAddress: 0x5d07,
  creatorEntryId: 0x3ff9, creatorName: 0x3ff8, creatorAddressType: 0x4022, creatorAddress: 0x4023, creatorSmtpAddress: 0x5d0a,
  modifierEntryId: 0x3ffb, modifierName: 0x3ffa, modifierAddressType: 0x4024, modifierAddress: 0x4025, modifierSmtpAddress: 0x5d0b,
  recipientEntryId: 0x0fff, displayName: 0x3001, recipientAddressType: 0x3002, recipientAddress: 0x3003, recipientSmtpAddress: 0x39fe,
  recipientType: 0x0c15, sendingAccount: 0x0e28, accountName: [COMMON, 0x8580], accountStamp: [COMMON, 0x8581],

  originalMessageId: 0x1046, reportingServer: 0x6820, remoteServer: 0x0c21, supplementaryInfo: 0x0c1b, statusCode: 0x0c20,
  diagnosticCode: 0x0c05,

  attachData: 0x3701, attachEncoding: 0x3702, attachShortName: 0x3704, attachLongName: 0x3707,
  attachShortPath: 0x3708, attachLongPath: 0x370d, attachMediaType: 0x370e, attachContentId: 0x3712,
  attachLocation: 0x3713, attachCharset: 0x371b,

  startDate: 0x0060, endDate: 0x0061, location: [APPOINTMENT, 0x8208], eventStart: [APPOINTMENT, 0x820d], eventEnd: [APPOINTMENT, 0x820e],
  isAllDay: [APPOINTMENT, 0x8215], replacedTime: [APPOINTMENT, 0x8228], seriesZone: [APPOINTMENT, 0x8233], startZone: [APPOINTMENT, 0x825e],
  eventId: [MEETING, 0x3], seriesId: [MEETING, 0x23],

  givenName: 0x3a06, surname: 0x3a11, middleName: 0x3a44, namePrefix: 0x3a45, nameSuffix: 0x3a05, company: 0x3a16,
  jobTitle: 0x3a17, workPhone: 0x3a08, homePhone: 0x3a09, mobilePhone: 0x3a1c, postalAddress: 0x3a15, webPage: 0x3a51,
  // Beside an Exchange address, a contact's "original display name" is the Internet address.
  email1Name: [ADDRESS, 0x8080], email1AddressType: [ADDRESS, 0x8082], email1Address: [ADDRESS, 0x8083],
  email1SmtpAddress: [ADDRESS, 0x8084], email1EntryId: [ADDRESS, 0x8085],
  email2Name: [ADDRESS, 0x8090], email2AddressType: [ADDRESS, 0x8092], email2Address: [ADDRESS, 0x8093],
  email2SmtpAddress: [ADDRESS, 0x8094], email2EntryId: [ADDRESS, 0x8095],
  email3Name: [ADDRESS, 0x80a0], email3AddressType: [ADDRESS, 0x80a2], email3Address: [ADDRESS, 0x80a3],
  email3SmtpAddress: [ADDRESS, 0x80a4], email3EntryId: [ADDRESS, 0x80a5],
} as const;

export type Property = keyof typeof IDS;

/** A property that has an id of its own counts as one of this set. */
const NO_SET = -1;

/** By their set, and then by their number or name. */
const BY_SET = /* @__PURE__ */ indexIds();

function indexIds(): Map<number, Map<number | string, Property>> {
  const sets = new Map<number, Map<number | string, Property>>();
  for (const [property, id] of Object.entries(IDS)) {
    const [set, key] = typeof id === 'number' ? [NO_SET, id] : id;
    sets.set(set, (sets.get(set) ?? new Map<number | string, Property>()).set(key, property as Property));
  }
  return sets;
}

/** MS-OXCDATA §2.11.1. */
export const TYPE = {
  integer: 0x03,
  error: 0x0a,
  boolean: 0x0b,
  object: 0x0d,
  ansi: 0x1e,
  unicode: 0x1f,
  time: 0x40,
  binary: 0x102,
} as const;
export const MULTI_VALUED = 0x1000;
/** From here up, an id stands for a name that the file gives. */
export const FIRST_NAMED_ID = 0x8000;
/** From 1601, where a FILETIME starts, to 1970. */
export const EPOCH_MILLISECONDS = 11_644_473_600_000;

export const propertyWithId = (id: number): Property | undefined => propertyNamed(NO_SET, id);

export function propertyNamed(set: number, name: number | string): Property | undefined {
  return BY_SET.get(set)?.get(typeof name === 'number' ? name : name.toLowerCase());
}

/** Little-endian, as all numbers in these formats are. Bytes beyond the end count as zero. */
export const uint16 = (bytes: Uint8Array, at: number): number =>
  (bytes[at] ?? 0) | ((bytes[at + 1] ?? 0) << 8);
export const uint32 = (bytes: Uint8Array, at: number): number =>
  (uint16(bytes, at) | (uint16(bytes, at + 2) << 16)) >>> 0;

/** One .msg or TNEF file while it is read. Its readers go on after damage, with what is left. */
export interface OutlookFile {
  readonly conversion: Conversion;
  isDamaged: boolean;
}

/** What TNEF and .msg both come down to. */
export interface MapiMessage {
  readonly file: OutlookFile;
  readonly properties: Properties;
  readonly recipients: readonly Properties[];
  readonly attachments: readonly MapiAttachment[];
  /** The code page that a TNEF stream declares for its 8-bit strings. */
  readonly codePage?: number | undefined;
}

export interface MapiAttachment {
  readonly properties: Properties;
  /** Reads an embedded message. That waits until its depth has been checked. */
  message?: () => MapiMessage | Promise<MapiMessage>;
  /** Gives an OLE object in a .msg as a file, and the extension that suits it. */
  object?: () => { bytes: Uint8Array; extension?: string | undefined };
}

/** The properties of one message, recipient or attachment. */
export class Properties {
  /** For 8-bit strings, best first. Known only once the whole message has been read. */
  charsets: readonly string[] = [];
  readonly #values = new Map<Property, { type: number; values: Uint8Array[] }>();
  readonly #conversion: Conversion;

  constructor({ conversion }: OutlookFile) {
    this.#conversion = conversion;
    conversion.addDetails(2);
  }

  /** Of a string that is there in both forms, the Unicode one counts. */
  set(property: Property, type: number, values: Uint8Array[]): void {
    if (type === TYPE.error || (type === TYPE.ansi && this.typeOf(property) === TYPE.unicode)) return;
    this.#conversion.addDetails(values.length + 1);
    this.#values.set(property, { type, values });
  }

  typeOf(property: Property): number | undefined {
    return this.#values.get(property)?.type;
  }

  bytes(property: Property): Uint8Array | undefined {
    return this.#values.get(property)?.values[0];
  }

  integer(property: Property): number | undefined {
    return this.typeOf(property) === TYPE.integer ? uint32(this.bytes(property) ?? NO_BYTES, 0) : undefined;
  }

  flag(property: Property): boolean {
    return this.typeOf(property) === TYPE.boolean && uint16(this.bytes(property) ?? NO_BYTES, 0) !== 0;
  }

  /** Undefined for the years 1601 and 4501, which Outlook writes for no date. */
  date(property: Property): Date | undefined {
    const bytes = this.typeOf(property) === TYPE.time ? this.bytes(property) : undefined;
    if (!bytes) return undefined;
    const date = new Date(
      Math.round((uint32(bytes, 4) * 2 ** 32 + uint32(bytes, 0)) / 10_000) - EPOCH_MILLISECONDS,
    );
    return date.getUTCFullYear() >= 1900 && date.getUTCFullYear() < 4500 ? date : undefined;
  }

  /** Undefined for an empty string too. */
  text(property: Property): string | undefined {
    for (const bytes of this.#strings(property)) {
      const text = this.#decode(property, bytes);
      if (text !== '') return text;
    }
    return undefined;
  }

  /** The text on one line, as a header or a filename needs it. It is held to the limit of a header. */
  line(property: Property): string | undefined {
    const text = this.text(property);
    if (text === undefined) return undefined;
    this.#conversion.checkHeaderSize(text.length);
    return oneLine(text) || undefined;
  }

  /** The same for each of several values. */
  lines(property: Property): string[] {
    let size = 0;
    const texts = this.#strings(property).map((bytes) => {
      const text = this.#decode(property, bytes);
      this.#conversion.checkHeaderSize((size += text.length));
      return oneLine(text);
    });
    return texts.filter((text) => text !== '');
  }

  #strings(property: Property): readonly Uint8Array[] {
    const found = this.#values.get(property);
    return found?.type === TYPE.unicode || found?.type === TYPE.ansi ? found.values : [];
  }

  #decode(property: Property, bytes: Uint8Array): string {
    this.#conversion.budget.take(2 * bytes.length);
    return this.typeOf(property) === TYPE.unicode ? decodeUtf16(bytes) : decodeAnsi(bytes, this.charsets);
  }
}

// eslint-disable-next-line no-control-regex -- they are what is removed
export const oneLine = (text: string): string => text.replace(/[\0-\x08\n-\x1f\x7f]+/g, ' ').trim();
