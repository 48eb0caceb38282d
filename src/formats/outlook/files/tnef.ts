import { byteAt, SPACE } from '../../../mime/bytes/bytes.js';
import { MimeError } from '../../../mime/errors.js';
import { MAC_BINARY_ENCODING } from '../mac-binary.js';
import {
  EPOCH_MILLISECONDS,
  type MapiAttachment,
  type MapiMessage,
  type OutlookFile,
  Properties,
  type Property,
  TYPE,
  uint16,
  uint32,
} from '../properties.js';
import { PropertyListReader } from './tnef-properties.js';

const SIGNATURE = 0x223e9f78;
/** The signature and a key that nothing uses. */
const HEADER_BYTES = 6;
/** An attribute starts with its level, its id, its type and its length, and ends with a checksum. */
const ATTRIBUTE_HEADER_BYTES = 9;
const MESSAGE_LEVEL = 1;
const ATTACHMENT_LEVEL = 2;
const INTERFACE_ID_BYTES = 16;
const DATE_TYPE = 3;
/** Where an attachment's rendering has its flags, and the one for MacBinary. */
const RENDERING_FLAGS = 10;
const IS_MAC_BINARY = 1;
const ATTRIBUTES_PER_STEP = 4096;

/** MS-OXTNEF §2.1.3.3. */
// prettier-ignore
const ATTRIBUTE = {
  owner: 0x0000, sentFor: 0x0001, from: 0x8000, messageClass: 0x8008, priority: 0x800d, attachData: 0x800f, attachRendering: 0x9002,
  messageProperties: 0x9003, recipients: 0x9004, attachProperties: 0x9005, codePage: 0x9007,
} as const;

/** The attributes that are older than MAPI, and the properties that they stand for. */
// prettier-ignore
const STRINGS: Partial<Record<number, Property>> = { 0x8004: 'subject', 0x8008: 'messageClass', 0x800c: 'body' };
const ATTACHMENT_STRINGS: Partial<Record<number, Property>> = {
  0x8010: 'attachShortName',
  0x9001: 'displayName',
};
// prettier-ignore
const DATES: Partial<Record<number, Property>> = { 0x0006: 'startDate', 0x0007: 'endDate', 0x8005: 'submitTime', 0x8006: 'deliveryTime' };

interface Attribute {
  readonly level: number;
  readonly id: number;
  readonly type: number;
  readonly data: Uint8Array;
}

/** An attachment while it is read. `data` is its content, unless a property has that. */
interface Row {
  readonly properties: Properties;
  data?: Uint8Array;
}

/** Reads a winmail.dat (MS-OXTNEF). A message that `isEmbedded` in one is covered by the checksum around it. */
export async function readTnef(
  bytes: Uint8Array,
  file: OutlookFile,
  isEmbedded = false,
): Promise<MapiMessage> {
  const properties = new Properties(file);
  const recipients: Properties[] = [];
  const rows: Row[] = [];
  let codePage: number | undefined;
  let owner: Uint8Array | undefined;
  let count = 0;
  for (const attribute of attributesOf(bytes, file, !isEmbedded)) {
    const { level, id, data } = attribute;
    if (++count % ATTRIBUTES_PER_STEP === 0) await file.conversion.pause();
    if (level === ATTACHMENT_LEVEL || id === ATTRIBUTE.attachRendering)
      readOfAttachment(attribute, rows, file);
    else if (id === ATTRIBUTE.messageProperties) new PropertyListReader(data, file).readInto(properties);
    else if (id === ATTRIBUTE.recipients) readRecipients(data, recipients, file);
    else if (id === ATTRIBUTE.codePage) codePage = uint32(data, 0);
    else if (id === ATTRIBUTE.owner) owner ??= data;
    else readLegacy(attribute, properties);
  }
  // The owner of a meeting is the author of its invitation, but receives the responses.
  if (owner && !/Resp/i.test(properties.line('messageClass') ?? '')) setAuthor(properties, owner);
  if (count === 0)
    throw new MimeError(
      'damaged-container',
      'The winmail.dat (TNEF) file is damaged or cut off: it has no attribute that can be read.',
      { offset: 0 },
    );
  const attachments = rows.map((row) => attachmentOf(row, file));
  return { file, properties, recipients, attachments, codePage };
}

function readOfAttachment({ id, data }: Attribute, rows: Row[], file: OutlookFile): void {
  let row = rows.at(-1);
  // Each attachment should start with its rendering. A second content shows a new one all the same.
  if (!row || id === ATTRIBUTE.attachRendering || (id === ATTRIBUTE.attachData && row.data))
    file.conversion.checkCount('attachments', rows.push((row = { properties: new Properties(file) })));
  if (id === ATTRIBUTE.attachData) row.data = data;
  else if (id === ATTRIBUTE.attachProperties) new PropertyListReader(data, file).readInto(row.properties);
  else if (id !== ATTRIBUTE.attachRendering)
    setLegacy(row.properties, ATTACHMENT_STRINGS[id], TYPE.ansi, data);
  else if (uint32(data, RENDERING_FLAGS) & IS_MAC_BINARY)
    setLegacy(row.properties, 'attachEncoding', TYPE.binary, MAC_BINARY_ENCODING);
}

