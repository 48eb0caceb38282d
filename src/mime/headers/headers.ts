import { checkOptions, invalidArgument } from '../arguments.js';
import { utf8Binary } from '../bytes/bytes.js';
import { decodeHeaderBytes } from '../charsets/charsets.js';
import { ignoreDefects } from '../defects.js';
import { INSPECT, MimeError, quote } from '../errors.js';
import { decodeBinaryWords } from './encoded-words.js';
import { type Field, isNamed, trimBlanks, unfold, withField } from './fields.js';

/**
 * Headers in any usual shape: `Headers`, `MimeHeaders`, a `Map`, pairs, or an object such as Node's or axios's.
 * A value of `null` or `undefined` is left out.
 */
export type HeadersLike =
  | Iterable<readonly [name: string, value: string]>
  | Readonly<Record<string, string | number | boolean | readonly string[] | object | null | undefined>>;

/** The pairs in any shape of headers. */
export function headerPairs(headers: HeadersLike): [name: string, value: string][] {
  if (typeof headers !== 'object' || (headers as unknown) === null) throw notHeaders();
  const pairs: [string, string][] = [];
  for (const entry of Symbol.iterator in headers ? headers : Object.entries(headers)) {
    if (!Array.isArray(entry) || typeof entry[0] !== 'string') throw notHeaders();
    const values = (Array.isArray(entry[1]) ? entry[1] : [entry[1]]) as (
      string | number | null | undefined
    )[];
    for (const value of values)
      if (value !== undefined && value !== null) pairs.push([entry[0], String(value)]);
  }
  return pairs;
}

function notHeaders(): MimeError {
  return new MimeError('invalid-argument', 'Headers must be an object, a Headers or a list of pairs.');
}

/** Options of `set`, `append` and `prepend`. */
export interface FieldOptions {
  /** The value is written as it is given. It may hold encoded words and folds. Default false: it is plain text. */
  raw?: boolean | undefined;
}

/** A fold is a line end before a blank. Text must follow, since some readers end the header at a line of blanks. */
const NO_FOLD = /\0|\r(?!\n)|\n(?![ \t]+[^ \t\r\n])/;

/** A field with a caller's text, refused if it could end its line or pass for a delimiter. */
export function newField(name: string, value: string, options?: FieldOptions): Field {
  if (typeof name !== 'string' || !/^(?!--)[!-9;-~]+$/.test(name)) {
    throw new MimeError('invalid-header', `${quote(name)} is not a valid header name.`);
  }
  if (options !== undefined && isRaw(options)) return rawField(name, value);
  if (typeof value !== 'string' || /[\r\n\0]/.test(value)) {
    throw new MimeError('invalid-header', `The value of ${name} must be a string without CR, LF or NUL.`);
  }
  return { name, value: trimBlanks(value), raw: undefined };
}

function isRaw(options: FieldOptions): boolean {
  checkOptions(options);
  const { raw = false } = options;
  if (typeof raw !== 'boolean') throw invalidArgument('The option raw must be a boolean.');
  return raw;
}

function rawField(name: string, value: string): Field {
  if (typeof value !== 'string' || NO_FOLD.test(value)) {
    throw new MimeError(
      'invalid-header',
      `The raw value of ${name} must be a string without NUL, in which a blank and more text follow each line end.`,
    );
  }
  const binary = utf8Binary(value);
  // A value that was cut from a line at its colon has its own blank.
  const gap = /^[ \t\r\n]/.test(binary) ? '' : ' ';
  return { name, value: unfold(trimBlanks(binary)), raw: `${name}:${gap}${binary}\r\n`, isGivenRaw: true };
}

/** A caller's name as `isNamed` takes it. Names that were read are binary strings. */
function lookUpName(name: string): string {
  if (typeof name === 'string') return utf8Binary(name).toLowerCase();
  throw new MimeError('invalid-argument', 'A header name must be a string.');
}

/** @internal Shared by the headers of one tree, so that one look tells whether any of them has been edited. */
export interface EditCount {
  edits: number;
}

/** An entity's header fields. Keeps their order, case and repeats; names are matched in any case. */
export class MimeHeaders implements Iterable<[name: string, value: string]> {
  /** @internal Read it through `fields`. It is no `#` property, so that deep comparisons see it. */
  list: Field[];
  /** @internal For raw bytes that are not UTF-8. */
  charset: string | undefined;
  /** Whether anyone else may hold `list`, which must then be copied before it grows. */
  #isShared = true;
  #revision = 0;
  #sharedCount: EditCount | undefined;

  constructor(headers: HeadersLike = []) {
    const copied = asMimeHeaders(headers);
    this.list = (copied?.fields ?? fieldsOf(headers)) as Field[];
    this.charset = copied?.charset;
  }

