import { MimeError, quote } from '../mime/errors.js';
import type { MemoryBudget } from '../mime/model/budget.js';
import { DEEPEST } from './values.js';

/** Roughly what one object or list weighs while it is built. Two bytes of a name can ask for one. */
const CONTAINER_BYTES = 512;
/** `.key` or `[key]`. */
const STEP = /\.([^.[\]]+)|\[([^[\]]*)\]/y;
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
}

/** Builds the object that names such as `a[b]`, `a.b`, `ids[]` and `items[0][x]` describe. */
export class NestedObject {
  readonly #root = new Branch();
  readonly #budget: MemoryBudget;

  constructor(budget: MemoryBudget) {
    this.#budget = budget;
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

  build(): Record<string, unknown> {
    return objectOf(this.#root);
  }

  #leafAt(keys: string[], name: string): Leaf {
    let node: Branch | Leaf = this.#root;
    for (const [depth, key] of keys.entries()) {
      if (node instanceof Leaf) throw ambiguous(name, 'a value and a container');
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
    return new Branch();
  }
}

/** A name that is not wholly made of steps, such as `a[b` or `a..b`, is one key as it stands. */
function keysOf(name: string): string[] {
  const start = name.search(/[.[]/);
  if (start <= 0) return [name];
  const keys = [name.slice(0, start)];
  for (STEP.lastIndex = start; STEP.lastIndex < name.length;) {
    const step = STEP.exec(name);
    if (!step) return [name];
    if (keys.push(step[1] ?? step[2] ?? '') > DEEPEST + 1) {
      const message = `The name ${quote(name)} is nested deeper than ${DEEPEST} levels. Send a flatter form.`;
      throw new MimeError('limit-exceeded', message, { field: name });
    }
  }
  return keys;
}

const isName = (key: string): boolean => key !== '' && !INDEX.test(key);

function tooManyNames(field: string, limit: number): MimeError {
  const message = `The nested names take more memory than limits.maxMemoryBytes (${limit}). Raise the limit, or send less.`;
  return new MimeError('limit-exceeded', message, { field });
}

function ambiguous(name: string, both: string): MimeError {
  const message = `The field ${quote(name)} and an earlier one make one name both ${both}. Rename one of them.`;
  return new MimeError('ambiguous-form', message, { field: name });
}

function valueOf(node: Branch | Leaf): unknown {
  if (node instanceof Leaf) return node.isList || node.values.length > 1 ? node.values : node.values[0];
  if (node.hasNames) return objectOf(node);
  // An index only orders, so it is compared as digits: however large, it makes no holes and loses no precision.
  const indexed = [...node.members].sort(([a], [b]) => a.length - b.length || (a < b ? -1 : 1));
  return [...indexed.map(([, member]) => member), ...(node.appended ?? [])].map(valueOf);
}

function objectOf({ members }: Branch): Record<string, unknown> {
  const object = Object.create(null) as Record<string, unknown>;
  for (const [key, member] of members) object[key] = valueOf(member);
  return object;
}
