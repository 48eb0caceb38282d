import { utf8Binary } from '../bytes/bytes.js';
import { coversEightBit, decodeHeaderBytes, unshiftHeader, UTF_8 } from '../charsets/charsets.js';
import { type DefectCode, ignoreDefects, type ReportDefect } from '../defects.js';
import { readTransferEncoding } from '../transfer/encodings.js';
import { decodeBinaryWords, mapAroundWords } from './encoded-words.js';
import { binaryValue, type Field, isNamed, trimBlanks } from './fields.js';
import { type ScannedValue, scanParameters } from './parameter-scanner.js';
import { decodeParameters } from './parameters.js';

/** What an entity's Content-* fields say, decoded, with the defaults applied. */
export interface Description {
  readonly mediaType: string;
  readonly parameters: ReadonlyMap<string, string>;
  /** The charset parameter, in lower case. */
  readonly label: string | undefined;
  readonly disposition: string | undefined;
  readonly name: string | undefined;
  readonly filename: string | undefined;
  readonly contentId: string | undefined;
  readonly transferEncoding: string;
  /** Something in the fields that two readers could take differently. */
  readonly ambiguity: string | undefined;
}

/** What an entity's place in its tree means for its fields. */
export interface FieldContext {
  readonly defaultType: string;
  /** Whether names are written as in a form. */
  readonly escapesNames: boolean;
  /** The reader's `charset` option, and the nearest label on an enclosing entity. */
  readonly chosenCharset: string | undefined;
  readonly inheritedCharset: string | undefined;
  /** Whether the fields are HTTP's own, whose grammar allows an empty parameter (RFC 9110 §5.6.6). */
  readonly isHttpHeader?: boolean;
  /** Takes the offset of the field at fault. */
  readonly report: ReportDefect;
}

interface ScannedField extends Omit<ScannedValue, 'spellings'> {
  readonly report: ReportDefect;
  /** False for a field that a caller set. */
  readonly wasRead: boolean;
}

