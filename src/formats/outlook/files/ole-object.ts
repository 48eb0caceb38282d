import { fromBinary } from '#platform';
import { binaryOf, NO_BYTES } from '../../../mime/bytes/bytes.js';
import {
  type CompoundFile,
  END_OF_CHAIN,
  type Entry,
  ENTRY_BYTES,
  ENTRY_TYPE,
  HEADER_DIFAT,
  MINI_CUTOFF,
  MINI_SECTOR_BYTES,
  NONE,
} from './compound-file.js';
import type { OutlookFile } from '../properties.js';

const SECTOR_BYTES = 4096;
const TABLE_SECTOR = 0xfffffffd;
const DIFAT_SECTOR = 0xfffffffc;

/** A directory entry on its way into the new file. */
interface Node {
  readonly entry: Entry;
  readonly bytes: Uint8Array;
  child: number;
  left: number;
  right: number;
}

/**
 * An OLE object in a .msg, as a file. A picture or a PDF is one stream of the object's storage. Any other object,
 * such as a Word document, is the storage itself, which becomes a compound file of its own.
 */
export function readOleObject(
  compound: CompoundFile,
  storage: Entry,
  file: OutlookFile,
): { bytes: Uint8Array; extension?: string | undefined } {
  const nodeOf = (entry: Entry): Node => ({
    entry,
    bytes: compound.read(entry),
    child: NONE,
    left: NONE,
    right: NONE,
  });
  const root = nodeOf(storage);
  const nodes = [root];
  for (const node of nodes) {
    if (!node.entry.isStorage) continue;
    const first = nodes.length;
    for (const entry of compound.list(node.entry).toSorted(byName)) nodes.push(nodeOf(entry));
    node.child = linkSiblings(nodes, first, nodes.length);
  }
  const stream = (name: string): Uint8Array | undefined =>
    nodes.find(({ entry }) => entry.name === name)?.bytes;
  const contents = stream('CONTENTS') ?? NO_BYTES;
  const start = binaryOf(contents.subarray(0, 4));
  if (start.startsWith('BM') || start === '%PDF')
    return { bytes: contents, extension: start === '%PDF' ? '.pdf' : '.bmp' };
  const extension = stream('WordDocument') ? '.doc' : stream('Workbook') && '.xls';
  return { bytes: writeCompoundFile(nodes, compound, file), extension };
}

/** MS-CFB §2.6.4: shorter names first, then by upper case. */
function byName({ name: left }: Entry, { name: right }: Entry): number {
  return left.length - right.length || (left.toUpperCase() < right.toUpperCase() ? -1 : 1);
}

/** Makes a balanced search tree of a sorted range, and gives its top. */
function linkSiblings(nodes: Node[], from: number, to: number): number {
  const middle = (from + to) >> 1;
  const node = nodes[middle];
  if (from >= to || !node) return NONE;
  node.left = linkSiblings(nodes, from, middle);
  node.right = linkSiblings(nodes, middle + 1, to);
  return middle;
}

/** Hands out runs of sectors, and keeps the table that chains them. */
class Allocator {
  readonly table: number[] = [];
  readonly #size: number;

  constructor(size: number) {
    this.#size = size;
  }

