import { utf8Binary } from '../bytes.js';
import { coversEightBit, decodeHeaderBytes } from '../charsets.js';
import type { Report } from '../defects.js';
import { readTransferEncoding } from '../transfer/encodings.js';
import { decodeWords } from './encoded-words.js';
import { binaryValue, type Field, trimBlanks } from './fields.js';
import { scanParameters, type ScannedValue } from './parameter-scanner.js';
import { decodeParameters, type Dialect } from './parameters.js';

/** What an entity's Content-* fields say, decoded, with the defaults applied. */
export interface Description {
  readonly mediaType: string;
  readonly parameters: ReadonlyMap<string, string>;
  readonly disposition: string | undefined;
  readonly name: string | undefined;
  readonly filename: string | undefined;
  readonly contentId: string | undefined;
  readonly transferEncoding: string;
  /** Something in the fields that two readers could take differently. */
  readonly ambiguity: string | undefined;
}

/** What an entity's place in its tree means for its fields. */
export interface Surroundings {
  readonly defaultType: string;
  readonly form: boolean;
  /** The reader's `charset` option, and the nearest label on an enclosing entity. */
  readonly chosenCharset: string | undefined;
  readonly inheritedCharset: string | undefined;
  /** Takes the offset of the field at fault. */
  readonly report: Report;
}

export const NO_PARAMETERS: ReadonlyMap<string, string> = /* @__PURE__ */ new Map();
export const MEDIA_TYPE = /^[\w!#$%&'*+.^`{|}~-]+\/[\w!#$%&'*+.^`{|}~-]+$/;

const DESCRIBING = /^content-(?:type|disposition|transfer-encoding|id)$/i;
const DECISIVE_PARAMETER = /^(?:boundary|name|filename)$/;

/** A description with nothing but a form's three facts. */
export function simpleDescription(
  mediaType: string,
  name: string | undefined,
  filename: string | undefined,
): Description {
  return {
    mediaType,
    parameters: NO_PARAMETERS,
    disposition: name === undefined ? undefined : 'form-data',
    name,
    filename,
    contentId: undefined,
    transferEncoding: '7bit',
    ambiguity: undefined,
  };
}

export function describe(fields: readonly Field[], around: Surroundings): Description {
  let ambiguity: string | undefined;
  const first = new Map<string, Field>();
  for (const field of fields) {
    if (field.name.length < 10 || !DESCRIBING.test(field.name)) continue;
    const key = field.name.slice('content-'.length).toLowerCase();
    const earlier = first.get(key);
    if (earlier) around.report('repeated-field', field.offset);
    else first.set(key, field);
    if (earlier && earlier.value !== field.value && key !== 'id')
      ambiguity ??= `two different ${field.name} fields`;
  }
  const reportAt =
    (field: Field | undefined): Report =>
    (code) => {
      around.report(code, field?.offset);
    };

  const typeField = first.get('type');
  const dispositionField = first.get('disposition');
  const type = scanField(typeField, reportAt(typeField));
  const disposition = scanField(dispositionField, reportAt(dispositionField));
  const validType = type !== undefined && MEDIA_TYPE.test(type.value);
  if (type && !validType) reportAt(typeField)('invalid-media-type');

  const label = type?.parameters.find(([name]) => name === 'charset')?.[1];
  const charset = around.chosenCharset ?? (coversEightBit(label) ? label : around.inheritedCharset);
  const decode = (
    field: Field | undefined,
    scanned: ScannedValue | undefined,
  ): ReadonlyMap<string, string> => {
    if (!scanned?.parameters.length) return NO_PARAMETERS;
    const dialect: Dialect = {
      form: field?.raw !== undefined && (around.form || scanned.value === 'form-data'),
      charset,
      report: reportAt(field),
      onAmbiguous: (name, what) => {
        if (DECISIVE_PARAMETER.test(name)) ambiguity ??= what;
      },
    };
    return decodeParameters(scanned.parameters, dialect);
  };
  const parameters = decode(typeField, type);
  const dispositionParameters = decode(dispositionField, disposition);
  const filename = dispositionParameters.get('filename');
  const encoding = first.get('transfer-encoding');
  const id = first.get('id');
  return {
    mediaType: validType ? type.value : type ? 'text/plain' : around.defaultType,
    parameters,
    disposition: disposition?.value === '' ? undefined : disposition?.value,
    name: dispositionParameters.get('name'),
    filename:
      filename === undefined || (filename === '' && !around.form)
        ? (parameters.get('name') ?? filename)
        : filename,
    contentId: id && withoutBrackets(decodeHeaderBytes(binaryValue(id), charset)),
    transferEncoding: encoding ? readTransferEncoding(encoding.value, reportAt(encoding)) : '7bit',
    ambiguity,
  };
}

/** Splits a field such as Content-Type; its leading value comes back in lower case. */
export function scanField(field: Field | undefined, report: Report): ScannedValue | undefined {
  if (!field) return undefined;
  let binary = binaryValue(field);
  if (binary.startsWith('=?')) {
    // Some mailers encode the whole value as if it were a subject.
    report('invalid-encoded-word');
    binary = utf8Binary(decodeWords(binary, undefined, report));
  }
  const scanned = scanParameters(binary, report);
  scanned.value = scanned.value.toLowerCase();
  return scanned;
}

/** The id within `<` and `>`, or all of it where a sender left them out. */
export function withoutBrackets(id: string): string {
  const start = id.indexOf('<');
  const end = id.indexOf('>', start);
  return trimBlanks(start >= 0 && end >= 0 ? id.slice(start + 1, end) : id);
}
