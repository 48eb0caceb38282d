import { asBytes } from '../mime/bytes.js';
import { MimeError, quote } from '../mime/errors.js';
import { has, isBlob, isIterable, isWebStream } from '../mime/puller.js';

/** The values of a form: an object, a `Map`, `FormData`, `URLSearchParams`, or any iterable of pairs. */
export type FormValues = Iterable<readonly [name: string, value: unknown]> | object;

export function pairsOf(values: FormValues): Iterable<readonly [string, unknown]> {
  if (typeof values !== 'object' || (values as unknown) === null) {
    throw new MimeError(
      'invalid-argument',
      'The values of a form must be an object, a Map, FormData or a list of pairs.',
    );
  }
  return isIterable(values) ? (values as Iterable<readonly [string, unknown]>) : Object.entries(values);
}

/** The text of a value that is written as a plain field. */
export function plainText(name: string, value: unknown): string | undefined {
  if (typeof value === 'string') return value;
  if (typeof value === 'number' || typeof value === 'boolean' || typeof value === 'bigint')
    return String(value);
  if (value instanceof URL) return value.href;
  if (!(value instanceof Date)) return undefined;
  if (Number.isNaN(value.getTime())) throw unwritable(name, 'is an invalid date');
  return value.toISOString();
}

/** Whether a value is bytes, a Blob, a stream, a function that opens one, or a part. */
export function isContent(value: unknown): boolean {
  if (typeof value !== 'object') return typeof value === 'function';
  if (Array.isArray(value)) return false;
  return (
    has(value, Symbol.asyncIterator) ||
    has(value, 'next') ||
    isBlob(value) ||
    isWebStream(value) ||
    asBytes(value) !== undefined
  );
}

/** The items of an array or a Set. */
export function itemsOf(value: unknown): unknown[] | undefined {
  return Array.isArray(value) || value instanceof Set ? [...(value as Iterable<unknown>)] : undefined;
}

/** Refuses what `JSON.stringify` would turn into `{}` in silence. */
export function toJson(name: string, value: unknown): string {
  const replace = (key: string, inner: unknown): unknown => {
    const isMethod = typeof inner === 'function' && key !== '';
    if (isContent(inner) && !isMethod)
      throw unwritable(name, 'is a file, which only a multipart form can carry');
    if (typeof inner === 'symbol' || has(inner, 'then')) throw unwritable(name, 'is a symbol or a promise');
    return inner instanceof Map ? Object.fromEntries(inner) : (itemsOf(inner) ?? inner);
  };
  try {
    // A Buffer has made itself an object by the time the replacer sees it.
    return JSON.stringify(replace('', value), replace);
  } catch (cause) {
    throw cause instanceof MimeError ? cause : unwritable(name, 'cannot be written as JSON', cause);
  }
}

export function unwritable(name: string, why: string, cause?: unknown): MimeError {
  return new MimeError(
    'invalid-argument',
    `The value of ${quote(name)} ${why}.`,
    cause === undefined ? {} : { cause },
  );
}
