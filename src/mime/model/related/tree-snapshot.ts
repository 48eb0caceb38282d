import type { Field } from '../../headers/fields.js';
import type { MimeHeaders } from '../../headers/headers.js';
import type { Entity } from '../entity.js';

/** The fields that decide where a link leads. */
const ADDRESSING = /^content-(?:id|location|base|type)$/i;

/** Comparing this many entities costs about as much as resolving one link. */
const QUICK_TO_COMPARE = 256;

/** One entity as it was. */
interface Entry {
  readonly entity: Entity;
  readonly headers: MimeHeaders;
  readonly addressing: readonly Field[];
  /** The latest revision of the headers that is known to have the same addressing fields. */
  revision: number;
  /** Undefined for an entity whose children are not searched. */
  readonly children: readonly Entity[] | undefined;
  /** Undefined for the container at the top. */
  place?: { readonly parent: Entry; readonly index: number };
}

/** Remembers what links are resolved by, to tell whether any of it has been edited since. */
export class TreeSnapshot {
  readonly #entries = new Map<Entity, Entry>();

  /** `entities` are a container and all that is searched in it, each after its parent. */
  constructor(entities: readonly Entity[]) {
    for (const entity of entities) {
      const { headers, kind } = entity;
      const children = entity === entities[0] || kind === 'multipart' ? [...entity.children] : undefined;
      const { revision } = headers;
      this.#entries.set(entity, {
        entity,
        headers,
        addressing: addressingFields(headers),
        revision,
        children,
      });
    }
    for (const parent of this.#entries.values()) {
      parent.children?.forEach((child, index) => {
        const entry = this.#entries.get(child);
        if (entry) entry.place ??= { parent, index };
      });
    }
  }

  /**
   * Whether an answer from the tree as it was still holds. Nothing announces an edit, and comparing all of a large tree
   * for each link would be quadratic. So there, only the part that was found and the root must be unchanged, with the
   * containers around them. That is enough unless an edit gives two parts one address.
   */
  confirms(found: Entity | undefined, root: Entity | undefined): boolean {
    if (found && root && this.#entries.size > QUICK_TO_COMPARE)
      return this.#isUnchanged(found) && this.#isUnchanged(root);
    for (const entry of this.#entries.values()) {
      if (!hasSameAddress(entry)) return false;
      if (entry.children && !isSameList(entry.entity.children, entry.children)) return false;
    }
    return true;
  }

  #isUnchanged(entity: Entity): boolean {
    for (let entry = this.#entries.get(entity); entry; entry = entry.place?.parent) {
      if (!hasSameAddress(entry) || !isInPlace(entry)) return false;
    }
    return true;
  }
}

function isInPlace({ entity, place }: Entry): boolean {
  if (!place) return true;
  const siblings = place.parent.entity.children;
  return siblings.length === place.parent.children?.length && siblings[place.index] === entity;
}

function hasSameAddress(entry: Entry): boolean {
  const { headers } = entry;
  if (headers.revision === entry.revision) return true;
  if (!isSameList(addressingFields(headers), entry.addressing)) return false;
  entry.revision = headers.revision;
  return true;
}

function addressingFields({ fields }: MimeHeaders): Field[] {
  return fields.filter(({ name }) => ADDRESSING.test(name));
}

function isSameList(live: readonly object[], copy: readonly object[]): boolean {
  if (live.length !== copy.length) return false;
  for (let index = 0; index < copy.length; index++) if (live[index] !== copy[index]) return false;
  return true;
}
