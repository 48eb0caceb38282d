import { parse } from 'node:path';
import { shorten } from '../mime/model/filenames/safe-filename.js';

export const LONGEST_NAME = 255;

/** Numbers the names that are taken in one folder, with a few tries for each however many are alike. */
export class FreeNames {
  /** The last number that was tried for each name. */
  readonly #lastTried = new Map<string, number>();
  /**
   * The same for each series of numbered names. Names that differ can share one: where they are cut short to make
   * room for the number, or where the file system ignores case.
   */
  readonly #lastInSeries = new Map<string, number>();

  /** Offers `a.txt`, `a-2.txt`, `a-3.txt`… until `claim` takes one. */
  async take(name: string, claim: (candidate: string) => Promise<boolean>): Promise<string> {
    for (let number = (this.#lastTried.get(name) ?? 0) + 1; ; number++) {
      this.#lastTried.set(name, number);
      if (number === 1) {
        if (await claim(name)) return name;
        continue;
      }
      const suffix = `-${number}`;
      const { name: stem, ext } = parse(shorten(name, LONGEST_NAME - suffix.length));
      const series = `${stem}/${suffix.length}/${ext}`.normalize().toLowerCase();
      const last = Math.max(number, this.#lastInSeries.get(series) ?? 0);
      this.#lastInSeries.set(series, last);
      if (await claim(stem + suffix + ext)) return stem + suffix + ext;
      number = last;
    }
  }
}
