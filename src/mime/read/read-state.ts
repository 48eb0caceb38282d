import type { DefectCode } from '../defects.js';
import { type ErrorCode, MimeError } from '../errors.js';
import { MemoryBudget, type Spender } from '../model/budget.js';
import { type Dialect, HTTP, MAIL } from '../model/dialect.js';
import type { ParsedHead } from '../model/parsed/parsed-head.js';
import type { ReadContext } from '../model/parsed/read-context.js';
import type { ChunkSink, Sink } from './events.js';
import { LongNames } from './long-names.js';
import { type ReadLimits, type ReadOptions, readSettings, type ReadSettings } from './options.js';
import { GENERAL_RULES, type ReadRules } from './rules.js';

/** What a stricter format, such as a form, hands the tokenizer. */
export interface Profile {
  readonly rules: ReadRules;
  /** Sees each head before it opens, and throws to refuse it. May return a parser of its own for the body. */
  inspect?(head: ParsedHead, state: ReadState, sink: Sink): ChunkSink | undefined;
}

/** How a driver sets up a read. */
export interface ReadSetup {
  readonly options: ReadOptions;
  /** The driver's defaults. */
  readonly limits: ReadLimits;
  /** The names of the options that the driver takes beside `ReadOptions`. */
  readonly ownOptions?: readonly string[];
  readonly profile?: Profile;
  /** Whether the driver lacks the option `allowTruncated`. */
  readonly mustBeWhole?: boolean;
  /** Given where this read is part of a larger one, such as a conversion. */
  readonly budget?: MemoryBudget;
}

/** What a read needs to know of its source. */
interface SourceFacts {
  readonly headers?: unknown;
  readonly inMemory: boolean;
  readonly isDecompressed?: boolean;
}

const INPUT: Spender = {
  memoryError: (limit) =>
    new MimeError('limit-exceeded', limitMessage('The input', 'maxMemoryBytes', limit), {
      limit: 'maxMemoryBytes',
    }),
};

/** A header block becomes one string, and every runtime allows a string of this length. */
const LONGEST_HEADER = 2 ** 28 - 16;

/** The limits that input can pass. */
type InputLimit = Exclude<keyof ReadLimits, 'maxDrainBytes'>;

const COMPLAINTS: Record<InputLimit, string> = {
  maxDepth: 'is nested deeper than',
  maxParts: 'makes more parts than',
  maxHeaderBytes: 'has more header bytes than',
  maxFieldBytes: 'is a field larger than',
  maxPartBytes: 'is larger than',
  maxTotalBytes: 'is larger than',
  maxMemoryBytes: 'takes more memory than',
  maxFiles: 'makes more files than',
};

export function limitMessage(subject: string, limit: InputLimit, value: number): string {
  const advice = limit === 'maxMemoryBytes' ? 'stream the input, or give parse a store' : 'send less';
  return `${subject} ${COMPLAINTS[limit]} limits.${limit} (${value}). Raise the limit, or ${advice}.`;
}

export function settingsOf({ options, limits, ownOptions }: ReadSetup): ReadSettings {
  return readSettings(options, limits, ownOptions);
}

/** The options and running totals of one read, shared by the messages embedded in it. */
export class ReadState implements ReadContext<ParsedHead> {
  readonly options: ReadOptions;
  readonly limits: ReadLimits;
  readonly rules: ReadRules;
  readonly profile: Profile | undefined;
  readonly budget: MemoryBudget;
  readonly charset: string | undefined;
  /** Whether the headers travel beside the body. */
  readonly bare: boolean;
  readonly isDecompressed: boolean;
  readonly mustBeWhole: boolean;
  /** Whether the input was in memory before the read. It is not once it is converted. */
  inMemory: boolean;
  transcoded = false;
  repairs = 0;
  root: ParsedHead | undefined = undefined;
  /** The first head that was read from the input: the root's, unless that is a bare body. */
  firstHead: ParsedHead | undefined = undefined;
  /** Found before there is a root to hold them. */
  readonly earlyDefects: DefectCode[] = [];
  /** Those of a form's fields. */
  readonly longNames = new LongNames();
  #parts = 0;

  constructor(setup: ReadSetup, source: SourceFacts, { options, limits } = settingsOf(setup)) {
    this.options = options;
    this.limits = limits;
    this.rules = setup.profile?.rules ?? GENERAL_RULES;
    this.profile = setup.profile;
    this.budget = setup.budget ?? new MemoryBudget(limits.maxMemoryBytes, INPUT);
    this.charset = options.charset;
    this.bare = source.headers !== undefined || options.contentType !== undefined;
    this.isDecompressed = source.isDecompressed === true;
    this.mustBeWhole = setup.mustBeWhole === true;
    this.inMemory = source.inMemory;
  }

  get dialect(): Dialect {
    return this.bare ? HTTP : MAIL;
  }

  refusalOf(code: DefectCode): ErrorCode | undefined {
    return this.rules.refusedDefects[code] ?? (this.options.strict ? code : undefined);
  }

  /** Whether this multipart was cut off on its way if it lacks its closing delimiter. */
  needsClosing(head: ParsedHead): boolean {
    return !head.parent && (this.bare || !this.rules.allowsUnclosedMessage);
  }

  /** The most header bytes that a child of `parent` may have. */
  headerLimit(parent: ParsedHead | undefined): number {
    const chosen = this.options.limits?.maxHeaderBytes;
    if (chosen !== undefined) return Math.min(chosen, LONGEST_HEADER);
    return parent?.childDialect.maxHeaderBytes ?? this.limits.maxHeaderBytes;
  }

  /** A preamble or an epilogue is held in memory, so it gets the smallest limit that a part in its place would have. */
  framingLimit(head: ParsedHead): InputLimit {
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

  exceeded(limit: InputLimit, head: ParsedHead, offset: number, value = this.limits[limit]): MimeError {
    return head.error('limit-exceeded', limitMessage(head.title, limit, value), offset, limit);
  }
}
