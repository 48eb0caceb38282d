import { decodeHeaderBytes } from '../charsets.js';
import { ignoreDefects } from '../defects.js';
import { MimeError, quote } from '../errors.js';
import { decodeWords } from './encoded-words.js';
import { type Field, isNamed, trimBlanks, withField } from './fields.js';

/** Headers in any usual shape: `Headers`, `MimeHeaders`, a `Map`, pairs, or an object such as Node's. */
export type HeadersLike =
  | Iterable<readonly [name: string, value: string]>
  | Readonly<Record<string, string | number | readonly string[] | undefined>>;

/** The pairs in any shape of headers. */
export function headerPairs(headers: HeadersLike): [name: string, value: string][] {
  if (typeof headers !== 'object' || (headers as unknown) === null) {
    throw new MimeError('invalid-argument', 'Headers must be an object, a Headers or a list of pairs.');
  }
  const entries: Iterable<readonly [string, unknown]> =
    Symbol.iterator in headers ? headers : Object.entries(headers);
  return [...entries].flatMap(([name, values]) =>
    ([values].flat() as (string | number | null | undefined)[])
      .filter((value) => value !== undefined && value !== null)
      .map((value): [string, string] => [name, String(value)]),
  );
}

/** A field with a caller's text, refused if it could end its line or pass for a delimiter. */
export function newField(name: string, value: string): Field {
  if (typeof name !== 'string' || !/^(?!--)[!-9;-~]+$/.test(name)) {
    throw new MimeError('invalid-header', `${quote(name)} is not a valid header name.`);
  }
  if (typeof value !== 'string' || /[\r\n\0]/.test(value)) {
    throw new MimeError('invalid-header', `The value of ${name} must be a string without CR, LF or NUL.`);
  }
  return { name, value: trimBlanks(value), raw: undefined };
}

/** An entity's header fields. Keeps their order, case and repeats; names are matched in any case. */
export class MimeHeaders implements Iterable<[name: string, value: string]> {
  /** @internal Replaced on each edit, so that whoever derives something from it can tell. */
  fields: readonly Field[];
  /** @internal For raw bytes that are not UTF-8. */
  charset: string | undefined;

  constructor(headers: HeadersLike = []) {
    const copied = headers instanceof MimeHeaders ? headers : undefined;
    this.fields = copied?.fields ?? headerPairs(headers).map(([name, value]) => newField(name, value));
    this.charset = copied?.charset;
  }

  /** The first value of this name, unfolded. */
  get(name: string): string | undefined {
    const field = this.#first(name);
    return field && this.#text(field);
  }

  /** Every value of this name, unfolded. */
  getAll(name: string): string[] {
    const lowerName = name.toLowerCase();
    return this.fields
      .filter((field) => field.name !== '' && isNamed(field, lowerName))
      .map((field) => this.#text(field));
  }

  /** The first value of this name, with its RFC 2047 encoded words decoded. */
  getDecoded(name: string): string | undefined {
    const field = this.#first(name);
    return field?.raw === undefined ? field?.value : decodeWords(field.value, this.charset, ignoreDefects);
  }

  has(name: string): boolean {
    return this.#first(name) !== undefined;
  }

  /** Replaces the first field of this name and removes the rest. `value` is plain text: writing encodes it. */
  set(name: string, value: string): void {
    this.fields = withField(this.fields, newField(name, value));
  }

  /** Adds a field at the end. `value` is plain text: writing encodes it. */
  append(name: string, value: string): void {
    this.fields = [...this.fields, newField(name, value)];
  }

  /** Removes every field of this name. */
  delete(name: string): void {
    if (this.has(name)) this.fields = this.fields.filter((field) => !isNamed(field, name.toLowerCase()));
  }

  *[Symbol.iterator](): IterableIterator<[name: string, value: string]> {
    for (const field of this.fields) {
      if (field.name !== '') yield [decodeHeaderBytes(field.name, this.charset), this.#text(field)];
    }
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): unknown {
    return [...this];
  }

  #first(name: string): Field | undefined {
    const lowerName = name.toLowerCase();
    return name === '' ? undefined : this.fields.find((field) => isNamed(field, lowerName));
  }

  #text(field: Field): string {
    return field.raw === undefined ? field.value : decodeHeaderBytes(field.value, this.charset);
  }
}