export const NO_PARAMETERS: ReadonlyMap<string, string> = /* @__PURE__ */ new Map();
export const MEDIA_TYPE = /^[\w!#$%&'*+.^`{|}~-]+\/[\w!#$%&'*+.^`{|}~-]+$/;

/** A part's type is compared many times. These constants compare by identity, where a slice takes a call into the runtime. */
const USUAL_TYPES = ['text/plain', 'text/html', 'application/json', 'application/http', 'multipart/mixed'];

const DECISIVE_PARAMETER = /^(?:boundary|name|filename)$/;

export function isJsonType(mediaType: string): boolean {
  return mediaType === 'application/json' || mediaType.endsWith('+json');
}

export function labelAmong(parameters: ReadonlyMap<string, string>): string | undefined {
  const label = parameters.get('charset')?.toLowerCase();
  // The constant compares by identity, and each streamed text is compared with it.
  if (label === UTF_8) return UTF_8;
  return label === '' ? undefined : label;
}

/** A description with little but a form's three facts. No charset is among `parameters`. */
export function simpleDescription(
  mediaType: string,
  name: string | undefined,
  filename: string | undefined,
  parameters = NO_PARAMETERS,
): Description {
  return {
    mediaType,
    parameters,
    label: undefined,
    disposition: name === undefined ? undefined : 'form-data',
    name,
    filename,
    contentId: undefined,
    transferEncoding: '7bit',
    ambiguity: undefined,
  };
}

/** Reads the Content-* fields among `fields`, and reports what is wrong with them. */
export function describe(fields: readonly Field[], around: FieldContext): Description {
  let ambiguity: string | undefined;
  const onAmbiguous = (what: string): void => {
    ambiguity ??= what;
  };
  const first = firstDescribingFields(fields, around.report, onAmbiguous);
  const type = scanDescribing(first.type, around);
  const disposition = scanDescribing(first.disposition, around);
  const mediaType = type ? validMediaType(type) : around.defaultType;

  const label = type?.parameters.find(([name]) => name === 'charset')?.[1];
  const charset = around.chosenCharset ?? (coversEightBit(label) ? label : around.inheritedCharset);
  const decode = (scanned: ScannedField | undefined): ReadonlyMap<string, string> => {
    if (!scanned?.parameters.length) return NO_PARAMETERS;
    return decodeParameters(scanned.parameters, {
      escapesNames: scanned.wasRead && (around.escapesNames || scanned.value === 'form-data'),
      charset,
      report: scanned.report,
      onAmbiguous: (name, what) => {
        if (DECISIVE_PARAMETER.test(name)) onAmbiguous(what);
      },
    });
  };
  const parameters = decode(type);
  const dispositionParameters = decode(disposition);
  const filename = dispositionParameters.get('filename');
  // In a form, an empty filename is an answer: a file input that was left empty.
  const lacksFilename = filename === undefined || (filename === '' && !around.escapesNames);
  const { encoding, id } = first;
  return {
    mediaType,
    parameters,
    label: labelAmong(parameters),
    disposition: disposition?.value === '' ? undefined : disposition?.value,
    name: dispositionParameters.get('name'),
    filename: lacksFilename ? (parameters.get('name') ?? filename) : filename,
    contentId: id && readContentId(id, charset, around),
    transferEncoding: encoding ? readTransferEncoding(encoding.value, reportOnce(encoding, around)) : '7bit',
    ambiguity,
  };
}

type DescribingFields = Record<'type' | 'disposition' | 'encoding' | 'id', Field | undefined>;

function firstDescribingFields(
  fields: readonly Field[],
  report: ReportDefect,
  onAmbiguous: (what: string) => void,
): DescribingFields {
  const firstOf = (earlier: Field | undefined, field: Field, isDecisive = true): Field => {
    if (!earlier) return field;
    report('repeated-field', field.offset);
    if (isDecisive && earlier.value !== field.value) onAmbiguous(`two different ${field.name} fields`);
    return earlier;
  };
  let type: Field | undefined, disposition: Field | undefined;
  let encoding: Field | undefined, id: Field | undefined;
  for (const field of fields) {
    if (isNamed(field, 'content-type')) type = firstOf(type, field);
    else if (isNamed(field, 'content-disposition')) disposition = firstOf(disposition, field);
    else if (isNamed(field, 'content-transfer-encoding')) encoding = firstOf(encoding, field);
    else if (isNamed(field, 'content-id')) id = firstOf(id, field, false);
  }
  return { type, disposition, encoding, id };
}

/** All damage in a field has the field's offset, so each kind is worth one report. */
function reportOnce(field: Field, around: FieldContext): ReportDefect {
  let reported: Set<DefectCode> | undefined;
  return (code) => {
    if (reported?.has(code)) return;
    (reported ??= new Set()).add(code);
    around.report(code, field.offset);
  };
}

function scanDescribing(field: Field | undefined, around: FieldContext): ScannedField | undefined {
  if (!field) return undefined;
  const report = reportOnce(field, around);
  const wasRead = field.raw !== undefined;
  const binary = wasRead && !around.escapesNames ? unshiftHeader(field.value) : binaryValue(field);
  const { value, parameters } = scanValue(binary, report, around.isHttpHeader);
  return { value, parameters, report, wasRead };
}

function validMediaType({ value, report }: ScannedField): string {
  const usual = USUAL_TYPES.find((type) => type === value);
  if (usual !== undefined) return usual;
  if (MEDIA_TYPE.test(value)) return value;
  report('invalid-media-type');
  return 'text/plain';
}

/** Splits a field such as Content-Type; its leading value comes back in lower case. */
export function scanField(field: Field, report: ReportDefect): ScannedValue {
  return scanValue(binaryValue(field), report);
}

function scanValue(binary: string, report: ReportDefect, allowsEmpty?: boolean): ScannedValue {
  if (!binary.startsWith('=?')) return scanParameters(binary, report, allowsEmpty);
  // Some mailers encode the whole value as if it were a subject.
  report('invalid-encoded-word');
  return scanParameters(utf8Binary(decodeBinaryWords(binary, undefined, report)), report);
}

/**
 * RFC 2047 §5 forbids encoded words here, but some libraries fold a long id by encoding it, with or without its brackets.
 */
function readContentId(field: Field, charset: string | undefined, around: FieldContext): string {
  const binary = binaryValue(field);
  const plain = decodeHeaderBytes(binary, charset);
  if (field.raw === undefined || !binary.includes('=?')) return withoutBrackets(plain);
  const decoded = decodeBinaryWords(binary, charset, ignoreDefects);
  if (/^[^<=]*<[^>]*>/.test(binary) && !isEncodedId(withoutBrackets(plain), decoded))
    return withoutBrackets(plain);
  if (decoded !== plain) around.report('invalid-encoded-word', field.offset);
  return withoutBrackets(decoded);
}

/**
 * Within its brackets, an id may look like an encoded word by chance. It is encoded if it is nothing but such words,
 * and is folded, or hides its at sign or a letter outside ASCII in them.
 */
function isEncodedId(written: string, decoded: string): boolean {
  const words = mapAroundWords(written, () => '');
  return words === written.replace(/[ \t]/g, '') && (words !== written || /@|[^ -~]/.test(decoded));
}

/** The id within `<` and `>`, or all of it where a sender left them out. */
export function withoutBrackets(id: string): string {
  const start = id.indexOf('<');
  const end = id.indexOf('>', start);
  return trimBlanks(start >= 0 && end >= 0 ? id.slice(start + 1, end) : id);
}
