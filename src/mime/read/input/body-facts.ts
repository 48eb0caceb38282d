import { HYPHEN } from '../../bytes/bytes.js';
import type { Description } from '../../headers/description.js';
import { type Field, isNamed } from '../../headers/fields.js';
import { usualBodyDescription } from '../tokenizer/header-fast-paths.js';

/** The place of the hyphen in `content-*` and `mime-version` rules out most names, for less than the pattern costs. */
export const isAboutBody = (name: string): boolean =>
  name.length > 7 &&
  (name.charCodeAt(7) === HYPHEN || name.charCodeAt(4) === HYPHEN) &&
  /^(?:content-|mime-version$)/i.test(name);

/** What reading needs of the headers beside a body. */
export interface BodyFacts {
  /** Undefined unless the fields are usual enough to spare the general reading. */
  readonly description: Description | undefined;
  /** The length of the body as it will be read, where the headers say. */
  readonly length: number | undefined;
}

/** Most uploads have a usual type and a plain length, named as Node names them, and say nothing else of their body. */
export function usualFacts(
  headers: Readonly<Record<string, unknown>>,
  contentType: string | undefined,
): BodyFacts | undefined {
  for (const name in headers)
    if (name !== 'content-type' && name !== 'content-length' && isAboutBody(name)) return undefined;
  const { 'content-type': named, 'content-length': length } = headers;
  const type = contentType ?? named;
  const description = typeof type === 'string' && usualBodyDescription(type);
  if (!description) return undefined;
  if (length === undefined) return { description, length };
  return typeof length === 'string' && /^\d{1,15}$/.test(length)
    ? { description, length: Number(length) }
    : undefined;
}

/** `fields` are the Content-* fields and MIME-Version. */
export function factsOf(fields: readonly Field[]): BodyFacts {
  const describing = fields.filter((field) => field.raw !== '');
  const only = describing.length === 1 ? describing[0] : undefined;
  const description = only && isNamed(only, 'content-type') ? usualBodyDescription(only.value) : undefined;
  return { description, length: declaredLength(fields) };
}

function declaredLength(fields: readonly Field[]): number | undefined {
  let length: string | undefined;
  for (const field of fields) {
    // fetch decompresses a body and leaves the length of the compressed one.
    if (isNamed(field, 'content-encoding') && !/^(?:identity|[ ,])*$/i.test(field.value)) return undefined;
    if (isNamed(field, 'content-length')) length ??= field.value;
  }
  // RFC 9110 §8.6: a length may be repeated in a list.
  const digits = /^(\d{1,15})(?:, ?\1)*$/.exec(length ?? '')?.[1];
  return digits === undefined ? undefined : Number(digits);
}
