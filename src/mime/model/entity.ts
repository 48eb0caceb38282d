import { invalidArgument } from '../arguments.js';
import { asChunks, type ByteSource, collect } from '../bytes/byte-source.js';
import { type Bytes, concat, ownedCopy } from '../bytes/bytes.js';
import { INSPECT, MimeError } from '../errors.js';
import type { Codec } from '../transfer/codec.js';
import { codeAll, codeAllOwned, codeStream, needsDecoding } from '../transfer/encodings.js';
import { SizeCounter } from '../transfer/size-counter.js';
import type { Body } from './body.js';
import { hasMailFields, withMailFields } from './editing/message-fields.js';
import { headAndBodyOf, locate } from './editing/replacing.js';
import type { Head } from './head.js';
import { disposeOf } from './parsed/parsed-body.js';
import { PartBase, summarize, textOf } from './part-base.js';
import type { Part } from './part.js';
import { makeRoot, rootOf } from './related/root.js';

/** A node of a MIME tree, from `parse` or a builder. It can be read any number of times. */
export class Entity extends PartBase implements Part, AsyncDisposable {
  readonly kind: 'leaf' | 'multipart' | 'message';
  /** Editable. A message has one child, and a leaf none. */
  readonly children: Entity[];
  /** @internal */
  readonly body: Body;
  #decodedSize: number | undefined;

  /** @internal */
  constructor(kind: Entity['kind'], head: Head, body: Body, children: Entity[] = []) {
    super(head);
    this.kind = kind;
    this.body = body;
    this.children = children;
  }

  /** The length of what `bytes` gives. Undefined where measuring would need I/O, as for a stream of no declared size. */
  get size(): number | undefined {
    const { body } = this;
    if (body.measure) return body.measure();
    const { content, encoding } = body;
    if (!needsDecoding(encoding)) return content.size;
    if (!content.chunks) return content.decodedSize;
    return (this.#decodedSize ??= new SizeCounter(encoding).add(content.chunks).end());
  }

  /** This entity and all below it, in document order. Its own path is `[]`. */
  *walk(): IterableIterator<{ entity: Entity; path: readonly number[] }> {
    const pending: { entity: Entity; path: readonly number[] }[] = [{ entity: this, path: [] }];
    for (let visit = pending.pop(); visit; visit = pending.pop()) {
      yield visit;
      const { entity, path } = visit;
      const visits = entity.children.map((child, index) => ({ entity: child, path: [...path, index] }));
      for (const next of visits.reverse()) pending.push(next);
    }
  }

  /** The leaves at any depth, in document order. */
  *leaves(): IterableIterator<Entity> {
    const pending: Entity[] = [this];
    for (let entity = pending.pop(); entity; entity = pending.pop()) {
      if (entity.kind === 'leaf') yield entity;
      else for (const child of entity.children.toReversed()) pending.push(child);
    }
  }

  /**
   * Puts `next` in the place of an entity anywhere below, or removes that entity. Gives the root: this one, or if `old`
   * was the root, a new one with the mail's own fields and the content of `next`.
   */
  replace(old: Entity, next?: Part): Entity {
    if (!isEntity(old)) throw invalidArgument('replace takes an Entity of this tree, such as an attachment.');
    const { entity, parent } = locate<Entity>(this, old);
    const given = next === undefined ? undefined : entityOf(next);
    if (!parent) return newRoot(entity, given);
    // An embedded message keeps its fields as the root does, unless it gives way to another mail.
    const isOtherMail = entity === old && given !== undefined && hasMailFields(given);
    const replacement = parent.kind === 'message' && !isOtherMail ? newRoot(entity, given) : given;
    const wasRoot = parent.mediaType === 'multipart/related' && rootOf(parent) === entity;
    parent.children.splice(parent.children.indexOf(entity), 1, ...(replacement ? [replacement] : []));
    const root = wasRoot ? (replacement ?? rootOf(parent)) : undefined;
    if (root) makeRoot(parent, root);
    return this;
  }

  /** Transfer-decoded, in a buffer of its own. A parsed container gives its body as it was read. */
  async bytes(): Promise<Bytes> {
    const { content } = this.body;
    return content.chunks ? this.#decodeOwned(content.chunks) : collect(this.#open(content));
  }

  /** Like `bytes`, but throws for content that is not in memory. */
  bytesSync(): Bytes {
    return this.#decodeOwned(this.#chunks());
  }

  /** @internal */
  override sharedBytes(): Bytes | Promise<Bytes> {
    const { content } = this.body;
    return content.chunks ? this.#decode(content.chunks) : collect(this.#open(content));
  }

  /** @internal Like `sharedBytes`, but throws for content that is not in memory. */
  sharedBytesSync(): Bytes {
    return this.#decode(this.#chunks());
  }

  /** Like `text`, but throws for content that is not in memory. */
  textSync(options?: { charset?: string }): string {
    return textOf(this.head, this.sharedBytesSync(), options);
  }

  /** Content in a store stays there, so the File is good only until `dispose`. */
  override async file(): Promise<File> {
    if (needsDecoding(this.body.encoding)) return super.file();
    const { content } = this.body;
    const blob = content.blob?.();
    // A File copies its pieces, so joining them first would copy twice.
    const pieces = blob
      ? [await blob]
      : ((content.chunks as Bytes[] | undefined) ?? [await collect(content.open())]);
    return new File(pieces, this.filename ?? 'blob', { type: this.mediaType });
  }

  [Symbol.asyncIterator](): AsyncIterator<Uint8Array> {
    return asChunks(this.#open(this.body.content));
  }

  /** Frees what the store holds for this subtree, and for the parts that were read in it and since removed. */
  dispose(): Promise<void> {
    return disposeOf(this);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }

  /** For logs: its type, names, id, size and children, without content. */
  override toJSON(): object {
    const { kind, size, children } = this;
    return {
      ...super.toJSON(),
      ...(size !== undefined && { size }),
      ...(kind !== 'leaf' && { children: children.map((child) => child.toJSON()) }),
    };
  }

  /** @internal */
  override [INSPECT](): string {
    return Array.from(this.walk(), ({ entity, path }) => '  '.repeat(path.length) + summarize(entity)).join(
      '\n',
    );
  }

  #decoder(): Codec | undefined {
    const { encoding } = this.body;
    return needsDecoding(encoding) ? this.head.decoder(encoding) : undefined;
  }

  #open(content: ByteSource): AsyncIterable<Uint8Array> {
    const decoder = this.#decoder();
    return decoder ? codeStream(decoder, content.open()) : content.open();
  }

