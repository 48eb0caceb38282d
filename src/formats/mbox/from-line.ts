// What the line before each message of a mailbox says.
import { parseDate } from '../../mail/fields/dates.js';
import { decodeHeaderBytes } from '../../mime/charsets/charsets.js';
import { DATE, isUncounted, styleOf, ZONE } from '../../mime/read/input/mbox-separator.js';

const LAST_DATE = /* @__PURE__ */ new RegExp(`(?:^|\\s)(${DATE})$`);
const ZONES = /* @__PURE__ */ new RegExp(ZONE, 'g');
const TIME = /\d:\d\d(?::\d\d)?/;

/** `line` is a binary string. Git's own has a commit and a fixed date, and so gives neither. */
export function readFromLine(line: string): { sender?: string | undefined; date?: Date | undefined } {
  if (styleOf(line) === 'git') return {};
  const text = line.slice('From '.length).trim();
  const found = LAST_DATE.exec(text);
  const sender = found ? text.slice(0, found.index).trim() : (text.split(' ', 1)[0] ?? '');
  return {
    sender: sender === '' || sender === '-' ? undefined : decodeHeaderBytes(sender, undefined),
    date: found?.[1] ? dateIn(found[1]) : undefined,
  };
}

/** A From line may have two zones, before or after the year, and in parentheses. An offset counts before a name. */
function dateIn(text: string): Date | undefined {
  const zones = (text.match(ZONES) ?? []).map((zone) => zone.replace(/[ ()]/g, ''));
  const zone = zones.find((each) => /\d/.test(each)) ?? zones[0];
  return parseDate(zone ? text.replace(ZONES, '').replace(TIME, `$& ${zone}`) : text);
}

/** In UTC (RFC 4155). A message with no date gets the start of 1970, so that the same input gives the same bytes. */
export function formatFromLine(sender: string, date: Date | undefined): string {
  const moment = date && date.getUTCFullYear() <= 9999 ? date : new Date(0);
  const [weekday = '', day = '', month = '', year = '', time = ''] = moment.toUTCString().split(/,? /);
  return `From ${sender} ${weekday} ${month} ${day.replace(/^0/, ' ')} ${time} ${year}\n`;
}

export function markedUncounted(line: string): string {
  const marked = (blank: string): string => line.replace(/\r?\n$/, `${blank}$&`);
  return [line, marked(' ')].find(isUncounted) ?? marked('\t');
}
