import { MimeError, quote } from '../mime/errors.js';
import type { MemoryBudget } from '../mime/model/budget.js';
import { keysOf } from './name-keys.js';

/** Roughly what one object or list weighs while it is built. Two bytes of a name can ask for one. */
const CONTAINER_BYTES = 512;
const INDEX = /^(?:0|[1-9]\d*)$/;

/** The values of one name. */
class Leaf {
  readonly values: unknown[] = [];
  isList = false;
}

/** An object, or a list if all its keys are indexes. */
class Branch {
  readonly members = new Map<string, Branch | Leaf>();
  /** The items that `[]` added. */
  appended: (Branch | Leaf)[] | undefined;
  hasNames = false;
  /** Its value, until something is added below it. */
  built: unknown;
  /** The name that made it. */
  readonly name: string;

  constructor(name: string) {
    this.name = name;
  }
}

/** Builds the object that names such as `a[b]`, `a.b`, `ids[]` and `items[0][x]` describe. */
export class NestedObject {
  readonly #root = new Branch('');
  readonly #budget: MemoryBudget;
  readonly #keepsIndexes: boolean;

  /** With `keepsIndexes`, only the indexes 0 to n-1 make a list. Without it, indexes only order one. */
  constructor(budget: MemoryBudget, keepsIndexes: boolean) {
    this.#budget = budget;
    this.#keepsIndexes = keepsIndexes;
  }

  /** `isList` makes a list of even a single value. */
  add(name: string, value: unknown, isList: boolean): void {
    const keys = keysOf(name);
    const leaf = this.#leafAt(keys, name);
    leaf.values.push(value);
    // With `[]` or an index at its end, the name has put the value into a list already.
    leaf.isList ||= isList && (keys.length === 1 || isName(keys.at(-1) ?? ''));
  }

  /** Puts an empty list at a name for which the form has nothing, unless the form uses its place otherwise. */
  addEmptyList(name: string): void {
    const keys = keysOf(name);
    if (keys.length > 1 && keys.at(-1) === '') keys.pop();
    if (!keys.slice(1).every(isName)) return;
    let node: Branch | Leaf | undefined = this.#root;
    for (const key of keys) {
      if (!(node instanceof Branch) || node.appended) return;
      node = node.members.get(key);
      if (node) continue;
      this.#leafAt(keys, name).isList = true;
      return;
    }
  }

  /** May be called again after more is added. The results share what has not changed. */
  build(): Record<string, unknown> {
    return this.#objectOf(this.#root);
  }

  #valueOf(node: Branch | Leaf): unknown {
    if (node instanceof Leaf)
      return node.isList || node.values.length > 1 ? [...node.values] : node.values[0];
    return (node.built ??= this.#isList(node)
      ? itemsOf(node).map((item) => this.#valueOf(item))
      : this.#objectOf(node));
  }

  #isList({ name, members, appended, hasNames }: Branch): boolean {
    if (hasNames) return false;
    if (!this.#keepsIndexes || [...members.keys()].every((index) => Number(index) < members.size))
      return true;
    if (appended) throw ambiguous(name, 'a list and an object');
    return false;
  }

  #objectOf({ members }: Branch): Record<string, unknown> {
    const object = Object.create(null) as Record<string, unknown>;
    for (const [key, member] of members) object[key] = this.#valueOf(member);
    return object;
  }

  #leafAt(keys: string[], name: string): Leaf {
    let node: Branch | Leaf = this.#root;
    for (const [depth, key] of keys.entries()) {
      if (node instanceof Leaf) throw ambiguous(name, 'a value and a container');
      node.built = undefined;
      const appends = depth > 0 && key === '';
      let next: Branch | Leaf | undefined = appends ? undefined : node.members.get(key);
      if (!next) {
        next = depth === keys.length - 1 ? new Leaf() : this.#newBranch(name);
        if (appends) (node.appended ??= []).push(next);
        else node.members.set(key, next);
        node.hasNames ||= isName(key);
        if (node.hasNames && node.appended) throw ambiguous(name, 'a list and an object');
      }
      node = next;
    }
    if (node instanceof Branch) throw ambiguous(name, 'a value and a container');
    return node;
  }

  #newBranch(name: string): Branch {
    this.#budget.take(CONTAINER_BYTES, { memoryError: (limit) => tooManyNames(name, limit) });
    return new Branch(name);
  }
}

const isName = (key: string): boolean => key !== '' && !INDEX.test(key);

function tooManyNames(field: string, limit: number): MimeError {
  const message = `The nested names take more memory than limits.maxMemoryBytes (${limit}). Raise the limit, or send less.`;
  return new MimeError('limit-exceeded', message, { field, limit: 'maxMemoryBytes' });
}

function ambiguous(name: string, both: string): MimeError {
  const message = `The field ${quote(name)} and another make one name both ${both}. Rename one of them.`;
  return new MimeError('ambiguous-form', message, { field: name });
}

function itemsOf({ members, appended = [] }: Branch): (Branch | Leaf)[] {
  // An index is compared as digits: however large, it makes no holes and loses no precision.
  const indexed = [...members].sort(([a], [b]) => a.length - b.length || (a < b ? -1 : 1));
  return [...indexed.map(([, member]) => member), ...appended];
}
