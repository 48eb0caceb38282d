import { fromBinary } from '#platform';
import { type ByteSource, joinSources, MemorySource } from '../../bytes/byte-source.js';
import type { Body, OriginalBody, Separator } from '../body.js';
import type { ParsedHead } from './parsed-head.js';

type BodyPiece = ParsedBody | ByteSource | string | undefined;

export const emptySeparator = (): Separator => ({ text: undefined, lineEnd: '', delimiter: '' });

/** A body that the tree builder fills while it is read. */
export class ParsedBody implements Body, OriginalBody {
  readonly head: ParsedHead;
  readonly encoding: string;
  readonly declaredBoundary: string | undefined;
  readonly children: ParsedBody[] = [];
  readonly parent: ParsedBody | undefined;
  own: ByteSource | undefined;
  lead: Separator | undefined;
  closing: Separator | undefined;
  isClosed = false;
  epilogue: ByteSource | undefined;

  constructor(head: ParsedHead, parent: ParsedBody | undefined) {
    this.head = head;
    this.parent = parent;
    this.declaredBoundary = head.description.parameters.get('boundary');
    this.encoding = head.bodyEncoding;
  }

  get original(): OriginalBody {
    return this;
  }

  get content(): ByteSource {
    if (this.own) return this.own;
    const sources: ByteSource[] = [];
    const pending: BodyPiece[] = [this];
    while (pending.length > 0) {
      const piece = pending.pop();
      if (!piece) continue;
      if (typeof piece === 'string') sources.push(new MemorySource(fromBinary(piece)));
      else if (#pieces in piece) for (const inner of piece.#pieces().reverse()) pending.push(inner);
      else sources.push(piece);
    }
    return joinSources(sources);
  }

  #pieces(): BodyPiece[] {
    if (this.own) return [this.own];
    const pieces: BodyPiece[] = [];
    const addSeparator = (separator: Separator | undefined): void => {
      if (separator) pieces.push(separator.text, separator.lineEnd + separator.delimiter);
    };
    for (const child of this.children) {
      addSeparator(child.lead);
      pieces.push(child.head.block, child);
    }
    addSeparator(this.closing);
    pieces.push(this.epilogue);
    return pieces;
  }
}

interface Tree {
  readonly body: Body;
  readonly children: readonly Tree[];
}

/**
 * Frees what a store holds for a tree as it is now, and as it was read. A message is one with its wrappers,
 * which hold nothing else: whoever has unwrapped it has no other way to free them.
 */
export async function disposeOf(root: Tree): Promise<void> {
  const entities = new Set([root]);
  const originals = new Set<OriginalBody>();
  const holders: (Body | ByteSource)[] = [];
  for (const { body, children } of entities) {
    if (body.dispose) holders.push(body);
    if (body.original) originals.add(body.original);
    for (const child of children) entities.add(child);
  }
  for (const { own, parent, children } of originals) {
    if (own?.isStored) holders.push(own);
    if (parent?.head.kind === 'message') originals.add(parent);
    for (const child of children) originals.add(child);
  }
  if (holders.length === 0) return;
  const outcomes = await Promise.allSettled(holders.map(async (holder) => holder.dispose?.()));
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
}