  /** @internal The array never changes: after an edit, this gives another. */
  get fields(): readonly Field[] {
    this.#isShared = true;
    return this.list;
  }

  /** @internal */
  set fields(fields: readonly Field[]) {
    this.list = fields as Field[];
    this.#isShared = true;
    this.#countEdit();
  }

  /** @internal How often these headers have been edited. */
  get revision(): number {
    return this.#revision;
  }

  /** @internal The count that every later edit adds to: the one that these headers have already, or else `count`. */
  shareCount(count: EditCount): EditCount {
    return (this.#sharedCount ??= count);
  }

  /** The first value of this name, unfolded. */
  get(name: string): string | undefined {
    const field = this.#first(name);
    return field && this.#text(field);
  }

  /** Every value of this name, unfolded. */
  getAll(name: string): string[] {
    return this.fieldsNamed(lookUpName(name)).map((field) => this.#text(field));
  }

  /** The first value of this name, with its RFC 2047 encoded words decoded. */
  getDecoded(name: string): string | undefined {
    const field = this.#first(name);
    return field?.raw === undefined
      ? field?.value
      : decodeBinaryWords(field.value, this.charset, ignoreDefects);
  }

  /** Whether there is a field of this name. */
  has(name: string): boolean {
    return this.#first(name) !== undefined;
  }

  /** Replaces the first field of this name and removes the rest. Unless `value` is `raw`, writing encodes it. */
  set(name: string, value: string, options?: FieldOptions): void {
    this.fields = withField(this.fields, newField(name, value, options));
  }

  /** Adds a field at the top, as a relay does with Received. Unless `value` is `raw`, writing encodes it. */
  prepend(name: string, value: string, options?: FieldOptions): void {
    this.fields = [newField(name, value, options), ...this.list];
  }

  /** Adds a field at the end. Unless `value` is `raw`, writing encodes it. */
  append(name: string, value: string, options?: FieldOptions): void {
    const field = newField(name, value, options);
    if (this.#isShared) this.list = [...this.list];
    this.#isShared = false;
    this.list.push(field);
    this.#countEdit();
  }

  /** Removes every field of this name. */
  delete(name: string): void {
    const lowerName = lookUpName(name);
    if (this.has(name)) this.fields = this.fields.filter((field) => !isNamed(field, lowerName));
  }

  /** Each field as it stands, folds included, without its last line end. Plain text that was set is not encoded yet. */
  lines(): string[] {
    return this.list.flatMap((field) => {
      if (field.name === '') return [];
      const { name, raw } = field;
      return raw
        ? decodeHeaderBytes(raw.replace(/\r?\n$/, ''), this.charset)
        : `${name}: ${this.#text(field)}`;
    });
  }

  /** Each field in order, with its name as it was written and its value unfolded. */
  *[Symbol.iterator](): IterableIterator<[name: string, value: string]> {
    for (const field of this.fields) {
      if (field.name !== '') yield [decodeHeaderBytes(field.name, this.charset), this.#text(field)];
    }
  }

  /** @internal The fields of this lower-case name, for a profile that reads their syntax before it decodes them. */
  fieldsNamed(lowerName: string): Field[] {
    return this.list.filter((field) => field.name !== '' && isNamed(field, lowerName));
  }

  /** @internal Puts the fields of `others` first. Those that were read keep their bytes, and their charset. */
  putFirst(others: MimeHeaders): void {
    this.fields = [...others.fields, ...this.fields];
    this.charset = others.charset;
  }

  /** @internal `JSON.stringify` gives the pairs. */
  toJSON(): unknown {
    return [...this];
  }

  /** @internal */
  [INSPECT](): unknown {
    return [...this];
  }

  #countEdit(): void {
    this.#revision++;
    if (this.#sharedCount) this.#sharedCount.edits++;
  }

  #first(name: string): Field | undefined {
    const lowerName = lookUpName(name);
    return name === '' ? undefined : this.list.find((field) => isNamed(field, lowerName));
  }

  #text(field: Field): string {
    return field.raw === undefined ? field.value : decodeHeaderBytes(field.value, this.charset);
  }
}

function fieldsOf(headers: HeadersLike): Field[] {
  return headerPairs(headers).map(([name, value]) => newField(name, value));
}

/** @internal Headers made of fields that are known to be sound. That does not count as an edit. */
export function headersOf(fields: readonly Field[], charset: string | undefined): MimeHeaders {
  const headers = new MimeHeaders();
  headers.list = fields as Field[];
  headers.charset = charset;
  return headers;
}

/** Outside the class, which bundlers would rename if it mentioned itself. */
function asMimeHeaders(headers: HeadersLike): MimeHeaders | undefined {
  return headers instanceof MimeHeaders ? headers : undefined;
}