  #chunks(): readonly Uint8Array[] {
    const { chunks } = this.body.content;
    if (chunks) return chunks;
    throw new MimeError(
      'not-in-memory',
      `The part (${summarize(this)}) is not in memory. Use bytes() or text().`,
    );
  }

  #decode(chunks: readonly Uint8Array[]): Bytes {
    const decoder = this.#decoder();
    return decoder ? codeAll(decoder, chunks) : concat(chunks);
  }

  #decodeOwned(chunks: readonly Uint8Array[]): Bytes {
    const decoder = this.#decoder();
    return decoder ? codeAllOwned(decoder, chunks) : ownedCopy(chunks);
  }
}

/** A root in the place of another. Its caller may hold nothing else, so it frees what a store holds for both. */
class NewRoot extends Entity {
  readonly #replaced: Entity;

  constructor(replaced: Entity, { kind, head, body, children }: Entity) {
    super(kind, withMailFields(head, replaced.head), body, children);
    this.#replaced = replaced;
  }

  override async dispose(): Promise<void> {
    await Promise.all([super.dispose(), this.#replaced.dispose()]);
  }
}

function newRoot(old: Entity, content: Entity | undefined): Entity {
  if (content) return new NewRoot(old, content);
  throw invalidArgument('The root of a message cannot be removed. Give a part to put in its place.');
}

/** Outside the class, which bundlers would rename if it mentioned itself. */
function isEntity(value: unknown): value is Entity {
  return value instanceof Entity;
}

function entityOf(part: Part): Entity {
  return isEntity(part) ? part : new Entity('leaf', ...headAndBodyOf(part));
}
