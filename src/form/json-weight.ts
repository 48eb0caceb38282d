import type { LongNames } from '../mime/read/long-names.js';

/** Roughly what an object or a list weighs, what each further member adds, and what a key adds to that. */
const CONTAINER_BYTES = 64;
const MEMBER_BYTES = 24;
const KEY_BYTES = 96;

/** What parsing will build, since two characters of JSON can ask for an object. `names` is told of each key. */
export function weightOfJson(text: string, names: LongNames): number {
  let weight = 0;
  let stringLength = 0;
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === '{' || character === '[') weight += CONTAINER_BYTES;
    else if (character === ',') weight += MEMBER_BYTES;
    else if (character === ':') {
      weight += KEY_BYTES;
      names.note(stringLength);
    } else if (character === '"') {
      const start = ++at;
      while (at < text.length && text[at] !== '"') at += text[at] === '\\' ? 2 : 1;
      stringLength = at - start;
    }
  }
  return weight;
}
