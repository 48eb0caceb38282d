import type { Field } from '../../headers/fields.js';
import type { EditCount } from '../../headers/headers.js';
import type { Entity } from '../entity.js';

/** The fields that decide where a link leads. */
const ADDRESSING = /^content-(?:id|location|base|type)$/i;

/** Comparing this many entities costs about as much as resolving one link. */
const QUICK_TO_COMPARE = 256;

/** One entity as it was. */
interface Entry {
  readonly entity: Entity;
  /** An edit gives the headers another list, so this one stays as it was. */
  fields: readonly Field[];
  /** Undefined for an entity whose children are not searched. */
  readonly children: readonly Entity[] | undefined;
  /** Undefined for the container at the top. */
  place: { readonly parent: Entry; readonly index: number } | undefined;
}

/** Remembers what links are resolved by, to tell whether any of it has been edited since. */
export class TreeSnapshot {
  readonly #entries = new Map<Entity, Entry>();
  readonly #counts = new Set<EditCount>();
  /** The edits to headers up to this many are known to have changed no address. */
  #checkedEdits: number;

  /** `entities` are a container and all that is searched in it, each after its parent. */
  constructor(entities: readonly Entity[]) {
    const count = { edits: 0 };
    for (const entity of entities) {
      const { headers, kind } = entity;
      this.#counts.add(headers.shareCount(count));
      const children = entity === entities[0] || kind === 'multipart' ? [...entity.children] : undefined;
      this.#entries.set(entity, { entity, fields: headers.fields, children, place: undefined });
    }
    for (const parent of this.#entries.values()) {
      parent.children?.forEach((child, index) => {
        const entry = this.#entries.get(child);
        if (entry) entry.place ??= { parent, index };
      });
    }
    this.#checkedEdits = this.#edits();
  }

  /**
   * Whether an answer from the tree as it was still holds. Nothing announces an edit to `children`, and comparing all of
   * a large tree for each link would be quadratic. So there, the part that was found and the root need only be where
   * they were: two parts are not meant to share an address.
   */
  confirms(found: Entity | undefined, root: Entity | undefined): boolean {
    const edits = this.#edits();
    if (edits !== this.#checkedEdits && ![...this.#entries.values()].every(hasSameAddress)) return false;
    this.#checkedEdits = edits;
    if (found && root && this.#entries.size > QUICK_TO_COMPARE)
      return this.#isInPlace(found) && this.#isInPlace(root);
    for (const { entity, children } of this.#entries.values()) {
      if (children && !isSameList(entity.children, children)) return false;
    }
    return true;
  }

  #edits(): number {
    let total = 0;
    for (const { edits } of this.#counts) total += edits;
    return total;
  }

  #isInPlace(entity: Entity): boolean {
    for (let entry = this.#entries.get(entity); entry?.place; entry = entry.place.parent) {
      const { parent, index } = entry.place;
      const siblings = parent.entity.children;
      if (siblings.length !== parent.children?.length || siblings[index] !== entry.entity) return false;
    }
    return true;
  }
}

function hasSameAddress(entry: Entry): boolean {
  const { fields } = entry.entity.headers;
  if (fields === entry.fields) return true;
  if (!isSameList(fields.filter(isAddressing), entry.fields.filter(isAddressing))) return false;
  entry.fields = fields;
  return true;
}

const isAddressing = ({ name }: Field): boolean => ADDRESSING.test(name);

function isSameList(live: readonly object[], copy: readonly object[]): boolean {
  if (live.length !== copy.length) return false;
  for (let index = 0; index < copy.length; index++) if (live[index] !== copy[index]) return false;
  return true;
}
