import { DETAIL_BYTES, type MemoryBudget } from '../../mime/model/budget.js';
import type { StreamedLeaf } from '../../mime/read/stream/streamed-leaf.js';
import { NestedObject } from '../nested-names.js';
import { PartValues } from '../part-values.js';

/** The fields of a form as they arrive: what `toObject({ nested: true, keepIndexes: true })` gives, without files. */
export class ReceivedFields {
  readonly #budget: MemoryBudget;
  readonly #values: PartValues;
  readonly #object: NestedObject;
  readonly #entries: [name: string, value: unknown][] = [];

  constructor(budget: MemoryBudget) {
    this.#budget = budget;
    this.#values = new PartValues([], true, budget);
    this.#object = new NestedObject(budget, true);
  }

  async add(part: StreamedLeaf): Promise<void> {
    const name = part.name ?? '';
    const bytes = await part.sharedBytes();
    this.#budget.take(DETAIL_BYTES + name.length + bytes.length, part.head);
    const value = this.#values.field(part, bytes);
    this.#object.add(name, value, false);
    this.#entries.push([name, value]);
  }

  build(): Record<string, unknown> {
    return this.#object.build();
  }

  /** Gives the fields as they are now, whenever it is called. Building them for every file would take quadratic time. */
  snapshot(): () => Record<string, unknown> {
    const count = this.#entries.length;
    let fields: Record<string, unknown> | undefined;
    return () => (fields ??= count === this.#entries.length ? this.build() : this.#buildFirst(count));
  }

  #buildFirst(count: number): Record<string, unknown> {
    const object = new NestedObject(this.#budget.forCall(), true);
    for (const [name, value] of this.#entries.slice(0, count)) object.add(name, value, false);
    return object.build();
  }
}
