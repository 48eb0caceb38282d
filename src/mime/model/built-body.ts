import type { ByteSource } from '../bytes/byte-source.js';
import type { AsyncChildren, Body } from './body.js';
import { Entity } from './entity.js';

/** The body of a container that a builder made. Its bytes exist only once it is serialized. */
export class ContainerBody implements Body {
  readonly encoding = 'binary';
  readonly asyncChildren: AsyncChildren | undefined;
  derivedStart: string | undefined;
  readonly serialize: NonNullable<Body['serialize']>;
  readonly measure: () => number | undefined;

  constructor(
    serialize: ContainerBody['serialize'],
    measure: () => number | undefined,
    asyncChildren?: AsyncChildren,
  ) {
    this.serialize = serialize;
    this.measure = measure;
    this.asyncChildren = asyncChildren;
  }

  get content(): ByteSource {
    return this.serialize().source;
  }
}

/** Lets go of every one-shot source in a tree that will not be written, whatever else is wrong with it. */
export function releaseTree(root: unknown): void {
  // A set, since a tree that contains itself is one reason not to be written.
  const seen = new Set([root]);
  for (const entity of seen) {
    if (!(entity instanceof Entity)) continue;
    entity.body.asyncChildren?.release();
    if (entity.kind === 'leaf') entity.body.content.release?.();
    for (const child of entity.children) seen.add(child);
  }
}
