import type { DefectCode } from './defects.js';

/** Every error of mimetree's own, and the HTTP status to answer it with. `docs/codes.md` lists the same codes. */
export const ERROR_STATUS = {
  truncated: 400,
  'not-mime': 400,
  'ambiguous-form': 400,
  'missing-name': 400,
  'unexpected-file': 400,
  'missing-file': 400,
  'invalid-field': 400,
  'invalid-json': 400,
  'invalid-http-message': 400,
  'invalid-signed-message': 400,
  'invalid-range': 400,
  'invalid-compression': 400,
  'limit-exceeded': 413,
  'unsupported-media-type': 415,
  'content-encoded': 415,
  'invalid-argument': 500,
  'invalid-source': 500,
  'body-consumed': 500,
  'part-passed': 500,
  'not-in-memory': 500,
  disposed: 500,
  'invalid-header': 500,
  'unsupported-charset': 500,
  unencodable: 500,
  'boundary-collision': 500,
  'size-mismatch': 500,
  'file-exists': 500,
} as const;

/** Why a call failed. A defect's code appears here when that defect is fatal, as under `strict`. */
export type ErrorCode = keyof typeof ERROR_STATUS | DefectCode;

/** What a schema has found wrong with a form's fields. */
export interface FieldIssue {
  readonly message: string;
  /** The keys that lead to the value. Some schemas give each as `{ key }`. */
  readonly path?: readonly unknown[];
}

interface ErrorDetails {
  offset?: number;
  path?: readonly number[];
  field?: string | undefined;
  limit?: string | undefined;
  issues?: readonly FieldIssue[];
  cause?: unknown;
}

const BRAND = /* @__PURE__ */ Symbol.for('mimetree.MimeError');

/** Every failure of mimetree's own. A source's error and a signal's reason pass through as they are. */
export class MimeError extends Error {
  override name = 'MimeError';
  /** Stable across releases. */
  code: ErrorCode;
  /** The HTTP status that a server should answer with. */
  status: 400 | 413 | 415 | 500;
  /** The same as `status`. NestJS and Fastify look for this name. */
  readonly statusCode: number;
  /** The form field that was refused. */
  declare readonly field?: string;
  /** For `limit-exceeded`: the limit's name, such as `maxBytes` or `maxCount`. Absent for a bound that is no option. */
  declare readonly limit?: string;
  /** For `invalid-field`: the schema's issues, as it gave them. */
  declare readonly issues?: readonly FieldIssue[];
  /** In bytes from the start of the input. */
  declare offset?: number;
  /** The child indexes that lead from the root to the entity at fault. */
  declare path?: readonly number[];

  constructor(code: ErrorCode, message: string, details: ErrorDetails = {}) {
    super(message, 'cause' in details ? { cause: details.cause } : undefined);
    this.code = code;
    this.status = code in ERROR_STATUS ? ERROR_STATUS[code as keyof typeof ERROR_STATUS] : 400;
    this.statusCode = this.status;
    if (details.offset !== undefined) this.offset = details.offset;
    if (details.path) this.path = details.path;
    if (details.field !== undefined) this.field = details.field;
    if (details.limit !== undefined) this.limit = details.limit;
    if (details.issues) this.issues = details.issues;
  }

  /** Whether the message is meant for the client, as it is for a 4xx status. NestJS and Koa ask this. */
  get expose(): boolean {
    return this.status < 500;
  }

  /** @internal */
  get [BRAND](): true {
    return true;
  }

  /** @internal A program may load both the ESM and the CJS build; each knows the other's errors. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    // A subclass has no brand of its own, and keeps the usual test.
    if (!Object.hasOwn(this.prototype, BRAND))
      return Function.prototype[Symbol.hasInstance].call(this, value);
    return typeof value === 'object' && value !== null && BRAND in value;
  }
}

/** @internal The method that `console.log` calls in Node, Bun and Deno. */
export const INSPECT = /* @__PURE__ */ Symbol.for('nodejs.util.inspect.custom');

/** For a character class. As literals, Unicode properties would be looked up at import, for over a millisecond. */
export const UNPRINTABLE = '\\p{Cc}\\p{Bidi_Control}\\p{Zl}\\p{Zp}';

/** Text in which whatever could steer a terminal, or reorder a line, is written as in JSON. */
export function printable(text: string): string {
  return text.replace(
    new RegExp(`[${UNPRINTABLE}]`, 'gu'),
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Untrusted text for a message: quoted, short, and without control characters. */
export function quote(value: unknown): string {
  const text = String(value);
  return printable(JSON.stringify(text.length > 100 ? `${text.slice(0, 100)}…` : text));
}
