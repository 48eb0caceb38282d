import { quote } from '../errors.js';

/** Options that say what a form may hold, and that only some readers take. */
const RULE_NAMES = /^(?:files?|fields|parts)$/;
/** The words that other packages name their limits and rules with, as in `maxFileSize` and `fileFilter`. */
const RULE_WORDS = /^(?:max.*|min|limits?|size|bytes|accept|accepted|allowed|required|filter|rules?)$/i;

const warnedOf = new Set<string>();

/**
 * A reader passes over an option that it does not know, since callers keep their own beside ours. But whoever wrote
 * a limit or a rule relies on it, and so is told, once for each name.
 */
export function warnOfForeignRule(name: string): void {
  const words = name.split(/[_-]|(?<=[a-z])(?=[A-Z])/);
  const isRule = RULE_NAMES.test(name) || words.some((word) => RULE_WORDS.test(word));
  if (!isRule || warnedOf.has(name)) return;
  warnedOf.add(name);
  console.warn(
    `mimetree: this reader has no option ${quote(name)}, and ignores it. ` +
      "Limits go under limits, and the rules for a form's files under files.",
  );
}
