import { allocate, writeBinary } from '#platform';
import { view } from '../../../mime/bytes/bytes.js';
import { type OutlookFile, uint32 } from '../properties.js';

const HEADER_BYTES = 16;
const COMPRESSED = 0x75465a4c;
const UNCOMPRESSED = 0x414c454d;
const DICTIONARY_BYTES = 4096;
const LONGEST_MATCH = 17;

/** What the dictionary holds at the start (MS-OXRTFCP §2.1.2.1). */
const PRESET =
  '{\\rtf1\\ansi\\mac\\deff0\\deftab720{\\fonttbl;}{\\f0\\fnil \\froman \\fswiss \\fmodern \\fscript \\fdecor MS Sans ' +
  'SerifSymbolArialTimes New RomanCourier{\\colortbl\\red0\\green0\\blue0\r\n\\par \\pard\\plain\\f0\\fs20\\b\\i\\u\\tab\\tx';

/** RTF whose size is known. Most readers of a message never ask for its bytes, so they are made on request. */
export interface Rtf {
  readonly size: number;
  /** The first `length` bytes; by default, all. */
  bytes(length?: number): Uint8Array;
}

/** Checks compressed RTF (MS-OXRTFCP). Damaged input gives what can be read of it, and undefined if that is nothing. */
export function openRtf(bytes: Uint8Array, file: OutlookFile): Rtf | undefined {
  const [end, rawSize, type] = [uint32(bytes, 0) + 4, uint32(bytes, 4), uint32(bytes, 8)];
  if (bytes.length < HEADER_BYTES || (type !== COMPRESSED && type !== UNCOMPRESSED)) {
    file.isDamaged = true;
    return undefined;
  }
  const isCompressed = type === COMPRESSED;
  const input = view(
    bytes,
    HEADER_BYTES,
    isCompressed ? Math.max(HEADER_BYTES, Math.min(end, bytes.length)) : bytes.length,
  );
  // The size that the file claims is not believed.
  const size = isCompressed ? expandedSize(input) : input.length;
  if (isCompressed && (size < rawSize || crc32(input) !== uint32(bytes, 12))) file.isDamaged = true;
  file.conversion.checkSize('The decompressed RTF body', size);
  if (size === 0) return undefined;
  return {
    size,
    bytes: (length = size) =>
      isCompressed ? expand(input, Math.min(length, size)) : input.subarray(0, length),
  };
}

/**
 * Each bit of a control byte, from the lowest, says whether a literal byte follows or a reference of two bytes.
 * A reference to the position that is being written ends the data.
 */
function expandedSize(input: Uint8Array): number {
  let size = 0;
  // The bit above a control byte's eight shows when they are used up.
  for (let at = 0, control = 1; at < input.length; control >>= 1) {
    if (control === 1) control = (input[at++] ?? 0) | 0x100;
    if (at + (control & 1) >= input.length) break;
    const reference = control & 1 ? ((input[at++] ?? 0) << 8) | (input[at] ?? 0) : -1;
    if (reference >> 4 === (PRESET.length + size) % DICTIONARY_BYTES) break;
    size += reference < 0 ? 1 : (reference & 15) + 2;
    at++;
  }
  return size;
}

/** The dictionary is a ring of the latest output, so a reference is a copy from a little further back in the output. */
function expand(input: Uint8Array, size: number): Uint8Array {
  const start = DICTIONARY_BYTES + PRESET.length;
  const end = start + size;
  const output = allocate(end + LONGEST_MATCH).fill(0, 0, DICTIONARY_BYTES);
  writeBinary(PRESET, output, DICTIONARY_BYTES);
  for (let at = 0, control = 1, written = start; written < end; control >>= 1) {
    if (control === 1) control = (input[at++] ?? 0) | 0x100;
    if (!(control & 1)) {
      output[written++] = input[at++] ?? 0;
      continue;
    }
    const reference = ((input[at++] ?? 0) << 8) | (input[at++] ?? 0);
    const distance = (written - (reference >> 4)) & (DICTIONARY_BYTES - 1);
    for (const stop = written + (reference & 15) + 2; written < stop; written++)
      output[written] = output[written - distance] ?? 0;
  }
  return view(output, start, end);
}

let crcTable: Int32Array | undefined;

/** Four rows of 256: what a byte adds to the CRC when 0, 1, 2 or 3 more bytes follow it. */
function makeCrcTable(): Int32Array {
  return Int32Array.from({ length: 4 * 256 }, (_none, index) => {
    let value = index & 0xff;
    for (let bits = 8 * (1 + (index >> 8)); bits > 0; bits--)
      value = (value >>> 1) ^ (value & 1 ? 0xedb88320 : 0);
    return value;
  });
}

/** The usual CRC-32 polynomial, but with neither its first nor its last inversion (§2.1.3.2). Four bytes at a time. */
function crc32(bytes: Uint8Array): number {
  const table = (crcTable ??= makeCrcTable());
  const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let crc = 0;
  let at = 0;
  for (const last = bytes.length - 4; at <= last; at += 4) {
    const word = crc ^ words.getInt32(at, true);
    crc =
      (table[0x300 | (word & 0xff)] ?? 0) ^
      (table[0x200 | ((word >>> 8) & 0xff)] ?? 0) ^
      (table[0x100 | ((word >>> 16) & 0xff)] ?? 0) ^
      (table[word >>> 24] ?? 0);
  }
  for (; at < bytes.length; at++) crc = (table[(crc ^ (bytes[at] ?? 0)) & 0xff] ?? 0) ^ (crc >>> 8);
  return crc >>> 0;
}
