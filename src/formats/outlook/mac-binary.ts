import { fromBinary } from '#platform';
import { binaryOf, byteAt } from '../../mime/bytes/bytes.js';

/** The value of PidTagAttachEncoding for an attachment that is in MacBinary (MS-OXCMAIL §2.1.3.4.3). */
export const MAC_BINARY_ENCODING = /* @__PURE__ */ fromBinary('\x2a\x86\x48\x86\xf7\x14\x03\x0b\x01');

/** The header takes one block, and each further section starts a new one. */
const BLOCK_BYTES = 128;
/** Where the header has what. */
const AT = { name: 2, type: 65, flags: 73, dataSize: 83, resourceSize: 87, moreHeaderSize: 120 };
const LONGEST_NAME = 63;

/** A file of the classic Mac OS. */
export interface MacFile {
  readonly name: Uint8Array;
  /** The data fork, which is what other systems take for the file. */
  readonly data: Uint8Array;
  /** The header file of AppleDouble, if the resource fork holds anything. */
  readonly resources: Uint8Array | undefined;
}

export const isMacBinary = (encoding: Uint8Array | undefined): boolean =>
  encoding?.length === MAC_BINARY_ENCODING.length && binaryOf(encoding) === binaryOf(MAC_BINARY_ENCODING);

/** Undefined for bytes that have no such header, and `cut-off` if they have less than it says. */
export function readMacBinary(bytes: Uint8Array): MacFile | 'cut-off' | undefined {
  if (bytes.length < BLOCK_BYTES) return undefined;
  const nameLength = byteAt(bytes, 1);
  if ([0, 74, 82].some((at) => bytes[at] !== 0) || nameLength < 1 || nameLength > LONGEST_NAME)
    return undefined;
  const header = new DataView(bytes.buffer, bytes.byteOffset, BLOCK_BYTES);
  const inBlocks = (size: number): number => Math.ceil(size / BLOCK_BYTES) * BLOCK_BYTES;
  const [dataSize, resourceSize] = [header.getUint32(AT.dataSize), header.getUint32(AT.resourceSize)];
  const dataStart = BLOCK_BYTES + inBlocks(header.getUint16(AT.moreHeaderSize));
  const resourceStart = dataStart + inBlocks(dataSize);
  const data = bytes.subarray(dataStart, dataStart + dataSize);
  const fork = bytes.subarray(resourceStart, resourceStart + resourceSize);
  if (data.length < dataSize || fork.length < resourceSize) return 'cut-off';
  return {
    name: bytes.subarray(AT.name, AT.name + nameLength),
    data,
    resources: resourceSize > 0 ? appleDoubleHeader(bytes.subarray(AT.type, AT.flags + 1), fork) : undefined,
  };
}

/** RFC 1740, appendix B: two entries, for the Finder's type, creator and flags, and for the resource fork. */
function appleDoubleHeader(finderInfo: Uint8Array, fork: Uint8Array): Uint8Array {
  const [entriesAt, finderAt, forkAt] = [26, 50, 82];
  const file = new Uint8Array(forkAt + fork.length);
  const numbers = new DataView(file.buffer);
  const put = (at: number, values: number[]): void =>
    values.forEach((value, index) => numbers.setUint32(at + 4 * index, value));
  // The magic number and the version.
  put(0, [0x00051607, 0x00020000]);
  numbers.setUint16(entriesAt - 2, 2);
  // Each entry's id, offset and length.
  put(entriesAt, [9, finderAt, forkAt - finderAt, 2, forkAt, fork.length]);
  file.set(finderInfo, finderAt);
  file.set(fork, forkAt);
  return file;
}
