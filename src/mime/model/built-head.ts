import type { Defect } from '../defects.js';
import type { Description, FieldContext } from '../headers/description.js';
import { type Field, isNamed } from '../headers/fields.js';
import type { MimeHeaders } from '../headers/headers.js';
import { dispositionField, ParameterField } from '../headers/parameter-field.js';
import type { Spellings } from '../headers/parameter-scanner.js';
import type { Dialect } from './dialect.js';
import { type BuiltDefaults, DEFAULT_FIELD_CONTEXT, Head, NO_DEFECTS, type TextRules } from './head.js';

export const ownField = (name: string, value: string, implied = false): Field => ({
  name,
  value,
  raw: undefined,
  implied,
});

/** The head of an entity that a builder made. Its fields follow from its description. */
export class BuiltHead extends Head implements BuiltDefaults {
  readonly impliesType: boolean;
  readonly namesEncoding: boolean;
  readonly spellings: Spellings | undefined;

  constructor(description: Description, impliesType = false, namesEncoding = false, spellings?: Spellings) {
    super(description);
    this.impliesType = impliesType;
    this.namesEncoding = namesEncoding;
    this.spellings = spellings;
  }

  get dialect(): Dialect | undefined {
    return undefined;
  }

  override get asBuilt(): BuiltDefaults | undefined {
    return this.isEdited ? undefined : this;
  }

  override get declaredEncoding(): string | undefined {
    if (this.isEdited) return super.declaredEncoding;
    return this.namesEncoding ? this.description.transferEncoding : undefined;
  }

  get defects(): readonly Defect[] {
    return NO_DEFECTS;
  }

  get headerCharset(): string | undefined {
    return undefined;
  }

  get textRules(): TextRules {
    return {
      label: this.label,
      fallback: undefined,
      isFormField: this.description.disposition === 'form-data',
    };
  }

  reportContent(): void {
    // A caller's own content has no defects to record.
  }

  /** Puts a caller's headers first. Where both have a field, ours counts, unless its name is in `yielding`. */
  addHeaders({ fields, charset }: MimeHeaders, yielding: readonly string[]): void {
    const lowerName = (field: Field): string => field.name.toLowerCase();
    const ours = this.headers.fields.filter(
      (field) =>
        !yielding.includes(lowerName(field)) || !fields.some((theirs) => isNamed(theirs, lowerName(field))),
    );
    const theirs = fields.filter((field) => !ours.some((own) => isNamed(field, lowerName(own))));
    this.headers.fields = [...theirs, ...ours];
    this.headers.charset = charset;
  }

  protected originalFields(): readonly Field[] {
    const { mediaType, parameters, disposition, name, filename, contentId, transferEncoding } =
      this.description;
    const type = { leading: mediaType, parameters, spellings: this.spellings };
    const fields: Field[] = [];
    if (disposition !== undefined) fields.push(dispositionField(disposition, name, filename));
    fields.push(new ParameterField('Content-Type', type, this.impliesType));
    if (contentId !== undefined) fields.push(ownField('Content-ID', `<${contentId}>`));
    if (this.namesEncoding) fields.push(ownField('Content-Transfer-Encoding', transferEncoding));
    return fields;
  }

  protected fieldContext(): FieldContext {
    return DEFAULT_FIELD_CONTEXT;
  }
}