/** One that is cut off is given as far as it goes. */
function* attributesOf(bytes: Uint8Array, file: OutlookFile, checksSums: boolean): Generator<Attribute> {
  let at = HEADER_BYTES;
  while (at + ATTRIBUTE_HEADER_BYTES <= bytes.length) {
    const level = byteAt(bytes, at);
    if (level !== MESSAGE_LEVEL && level !== ATTACHMENT_LEVEL) break;
    const [id, type] = [uint16(bytes, at + 1), uint16(bytes, at + 3)];
    const start = at + ATTRIBUTE_HEADER_BYTES;
    const end = start + uint32(bytes, at + 5);
    const data = bytes.subarray(start, end);
    at = end + 2;
    // Old writers got the checksum of the message class wrong, so readers are told to ignore it.
    const hasChecksum = checksSums && id !== ATTRIBUTE.messageClass;
    if (at > bytes.length || (hasChecksum && checksum(data) !== uint16(bytes, end))) file.isDamaged = true;
    yield { level, id, type, data };
  }
  // Gateways pad the file, or add a line end.
  if (bytes.subarray(at).some((byte) => byte > SPACE || byte === MESSAGE_LEVEL || byte === ATTACHMENT_LEVEL))
    file.isDamaged = true;
}

function checksum(data: Uint8Array): number {
  let sum = 0;
  for (let at = data.length - 1; at >= 0; at--) sum = (sum + byteAt(data, at)) & 0xffff;
  return sum;
}

function readRecipients(data: Uint8Array, recipients: Properties[], file: OutlookFile): void {
  const reader = new PropertyListReader(data, file);
  for (let left = reader.number(); left > 0 && !reader.isLost; left--) {
    const recipient = new Properties(file);
    file.conversion.checkCount('recipients', recipients.push(recipient));
    reader.readInto(recipient);
  }
}

/** A MAPI property counts before the attribute that stands for it, in whichever order they come. */
function setLegacy(
  properties: Properties,
  property: Property | undefined,
  type: number,
  value: Uint8Array,
): void {
  if (isMissing(properties, property)) properties.set(property, type, [value]);
}

const isMissing = (properties: Properties, property: Property | undefined): property is Property =>
  property !== undefined && properties.typeOf(property) === undefined;

function readLegacy({ id, type, data }: Attribute, properties: Properties): void {
  if (id === ATTRIBUTE.from) {
    const nameEnd = 8 + uint16(data, 4);
    setMailbox(
      properties,
      'sender',
      data.subarray(8, nameEnd),
      data.subarray(nameEnd, nameEnd + uint16(data, 6)),
    );
  } else if (id === ATTRIBUTE.sentFor) {
    setAuthor(properties, data);
  } else if (id === ATTRIBUTE.priority) {
    // Priorities run from 1, the highest, to 3; importance runs from 0, the lowest, to 2.
    setLegacy(properties, 'importance', TYPE.integer, Uint8Array.of(3 - uint16(data, 0)));
  } else if (type !== DATE_TYPE) setLegacy(properties, STRINGS[id], TYPE.ansi, data);
  else if (isMissing(properties, DATES[id])) properties.set(DATES[id], TYPE.time, [fileTimeOf(data)]);
}

/** A name and an address, each after its length. */
function setAuthor(properties: Properties, data: Uint8Array): void {
  const nameEnd = 2 + uint16(data, 0);
  const address = data.subarray(nameEnd + 2, nameEnd + 2 + uint16(data, nameEnd));
  setMailbox(properties, 'author', data.subarray(2, nameEnd), address);
}

/** `address` has the form `TYPE:address`. */
function setMailbox(
  properties: Properties,
  role: 'sender' | 'author',
  name: Uint8Array,
  address: Uint8Array,
): void {
  const colon = address.indexOf(0x3a);
  setLegacy(properties, `${role}Name`, TYPE.ansi, name);
  setLegacy(properties, `${role}AddressType`, TYPE.ansi, address.subarray(0, Math.max(colon, 0)));
  setLegacy(properties, `${role}Address`, TYPE.ansi, address.subarray(colon + 1));
}

/** A legacy date names no zone, and is taken for UTC. */
function fileTimeOf(data: Uint8Array): Uint8Array {
  const field = (index: number): number => uint16(data, 2 * index);
  const time =
    field(0) < 1900 ? undefined : Date.UTC(field(0), field(1) - 1, field(2), field(3), field(4), field(5));
  const bytes = new Uint8Array(8);
  if (time !== undefined)
    new DataView(bytes.buffer).setBigUint64(0, BigInt(time + EPOCH_MILLISECONDS) * 10_000n, true);
  return bytes;
}

/**
 * An object starts with the id of its interface. A message follows that as TNEF again. Any other object is a file
 * with the id still in front, which is how other TNEF readers save it.
 */
function attachmentOf({ properties, data }: Row, file: OutlookFile): MapiAttachment {
  const value = properties.bytes('attachData');
  if (
    value &&
    properties.typeOf('attachData') === TYPE.object &&
    uint32(value, INTERFACE_ID_BYTES) === SIGNATURE
  )
    return { properties, message: () => readTnef(value.subarray(INTERFACE_ID_BYTES), file, true) };
  if (data && !value?.length) properties.set('attachData', TYPE.binary, [data]);
  return { properties };
}
