import type { CheckedRule, FileRule, FileRules, RuleSet } from '../file-rules.js';
import type { Destination, IncomingFile, SaveContext } from './destination.js';

/** What each rule has received. Under a rule with a `*`, that is an object keyed by the names as they were sent. */
export type ReceivedFiles<Rules extends RuleSet, Saved> = {
  -readonly [Name in keyof Rules]: Name extends `${string}*${string}`
    ? Record<string, OneOrList<Rules[Name], Saved, Saved>>
    : string extends Name
      ? Saved | Saved[] | undefined
      : OneOrList<Rules[Name], Rules[Name] extends { required: true } ? Saved : Saved | undefined, Saved>;
};

type OneOrList<Rule extends FileRule, One, Saved> = Rule extends unknown
  ? 'maxCount' extends keyof Rule
    ? ByCount<Rule['maxCount'], One, Saved[]> | (IsWidened<Rule> extends true ? One : never)
    : One
  : never;

type ByCount<Count, One, List> = Count extends 0 | 1 | undefined ? One : List;

/**
 * A rule in a variable without `as const` has lost its count, which may have been 1. `Infinity` is only a `number` as
 * well, but a rule that is written in the call, or `as const`, is told apart by being readonly.
 */
type IsWidened<Rule extends FileRule> = number extends Rule['maxCount']
  ? Differ<Rule, Readonly<Rule>>
  : false;

/** `extends` sees `readonly` only where it compares two conditions. */
type Differ<One, Other> =
  (<T>(probe: T) => T extends One ? 1 : 0) extends <T>(probe: T) => T extends Other ? 1 : 0 ? false : true;

/** @internal The files of one form that have reached their destination. */
export class SavedFiles {
  readonly #destination: Destination<unknown>;
  readonly #byName = new Map<string, unknown[]>();
  #removal: Promise<void> | undefined;

  constructor(destination: Destination<unknown>) {
    this.#destination = destination;
  }

  async add(file: IncomingFile, context: SaveContext): Promise<void> {
    const { name } = file;
    const saved = await this.#destination.save(file, context);
    const earlier = this.#byName.get(name);
    if (earlier) earlier.push(saved);
    else this.#byName.set(name, [saved]);
  }

  /** The value that `ReceivedFiles` describes. */
  arrange(rules: FileRules): Record<string, unknown> {
    const oneOrList = ({ maxCount }: CheckedRule, name: string): unknown => {
      const files = this.#byName.get(name) ?? [];
      return maxCount > 1 ? [...files] : files[0];
    };
    const byNameAsSent = (rule: CheckedRule): unknown => {
      const group = Object.create(null) as Record<string, unknown>;
      for (const name of this.#byName.keys())
        if (rules.for(name) === rule) group[name] = oneOrList(rule, name);
      return group;
    };
    return Object.fromEntries(
      rules.all.map((rule) => [rule.name, rule.pattern ? byNameAsSent(rule) : oneOrList(rule, rule.name)]),
    );
  }

  /** Removes each file once, however often it is called. One that cannot be removed does not keep the others. */
  remove(): Promise<void> {
    return (this.#removal ??= this.#removeEach());
  }

  async #removeEach(): Promise<void> {
    const removals = [...this.#byName.values()]
      .flat()
      .map(async (saved) => this.#destination.remove?.(saved));
    await Promise.allSettled(removals);
    await Promise.all(removals);
  }
}
