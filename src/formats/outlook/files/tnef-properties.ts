import { decodeUtf16 } from '../code-pages.js';
import {
  FIRST_NAMED_ID,
  MULTI_VALUED,
  type OutlookFile,
  type Properties,
  type Property,
  propertyNamed,
  propertyWithId,
  TYPE,
  uint32,
} from '../properties.js';

/** The size of each type of fixed size, with its padding (MS-OXTNEF §2.1.3.4). */
// prettier-ignore
const SIZES: Partial<Record<number, number>> = {
  0x00: 4, 0x01: 4, 0x02: 4, 0x03: 4, 0x04: 4, 0x05: 8, 0x06: 8, 0x07: 8, 0x0a: 4, 0x0b: 4, 0x14: 8, 0x40: 8, 0x48: 16,
};
const COUNTED_TYPES: readonly number[] = [TYPE.object, TYPE.ansi, TYPE.unicode, TYPE.binary];
const GUID_BYTES = 16;
const LONGEST_NAME_BYTES = 64;

/** Reads the lists of MAPI properties in one TNEF attribute. At damage it stops, and keeps what it has read. */
export class PropertyListReader {
  /** Whether a count or a length has led past the end, or a type was unknown. */
  isLost = false;
  readonly #bytes: Uint8Array;
  readonly #file: OutlookFile;
  #at = 0;

  constructor(bytes: Uint8Array, file: OutlookFile) {
    this.#bytes = bytes;
    this.#file = file;
  }

  number(): number {
    return uint32(this.#bytes, this.#skip(4));
  }

  readInto(properties: Properties): void {
    for (let left = this.number(); left > 0 && !this.isLost; left--) this.#readProperty(properties);
  }

  #readProperty(properties: Properties): void {
    const tag = this.number();
    const [id, type] = [tag >>> 16, tag & 0xffff & ~MULTI_VALUED];
    const property = id < FIRST_NAMED_ID ? propertyWithId(id) : this.#readName();
    const isCounted = COUNTED_TYPES.includes(type);
    const size = SIZES[type];
    if (!isCounted && size === undefined) this.#lose();
    const values: Uint8Array[] = [];
    for (let left = isCounted || tag & MULTI_VALUED ? this.number() : 1; left > 0 && !this.isLost; left--) {
      const length = size ?? this.number();
      const at = this.#skip(length);
      if (!property || at >= this.#bytes.length + Number(length === 0)) continue;
      this.#file.conversion.checkCount('values of a property', values.length);
      values.push(this.#bytes.subarray(at, at + length));
    }
    if (property && values.length > 0) properties.set(property, type, values);
  }

  #readName(): Property | undefined {
    const set = uint32(this.#bytes, this.#skip(GUID_BYTES));
    const isString = this.number() !== 0;
    const key = this.number();
    if (!isString) return propertyNamed(set, key);
    const at = this.#skip(key);
    return key > LONGEST_NAME_BYTES
      ? undefined
      : propertyNamed(set, decodeUtf16(this.#bytes.subarray(at, at + key)));
  }

  /** Moves past a value and its padding, and gives where it starts. */
  #skip(length: number): number {
    const at = this.#at;
    if (at + length > this.#bytes.length) this.#lose();
    this.#at += Math.ceil(length / 4) * 4;
    return at;
  }

  #lose(): void {
    this.isLost = this.#file.isDamaged = true;
  }
}
