import { checkChoice, checkOptions } from '../mime/arguments.js';
import { multipart } from '../mime/build/containers.js';
import type { Content } from '../mime/build/content.js';
import { filenameOfMessage, isFetchMessage } from '../mime/build/fetch-message.js';
import { named } from '../mime/build/form-part.js';
import { part } from '../mime/build/part.js';
import { blobName, isAnyBlob } from '../mime/bytes/blobs.js';
import { has } from '../mime/bytes/chunk-reader.js';
import { Entity } from '../mime/model/entity.js';
import { isPart, type Part } from '../mime/model/part.js';
import { type Converter, readConverters } from './converter.js';
import { DEFAULT_NAMING, type Naming, NAMINGS } from './names.js';
import {
  checkData,
  DEEPEST,
  type FormValues,
  isContent,
  isList,
  isPresent,
  itemsOf,
  membersOf,
  pairsOf,
  plainText,
  toJson,
  unwritable,
} from './values.js';

/** Options of `form`. */
export interface FormOptions {
  /** Default `form-data`. */
  subtype?: string | undefined;
  /** Of plain fields, each of which is then labelled with it. Default UTF-8. */
  charset?: string | undefined;
  /** Asked first, for every value. */
  converters?: Converter[] | undefined;
  /**
   * Flattens every object and list: `brackets` as `items[0][title]` and `tags[]`, for PHP, Rails and multer; `dots` as
   * `items[0].title` and `tags`, for Spring and ASP.NET. Default: an object is JSON, unless it holds a file.
   */
  names?: 'brackets' | 'dots' | undefined;
  /** Default: a random one for each payload. Content that collides with it is an error. */
  boundary?: string | undefined;
  /** Further parameters of Content-Type. */
  parameters?: Record<string, string> | undefined;
}

/**
 * Builds a form. Strings, numbers, booleans and dates are plain fields; null and undefined are skipped; an
 * object or an array of objects is one JSON part; any other array repeats the name; and an object that
 * holds a file is flattened to dotted names. With `names`, every object and list is flattened.
 */
export function form(values: FormValues, options: FormOptions = {}): Entity {
  checkOptions(options);
  const { subtype = 'form-data', boundary } = options;
  const builder = new FormBuilder(options);
  for (const [name, value] of pairsOf(values)) builder.add(name, value, 0);
  const [root] = builder.parts;
  // RFC 2387 §3.1 requires the root's type.
  const required = root && /^related$/i.test(subtype) ? { type: root.mediaType } : undefined;
  return multipart(subtype, builder.parts, { boundary, parameters: { ...required, ...options.parameters } });
}

class FormBuilder {
  readonly parts: Entity[] = [];
  readonly #charset: string | undefined;
  readonly #converters: readonly Converter[];
  readonly #naming: Naming;
  readonly #flattensAll: boolean;
  /** Looking for files asks about a value before its turn, and no converter is to build a part twice. */
  readonly #converted = new Map<unknown, Part | undefined>();

  constructor({ charset, converters, names }: FormOptions) {
    checkChoice('names', names, Object.keys(NAMINGS));
    this.#naming = names ? NAMINGS[names] : DEFAULT_NAMING;
    this.#flattensAll = names !== undefined;
    this.#charset = charset;
    this.#converters = readConverters(converters);
  }

  add(name: string, value: unknown, depth: number): void {
    if (!isPresent(value)) return;
    checkDepth(name, depth);
    const single = this.#partFor(name, value, depth);
    const items = single ? undefined : itemsOf(value);
    if (single) this.parts.push(single);
    else if (items) this.#addItems(name, items, depth + 1);
    else this.#addMembers(name, value, depth + 1);
  }

  /** Undefined for a value that takes several parts. */
  #partFor(name: string, value: unknown, depth: number): Entity | undefined {
    const content = this.#convert(name, value) ?? value;
    if (isContent(content)) return contentPart(name, content as Content);
    const text = plainText(name, value);
    if (text !== undefined) return part(text, { name, disposition: 'form-data', charset: this.#charset });
    checkData(name, value);
    if (this.#flattensAll || !isData(name, value) || this.#holdsPart(name, value, depth)) return undefined;
    return part(toJson(name, value), { name, disposition: 'form-data', contentType: 'application/json' });
  }

  #addMembers(name: string, value: unknown, depth: number): void {
    if (has(value, 'toJSON')) this.add(name, (value as { toJSON(): unknown }).toJSON(), depth);
    else if (value instanceof Number || value instanceof Boolean) this.add(name, value.valueOf(), depth);
    else {
      const members = membersOf(value).filter(([, member]) => isPresent(member));
      for (const [key, member] of members) this.add(this.#naming.member(name, key), member, depth);
    }
  }

  /** Flattened items keep their index, or nobody could tell which field goes with which file. */
  #addItems(name: string, items: unknown[], depth: number): void {
    const naming = this.#naming;
    const isIndexed = items.some((item) => this.#needsIndex(name, item, depth));
    items.forEach((item, index) =>
      this.add(isIndexed ? naming.indexed(name, index) : naming.repeated(name), item, depth),
    );
  }

  #needsIndex(name: string, item: unknown, depth: number): boolean {
    if (!isObject(item) || this.#isPart(name, item)) return false;
    if (this.#flattensAll) return plainText(name, item) === undefined;
    return isRecord(name, item) && this.#holdsPart(name, item, depth);
  }

  /** Whether there is something below `value` that JSON cannot carry. A function counts in a list, where it is no method. */
  #holdsPart(name: string, value: unknown, depth: number): boolean {
    checkDepth(name, depth);
    const items = itemsOf(value);
    return (items ?? membersOf(value).map(([, member]) => member)).some((inner) =>
      isObject(inner)
        ? this.#isPart(name, inner) || this.#holdsPart(name, inner, depth + 1)
        : items !== undefined && typeof inner === 'function',
    );
  }

  #isPart(name: string, value: unknown): boolean {
    return isContent(value) || this.#convert(name, value) !== undefined;
  }

  #convert(name: string, value: unknown): Part | undefined {
    if (this.#converters.length === 0) return undefined;
    if (!this.#converted.has(value)) this.#converted.set(value, convert(this.#converters, name, value));
    return this.#converted.get(value);
  }
}

function convert(converters: readonly Converter[], name: string, value: unknown): Part | undefined {
  for (const converter of converters) {
    const made: unknown = converter.write?.(value);
    if (isPart(made)) return made;
    if (isPresent(made)) throw unwritable(name, 'was converted to something that is no part; use part()');
  }
  return undefined;
}

function contentPart(name: string, content: Content): Entity {
  if (content instanceof Entity) return named(content, name);
  // Servers take a part without a filename for text.
  return part(content, {
    name,
    disposition: 'form-data',
    filename: namesItself(content) ? undefined : 'blob',
  });
}

function namesItself(content: Content): boolean {
  if (isFetchMessage(content)) return filenameOfMessage(content) !== undefined;
  return isAnyBlob(content) ? blobName(content) !== undefined : isPart(content);
}

const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;

function isRecord(name: string, value: unknown): boolean {
  return isObject(value) && !isList(value) && plainText(name, value) === undefined;
}

/** Whether a value is one for JSON: anything but a list, or a list of nothing but objects. */
function isData(name: string, value: unknown): boolean {
  const items = itemsOf(value)?.filter(isPresent);
  return !items || (items.length > 0 && items.every((item) => isRecord(name, item)));
}

function checkDepth(name: string, depth: number): void {
  if (depth > DEEPEST) throw unwritable(name, 'is nested too deeply, or contains itself');
}
