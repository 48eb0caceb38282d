/** No separator is longer, so no more of a line is looked at. */
export const LONGEST_SEPARATOR = 1024;
/** Enough of the line after a separator to see a field's name. */
export const NEXT_LINE_BYTES = 128;

const WEEKDAY = '(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)';
const MONTH = '(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)';
const TIME = '\\d\\d?:\\d\\d(?::\\d\\d)?';
/** A name or an offset. Since 2017, `date` calls many zones by their hours alone, such as `+03`. */
const ZONE_NAME = '(?:(?:GMT|UTC)?[+-]\\d\\d?(?::?\\d\\d)?|ChST|[A-Z]{1,5})';
export const ZONE = ` +(?:${ZONE_NAME}|\\(${ZONE_NAME}\\))(?![^ ])`;
const ZONES = `(?:${ZONE}){0,2}`;
/** C's `asctime`. QUIRK: Google Takeout and others put a zone before or after the year. */
const ASCTIME = `${WEEKDAY},? +${MONTH} +\\d\\d? +${TIME}${ZONES} +\\d{2,4}${ZONES}(?: remote from \\S+)?`;
const OTHER_DATE = `(?:(?:${WEEKDAY},? +)?(?:\\d\\d? +${MONTH}|${MONTH} +\\d\\d?,?) +\\d{2,4} +|\\d{4}-\\d\\d-\\d\\d[ T])${TIME}(?:Z|[+-]\\d\\d(?::?\\d\\d)?)?${ZONES}`;
export const DATE = `${ASCTIME}|${OTHER_DATE}`;
/** QUIRK: list archives write `ann at example.com`. */
const SENDER = '(?:"[^"]*"\\S*|\\S+(?: at \\S+)?)';

const USUAL = /* @__PURE__ */ new RegExp(`^From +(?:${SENDER}[ \\t]+)?${ASCTIME}$`);
const UNUSUAL = /* @__PURE__ */ new RegExp(`^From (?:.*\\s${ASCTIME}|(?:${SENDER} +)?${OTHER_DATE})$`);
const THUNDERBIRD = /^From +-(?: |$)/;
/** An address, and then nothing, or a date in any language. Prose would go on, or end with a stop or a colon. */
const ADDRESSED = /^From +(?:[^\s@]*@\S*|MAILER-DAEMON)(?: (?=.*\d:\d\d).*\d{4})?$/i;
const ONE_WORD = /^From(?: +\S+)?$/;
/** QUIRK: Git starts a patch with its commit and a fixed date, in the form of a separator. */
const GIT = /^From (?:[\da-f]{4,64}|nobody) Mon Sep 17 00:00:00 2001\s*$/;
const FIELD = /^(?:[!-9;-~]+:|>From )/;

/** What kind of separators a mailbox has. Its first one shows that. */
export type MailboxStyle = 'dated' | 'undated' | 'git';

export function styleOf(line: string): MailboxStyle {
  if (GIT.test(line)) return 'git';
  return /\d:\d\d/.test(line) ? 'dated' : 'undated';
}

/** What stands around a line that starts with `From `. */
export interface LineContext {
  readonly followsBlankLine: boolean;
  /** The start of the line after it. */
  readonly next: string;
  /** Undefined before the first message. */
  readonly style: MailboxStyle | undefined;
}

/** Whether a line starts a message. The less it looks like a separator, the more its surroundings must. */
export function isSeparator(line: string, { followsBlankLine, next, style }: LineContext): boolean {
  if (line.length > LONGEST_SEPARATOR || !line.startsWith('From ')) return false;
  // In any other mailbox, it is a patch that somebody has pasted into a mail.
  if (GIT.test(line) && (style ?? 'git') !== 'git') return false;
  const text = line.trimEnd();
  const startsHeaders = FIELD.test(next);
  if (USUAL.test(text) || text === 'From -') return startsHeaders || followsBlankLine;
  if (!startsHeaders) return false;
  if (text === 'From' || THUNDERBIRD.test(text) || UNUSUAL.test(text)) return true;
  return (followsBlankLine && ADDRESSED.test(text)) || (style === 'undated' && ONE_WORD.test(text));
}

/** At the very start of a mailbox, a From line needs to be no more than possible. */
export function isFirstSeparator(line: string, next: string): boolean {
  return (
    line.startsWith('From ') &&
    !/^From +:/.test(line) &&
    line.length < LONGEST_SEPARATOR &&
    (FIELD.test(next) || styleOf(line) !== 'undated' || ONE_WORD.test(line.trimEnd()))
  );
}

/** Whether an attachment that starts so is a mailbox. A series of Git patches is none. */
export function startsMailbox(start: string): boolean {
  const [line = '', next = ''] = start.split('\n', 2);
  return FIELD.test(next) && isSeparator(line, { followsBlankLine: true, next, style: 'dated' });
}

/**
 * `writeMbox` marks the line of a message that has a Content-Length. That is the sender's claim, and no count of the
 * mailbox's: believing it could let one message swallow the next. The mark is a space after the usual date, else a tab.
 */
export const isUncounted = (line: string): boolean => /(?::\d\d \d{4} |\t\r?)\n$/.test(line.slice(-10));

/** How far ahead a Content-Length is checked. */
export const LONGEST_LOOK = 8 * 1024 * 1024;
/** Enough of a header line to see a Content-Length. */
export const LENGTH_LINE_BYTES = 64;

/** The length that a header line claims, if it is a Content-Length. */
export function lengthIn(line: string): number | undefined {
  const digits = /^content-length:[ \t]*(\d{1,15})\s*$/i.exec(line)?.[1];
  return digits === undefined ? undefined : Number(digits);
}

/** Up to two line ends may stand between a counted body and the next separator. */
export const LONGEST_GAP = 4;
export const gapIn = (afterBody: string): number => /^(?:\r?\n){0,2}/.exec(afterBody)?.[0].length ?? 0;
