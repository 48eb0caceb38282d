import { hexValue, NO_BYTES, view } from '../../../mime/bytes/bytes.js';
import { decodeUtf16 } from '../code-pages.js';
import { CompoundFile, type Entry } from './compound-file.js';
import { readOleObject } from './ole-object.js';
import {
  FIRST_NAMED_ID,
  type MapiAttachment,
  type MapiMessage,
  MULTI_VALUED,
  type OutlookFile,
  Properties,
  type Property,
  propertyNamed,
  propertyWithId,
  PUBLIC_STRINGS,
  TYPE,
  uint16,
  uint32,
} from '../properties.js';

const PROPERTY_STREAM = '__properties_version1.0';
/** Followed by a property's id and type in hexadecimal, and for one of several values by its index. */
const VALUE_PREFIX = '__substg1.0_';
const OBJECT_STORAGE = '__substg1.0_3701000D';
const FIXED_ENTRY_BYTES = 16;
const FIXED_TYPES: readonly number[] = [TYPE.integer, TYPE.boolean, TYPE.time];
const LONGEST_NAME_BYTES = 64;

/** Reads an Outlook .msg (MS-OXMSG). Undefined for a compound file of another kind, such as a Word document. */
export function readMsg(bytes: Uint8Array, file: OutlookFile): MapiMessage | undefined {
  const compound = new CompoundFile(bytes, file);
  const entries = compound.list(compound.root);
  return isMessage(entries) ? new MsgReader(compound, entries, file).message(entries) : undefined;
}

function isMessage(entries: readonly Entry[]): boolean {
  return entries.some(({ name }) => name === PROPERTY_STREAM || name.startsWith(VALUE_PREFIX));
}

const byName = (left: Entry, right: Entry): number => (left.name < right.name ? -1 : 1);

class MsgReader {
  readonly #compound: CompoundFile;
  readonly #file: OutlookFile;
  /** The three streams that give named properties their ids (§2.2.3). Embedded messages share them. */
  readonly #sets: Uint8Array;
  readonly #names: Uint8Array;
  readonly #strings: Uint8Array;

  constructor(compound: CompoundFile, top: readonly Entry[], file: OutlookFile) {
    this.#compound = compound;
    this.#file = file;
    const storage = top.find(({ name, isStorage }) => isStorage && name === '__nameid_version1.0');
    const streams = storage ? compound.list(storage) : [];
    const read = (tag: string): Uint8Array => {
      const stream = streams.find(({ name }) => name === VALUE_PREFIX + tag);
      return stream ? compound.read(stream) : NO_BYTES;
    };
    this.#sets = read('00020102');
    this.#names = read('00030102');
    this.#strings = read('00040102');
  }

  message(entries: readonly Entry[]): MapiMessage {
    const rows = (prefix: string, what: string): (readonly Entry[])[] => {
      const storages = entries.filter(({ name, isStorage }) => isStorage && name.startsWith(prefix));
      this.#file.conversion.checkCount(what, storages.length);
      return storages.sort(byName).map((storage) => this.#compound.list(storage));
    };
    return {
      file: this.#file,
      properties: this.#properties(entries, true),
      recipients: rows('__recip_version1.0_', 'recipients').map((row) => this.#properties(row, false)),
      attachments: rows('__attach_version1.0_', 'attachments').map((row) => this.#attachment(row)),
    };
  }

  #attachment(entries: readonly Entry[]): MapiAttachment {
    const compound = this.#compound;
    const properties = this.#properties(entries, false);
    const storage = entries.find(
      ({ name, isStorage }) => isStorage && name.toUpperCase() === OBJECT_STORAGE.toUpperCase(),
    );
    if (!storage) return { properties };
    return isMessage(compound.list(storage))
      ? { properties, message: () => this.message(compound.list(storage)) }
      : { properties, object: () => readOleObject(compound, storage, this.#file) };
  }

  #properties(entries: readonly Entry[], ofMessage: boolean): Properties {
    const properties = new Properties(this.#file);
    const lists = new Map<Property, Entry[]>();
    for (const entry of entries) {
      const { name, isStorage } = entry;
      if (name === PROPERTY_STREAM) this.#readFixed(this.#compound.read(entry), ofMessage, properties);
      if (isStorage || !name.startsWith(VALUE_PREFIX)) continue;
      const tag = tagOf(entry);
      const property = this.#property(tag >>> 16);
      if (!property) continue;
      if (!(tag & MULTI_VALUED)) properties.set(property, tag & 0xffff, [this.#compound.read(entry)]);
      else if (name.includes('-'))
        lists
          .set(property, lists.get(property) ?? [])
          .get(property)
          ?.push(entry);
    }
    for (const [property, list] of lists) {
      this.#file.conversion.checkCount('values of a property', list.length);
      const values = list.sort(byName).map((entry) => this.#compound.read(entry));
      properties.set(property, tagOf(list[0]) & (MULTI_VALUED - 1), values);
    }
    return properties;
  }

  /** The values of up to eight bytes, which have no stream of their own (§2.4). */
  #readFixed(stream: Uint8Array, ofMessage: boolean, properties: Properties): void {
    // A message's header has 32 bytes at the top, and 24 if it is embedded or was copied out of another.
    const start = !ofMessage ? 8 : stream.length % FIXED_ENTRY_BYTES === 8 ? 24 : 32;
    for (let at = start; at + FIXED_ENTRY_BYTES <= stream.length; at += FIXED_ENTRY_BYTES) {
      const type = uint16(stream, at);
      const property = FIXED_TYPES.includes(type) ? this.#property(uint16(stream, at + 2)) : undefined;
      if (property) properties.set(property, type, [view(stream, at + 8, at + FIXED_ENTRY_BYTES)]);
    }
  }

  #property(id: number): Property | undefined {
    if (id < FIRST_NAMED_ID) return propertyWithId(id);
    const at = (id - FIRST_NAMED_ID) * 8;
    const [key, kind] = [uint32(this.#names, at), uint16(this.#names, at + 4)];
    // The sets 1 and 2 are built in, and the stream lists those from 3 up.
    const set = kind >> 1 === 2 ? PUBLIC_STRINGS : uint32(this.#sets, ((kind >> 1) - 3) * 16);
    if (!(kind & 1)) return propertyNamed(set, key);
    const length = uint32(this.#strings, key);
    if (set !== PUBLIC_STRINGS || length > LONGEST_NAME_BYTES) return undefined;
    return propertyNamed(set, decodeUtf16(this.#strings.subarray(key + 4, key + 4 + length)));
  }
}

/** The eight hexadecimal digits after the prefix. */
function tagOf(entry: Entry | undefined): number {
  let tag = 0;
  for (let digit = 0; entry && digit < 8; digit++)
    tag = (tag << 4) | hexValue(entry.name.charCodeAt(VALUE_PREFIX.length + digit));
  return tag;
}
