import { MimeError, quote } from '../mime/errors.js';
import { DEEPEST } from './values.js';

/** `.key` or `[key]`. */
const STEP = /\.([^.[\]]+)|\[([^[\]]*)\]/y;

/** In a rule's name, any one key. As the whole name, any name that has no other rule. */
export const WILDCARD = '*';

/** The keys of `a[b].c`. A name that is not wholly made of steps, such as `a[b` or `a..b`, is one key as it stands. */
export function keysOf(name: string): string[] {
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

/** The keys of a rule's name, if one of them is the wildcard. */
export function patternOf(name: string): readonly string[] | undefined {
  const keys = name.includes(WILDCARD) ? keysOf(name) : [];
  return keys.includes(WILDCARD) ? keys : undefined;
}

export function matches(pattern: readonly string[], keys: readonly string[]): boolean {
  return pattern.length === keys.length && pattern.every((key, at) => key === WILDCARD || key === keys[at]);
}
