import { isOlderStream } from '../mime/build/content-reader.js';
import { isFetchMessage } from '../mime/build/fetch-message.js';
import { isAnyBlob } from '../mime/bytes/blobs.js';
import { asBytes } from '../mime/bytes/bytes.js';
import { has, isIterable, isWebStream } from '../mime/bytes/chunk-reader.js';
import { MimeError, quote } from '../mime/errors.js';

/** The values of a form: an object, a `Map`, `FormData`, `URLSearchParams`, or any iterable of pairs. */
export type FormValues = Iterable<readonly [name: string, value: unknown]> | object;

export type Pair = readonly [name: string, value: unknown];

/** How deep values may be nested, in a form that is written and in the names of one that is read. */
export const DEEPEST = 100;

export const isPresent = (value: unknown): boolean => value !== null && value !== undefined;

/** The pairs in any shape of `FormValues`. */
export function pairsOf(values: unknown): Pair[] {
  if (has(values, Symbol.iterator)) return Array.from(values as Iterable<unknown>, requirePair);
  if (
    typeof values !== 'object' ||
    values === null ||
    isContent(values) ||
    hidesBytes(values) ||
    has(values, 'then')
  )
    throw notValues();
  return Object.entries(values);
}

function requirePair(pair: unknown): Pair {
  if (!Array.isArray(pair) || !['string', 'number'].includes(typeof pair[0])) throw notValues();
  return [String(pair[0]), pair[1]];
}

function notValues(): MimeError {
  return new MimeError(
    'invalid-argument',
    'The values of a form must be an object, a Map, FormData or a list of [name, value] pairs.',
  );
}

/** The text of a value that is written as a plain field. */
export function plainText(name: string, value: unknown): string | undefined {
  if (typeof value === 'string') return value;
  if (typeof value === 'number' || typeof value === 'boolean' || typeof value === 'bigint')
    return String(value);
  if (!has(value, 'toJSON') || isContent(value) || hidesBytes(value)) return undefined;
  if (value instanceof Date && Number.isNaN(value.getTime())) throw unwritable(name, 'is an invalid date');
  // Dates, URLs, decimals and ids are objects that stand for one string.
  const json = (value as { toJSON(): unknown }).toJSON();
  return typeof json === 'string' ? json : undefined;
}

/** Whether a value is bytes, a Blob, a Response, a Request, a stream, a function that opens one, or a part. */
export function isContent(value: unknown): boolean {
  if (typeof value !== 'object') return typeof value === 'function';
  return (
    has(value, Symbol.asyncIterator) ||
    (has(value, 'next') && isIterable(value)) ||
    isAnyBlob(value) ||
    isWebStream(value) ||
    isFetchMessage(value) ||
    asBytes(value) !== undefined
  );
}

/** The items of an array, a Set or a FileList. */
export function itemsOf(value: unknown): unknown[] | undefined {
  return isList(value) ? Array.from(value as ArrayLike<unknown>) : undefined;
}

export function isList(value: unknown): boolean {
  return Array.isArray(value) || value instanceof Set || isFileList(value);
}

/** By its shape, since servers have no such class, and a frame or jsdom has its own. */
function isFileList(value: unknown): boolean {
  return has(value, 'item') && typeof (value as ArrayLike<unknown>).length === 'number';
}

/** The members of an object or a Map. An object that has `toJSON` keeps its inside to itself. */
export function membersOf(value: unknown): Pair[] {
  if (value instanceof Map) return Array.from(value, ([key, member]) => [String(key), member]);
  return typeof value === 'object' && value !== null && !has(value, 'toJSON') ? Object.entries(value) : [];
}

/** Whether an object that is no content has a way of its own to give bytes, as a file handle or an older stream has. */
function hidesBytes(value: unknown): boolean {
  if (isOlderStream(value) || has(value, 'arrayBuffer') || has(value, 'createReadStream')) return true;
  return (has(value, 'stream') || has(value, 'bytes')) && !has(value, 'toJSON');
}

/** Whether an instance of a class shows nothing of itself, as a RegExp, an Error or one with private fields does. */
function hidesData(value: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(value);
  // By its depth, since another realm has its own `Object.prototype`.
  const isPlain = prototype === null || Object.getPrototypeOf(prototype) === null;
  const isBoxed = value instanceof Number || value instanceof Boolean;
  return !isPlain && !isBoxed && !has(value, 'toJSON') && Object.keys(value).length === 0;
}

/** Refuses a value that is neither content nor data, and so would arrive as something else. */
export function checkData(name: string, value: unknown): void {
  if (typeof value === 'symbol') throw unwritable(name, 'cannot be written as JSON');
  if (typeof value !== 'object' || value === null || value instanceof Map || isList(value)) return;
  if (has(value, 'then')) throw unwritable(name, 'holds a promise; await it first');
  if (isOlderStream(value))
    throw unwritable(name, 'holds a stream that cannot be iterated; pass stream.pipe(new PassThrough())');
  if (hidesBytes(value))
    throw unwritable(name, 'holds a file of an unknown kind; pass its bytes or its stream');
  if (isIterable(value) && !has(value, 'toJSON')) throw unwritable(name, 'cannot be written as JSON');
  if (hidesData(value))
    throw unwritable(name, 'holds an object that shows no data; give it a toJSON method, or use a converter');
}

/** Like `JSON.stringify`, but writes a Map or a Set, and refuses what would become `{}` in silence. */
export function toJson(name: string, value: unknown): string {
  function replace(this: Record<string, unknown>, key: string, member: unknown): unknown {
    if (typeof member === 'function' && key !== '' && !Array.isArray(this)) return undefined;
    // `member` has been through `toJSON`, which makes a Buffer an ordinary object.
    const original = this[key];
    check(original);
    if (member !== original) check(member);
    if (member instanceof Map) return Object.fromEntries(member);
    return Array.isArray(member) ? member : (itemsOf(member) ?? member);
  }
  function check(member: unknown): void {
    if (isContent(member)) throw unwritable(name, 'holds a file, which cannot be written as text');
    checkData(name, member);
  }
  try {
    return JSON.stringify(value, replace);
  } catch (cause) {
    throw cause instanceof MimeError ? cause : unwritable(name, 'cannot be written as JSON', cause);
  }
}

export function unwritable(name: string, why: string, cause?: unknown): MimeError {
  const details = cause === undefined ? {} : { cause };
  return new MimeError('invalid-argument', `The value of ${quote(name)} ${why}.`, details);
}
