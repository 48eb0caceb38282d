import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { Defect } from '../mime/defects.js';
import type { ParsedHead } from '../mime/model/parsed/parsed-head.js';
import type { StreamedPart } from '../mime/model/part.js';
import { nameByType } from '../mime/model/filenames/suggest-filename.js';
import type { Source } from '../mime/read/input/source.js';
import { type ReadOptions, TREE_LIMITS } from '../mime/read/options.js';
import { PartStream } from '../mime/read/stream/stream-parts.js';
import { withHiddenFile } from './hidden-file.js';
import { FreeNames } from './free-names.js';
import { absolutePath, givenPath } from './paths.js';

/** A file that `extract` has written. */
export interface ExtractedFile {
  /** The folder as it was given, joined with the file's name. */
  path: string;
  size: number;
  mediaType: string;
  /** The repairs made to this part, and those around it that touch it, such as a message that is cut off in it. */
  defects: readonly Defect[];
}

/**
 * Streams every leaf into a file of its own in `directory`, which is made if it is missing. Nothing is
 * overwritten: a name that is taken gets a number. After a failure, the files that were complete stay.
 */
export async function extract(
  source: Source,
  directory: string | URL,
  options: ReadOptions = {},
): Promise<ExtractedFile[]> {
  // Each part costs a file, so their number is limited as in a tree.
  const parts = new ExtractedParts({ source, options, limits: TREE_LIMITS });
  const files: ExtractedFile[] = [];
  try {
    absolutePath('directory', directory);
    const save = saverInto(givenPath(directory));
    for await (const part of parts) files.push(await save(part));
  } finally {
    await parts.return();
  }
  return files.map((file, index) => withDefects(file, parts.defectsAround(index), file.defects));
}

/** Keeps the defects of the containers, each for the leaf that it touches, since no file stands for those. */
class ExtractedParts extends PartStream {
  /** For each open container, how many leaves came before it. */
  readonly #firstLeaves: number[] = [];
  readonly #defects: Defect[][] = [];

  override open(head: ParsedHead): void {
    if (head.kind !== 'leaf') this.#firstLeaves.push(this.leafCount);
    super.open(head);
  }

  override close(head: ParsedHead): void {
    super.close(head);
    if (head.kind === 'leaf') return;
    const first = this.#firstLeaves.pop() ?? 0;
    for (const defect of head.defects) {
      if (defect.path.length !== head.position.depth) continue;
      // Damage in the headers goes to the first leaf. The rest, such as an end that is cut off, goes to the last.
      const isInHead = defect.offset < head.bodyOffset;
      (this.#defects[isInHead ? first : Math.max(this.leafCount - 1, first)] ??= []).push(defect);
    }
  }

  /** The last leaf also takes those of the empty containers after it. */
  defectsAround(leaf: number): Defect[] {
    return this.#defects.slice(leaf, leaf === this.leafCount - 1 ? undefined : leaf + 1).flat();
  }
}

/** An empty list is not enumerable, so that a sound file still compares and prints as its three facts. */
function withDefects(file: Omit<ExtractedFile, 'defects'>, ...lists: (readonly Defect[])[]): ExtractedFile {
  const value = [...new Set(lists.flat())].sort((one, other) => one.offset - other.offset);
  const property = { value, enumerable: value.length > 0, writable: true, configurable: true };
  return Object.defineProperty(file, 'defects', property) as ExtractedFile;
}

/** Makes a function that saves one part after another in `directory`, each under a free name. */
export function saverInto(directory: string): (part: StreamedPart) => Promise<ExtractedFile> {
  const names = new FreeNames();
  let folder: Promise<unknown> | undefined;
  return async (part) => {
    await (folder ??= mkdir(directory, { recursive: true }));
    return withHiddenFile(directory, { chunks: part }, async (hidden) => {
      const name = await names.take(part.safeFilename ?? nameByType(part, stemByPlace(part)), (candidate) =>
        hidden.claim(join(directory, candidate)),
      );
      return {
        path: join(directory, name),
        size: hidden.size,
        mediaType: part.mediaType,
        defects: part.defects,
      };
    });
  };
}

/** `part-2.1`, for a part that has no name. */
function stemByPlace({ path }: StreamedPart): string {
  return path.length === 0 ? 'part' : `part-${path.map((index) => index + 1).join('.')}`;
}
