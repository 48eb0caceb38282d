import type { Defect, DefectCode } from '../mime/defects.js';
import { describe, type FieldContext } from '../mime/headers/description.js';
import type { Field } from '../mime/headers/fields.js';
import { DEFAULT_FIELD_CONTEXT, Head, NO_DEFECTS, type TextRules } from '../mime/model/head.js';
import { valueOf } from './message.js';

const HTTP_FIELD_CONTEXT: FieldContext = /* @__PURE__ */ Object.assign(
  { isHttpHeader: true },
  DEFAULT_FIELD_CONTEXT,
);

/** The head of the HTTP message in an application/http part. Its defects are recorded with that part's. */
export class MessageHead extends Head {
  readonly #fields: readonly Field[];
  readonly #carrier: Head | undefined;

  constructor(fields: readonly Field[], carrier: Head | undefined) {
    const description = describe(fields, HTTP_FIELD_CONTEXT);
    // HTTP has no Content-Transfer-Encoding (RFC 9112 §B.5).
    super(
      description.transferEncoding === '7bit' ? description : { ...description, transferEncoding: '7bit' },
    );
    this.#fields = fields;
    this.#carrier = carrier;
  }

  get dialect(): undefined {
    return undefined;
  }

  get defects(): readonly Defect[] {
    return this.#carrier?.defects ?? NO_DEFECTS;
  }

  get headerCharset(): undefined {
    return undefined;
  }

  get textRules(): TextRules {
    return { label: this.label, fallback: undefined, isFormField: false };
  }

  override get contentEncoding(): readonly string[] | undefined {
    // Every text is asked this, and few have their headers made.
    return this.isEdited || valueOf(this.#fields, 'content-encoding') ? super.contentEncoding : undefined;
  }

  reportContent(code: DefectCode): void {
    this.#carrier?.reportContent(code);
  }

  protected originalFields(): readonly Field[] {
    return this.#fields;
  }

  protected fieldContext(): FieldContext {
    return HTTP_FIELD_CONTEXT;
  }
}
