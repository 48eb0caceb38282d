import type { SaveContext } from './destination.js';

type Snapshot = () => SaveContext['fields'];

const SNAPSHOT = /* @__PURE__ */ Symbol('snapshot');

/**
 * One getter for all contexts. V8 puts the getter of an object literal in the old generation, from where it would keep
 * the whole request alive until a full collection.
 */
const FIELDS: PropertyDescriptor = {
  get(this: { [SNAPSHOT]: Snapshot }) {
    return this[SNAPSHOT]();
  },
  enumerable: true,
  configurable: true,
};

/** Its `fields` are built only if the destination asks for them. */
export function saveContext(snapshot: Snapshot, signal: AbortSignal): SaveContext {
  const context = Object.defineProperty({ signal }, SNAPSHOT, { value: snapshot });
  return Object.defineProperty(context, 'fields', FIELDS) as SaveContext;
}
