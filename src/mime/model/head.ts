import { type Defect, type DefectCode, ignoreDefects } from '../defects.js';
import { MimeError } from '../errors.js';
import { describe, type Description, type FieldContext } from '../headers/description.js';
import type { Field } from '../headers/fields.js';
import { headersOf, type MimeHeaders } from '../headers/headers.js';
import type { Spellings } from '../headers/parameter-scanner.js';
import type { Codec } from '../transfer/codec.js';
import { createDecoder } from '../transfer/encodings.js';
import { MemoryBudget, type Spender } from './budget.js';
import type { Dialect } from './dialect.js';

export const NO_DEFECTS: readonly Defect[] = /* @__PURE__ */ Object.freeze([]);

export const DEFAULT_FIELD_CONTEXT: FieldContext = {
  defaultType: 'text/plain',
  escapesNames: false,
  chosenCharset: undefined,
  inheritedCharset: undefined,
  report: ignoreDefects,
};

/** How an entity's bytes become text. */
export interface TextRules {
  readonly label: string | undefined;
  readonly fallback: string | undefined;
  /** True of a form's field, whose text is the user's own from its first character. */
  readonly isFormField: boolean;
}

/** Which parts of a built head's description are only defaults. */
export interface BuiltDefaults {
  /** Whether the type is only the default for text, which a form leaves unsaid. */
  readonly impliesType: boolean;
  /** Whether the caller chose the transfer encoding. */
  readonly namesEncoding: boolean;
  /** How the caller spelt the names of the type's parameters. */
  readonly spellings: Spellings | undefined;
}

/**
 * An entity's headers and what they say. Most callers want only the description, so the `MimeHeaders`
 * are made on request; from then on the description follows every edit to them.
 */
export abstract class Head implements Spender {
  #description: Description;
  #headers: MimeHeaders | undefined;
  /** The revision of the headers that the description follows. */
  #described = 0;
  #budget: MemoryBudget | undefined;

  constructor(description: Description) {
    this.#description = description;
  }

  get headers(): MimeHeaders {
    return (this.#headers ??= headersOf(this.originalFields(), this.headerCharset));
  }

  get isEdited(): boolean {
    return this.#headers !== undefined && this.#headers.revision !== 0;
  }

  get description(): Description {
    if (this.#headers && this.#headers.revision !== this.#described) {
      this.#described = this.#headers.revision;
      this.#description = describe(this.#headers.list, this.fieldContext(ignoreDefects));
    }
    return this.#description;
  }

  set description(description: Description) {
    this.#description = description;
  }

  get name(): string | undefined {
    return this.description.name;
  }

  get label(): string | undefined {
    return this.description.label;
  }

  /** The transfer encoding that the headers name, if they name one. */
  get declaredEncoding(): string | undefined {
    return this.headers.has('content-transfer-encoding') ? this.description.transferEncoding : undefined;
  }

  /** The values of Content-Encoding that may still hold, for `compressionOf`. Undefined if there can be none. */
  get contentEncoding(): readonly string[] | undefined {
    return this.headers.getAll('content-encoding');
  }

  /** Whether it heads a multipart that the option `multiparts` left a leaf. That is still a multipart, not a file. */
  get isUnopenedMultipart(): boolean {
    return false;
  }

  /** The header block as it was read, whatever has been edited since. Undefined for a head that was built. */
  get originalBlock(): string | undefined {
    return undefined;
  }

  /** What stood before the fields where it was read, such as an mbox line. */
  get prelude(): string {
    return '';
  }

  /** The line end that it was read with, where it has one. */
  get lineEnd(): string | undefined {
    return undefined;
  }

  /** Whether its fields were read beside a body, as HTTP headers. */
  get isBareBody(): boolean {
    return false;
  }

  /** Whether it was read at the top of a message: not as a part, nor beside a bare body. */
  get wasMessage(): boolean {
    return false;
  }

  /** Whether it was read as a part of multipart/signed, whose every byte counts. */
  get isSigned(): boolean {
    return false;
  }

  /** The value of the `_charset_` field of the form that it was read in. */
  get formCharset(): string | undefined {
    return undefined;
  }

  /** What its builder left unsaid, as long as the headers are as that made them. */
  get asBuilt(): BuiltDefaults | undefined {
    return undefined;
  }

  /** The budget of the read or conversion that it came from. Undefined for a head that a caller built. */
  get budget(): MemoryBudget | undefined {
    return this.#budget;
  }

  /** For a head that a conversion has built. */
  drawOn(budget: MemoryBudget): void {
    this.#budget = budget;
  }

  /** A budget for what one call makes of this entity. */
  budgetForCall(): MemoryBudget {
    return this.budget?.forCall(this) ?? new MemoryBudget(Infinity, this);
  }

  memoryError(limit: number): Error {
    const message = `The result takes more memory than limits.maxMemoryBytes (${limit}). Raise the limit.`;
    return new MimeError('limit-exceeded', message, { limit: 'maxMemoryBytes' });
  }

  /** Undoes an encoding that `needsDecoding`, and records the damage that it meets as this entity's. */
  decoder(encoding: string): Codec {
    return createDecoder(encoding, (code, at) => this.reportContent(code, at));
  }

  /** For when `headerCharset` changes after the headers may have been made. */
  protected refreshHeaderCharset(): void {
    if (this.#headers) this.#headers.charset = this.headerCharset;
  }

  /** The dialect that it was read in. Undefined for a head that was built, which suits any. */
  abstract get dialect(): Dialect | undefined;
  abstract get defects(): readonly Defect[];
  /** For raw header bytes that are not UTF-8. */
  abstract get headerCharset(): string | undefined;
  abstract get textRules(): TextRules;
  /** Takes note of damage in the content, `at` bytes into it. */
  abstract reportContent(code: DefectCode, at?: number): void;
  protected abstract originalFields(): readonly Field[];
  protected abstract fieldContext(report: FieldContext['report']): FieldContext;
}
