import { quote } from '../mime/errors.js';
import { unwritable } from './values.js';

/** How the names of a flattened object or list are spelt. */
export interface Naming {
  member(parent: string, key: string): string;
  /** For an item of a list that has objects or lists. */
  indexed(parent: string, index: number): string;
  /** For an item of a list of fields and files. */
  repeated(parent: string): string;
}

/** For what must be flattened because it holds a file, where the caller has chosen no style. */
export const DEFAULT_NAMING: Naming = {
  member: (parent, key) => `${parent}.${key}`,
  indexed: (parent, index) => `${parent}.${index}`,
  repeated: (parent) => parent,
};

export const NAMINGS: Readonly<Record<'brackets' | 'dots', Naming>> = {
  brackets: {
    member: inBrackets,
    indexed: (parent, index) => `${withoutListMark(parent)}[${index}]`,
    repeated: (parent) => `${withoutListMark(parent)}[]`,
  },
  dots: {
    // A key with a dot can only be a map's, which Spring and ASP.NET take in brackets.
    member: (parent, key) => (/^[^.[\]]+$/.test(key) ? `${parent}.${key}` : inBrackets(parent, key)),
    indexed: (parent, index) => `${parent}[${index}]`,
    repeated: (parent) => parent,
  },
};

/** Callers who are used to PHP name a list `tags[]` themselves. */
function withoutListMark(name: string): string {
  return name.endsWith('[]') ? name.slice(0, -2) : name;
}

/** Servers know no escape in brackets, so they would bind an empty key, or one with a bracket, to something else. */
function inBrackets(parent: string, key: string): string {
  if (/^[^[\]]+$/.test(key)) return `${parent}[${key}]`;
  throw unwritable(parent, `has the key ${quote(key)}, which cannot be part of a field's name`);
}
