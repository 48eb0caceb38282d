import type { Defect } from '../../mime/defects.js';
import type { Head } from '../../mime/model/head.js';
import type { Chunks } from '../converting.js';

export type Path = readonly number[];

/**
 * A part as the commands see it, whether it is still arriving or stands in a converted tree. Read either its
 * content or its children, once, before going on to the next part. What is left unread is skipped.
 */
export interface PartView {
  readonly kind: 'leaf' | 'multipart' | 'message';
  readonly head: Head;
  /** The child indexes that lead to it from the root of the whole input. */
  readonly path: Path;
  /** A leaf's bytes, transfer-decoded, or a container's body. */
  content(): Chunks;
  children(): AsyncIterable<PartView> | Iterable<PartView>;
  /** The body of a multipart in which no part is found. Ask before `children`, which can still be read. */
  unsplitBody?(): Promise<Chunks | undefined> | Chunks | undefined;
  /** Its content as text. Bytes that do not fit the charset become a defect. */
  decode(content: Uint8Array): string;
  /** The defects found so far in it and below it. Each is given once, by the first part that is asked. */
  takeDefects(): Defect[];
}

/** Yields one part, the root. Leaving the loop over it lets go of the input. */
export type View = AsyncIterable<PartView> | Iterable<PartView>;

/** The start or the end of a part. */
export interface Visit {
  readonly part: PartView;
  readonly closes: boolean;
}

/** Visits a part and all below it, in document order. A leaf's content can be read at either visit. */
export async function* walk(part: PartView): AsyncGenerator<Visit> {
  yield { part, closes: false };
  if (part.kind !== 'leaf') for await (const child of part.children()) yield* walk(child);
  yield { part, closes: true };
}

/** `2.1` for the first child of the second, as in error messages. The root is `0`. */
export function partNumber(path: Path): string {
  return path.map((index) => index + 1).join('.') || '0';
}

/** Hands out each defect of one message once, though every part also lists those below it. */
export class UntakenDefects {
  readonly #taken = new WeakSet<Defect>();
  readonly #added: readonly Defect[];

  /** `added` are the defects that no head of the message lists, and `root` is the path of the message's root. */
  constructor(added: readonly Defect[], root: Path) {
    this.#added = added.map((defect) => ({ ...defect, path: [...root, ...defect.path] }));
  }

  /** Those of `defects` that have not been taken before. */
  take(defects: readonly Defect[]): Defect[] {
    const fresh = defects.filter((defect) => !this.#taken.has(defect));
    for (const defect of fresh) this.#taken.add(defect);
    return fresh;
  }

  /** The same, of the added defects at `path` or below it. */
  takeAdded(path: Path): Defect[] {
    return this.take(this.#added.filter((defect) => path.every((index, at) => defect.path[at] === index)));
  }
}
