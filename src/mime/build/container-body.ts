// The bodies whose bytes exist only once a container is serialized, so that every edit up to then is in them.
import type { ByteSource } from '../bytes/byte-source.js';
import type { AsyncChildren, Body } from '../model/body.js';
import { Entity } from '../model/entity.js';
import type { Head } from '../model/head.js';
import { measureContent, serializeAsContent } from '../write/serialize.js';

type Extras = Pick<Body, 'asyncChildren' | 'derivedStart'>;

/** A multipart or an embedded message that a builder makes. */
export function builtContainer(
  kind: Entity['kind'],
  head: Head,
  children: Entity[],
  extras?: Extras,
): Entity {
  const entity: Entity = new Entity(kind, head, new ContainerBody(() => entity, extras), children);
  return entity;
}

class ContainerBody implements Body {
  readonly encoding = 'binary';
  readonly asyncChildren: AsyncChildren | undefined;
  readonly derivedStart: string | undefined;
  readonly #entity: () => Entity;

  constructor(entity: () => Entity, extras: Extras | undefined) {
    this.#entity = entity;
    this.asyncChildren = extras?.asyncChildren;
    this.derivedStart = extras?.derivedStart;
  }

  get content(): ByteSource {
    return this.serialize().source;
  }

  serialize(): ReturnType<typeof serializeAsContent> {
    return serializeAsContent(this.#entity());
  }

  measure(): number | undefined {
    return measureContent(this.#entity());
  }
}

/** The body of `part(container)`. */
export class WrappedBody implements Body {
  readonly encoding = 'binary';
  readonly container: Entity;
  readonly boundary: string | undefined;

  constructor(container: Entity, boundary: string | undefined) {
    this.container = container;
    this.boundary = boundary;
  }

  get content(): ByteSource {
    return serializeAsContent(this.container, this.boundary).source;
  }

  measure(): number | undefined {
    return measureContent(this.container, this.boundary);
  }
}
