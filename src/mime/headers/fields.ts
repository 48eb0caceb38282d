import { CR, isBlank, LF, SPACE, utf8Binary } from '../bytes/bytes.js';

/** One header field, or, with an empty name, a line that is none. */
export interface Field {
  readonly name: string;
  /** Unfolded and trimmed: a binary string if the field has `raw` bytes, else the caller's own text. */
  readonly value: string;
  /** The bytes to write back, line ends included. Undefined for a caller's plain text. */
  readonly raw: string | undefined;
  /** Whether a caller gave those bytes, which are then written as they are in any place. */
  readonly isGivenRaw?: boolean;
  /** Where it was read, from the start of its block. */
  readonly offset?: number;
  /** A default that a form leaves unsaid. */
  readonly implied?: boolean;
}

/** The fields that hold a hash of the content. */
export const DIGEST_FIELDS = ['content-digest', 'content-md5', 'digest', 'repr-digest'];
export const isDigest = (name: string): boolean => DIGEST_FIELDS.includes(name.toLowerCase());

const COLON = 0x3a;

/** Wider than RFC 5322 §3.6.8: senders use 8-bit names, and old ones put blanks before the colon. */
const FIELD_NAME = /[!-9;-~\x80-\xff]+(?=[ \t]*:)/y;

/** The name of the field that starts at `at`, if one does. */
export function fieldNameAt(block: string, at: number): string | undefined {
  FIELD_NAME.lastIndex = at;
  return FIELD_NAME.test(block) ? block.slice(at, FIELD_NAME.lastIndex) : undefined;
}

/** A field in a header block. Most fields of a mail are never asked for, so each is unfolded on first use. */
class ReadField implements Field {
  readonly name: string;
  readonly offset: number;
  readonly #block: string;
  readonly #end: number;
  #value: string | undefined;

  constructor(name: string, block: string, offset: number, end: number) {
    this.name = name;
    this.offset = offset;
    this.#block = block;
    this.#end = end;
  }

  get raw(): string {
    return this.#block.slice(this.offset, this.#end);
  }

  get value(): string {
    if (this.name === '') return '';
    const block = this.#block;
    return (this.#value ??= unfold(trimBlanks(block.slice(block.indexOf(':', this.offset) + 1, this.#end))));
  }
}

export function unfold(value: string): string {
  return value.includes('\n') ? value.replace(/\r?\n(?=[ \t])/g, '') : value;
}

/**
 * Splits the lines from `start` up to the blank line or the end. Joined, the `raw`s are those lines.
 * `value` and `raw` are getters, so spreading such a field does not copy them.
 */
export function splitFields(block: string, start: number): Field[] {
  const fields: Field[] = [];
  for (let at = start; at < block.length;) {
    let end = block.indexOf('\n', at) + 1 || block.length;
    if (end - at <= 2 && /^\r?\n$/.test(block.slice(at, end))) break;
    while (end < block.length && isBlank(block.charCodeAt(end)))
      end = block.indexOf('\n', end) + 1 || block.length;
    fields.push(new ReadField(fieldNameAt(block, at) ?? '', block, at, end));
    at = end;
  }
  return fields;
}

/**
 * The fields at the start of `text`, and where the blank line after them ends, if every line up to it is beyond
 * doubt: it continues a field, or starts with an ASCII letter, the rest of an ASCII name and a colon.
 */
export function splitSoundFields(text: string): { fields: Field[]; length: number } | undefined {
  const fields: Field[] = [];
  for (let at = 0; ;) {
    const first = text.charCodeAt(at) | 0x20;
    if (first < 0x61 || first > 0x7a) {
      const feed = text.charCodeAt(at) === CR ? at + 1 : at;
      return at > 0 && text.charCodeAt(feed) === LF ? { fields, length: feed + 1 } : undefined;
    }
    let colon = at;
    let code: number;
    do code = text.charCodeAt(++colon);
    while (code > SPACE && code < 0x7f && code !== COLON);
    if (code !== COLON) return undefined;
    let end = colon;
    do end = text.indexOf('\n', end) + 1;
    while (end > 0 && end < text.length && isBlank(text.charCodeAt(end)));
    if (end === 0 || end === text.length) return undefined;
    fields.push(new ReadField(text.slice(at, colon), text, at, end));
    at = end;
  }
}

function isSpace(code: number): boolean {
  return isBlank(code) || code === CR || code === LF;
}

/** `trim` would also take 0xA0, which in a binary string may be half of a character. */
export function trimBlanks(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && isSpace(text.charCodeAt(start))) start++;
  while (end > start && isSpace(text.charCodeAt(end - 1))) end--;
  return text.slice(start, end);
}

/** `lowerName` is in lower case. */
export function isNamed(field: Field, lowerName: string): boolean {
  return field.name.length === lowerName.length && field.name.toLowerCase() === lowerName;
}

/** Whether a field was set or built, and not read. */
export function isCallers({ raw, isGivenRaw }: Field): boolean {
  return raw === undefined || isGivenRaw === true;
}

/** A field's value as a binary string, whether it was read or set. */
export function binaryValue(field: Field): string {
  return field.raw === undefined ? utf8Binary(field.value) : field.value;
}

/** `fields` with `field` in the place of the first of its name, and without the others of that name. */
export function withField(fields: readonly Field[], field: Field): Field[] {
  const lowerName = field.name.toLowerCase();
  const index = fields.findIndex((other) => isNamed(other, lowerName));
  const others = fields.filter((other) => !isNamed(other, lowerName));
  others.splice(index < 0 ? others.length : index, 0, field);
  return others;
}
