// How a winmail.dat relates to the mail that carries it.
import { inSlices, TextBuilder } from '../../mail/read/long-text.js';
import { binaryOf } from '../../mime/bytes/bytes.js';
import type { MimeHeaders } from '../../mime/headers/headers.js';
import type { Entity } from '../../mime/model/entity.js';
import type { Properties } from './properties.js';

const MAIL_FIELDS = ['from', 'to', 'subject', 'message-id', 'x-ms-tnef-correlator'];
const LONGEST_KEY = 4096;
const MARKUP = /<[^<>]*>|&(?:#(\d{1,7})|#[xX]([\da-fA-F]{1,6})|(amp|lt|gt|quot|apos|nbsp));/g;
const NAMED_CHARACTERS: Partial<Record<string, string>> = {
  amp: '&',
  lt: '<',
  gt: '>',
  quot: '"',
  apos: "'",
};

/** The mail's own text, which the first winmail.dat of its own may take as the plain form of its body. */
export interface Carrier {
  readonly text: Entity;
  state: 'free' | 'compared' | 'taken';
}

const asKey = (text: string): string =>
  text
    .slice(0, LONGEST_KEY)
    .replace(/[\s\0<>]+/g, '')
    .toLowerCase();

/**
 * The correlation keys that a winmail.dat of this mail may have (MS-OXCMAIL §2.1.3.2.26). The key is mostly the
 * Message-ID, which serves where a relay has dropped the field for it. Undefined for headers that are no mail's.
 */
export function keysOf(headers: MimeHeaders): string[] | undefined {
  if (!MAIL_FIELDS.some((name) => headers.has(name))) return undefined;
  return ['x-ms-tnef-correlator', 'message-id'].map((name) => asKey(headers.getDecoded(name) ?? ''));
}

/** Whether a winmail.dat is the mail's own, or came with a mail that was forwarded. One with no key counts as its own. */
export function originOf(
  properties: Properties,
  keys: readonly string[] | undefined,
): 'own' | 'forwarded' | 'unknown' {
  const bytes = properties.bytes('correlationKey')?.subarray(0, LONGEST_KEY);
  const key = bytes && asKey(binaryOf(bytes));
  if (!key || !keys) return 'unknown';
  return keys.includes(key) ? 'own' : 'forwarded';
}

/** The mail's copy of a text is wrapped in other places, and has `<<name>>` where a file was. */
export function letters(text: string): string {
  const unspaced = [...inSlices(text, (slice) => slice.split(/\s+/).join(''))].join('');
  return replaced(unspaced, /<<[^<>]{0,300}>>/g, () => '');
}

/** The same for a page. A character with a rare name is missed, and then a text that has it is only shown twice. */
export function lettersOfHtml(html: string): string {
  return letters(
    replaced(html, MARKUP, ([, decimal, hex, name = '']) => {
      const code = hex ? parseInt(hex, 16) : Number(decimal);
      return code <= 0x10ffff ? String.fromCodePoint(code) : (NAMED_CHARACTERS[name] ?? '');
    }),
  );
}

/** Unlike `replace`, this keeps no record of each match. */
function replaced(text: string, pattern: RegExp, replacement: (match: RegExpExecArray) => string): string {
  const result = new TextBuilder();
  let end = 0;
  for (const match of text.matchAll(pattern)) {
    result.add(text.slice(end, match.index) + replacement(match));
    end = match.index + match[0].length;
  }
  result.add(text.slice(end));
  return result.toString();
}

/** `text.includes(piece)` in linear time, by Knuth, Morris and Pratt. The engine's own search may take quadratic time. */
export function contains(text: string, piece: string): boolean {
  if (piece.length >= text.length) return piece === text;
  /** For each length of a match, the next shorter one that ends in the same place. */
  const shorter = new Int32Array(piece.length + 1);
  const extended = (length: number, code: number): number => {
    while (length > 0 && piece.charCodeAt(length) !== code) length = shorter[length] ?? 0;
    return piece.charCodeAt(length) === code ? length + 1 : 0;
  };
  for (let at = 1; at < piece.length; at++)
    shorter[at + 1] = extended(shorter[at] ?? 0, piece.charCodeAt(at));
  let matched = 0;
  for (let at = 0; at < text.length && matched < piece.length; at++)
    matched = extended(matched, text.charCodeAt(at));
  return matched === piece.length;
}
