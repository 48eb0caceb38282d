// The syntax that iCalendar and vCard share.
import { part } from '../../../mime/build/part.js';
import type { Entity } from '../../../mime/model/entity.js';

/** Code points, each of up to four bytes, within the 75 bytes that a line may have (RFC 5545 §3.1). */
const FOLD = /[ -~]{1,72}|[^]{1,18}/gu;
const LONGEST_VALUE = 10_000;

/** A line with no value is left out. */
export type Line = readonly [name: string, value: string | undefined];

export function fileOf(filename: string, contentType: string, lines: readonly Line[]): Entity {
  const fold = (line: string): string => (line.match(FOLD) ?? []).join('\r\n ');
  const text = lines.map(([name, value]) => (value ? `${fold(`${name}:${value}`)}\r\n` : '')).join('');
  return part(text, { filename, contentType });
}

export const shortened = (text = ''): string => text.slice(0, LONGEST_VALUE);

export const escaped = (text?: string): string =>
  shortened(text)
    .replace(/[\\;,]/g, '\\$&')
    .replace(/\r\n?|\n/g, '\\n');
