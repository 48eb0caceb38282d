import { checkLimit, invalidArgument } from '../mime/arguments.js';
import { quote } from '../mime/errors.js';
import { keysOf, matches, patternOf, WILDCARD } from './name-keys.js';

/** Which files a form field takes. */
export interface FileRule {
  /** How many files. Default 1. */
  maxCount?: number | undefined;
  /** The size of each file. No default, but 100 MiB in `receiveForm`. */
  maxBytes?: number | undefined;
  /** As on `<input type="file">`: `'image/*, application/pdf, .csv'`. Goes by the sender's type and filename. */
  accept?: string | undefined;
  /** Refuse a form that has no file in this field. Default false. */
  required?: boolean | undefined;
}

/** By field name. In a name, `*` stands for one index or key, as in `'items.*.photo'`; alone, for any other name. */
export type RuleSet = Record<string, FileRule>;

/**
 * The compiler looks for no misspelt key in an object whose type it infers. So `Rules` is inferred from a branch that
 * is never taken, and the object is checked against the other.
 */
export type ExactRules<Rules> = [Rules] extends [never]
  ? Rules
  : { [Name in keyof Rules]: Pick<Rules[Name], keyof Rules[Name] & keyof FileRule> };

/** The names that are sure to have a file. */
export type RequiredNames<Rules> = {
  [Name in keyof Rules & string]: Name extends `${string}*${string}`
    ? never
    : string extends Name
      ? never
      : Rules[Name] extends { required: true }
        ? Name
        : never;
}[keyof Rules & string];

/** @internal A rule that is checked, with its defaults applied. */
export interface CheckedRule {
  readonly name: string;
  /** The keys of its name, if that has a wildcard. */
  readonly pattern: readonly string[] | undefined;
  readonly maxCount: number;
  readonly maxBytes: number;
  /** In lower case. Empty where any file will do. */
  readonly accept: readonly string[];
  readonly required: boolean;
}

/** @internal Finds the rule for a name. */
export class FileRules {
  readonly all: readonly CheckedRule[];
  readonly #byName: ReadonlyMap<string, CheckedRule>;
  /** Those with fewer wildcards come first. */
  readonly #byPattern: readonly CheckedRule[];

  constructor(all: readonly CheckedRule[]) {
    const wildcards = ({ name }: CheckedRule): number => name.split(WILDCARD).length;
    this.all = all;
    this.#byName = new Map(all.map((rule) => [rule.name, rule]));
    this.#byPattern = all
      .filter(({ name, pattern }) => pattern && name !== WILDCARD)
      .sort((one, other) => wildcards(one) - wildcards(other));
  }

  for(name: string): CheckedRule | undefined {
    return this.naming(name) ?? this.#byName.get(WILDCARD);
  }

  /** The rule that names this field, outright or by a pattern. */
  naming(name: string): CheckedRule | undefined {
    const rule = this.#byName.get(name);
    if (rule || this.#byPattern.length === 0) return rule;
    const keys = keysOf(name);
    return this.#byPattern.find(({ pattern = [] }) => matches(pattern, keys));
  }
}

const RULE_KEYS = ['maxCount', 'maxBytes', 'accept', 'required'];
const ACCEPT_ITEM = /^(?:\.[^/]+|\*\/\*|[\w!#$&^.+-]+\/(?:\*|[\w!#$&^.+-]+))$/;

/** @internal The `files` option, checked. A rule with a slip in it would let in what it was written to keep out. */
export function readFileRules(files: unknown, defaultMaxBytes = Infinity): FileRules {
  if (!isRecord(files)) {
    throw invalidArgument(
      'The option files must be an object of rules, such as { avatar: { maxCount: 1 } }.',
    );
  }
  return new FileRules(Object.entries(files).map(([name, rule]) => readRule(name, rule, defaultMaxBytes)));
}

function readRule(name: string, rule: unknown, defaultMaxBytes: number): CheckedRule {
  const subject = `files[${quote(name)}]`;
  if (!isRecord(rule)) throw invalidArgument(`${subject} must be an object, such as {} or { maxCount: 3 }.`);
  const unknown = Object.keys(rule).find((key) => !RULE_KEYS.includes(key));
  if (unknown !== undefined) {
    throw invalidArgument(`${subject} has no option ${quote(unknown)}. Choose from ${RULE_KEYS.join(', ')}.`);
  }
  const { maxCount = 1, maxBytes = defaultMaxBytes, accept = '', required = false } = rule as FileRule;
  if (typeof required !== 'boolean') throw invalidArgument(`${subject}.required must be a boolean.`);
  return {
    name,
    pattern: patternOf(name),
    maxCount: checkLimit(`${subject}.maxCount`, maxCount),
    maxBytes: checkLimit(`${subject}.maxBytes`, maxBytes),
    accept: readAccept(subject, accept),
    required,
  };
}

function readAccept(subject: string, accept: unknown): string[] {
  const items =
    typeof accept === 'string' ? accept.split(',').map((item) => item.trim().toLowerCase()) : undefined;
  if (items?.every((item) => item === '' || ACCEPT_ITEM.test(item)))
    return items.filter((item) => item !== '');
  throw invalidArgument(
    `${subject}.accept must list types and extensions, as in 'image/*, application/pdf, .csv'.`,
  );
}

function isRecord(value: unknown): value is object {
  return (
    typeof value === 'object' &&
    value !== null &&
    !(Symbol.iterator in value) &&
    !('then' in value && typeof value.then === 'function')
  );
}

/** @internal What `maxCount` counts for. A pattern takes `a[0]` and `a.0`, which are one field. */
export function fieldOf({ name: ruleName, pattern }: CheckedRule, name: string): string {
  return pattern && ruleName !== WILDCARD ? JSON.stringify(keysOf(name)) : JSON.stringify(name);
}

/** @internal As in a browser, one match by type or by extension is enough. */
export function accepts({ accept }: CheckedRule, mediaType: string, filename: string): boolean {
  const isMatch = (item: string): boolean => {
    if (item.startsWith('.')) return filename.toLowerCase().endsWith(item);
    return item.endsWith('/*')
      ? item === '*/*' || mediaType.startsWith(item.slice(0, -1))
      : item === mediaType;
  };
  return accept.length === 0 || accept.some(isMatch);
}
