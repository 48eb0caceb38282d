import { iconvDecode } from '../iconv.js';

const REPLACEMENT = 0xfffd;

/** GB18030's sequences of four bytes are numbered. The first stand for the BMP, and a later range for the rest. */
const BMP_POINTERS = 39_420;
const FIRST_ASTRAL_POINTER = 189_000;
/** Where the cache of characters keeps those pointers, after the slots of all single bytes and pairs. */
const POINTER_SLOTS = 0x10000;

/** GB18030-2022 took these pairs out of the private use area, where iconv-lite has them. */
const GB18030_PAIRS = [
  0xa6d9, 0xa6db, 0xa6da, 0xa6dc, 0xa6dd, 0xa6de, 0xa6df, 0xa6ec, 0xa6ed, 0xa6f3, 0xfe59, 0xfe61, 0xfe66,
  0xfe67, 0xfe6d, 0xfe7e, 0xfe90, 0xfea0,
];

const isBetween = (byte: number, first: number, last: number): boolean => byte >= first && byte <= last;

function isLeadByte(name: string, byte: number): boolean {
  if (name === 'shiftjis') return isBetween(byte, 0x81, 0x9f) || isBetween(byte, 0xe0, 0xfc);
  if (name === 'eucjp') return isBetween(byte, 0x8e, 0x8f) || isBetween(byte, 0xa1, 0xfe);
  return isBetween(byte, 0x81, 0xfe);
}

/** The Encoding standard's character for a pair that iconv-lite has otherwise, or not at all. */
function correction(name: string, pair: number): number | undefined {
  if (name === 'gb18030') {
    const index = GB18030_PAIRS.indexOf(pair);
    return index < 0 ? undefined : index + (index < 10 ? 0xfe10 : 0x9fb4 - 10);
  }
  // The last row of Shift_JIS's user-defined characters.
  if (name !== 'shiftjis' || !isBetween(pair, 0xf940, 0xf9fc) || pair === 0xf97f) return undefined;
  return 0xe69c + pair - (pair < 0xf97f ? 0xf940 : 0xf941);
}

/**
 * Reads Shift_JIS, EUC-JP, EUC-KR, Big5 or GB18030 as the WHATWG Encoding standard does. The characters come from
 * iconv-lite, but its decoder is not used for whole texts: after a bad pair it takes the second byte for the start
 * of a character, and so makes up text.
 */
export class MultiByteDecoder {
  readonly #name: string;
  readonly #leads: Uint8Array;
  /** Each sequence that has been met, as one or two UTF-16 units with the first in the low half. */
  readonly #characters = new Int32Array(POINTER_SLOTS + BMP_POINTERS);

  /** By iconv-lite's name for the charset. */
  constructor(name: string) {
    this.#name = name;
    this.#leads = Uint8Array.from({ length: 256 }, (_, byte) => Number(isLeadByte(name, byte)));
  }

  decode(bytes: Uint8Array): string {
    // No sequence gives more units than it has bytes. Two are always written, hence the spare one.
    const buffer = Buffer.allocUnsafe(2 * bytes.length + 2);
    const output = new DataView(buffer.buffer, buffer.byteOffset, buffer.length);
    const characters = this.#characters;
    let written = 0;
    for (let at = 0; at < bytes.length;) {
      let units = bytes[at] as number;
      let length = 1;
      if (units >= 0x80) {
        // Nearly all of a text is good pairs that have been met before.
        units = characters[(units << 8) | (bytes[at + 1] ?? 0)] as number;
        length = 2;
        if (units === 0 || units === REPLACEMENT) {
          length = this.#lengthAt(bytes, at);
          units = at + length > bytes.length ? REPLACEMENT : this.#characterAt(bytes, at, length);
          // An ASCII byte that ends a bad sequence stands for itself.
          if (units === REPLACEMENT && length < 4 && (bytes[at + length - 1] ?? 0x80) < 0x80) length--;
        }
      }
      output.setInt32(written, units, true);
      written += units >>> 16 ? 4 : 2;
      at += length;
    }
    return buffer.toString('utf16le', 0, written);
  }

  /** How long the sequence is that starts at `at`, whether or not the input ends first. */
  #lengthAt(bytes: Uint8Array, at: number): number {
    const lead = bytes[at] as number;
    if (!this.#leads[lead]) return 1;
    const second = bytes[at + 1] ?? 0;
    if (lead === 0x8f && this.#name === 'eucjp' && isBetween(second, 0xa1, 0xfe)) return 3;
    if (!isBetween(second, 0x30, 0x39) || this.#name !== 'gb18030') return 2;
    return isBetween(bytes[at + 2] ?? 0x81, 0x81, 0xfe) && isBetween(bytes[at + 3] ?? 0x30, 0x30, 0x39)
      ? 4
      : 2;
  }

  #characterAt(bytes: Uint8Array, at: number, length: number): number {
    let slot = bytes[at] as number;
    if (length === 2) slot = (slot << 8) | (bytes[at + 1] as number);
    // Without its high bit, the second of three bytes leads to slots that no pair has.
    else if (length === 3) slot = (((bytes[at + 1] as number) & 0x7f) << 8) | (bytes[at + 2] as number);
    else if (length === 4) {
      const pointer = pointerAt(bytes, at);
      if (pointer >= BMP_POINTERS) return surrogatePair(pointer - FIRST_ASTRAL_POINTER);
      slot = POINTER_SLOTS + pointer;
    }
    return (this.#characters[slot] ||=
      correction(this.#name, slot) ?? this.#lookUp(bytes.subarray(at, at + length)));
  }

  #lookUp(sequence: Uint8Array): number {
    const text = iconvDecode(sequence, this.#name);
    return text.includes('\ufffd') ? REPLACEMENT : text.charCodeAt(0) | (text.charCodeAt(1) << 16);
  }
}

function pointerAt(bytes: Uint8Array, at: number): number {
  const digit = (index: number, zero: number): number => (bytes[at + index] as number) - zero;
  return ((digit(0, 0x81) * 10 + digit(1, 0x30)) * 126 + digit(2, 0x81)) * 10 + digit(3, 0x30);
}

/** For the character that is `offset` past the BMP, if there is one. */
function surrogatePair(offset: number): number {
  return isBetween(offset, 0, 0xfffff)
    ? (0xd800 + (offset >> 10)) | ((0xdc00 + (offset & 0x3ff)) << 16)
    : REPLACEMENT;
}
