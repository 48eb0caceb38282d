import { DEFECT_MESSAGES } from '../mime/defects.js';
import { MimeError } from '../mime/errors.js';
import { DETAIL_BYTES, ENTITY_BYTES, MemoryBudget, type Spender } from '../mime/model/budget.js';
import { Entity } from '../mime/model/entity.js';
import { releaseSource } from '../mime/read/input/source.js';
import {
  type ReadLimits,
  type ReadOptions,
  readSettings,
  type ReadSettings,
  TREE_LIMITS,
} from '../mime/read/options.js';
import { readTree, readTreeSync } from '../mime/read/tree/parse.js';
import { ConvertedEntity } from './converted-entity.js';

/** The defects that converting adds to those of reading. */
export const CONVERSION_DEFECTS = ['damaged-container', 'not-converted', 'signature-not-verified'] as const;
export type ConversionDefect = (typeof CONVERSION_DEFECTS)[number];

/** How long a conversion runs before a timer, such as that of its signal, gets a turn. */
const TURN_MILLISECONDS = 20;

/** Where converted content will stand. */
export interface TreeLocation {
  readonly depth: number;
  /** Of the outermost part that held it. Undefined while no such part has been opened. */
  readonly offset: number | undefined;
}

export const below = ({ depth, offset }: TreeLocation, levels = 1): TreeLocation => ({
  depth: depth + levels,
  offset,
});

export function limitExceeded(subject: string, limit: keyof ReadLimits, limits: ReadLimits): MimeError {
  const message = `${subject} exceeds limits.${limit} (${limits[limit]}). Raise the limit to read it.`;
  return new MimeError('limit-exceeded', message, { limit });
}

/** A caller's options as `parse` would take them. If they are refused, the source is let go. */
export function settingsFor(source: unknown, options: ReadOptions, defaults: ReadLimits): ReadSettings {
  try {
    return readSettings(options, defaults);
  } catch (error) {
    if (!(source instanceof Entity)) releaseSource(source);
    throw error;
  }
}

/** The options and running totals of one call of `toMime`, shared by every container that it opens. */
export class Conversion implements Spender {
  readonly options: ReadOptions;
  readonly limits: ReadLimits;
  /** Each read within the conversion draws on it too. */
  readonly budget: MemoryBudget;
  #parts = 0;
  #turnStart = Date.now();

  constructor(chosen: ReadOptions) {
    const { options, limits } = readSettings(chosen, TREE_LIMITS);
    this.options = options;
    this.limits = limits;
    this.budget = new MemoryBudget(limits.maxMemoryBytes, this);
  }

  memoryError(): MimeError {
    return limitExceeded('The converted message', 'maxMemoryBytes', this.limits);
  }

  /**
   * Awaited between the steps of the work, which also keeps the call stack flat however deep the input is. Promises
   * alone never let the event loop turn, so with a signal it waits for a timer now and then.
   */
  async pause(): Promise<void> {
    const { signal } = this.options;
    if (signal && Date.now() - this.#turnStart > TURN_MILLISECONDS) {
      await new Promise((resume) => setTimeout(resume));
      this.#turnStart = Date.now();
    }
    signal?.throwIfAborted();
  }

  /** Reads a source into a tree, with these options in the place of the caller's. */
  read(source: unknown, overrides?: ReadOptions): Promise<Entity> {
    const options = { ...this.options, ...overrides };
    return readTree({ source, options, limits: TREE_LIMITS, budget: this.budget });
  }

  /** Counts the parts that the input had before anything was converted. They have passed their own read's limits. */
  startWith(root: Entity): void {
    for (const { path } of root.walk()) if (path.length > 0) this.#parts++;
  }

  addPart(location: TreeLocation): void {
    this.#countPart(location);
    this.budget.take(ENTITY_BYTES);
  }

  /** For small objects, such as the values of properties. */
  addDetails(count: number): void {
    this.budget.take(count * DETAIL_BYTES);
  }

  #countPart({ depth }: TreeLocation): void {
    this.options.signal?.throwIfAborted();
    this.#check('The nesting of the converted message', 'maxDepth', depth);
    this.#check('The number of converted parts', 'maxParts', ++this.#parts);
  }

  /** For the rows of a table, which cost as much as parts but become none. */
  checkCount(what: string, count: number): void {
    this.#check(`The number of ${what}`, 'maxParts', count);
  }

  /** For one body or file, at its decompressed size. */
  checkSize(subject: string, size: number): void {
    this.#check(subject, 'maxPartBytes', size);
    this.#check(subject, 'maxTotalBytes', size);
  }

  checkHeaderSize(size: number): void {
    this.#check('The header of the converted message', 'maxHeaderBytes', size);
  }

  /** Reads MIME that a container held, within what is left of the limits. */
  parse(bytes: Uint8Array, location: TreeLocation, contentType?: string): Entity {
    const { charset, strict, messages, limits, signal } = this.options;
    const options = { contentType, charset, strict, messages, limits, signal };
    const root = readTreeSync({ source: bytes, options, limits: TREE_LIMITS, budget: this.budget });
    for (const { path } of root.walk()) if (path.length > 0) this.#countPart(below(location, path.length));
    return root;
  }

  /** `entity` with one more defect. Its path is filled in when the tree is complete. */
  withDefect(entity: Entity, code: ConversionDefect, { offset = 0 }: TreeLocation): Entity {
    const message = DEFECT_MESSAGES[code];
    if (this.options.strict) throw new MimeError(code, `At byte ${offset}: ${message}`, { offset });
    const converted = ConvertedEntity.from(entity);
    if (!converted.ownDefects.some((defect) => defect.code === code))
      converted.ownDefects.push({ code, message, offset, path: [] });
    return converted;
  }

  #check(subject: string, limit: keyof ReadLimits, value: number): void {
    if (value > this.limits[limit]) throw limitExceeded(subject, limit, this.limits);
  }
}
