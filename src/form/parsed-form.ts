import type { MemoryBudget } from '../mime/model/budget.js';
import type { Entity } from '../mime/model/entity.js';
import {
  type FormSettings,
  formDataOf,
  nestingFor,
  nestPairs,
  type ObjectOptions,
  objectOfPairs,
  objectOfParts,
} from './to-object.js';
import { type TextFields, treeOf } from './url-encoded/fast-path.js';

/** The parts of a form, in order. A part is a file exactly when it has a filename, even an empty one. */
export interface Form extends Iterable<Entity>, AsyncDisposable {
  /** The first part of this name. For a name that has a rule in `files`, the first file. */
  get(name: string): Entity | undefined;
  /** Every part of this name, in order. For a name that has a rule in `files`, every file. */
  getAll(name: string): Entity[];
  /** The text of the first part of this name that has no filename. */
  field(name: string): string | undefined;
  /** An object with no prototype: repeats as arrays, JSON parsed, files as `File`. Nameless parts are under `''`. */
  toObject(options?: ObjectOptions): Promise<Record<string, unknown>>;
  /** The same, typed as the caller says. Nothing checks that. */
  toObject<T>(options?: ObjectOptions): Promise<T>;
  // eslint-disable-next-line @typescript-eslint/unified-signatures -- a call takes the first, but `ReturnType` the last
  toObject(options?: ObjectOptions): Promise<Record<string, unknown>>;
  /** Fields as strings, and files as `File`. */
  toFormData(): Promise<FormData>;
  /** What `JSON.stringify` writes: a description of each part, without its content. */
  toJSON(): object[];
  /** Frees what the store holds. */
  dispose(): Promise<void>;
}

/** A form that is sure to have a file under each of `Names`. */
export interface FormWith<Names extends string> extends Form {
  // The condition always holds. It lets a plain Form be assigned to a variable that first held one of these.
  get<Name extends Names>(name: Name): Name extends string ? Entity : undefined;
  get(name: string): Entity | undefined;
}

/** @internal `budget` is given where the tree was not built by the read itself. */
export function formOfTree(root: Entity, settings: FormSettings, budget?: MemoryBudget): Form {
  const parts = root.children.every(({ kind }) => kind === 'leaf') ? [...root.children] : [...root.leaves()];
  const byName = new Map<string, Entity[]>();
  for (const part of parts) {
    const name = part.name ?? '';
    const group = byName.get(name);
    if (group) group.push(part);
    else byName.set(name, [part]);
  }
  // A text field under the name of a file has passed none of that file's rules.
  const partsNamed = (name: string): Entity[] => {
    const group = byName.get(name) ?? [];
    return settings.rules?.naming(name) ? group.filter((part) => part.filename !== undefined) : group;
  };
  // These have names of their own, since V8 is slow to name a function after a computed key.
  const dispose = (): Promise<void> => (parts.some(isStored) ? root.dispose() : disposeNothing());
  const iterate = (): Iterator<Entity> => parts.values();
  const budgetForCall = (): MemoryBudget => budget?.forCall() ?? root.head.budgetForCall();
  return {
    get: (name) => partsNamed(name)[0],
    getAll: (name) => [...partsNamed(name)],
    field: (name) =>
      byName
        .get(name)
        ?.find((part) => part.filename === undefined)
        ?.textSync(),
    toObject: (options?: ObjectOptions) => objectOfParts(byName, parts, settings, budgetForCall(), options),
    toFormData: () => formDataOf(parts, settings, budgetForCall()),
    toJSON: () => parts.map((part) => part.toJSON()),
    dispose,
    [Symbol.asyncDispose]: dispose,
    [Symbol.iterator]: iterate,
  };
}

/** @internal Answers from the strings, until a caller asks for a part. Parts can be edited, so they answer from then on. */
export function formOfFields(fields: TextFields, settings: FormSettings): Form {
  let built: Form | undefined;
  let values: Record<string, string | string[] | undefined> | undefined;
  const withParts = (): Form => (built ??= formOfTree(treeOf(fields), settings, fields.budget));
  const iterate = (): Iterator<Entity> => withParts()[Symbol.iterator]();
  return {
    get: (name) => withParts().get(name),
    getAll: (name) => withParts().getAll(name),
    field(name) {
      if (built) return built.field(name);
      const value = (values ??= objectOfPairs(fields.pairs))[name];
      return Array.isArray(value) ? value[0] : value;
    },
    async toObject(options?: ObjectOptions) {
      if (built || settings.converters.length > 0) return withParts().toObject(options);
      const nested = nestingFor(fields.budget.forCall(), options);
      return nested ? nestPairs(fields.pairs, nested) : objectOfPairs(fields.pairs);
    },
    toFormData: () => withParts().toFormData(),
    toJSON: () => withParts().toJSON(),
    dispose: disposeNothing,
    [Symbol.asyncDispose]: disposeNothing,
    [Symbol.iterator]: iterate,
  };
}

/** A form opens no embedded message, so all that a store holds of it is in its parts. */
const isStored = ({ body }: Entity): boolean => body.content.isStored === true;

/** Fields never go to a store. */
const disposeNothing = (): Promise<void> => Promise.resolve();
