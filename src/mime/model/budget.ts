/** Roughly what the objects of one entity weigh. */
export const ENTITY_BYTES = 1024;
/** Roughly what the objects of one field, parameter or defect weigh. */
export const DETAIL_BYTES = 128;

/** Whatever asks for memory. It words the refusal, since it knows what the memory was for. */
export interface Spender {
  memoryError(limit: number): Error;
}

/** The `maxMemoryBytes` of one read. All that keeps or expands memory draws on it, before it takes that memory. */
export class MemoryBudget {
  readonly limit: number;
  readonly #owner: Spender;
  #used = 0;

  /** `owner` answers for each `take` that names no other spender. */
  constructor(limit: number, owner: Spender) {
    this.limit = limit;
    this.#owner = owner;
  }

  get used(): number {
    return this.#used;
  }

  get left(): number {
    return this.limit - this.#used;
  }

  /** Counts `bytes`, or throws if they do not fit. */
  take(bytes: number, spender = this.#owner): void {
    if (bytes > this.left) throw spender.memoryError(this.limit);
    this.#used += bytes;
  }

  giveBack(bytes: number): void {
    this.#used -= bytes;
  }

  /**
   * What is left, for one call such as `toObject`. Its result is the caller's to keep or drop, so nothing that
   * it takes is counted here, and the call can be made again.
   */
  forCall(owner = this.#owner): MemoryBudget {
    const budget = new MemoryBudget(this.limit, owner);
    budget.#used = this.#used;
    return budget;
  }
}
