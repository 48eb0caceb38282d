import { fromBinary } from '#platform';
import { decodeText } from '../../mime/charsets/charsets.js';
import type { Defect, ReportDefect } from '../../mime/defects.js';
import type { Entity } from '../../mime/model/entity.js';
import type { Head } from '../../mime/model/head.js';
import { ParsedBody } from '../../mime/model/parsed/parsed-body.js';
import { ParsedHead } from '../../mime/model/parsed/parsed-head.js';
import { textOf } from '../../mime/model/part-base.js';
import type { ReadOptions } from '../../mime/read/options.js';
import { serializeMessage } from '../../mime/write/serialize.js';
import { type Chunks, defectAt } from '../converting.js';
import type { LineIndex } from '../line-index.js';
import { type PartView, type Path, UntakenDefects } from './part-view.js';

/** What the parts of one tree share. */
interface Tree {
  readonly options: ReadOptions;
  readonly defects: UntakenDefects;
}

/** Views a tree that `toMime` gave, with the `defects` of converting it. Its root has the path `path`. */
export function viewOfTree(
  root: Entity,
  defects: readonly Defect[],
  options: ReadOptions,
  path: Path = [],
): PartView {
  return new EntityView(root, path, { options, defects: new UntakenDefects(defects, path) });
}

/** The offsets in a tree count the bytes that its root was read from. A root that was built has none. */
export async function addLinesOf({ body: { original } }: Entity, lines: LineIndex): Promise<void> {
  if (!(original instanceof ParsedBody)) return;
  lines.add(fromBinary(original.head.block));
  for await (const chunk of original.content.open()) lines.add(chunk);
}

class EntityView implements PartView {
  readonly kind: PartView['kind'];
  readonly head: Head;
  readonly path: Path;
  readonly #entity: Entity;
  readonly #tree: Tree;
  readonly #children: EntityView[];
  /** Whether it was read together with the root, and not made or opened by converting. */
  readonly #isInInput: boolean;
  /** Where it starts in the input, or else where the nearest part around it does. */
  readonly #offset: number;
  /** Of text under a head that was built, since such a head keeps none. */
  readonly #textDefects: Defect[] = [];
  #isRead = false;

  constructor(entity: Entity, path: Path, tree: Tree, parent?: EntityView) {
    const { original } = entity.body;
    this.kind = entity.kind;
    this.head = entity.head;
    this.path = path;
    this.#entity = entity;
    this.#tree = tree;
    this.#isInInput =
      original !== undefined &&
      (!parent || (parent.#isInInput && original.parent === parent.#entity.body.original));
    this.#offset = original && this.#isInInput ? original.head.position.offset : parent ? parent.#offset : 0;
    this.#children = entity.children.map((child, at) => new EntityView(child, [...path, at], tree, this));
  }

  unsplitBody(): Chunks | undefined {
    return this.#entity.body.original?.head.container?.isUnsplit ? this.#entity : undefined;
  }

  /** A container that converting made or changed has no bytes yet, so it is written as `convert` would. */
  content(): Chunks {
    const entity = this.#entity;
    const [first] = entity.children;
    this.#isRead = true;
    if (!first || entity.body instanceof ParsedBody) return entity;
    return entity.kind === 'message' ? serializeMessage(first) : bodyInMail(entity);
  }

  *children(): Generator<PartView> {
    for (const child of this.#children) {
      this.#tree.options.signal?.throwIfAborted();
      yield child;
    }
  }

  decode(content: Uint8Array): string {
    const { head } = this;
    if (head instanceof ParsedHead) return textOf(head, content, undefined);
    const report: ReportDefect = (code) =>
      void this.#textDefects.push(defectAt(code, this.path, this.#offset));
    const text = decodeText(
      content,
      head.label,
      this.#tree.options.charset,
      report,
      head.description.mediaType,
    );
    return text.replace(/^\ufeff/, '');
  }

  takeDefects(): Defect[] {
    // The children go first, since converting may have moved them from where this head saw them.
    const below = this.#children.flatMap((child) => child.takeDefects());
    const ofConverting = this.#tree.defects
      .takeAdded(this.path)
      .map((defect) => ({ ...defect, offset: Math.max(defect.offset, this.#offset) }));
    const own = [...ofConverting, ...this.#takeReadDefects(), ...this.#textDefects.splice(0)];
    return [...below, ...own].sort((a, b) => a.offset - b.offset);
  }

  /** Their paths and offsets are those of the head's own read, which may have been of an attachment. */
  #takeReadDefects(): Defect[] {
    const { head } = this;
    if (!(head instanceof ParsedHead)) return [];
    // Damage in a transfer encoding shows only in decoding, which a stream does for skipped parts too.
    if (this.kind === 'leaf' && !this.#isRead) this.#entity.sharedBytesSync();
    this.#isRead = true;
    return this.#tree.defects.take(head.defects).map((defect) => ({
      ...defect,
      offset: this.#isInInput ? defect.offset : this.#offset,
      path: [...this.path, ...defect.path.slice(head.position.depth)],
    }));
  }
}

/** A multipart's own content is written for HTTP, with no transfer encodings. This is its body in a mail. */
async function* bodyInMail(multipart: Entity): AsyncGenerator<Uint8Array> {
  const mail = await serializeMessage(multipart).bytes();
  const bytes = Buffer.from(mail.buffer, mail.byteOffset, mail.length);
  const blankLines = ['\n\n', '\n\r\n'].filter((text) => bytes.includes(text));
  yield bytes.subarray(Math.min(...blankLines.map((text) => bytes.indexOf(text) + text.length)));
}
