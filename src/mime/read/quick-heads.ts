import { toBinary } from '#platform';
import { NO_BYTES } from '../bytes.js';
import { type Description, simpleDescription } from '../headers/description.js';
import type { ParsedHead } from '../parsed-head.js';

/** A form part's head as browsers write it, where nothing needs decoding: no `"`, `%`, `=`, `\` or 8-bit byte. */
const USUAL_FORM_HEAD =
  /Content-Disposition: form-data; name="([ !#$&-<>-[\]-~]*)"(?:; filename="([ !#$&-<>-[\]-~]*)")?\r\n(?:Content-Type: ([a-z]+\/[a-z\d.+-]+)\r\n)?\r\n/y;

const WINDOW = 4096;
const LONGEST_HEAD = 512;

/**
 * Recognises the two kinds of head that bodies with many small parts have: the usual one of a form, and a
 * repeat of the one before. Both are matched in a string made of several parts at once, since each call
 * into the runtime costs more than the matching does.
 */
export class QuickHeads {
  /** After a match: the head's bytes as a binary string. */
  block = '';
  #bytes: Uint8Array = NO_BYTES;
  #window = '';
  #windowStart = 0;
  #previous: ParsedHead | undefined;

  /** Offers a head for its next sibling to repeat. */
  remember(head: ParsedHead): void {
    this.#previous = head;
  }

  /** The description of the head at `start`, if it is of either kind. */
  match(bytes: Uint8Array, start: number, parent: ParsedHead): Description | undefined {
    const previous = this.#previous?.parent === parent ? this.#previous : undefined;
    if (!previous && !parent.holdsForm) return undefined;
    const at = this.#moveWindow(bytes, start);
    if (parent.holdsForm) {
      USUAL_FORM_HEAD.lastIndex = at;
      const found = USUAL_FORM_HEAD.exec(this.#window);
      if (!found || parent.description.mediaType === 'multipart/digest') return undefined;
      this.block = found[0];
      return simpleDescription(found[3] ?? 'text/plain', found[1], found[2]);
    }
    if (!previous || this.#window.slice(at, at + previous.block.length) !== previous.block) return undefined;
    this.block = previous.block;
    return previous.description;
  }

  #moveWindow(bytes: Uint8Array, start: number): number {
    const covered = this.#windowStart + this.#window.length >= Math.min(bytes.length, start + LONGEST_HEAD);
    if (bytes !== this.#bytes || start < this.#windowStart || !covered) {
      this.#bytes = bytes;
      this.#windowStart = start;
      this.#window = toBinary(bytes, start, Math.min(bytes.length, start + WINDOW));
    }
    return start - this.#windowStart;
  }
}
