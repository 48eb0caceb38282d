import { LONGEST_HASHED } from '../bytes/text-map.js';
import { MimeError } from '../errors.js';

const MOST_LONG_NAMES = 32;

/**
 * Counts the names that are too long to be hashed. They become the keys of a plain object, where each one is compared
 * with all before it, so only a few are let through.
 */
export class LongNames {
  #count = 0;

  note(length: number): void {
    if (length <= LONGEST_HASHED || ++this.#count <= MOST_LONG_NAMES) return;
    const message = `The form has over ${MOST_LONG_NAMES} names of more than ${LONGEST_HASHED} characters. Send shorter names.`;
    throw new MimeError('limit-exceeded', message);
  }
}
