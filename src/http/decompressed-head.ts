import type { Defect, DefectCode } from '../mime/defects.js';
import type { FieldContext } from '../mime/headers/description.js';
import type { Field } from '../mime/headers/fields.js';
import { ownField } from '../mime/model/built-head.js';
import { DEFAULT_FIELD_CONTEXT, Head, type TextRules } from '../mime/model/head.js';
import { OF_CODED_BYTES } from './content-coding.js';

/** The head of a part's content once it is decompressed. It keeps the names and charsets that the part inherited. */
export class DecompressedHead extends Head {
  readonly #original: Head;
  readonly #fields: readonly Field[];

  /** `codingsLeft` are those that still hold, or undefined if none is undone. */
  constructor(original: Head, codingsLeft: readonly string[] | undefined) {
    super({ ...original.description, name: original.name, label: original.label, transferEncoding: '7bit' });
    this.#original = original;
    const stale = ['content-transfer-encoding', 'content-length', ...(codingsLeft ? OF_CODED_BYTES : [])];
    const kept = original.headers.fields.filter(({ name }) => !stale.includes(name.toLowerCase()));
    this.#fields = codingsLeft?.length
      ? [...kept, ownField('Content-Encoding', codingsLeft.join(', '))]
      : kept;
  }

  get dialect(): undefined {
    return undefined;
  }

  get defects(): readonly Defect[] {
    return this.#original.defects;
  }

  get headerCharset(): string | undefined {
    return this.#original.headerCharset;
  }

  get textRules(): TextRules {
    return { ...this.#original.textRules, label: this.label };
  }

  /** An offset into the decompressed bytes has no place in the input, so damage is put at the body's start. */
  reportContent(code: DefectCode): void {
    this.#original.reportContent(code);
  }

  protected originalFields(): readonly Field[] {
    return this.#fields;
  }

  protected fieldContext(): FieldContext {
    return DEFAULT_FIELD_CONTEXT;
  }
}
