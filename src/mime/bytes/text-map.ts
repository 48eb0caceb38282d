/** QUIRK: V8 hashes a longer string by its length alone, so keys of one length are all compared with each other. */
export const LONGEST_HASHED = 16_383;

/** Stands for the start of a long key, and leads on by the key's next slice. */
class Stem extends Map<string, Stem> {}

/** A map for keys that a sender chose. A look-up takes time in proportion to its key, however long that is. */
export class TextMap<Value> implements Iterable<[string, Value]> {
  readonly #entries = new Map<string | Stem, [string, Value]>();
  #root: Stem | undefined;

  get(key: string): Value | undefined {
    return this.#entries.get(this.#hashable(key))?.[1];
  }

  /** Does nothing if the key has a value already. */
  add(key: string, value: Value): void {
    const hashable = this.#hashable(key);
    if (!this.#entries.has(hashable)) this.#entries.set(hashable, [key, value]);
  }

  [Symbol.iterator](): Iterator<[string, Value]> {
    return this.#entries.values();
  }

  #hashable(key: string): string | Stem {
    if (key.length <= LONGEST_HASHED) return key;
    let stem = (this.#root ??= new Stem());
    for (let at = 0; at < key.length; at += LONGEST_HASHED) {
      const slice = key.slice(at, at + LONGEST_HASHED);
      const next = stem.get(slice) ?? new Stem();
      stem.set(slice, next);
      stem = next;
    }
    return stem;
  }
}
