import { concat, NO_BYTES, view } from '../../../mime/bytes/bytes.js';
import { decodeUtf16 } from '../code-pages.js';
import { type OutlookFile, uint16, uint32 } from '../properties.js';

export const ENTRY_BYTES = 128;
export const MINI_SECTOR_BYTES = 64;
/** A shorter stream is kept in the mini stream. */
export const MINI_CUTOFF = 4096;
export const END_OF_CHAIN = 0xfffffffe;
export const NONE = 0xffffffff;
/** The header lists this many sectors of the allocation table, from this offset. DIFAT sectors list the rest. */
export const HEADER_DIFAT = { count: 109, offset: 76 };
export const ENTRY_TYPE = { storage: 1, stream: 2, root: 5 } as const;

/** A storage, which is like a folder, or a stream, which is like a file. */
export interface Entry {
  readonly name: string;
  readonly isStorage: boolean;
  /** Where it is in the directory. */
  readonly at: number;
}

/** An area that is cut into sectors, and the table that chains them. */
interface Sectors {
  readonly bytes: Uint8Array;
  readonly size: number;
  readonly next: (sector: number) => number;
  /** A sector belongs to one chain, once. That ends every loop, and keeps all streams together within the file's size. */
  readonly used: Uint8Array;
}

/** Reads the Compound File Binary format (MS-CFB). Each stream can be read once. One with no directory reads as empty. */
export class CompoundFile {
  readonly root: Entry;
  readonly #file: OutlookFile;
  readonly #sectors: Sectors;
  readonly #miniSectors: Sectors;
  readonly #directory: Uint8Array;
  /** The whole directory as UTF-16. Cutting the names out of it is much quicker than decoding each. */
  readonly #names: string;
  readonly #listed: Uint8Array;
  readonly #lists = new Map<Entry, readonly Entry[]>();

  constructor(bytes: Uint8Array, file: OutlookFile) {
    const shift = uint16(bytes, 30);
    const size = shift === 12 ? 4096 : 512;
    this.#file = file;
    const area = 1 << shift === size && bytes.length > size ? view(bytes, size, bytes.length) : NO_BYTES;
    const table = tableSectors(bytes, size);
    const perSector = size / 4;
    this.#sectors = sectorsOf(area, size, (sector) => {
      const at = (table[Math.floor(sector / perSector)] ?? NONE) * size + (sector % perSector) * 4;
      return at + 4 <= area.length ? uint32(area, at) : NONE;
    });
    const directory = this.#chain(this.#sectors, uint32(bytes, 48));
    this.#directory =
      directory.length >= ENTRY_BYTES && directory[66] === ENTRY_TYPE.root ? directory : NO_BYTES;
    if (this.#directory.length === 0) file.isDamaged = true;
    this.#names = decodeUtf16(this.#directory);
    this.#listed = new Uint8Array(Math.floor(this.#directory.length / ENTRY_BYTES));
    this.#listed[0] = 1;
    this.root = { name: '', isStorage: true, at: 0 };
    const miniTable = uint32(bytes, 64) === 0 ? NO_BYTES : this.#chain(this.#sectors, uint32(bytes, 60));
    // The chain gives the size of the mini stream: some writers get the number wrong.
    const miniStream =
      uint32(this.#directory, 120) === 0
        ? NO_BYTES
        : this.#chain(this.#sectors, uint32(this.#directory, 116));
    this.#miniSectors = sectorsOf(miniStream, MINI_SECTOR_BYTES, (sector) =>
      4 * sector + 4 <= miniTable.length ? uint32(miniTable, 4 * sector) : NONE,
    );
  }

  /** What a storage holds, in no particular order. */
  list(storage: Entry): readonly Entry[] {
    const known = this.#lists.get(storage);
    if (known) return known;
    const directory = this.#directory;
    const entries: Entry[] = [];
    const pending = [uint32(directory, storage.at + 76)];
    for (let id = pending.pop(); id !== undefined; id = pending.pop()) {
      if (id === NONE) continue;
      const at = id * ENTRY_BYTES;
      const type = directory[at + 66];
      if (this.#listed[id] !== 0 || (type !== ENTRY_TYPE.storage && type !== ENTRY_TYPE.stream)) {
        this.#file.isDamaged = true;
        continue;
      }
      this.#listed[id] = 1;
      this.#file.conversion.budget.take(ENTRY_BYTES);
      const name = this.#names.slice(at / 2, (at + Math.min(uint16(directory, at + 64), 64) - 2) >> 1);
      entries.push({ name, isStorage: type === ENTRY_TYPE.storage, at });
      pending.push(uint32(directory, at + 68), uint32(directory, at + 72));
    }
    this.#lists.set(storage, entries);
    return entries;
  }

  /** As much of a stream as is there. */
  read({ at, isStorage }: Entry): Uint8Array {
    const size = isStorage ? 0 : uint32(this.#directory, at + 120);
    return this.#chain(
      size < MINI_CUTOFF ? this.#miniSectors : this.#sectors,
      uint32(this.#directory, at + 116),
      size,
    );
  }

  /** The class of the program that a storage belongs to. */
  classId({ at }: Entry): Uint8Array {
    return this.#directory.subarray(at + 80, at + 96);
  }

  /** Sectors that follow each other, as most do, are not copied. */
  #chain({ bytes, size, next, used }: Sectors, first: number, wanted?: number): Uint8Array {
    const most = wanted ?? bytes.length;
    const runs: Uint8Array[] = [];
    let sector = first;
    let total = 0;
    let start = 0;
    let end = 0;
    for (; total < most && sector < used.length && used[sector] === 0; sector = next(sector)) {
      used[sector] = 1;
      if (sector * size !== end) {
        if (end > start) runs.push(view(bytes, start, end));
        start = end = sector * size;
      }
      const length = Math.min(size, most - total, bytes.length - end);
      end += length;
      total += length;
      if (length < size) break;
    }
    if (end > start) runs.push(view(bytes, start, end));
    const isWhole = wanted === undefined ? sector === END_OF_CHAIN || end === bytes.length : total === wanted;
    if (!isWhole) this.#file.isDamaged = true;
    if (runs.length > 1) this.#file.conversion.budget.take(total);
    return concat(runs);
  }
}

function sectorsOf(bytes: Uint8Array, size: number, next: Sectors['next']): Sectors {
  return { bytes, size, next, used: new Uint8Array(Math.ceil(bytes.length / size)) };
}

/** The sectors of the allocation table. The file's size says how many can matter, whatever its header claims. */
function tableSectors(bytes: Uint8Array, size: number): number[] {
  const needed = Math.ceil(bytes.length / size / (size / 4));
  const table: number[] = [];
  let { offset, count } = HEADER_DIFAT;
  for (let next = uint32(bytes, 68); ; next = uint32(bytes, offset + size - 4)) {
    for (let index = 0; index < count && table.length < needed; index++)
      table.push(uint32(bytes, offset + 4 * index));
    [offset, count] = [(next + 1) * size, size / 4 - 1];
    if (table.length === needed || offset + size > bytes.length) return table;
  }
}