  /** Gives the first sector. With `mark`, the sectors are marked so instead of being chained. */
  allocate(bytes: number, mark?: number): number {
    const first = this.table.length;
    const end = first + Math.ceil(bytes / this.#size);
    for (let sector = first + 1; sector <= end; sector++)
      this.table.push(mark ?? (sector < end ? sector : END_OF_CHAIN));
    return bytes > 0 ? first : END_OF_CHAIN;
  }
}

/** Version 4 of MS-CFB, with every stream in one run. */
function writeCompoundFile(nodes: readonly Node[], compound: CompoundFile, file: OutlookFile): Uint8Array {
  const [sectors, mini] = [new Allocator(SECTOR_BYTES), new Allocator(MINI_SECTOR_BYTES)];
  const starts = nodes.map(({ bytes }) =>
    (bytes.length < MINI_CUTOFF ? mini : sectors).allocate(bytes.length),
  );
  const miniBytes = mini.table.length * MINI_SECTOR_BYTES;
  const miniStream = sectors.allocate(miniBytes);
  const miniTable = sectors.allocate(4 * mini.table.length);
  const directory = sectors.allocate(nodes.length * ENTRY_BYTES);
  const perSector = SECTOR_BYTES / 4;
  // Two entries of each table sector are left for the table itself and for the DIFAT.
  const tableCount = Math.ceil(sectors.table.length / (perSector - 2));
  const difatCount = Math.max(0, Math.ceil((tableCount - HEADER_DIFAT.count) / (perSector - 1)));
  const table = sectors.allocate(tableCount * SECTOR_BYTES, TABLE_SECTOR);
  const difat = sectors.allocate(difatCount * SECTOR_BYTES, DIFAT_SECTOR);

  const offsetOf = (sector: number): number => (sector + 1) * SECTOR_BYTES;
  file.conversion.budget.take(offsetOf(sectors.table.length));
  const output = new Uint8Array(offsetOf(sectors.table.length));
  const data = new DataView(output.buffer);
  /** Writes `count` numbers, of which those beyond `values` stand for none. */
  const put = (at: number, values: readonly number[], count = values.length): void => {
    for (let index = 0; index < count; index++) data.setUint32(at + 4 * index, values[index] ?? NONE, true);
  };
  const miniTableCount = Math.ceil(mini.table.length / perSector);
  const directoryCount = Math.ceil((nodes.length * ENTRY_BYTES) / SECTOR_BYTES);
  output.set(fromBinary('\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1'));
  // The version, the byte order, and the two sector sizes as powers of two.
  output.set([0x3e, 0, 4, 0, 0xfe, 0xff, 12, 0, 6, 0], 24);
  put(40, [
    directoryCount,
    tableCount,
    directory,
    0,
    MINI_CUTOFF,
    miniTable,
    miniTableCount,
    difat,
    difatCount,
  ]);
  const listed = Array.from({ length: tableCount }, (_none, index) => table + index);
  put(HEADER_DIFAT.offset, listed.splice(0, HEADER_DIFAT.count), HEADER_DIFAT.count);
  for (let index = 1; index <= difatCount; index++) {
    put(offsetOf(difat + index - 1), listed.splice(0, perSector - 1), perSector - 1);
    put(offsetOf(difat + index) - 4, [index < difatCount ? difat + index : END_OF_CHAIN]);
  }
  put(offsetOf(table), sectors.table, tableCount * perSector);
  put(offsetOf(miniTable), mini.table, miniTableCount * perSector);

  // An entry that is not used points nowhere either.
  for (let at = offsetOf(directory); at < offsetOf(directory + directoryCount); at += ENTRY_BYTES)
    put(at + 68, [], 3);
  nodes.forEach(({ entry, bytes, left, right, child }, index) => {
    const at = offsetOf(directory) + index * ENTRY_BYTES;
    const name = index === 0 ? 'Root Entry' : entry.name;
    const start = starts[index] ?? END_OF_CHAIN;
    for (let unit = 0; unit < name.length; unit++) data.setUint16(at + 2 * unit, name.charCodeAt(unit), true);
    const type = index === 0 ? ENTRY_TYPE.root : entry.isStorage ? ENTRY_TYPE.storage : ENTRY_TYPE.stream;
    // All nodes are black, which readers take for a plain binary tree.
    output.set([2 * name.length + 2, 0, type, 1], at + 64);
    put(at + 68, [left, right, child]);
    output.set(compound.classId(entry), at + 80);
    put(at + 116, index === 0 ? [miniStream, miniBytes] : [entry.isStorage ? 0 : start, bytes.length]);
    if (bytes.length === 0) return;
    output.set(
      bytes,
      bytes.length < MINI_CUTOFF ? offsetOf(miniStream) + start * MINI_SECTOR_BYTES : offsetOf(start),
    );
  });
  return output;
}
