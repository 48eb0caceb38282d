import { requireCharset } from '../charsets/charsets.js';
import type { DefectCode } from '../defects.js';
import type { ErrorCode, MimeError } from '../errors.js';
import { type Dialect, HTTP, MAIL } from '../model/dialect.js';
import type { ParsedHead, ReadContext } from '../model/parsed/parsed-head.js';
import type { Scanner, Sink } from './events.js';
import { checkOptions, type Limits, type ReadOptions, resolveLimits } from './options.js';

/** The rules that a stricter format, such as a form, hands the tokenizer. */
export interface Profile {
  /** Sees each head before it opens, and throws to refuse it. May return a scanner that reads its body. */
  inspect(head: ParsedHead, state: ReadState, sink: Sink): Scanner | undefined;
}

/** A header block becomes one string, and every runtime allows a string of this length. */
const LONGEST_HEADER = 2 ** 28 - 16;

const COMPLAINTS: Record<keyof Limits, string> = {
  maxDepth: 'is nested deeper than',
  maxParts: 'makes more parts than',
  maxHeaderBytes: 'has more header bytes than',
  maxFieldBytes: 'is a field larger than',
  maxPartBytes: 'is larger than',
  maxTotalBytes: 'is larger than',
  maxMemoryBytes: 'takes more memory than',
};

export function limitMessage(subject: string, limit: keyof Limits, value: number): string {
  const advice = limit === 'maxMemoryBytes' ? 'stream the input, or give parse a store' : 'send less';
  return `${subject} ${COMPLAINTS[limit]} limits.${limit} (${value}). Raise the limit, or ${advice}.`;
}

/** The options and running totals of one read, shared by the messages embedded in it. */
export class ReadState implements ReadContext {
  readonly options: ReadOptions;
  readonly profile: Profile | undefined;
  readonly limits: Limits;
  readonly strict: boolean;
  readonly charset: string | undefined;
  transcoded = false;
  repairs = 0;
  /** Whether the headers travel beside the body. */
  bare = false;
  isDecompressed = false;
  /** Whether the input was in memory before the read. */
  inMemory = false;
  root: ParsedHead | undefined = undefined;
  /** The first head that was read from the input: the root's, unless that is a bare body. */
  firstHead: ParsedHead | undefined = undefined;
  /** Found before there is a root to hold them. */
  readonly earlyDefects: DefectCode[] = [];
  #parts = 0;
  #memory = 0;

  constructor(options: ReadOptions, defaults: Limits, profile: Profile | undefined) {
    checkOptions(options);
    if (options.charset !== undefined) requireCharset(options.charset);
    this.options = options;
    this.profile = profile;
    this.limits = resolveLimits(options.limits, defaults);
    this.strict = options.strict ?? false;
    this.charset = options.charset;
  }

  get dialect(): Dialect {
    return this.bare ? HTTP : MAIL;
  }

  refusalOf(code: DefectCode): ErrorCode | undefined {
    // A proxy in front of the server may not see the same parts.
    if (this.profile && (code === 'mixed-line-ends' || code === 'text-before-delimiter'))
      return 'ambiguous-form';
    return this.strict ? code : undefined;
  }

  /** Whether this multipart was cut off on its way if it lacks its closing delimiter. Mail is often saved so. */
  needsClosing(head: ParsedHead): boolean {
    return !head.parent && (this.bare || this.profile !== undefined);
  }

  /** The most header bytes that a child of `parent` may have. */
  headerLimit(parent: ParsedHead | undefined): number {
    const chosen = this.options.limits?.maxHeaderBytes;
    if (chosen !== undefined) return Math.min(chosen, LONGEST_HEADER);
    return parent?.childDialect.maxHeaderBytes ?? this.limits.maxHeaderBytes;
  }

  /** The limit that bounds a multipart's preamble or epilogue: that of a part which is held in memory. */
  framingLimit(head: ParsedHead): keyof Limits {
    const { limits } = this;
    const limit =
      head.childDialect.hasFields && limits.maxFieldBytes < limits.maxMemoryBytes
        ? 'maxFieldBytes'
        : 'maxMemoryBytes';
    return limits.maxPartBytes < limits[limit] ? 'maxPartBytes' : limit;
  }

  /** Counts an entity below the root, or a delimiter that makes none. */
  countPart(head: ParsedHead): void {
    if (head.parent && head.parent.position.depth >= this.limits.maxDepth)
      throw this.exceeded('maxDepth', head, head.position.offset);
    if (++this.#parts > this.limits.maxParts) throw this.exceeded('maxParts', head, head.position.offset);
  }

  /** Checks how much of one leaf has been seen. */
  checkSize(head: ParsedHead, size: number): void {
    const { maxPartBytes, maxFieldBytes } = this.limits;
    if (size > maxFieldBytes && maxFieldBytes < maxPartBytes && head.isField) {
      throw this.exceeded('maxFieldBytes', head, head.bodyOffset + maxFieldBytes);
    }
    if (size > maxPartBytes) throw this.exceeded('maxPartBytes', head, head.bodyOffset + maxPartBytes);
  }

  get memoryLeft(): number {
    return this.limits.maxMemoryBytes - this.#memory;
  }

  checkMemory(head: ParsedHead, bytes: number): void {
    if (bytes > this.memoryLeft) throw this.exceeded('maxMemoryBytes', head, head.position.offset);
  }

  hold(head: ParsedHead, bytes: number): void {
    this.checkMemory(head, bytes);
    this.#memory += bytes;
  }

  exceeded(limit: keyof Limits, head: ParsedHead, offset: number, value = this.limits[limit]): MimeError {
    return head.error('limit-exceeded', limitMessage(head.title, limit, value), offset);
  }
}
