import { checkLimit, checkOptions } from '../arguments.js';
import { has } from '../bytes/chunk-reader.js';
import type { Store } from '../bytes/store.js';
import { requireCharset } from '../charsets/charsets.js';
import { MimeError, quote } from '../errors.js';
import { warnOfForeignRule } from './foreign-options.js';

/** Each is a whole number, or `Infinity` for no limit. */
export interface Limits {
  /** Nesting, embedded messages included. Default 100. */
  maxDepth: number;
  /** Entities in the whole input, below the root. Default 10,000; none in `streamParts`. */
  maxParts: number;
  /** One entity's header block. Default 1 MiB; 16 KiB in a form. */
  maxHeaderBytes: number;
  /** One form part that has no filename. Default 16 MiB. */
  maxFieldBytes: number;
  /** One leaf as it is sent, skipped bytes included. No default. */
  maxPartBytes: number;
  /** The whole input; a larger Content-Length is refused before reading. No default. */
  maxTotalBytes: number;
  /** All that one read holds in memory, but for input that was there already. Default 256 MiB. */
  maxMemoryBytes: number;
  /** Parts that have a filename, in the whole input. No default. */
  maxFiles?: number;
  /** What is read and dropped of a server's request that was refused. Default 8 MiB; 32 MiB of a web stream. */
  maxDrainBytes?: number;
}

/** With every default applied. */
export type ReadLimits = Required<Limits>;

/** A limit may also stand directly among the options. */
export type LimitOptions = { [Name in keyof Limits]?: Limits[Name] | undefined };

/** Options of `parse`, `parseSync` and `streamParts`. */
export interface ReadOptions extends LimitOptions {
  /** The source is a bare body of this type, with no headers of its own. */
  contentType?: string | undefined;
  /** For unlabelled text and raw header bytes that are not UTF-8. Default: the nearest label, else windows-1252. */
  charset?: string | undefined;
  /** Throw on the first defect. Default false. */
  strict?: boolean | undefined;
  /** Accept a bare body that has no closing delimiter. Default false. */
  allowTruncated?: boolean | undefined;
  /** An endless body: a part ends at its Content-Length, and no closing delimiter is needed. Default false. */
  live?: boolean | undefined;
  /** Whether an embedded message/rfc822 is read as a tree or left a leaf. Default `descend`. */
  messages?: 'descend' | 'leaf' | undefined;
  /** Whether a multipart within another is read as a tree, or left a leaf to be read or relayed. Default `descend`. */
  multiparts?: 'descend' | 'leaf' | undefined;
  limits?: Partial<Limits> | undefined;
  /** Where `parse` and `parseForm` put large content. Default: memory. */
  store?: Store | undefined;
  signal?: AbortSignal | undefined;
  /** Called after each chunk, with the bytes so far and their total where that is known. */
  onProgress?: ((progress: { bytes: number; total: number | undefined }) => void) | undefined;
}

const MiB = 1024 * 1024;

export const TREE_LIMITS: ReadLimits = {
  maxDepth: 100,
  maxParts: 10_000,
  maxHeaderBytes: MiB,
  maxFieldBytes: 16 * MiB,
  maxPartBytes: Infinity,
  maxTotalBytes: Infinity,
  maxMemoryBytes: 256 * MiB,
  maxFiles: Infinity,
  maxDrainBytes: 8 * MiB,
};
export const STREAM_LIMITS: ReadLimits = { ...TREE_LIMITS, maxParts: Infinity };

/** A caller's options, checked, and the limits that follow from them. */
export interface ReadSettings {
  readonly options: ReadOptions;
  readonly limits: ReadLimits;
}

/** Beside the limits. */
const OPTION_NAMES: ReadonlySet<string> = /* @__PURE__ */ new Set<keyof ReadOptions>([
  'contentType',
  'charset',
  'strict',
  'allowTruncated',
  'live',
  'messages',
  'multiparts',
  'limits',
  'store',
  'signal',
  'onProgress',
]);

export const isLimitName = (name: string): name is keyof Limits => Object.hasOwn(TREE_LIMITS, name);

/** `ownOptions` names those that the reader takes beside `ReadOptions`. */
export function readSettings(
  chosen: ReadOptions,
  defaults: ReadLimits,
  ownOptions?: readonly string[],
): ReadSettings {
  checkOptions(chosen);
  checkTypes(chosen);
  if (chosen.charset !== undefined) requireCharset(chosen.charset);
  let options = chosen;
  for (const name in chosen) {
    if (OPTION_NAMES.has(name) || chosen[name as keyof ReadOptions] === undefined) continue;
    if (isLimitName(name)) options = withLimitMoved(options, name, chosen[name] as number);
    else if (!ownOptions?.includes(name)) warnOfForeignRule(name);
  }
  return { options, limits: resolveLimits(options.limits, defaults) };
}

/** Moves a limit from among the options to under `limits`. Where it is given in both places, the smaller holds. */
function withLimitMoved(options: ReadOptions, name: keyof Limits, value: number): ReadOptions {
  const under = checkLimit(`limits.${name}`, options.limits?.[name] ?? Infinity);
  const limit = Math.min(checkLimit(`The option ${name}`, value), under);
  return { ...options, [name]: undefined, limits: { ...options.limits, [name]: limit } };
}

function resolveLimits(chosen: Partial<Limits> | undefined, defaults: ReadLimits): ReadLimits {
  if (chosen === undefined) return defaults;
  const limits = { ...defaults };
  for (const [name, value] of Object.entries<number | undefined>(chosen)) {
    if (!Object.hasOwn(defaults, name)) {
      throw new MimeError(
        'invalid-argument',
        `There is no limit ${quote(name)}. Choose from ${Object.keys(defaults).join(', ')}.`,
      );
    }
    if (value !== undefined) limits[name as keyof Limits] = checkLimit(`limits.${name}`, value);
  }
  return limits;
}

/** Callers in plain JavaScript have no compiler to tell them. */
function checkTypes(options: ReadOptions): void {
  const {
    contentType,
    charset,
    strict,
    allowTruncated,
    messages,
    multiparts,
    limits,
    store,
    signal,
    onProgress,
  } = options;
  check('contentType', contentType, typeof contentType === 'string', 'a string');
  check('charset', charset, typeof charset === 'string', 'a string');
  check('strict', strict, typeof strict === 'boolean', 'a boolean');
  check('allowTruncated', allowTruncated, typeof allowTruncated === 'boolean', 'a boolean');
  check('live', options.live, typeof options.live === 'boolean', 'a boolean');
  check('messages', messages, messages === 'descend' || messages === 'leaf', "'descend' or 'leaf'");
  check('multiparts', multiparts, multiparts === 'descend' || multiparts === 'leaf', "'descend' or 'leaf'");
  check('limits', limits, typeof limits === 'object' && (limits as unknown) !== null, 'an object');
  check('store', store, has(store, 'create'), 'a store, such as tempFiles()');
  check('signal', signal, has(signal, 'throwIfAborted'), 'an AbortSignal');
  check('onProgress', onProgress, typeof onProgress === 'function', 'a function');
}

function check(name: string, value: unknown, isValid: boolean, expected: string): void {
  if (value !== undefined && !isValid)
    throw new MimeError('invalid-argument', `The option ${name} must be ${expected}.`);
}
