import type { Body, ByteSource } from '../byte-source.js';
import type { Entity } from '../entity.js';
import type { Puller } from '../puller.js';

/** Children that a builder was given as an asynchronous iterable. */
export interface LateChildren {
  open(): Puller;
  adopt(child: unknown): Entity;
  release(): void;
}

/** The body of a container that a builder made. Its bytes exist only once it is serialized. */
export class ContainerBody implements Body {
  readonly encoding = 'binary';
  readonly late: LateChildren | undefined;
  readonly #serialize: () => ByteSource;

  constructor(serialize: () => ByteSource, late?: LateChildren) {
    this.#serialize = serialize;
    this.late = late;
  }

  get content(): ByteSource {
    return this.#serialize();
  }
}

/** Lets go of every one-shot source in a tree that will not be written. */
export function releaseTree(root: Entity): void {
  // A set, since a tree that contains itself is one reason not to be written.
  const entities = new Set([root]);
  for (const { kind, body, children } of entities) {
    if (body instanceof ContainerBody) body.late?.release();
    else if (kind === 'leaf') body.content.release?.();
    for (const child of children) if ((child as Partial<Entity> | undefined)?.body) entities.add(child);
  }
}
