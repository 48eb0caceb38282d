import type { Defect, DefectCode } from '../../defects.js';
import type { FieldContext } from '../../headers/description.js';
import type { Field } from '../../headers/fields.js';
import type { MemoryBudget } from '../budget.js';
import type { Dialect } from '../dialect.js';
import { DEFAULT_FIELD_CONTEXT, Head, type TextRules } from '../head.js';

/** Other fields for the same content. It still answers for the place that the content was read in. */
export class CopiedHead extends Head {
  readonly #origin: Head;

  /** `charset` is that of the raw bytes in `fields`. */
  constructor(origin: Head, fields: readonly Field[], charset = origin.headers.charset) {
    super(origin.description);
    this.#origin = origin;
    // As an edit, so that the description follows them and no writer takes them for those that were read.
    this.headers.fields = fields;
    this.headers.charset = charset;
  }

  get dialect(): Dialect | undefined {
    return this.#origin.dialect;
  }

  get defects(): readonly Defect[] {
    return this.#origin.defects;
  }

  get headerCharset(): string | undefined {
    return this.#origin.headers.charset;
  }

  get textRules(): TextRules {
    const { label } = this;
    const isFormField = this.description.disposition === 'form-data';
    return this.dialect && label === this.#origin.label
      ? this.#origin.textRules
      : { label, fallback: undefined, isFormField };
  }

  override get label(): string | undefined {
    return this.description.label ?? this.#origin.label;
  }

  override get lineEnd(): string | undefined {
    return this.#origin.lineEnd;
  }

  override get isUnopenedMultipart(): boolean {
    return this.#origin.isUnopenedMultipart;
  }

  override get contentEncoding(): readonly string[] | undefined {
    const isUndone = this.#origin.headers.has('content-encoding') && !this.#origin.contentEncoding;
    return isUndone ? undefined : super.contentEncoding;
  }

  override get budget(): MemoryBudget | undefined {
    return this.#origin.budget;
  }

  reportContent(code: DefectCode, at?: number): void {
    this.#origin.reportContent(code, at);
  }

  protected originalFields(): readonly Field[] {
    return [];
  }

  protected fieldContext(): FieldContext {
    const { headers, description } = this.#origin;
    return {
      ...DEFAULT_FIELD_CONTEXT,
      ...(!headers.has('content-type') && { defaultType: description.mediaType }),
      inheritedCharset: headers.charset,
    };
  }
}
