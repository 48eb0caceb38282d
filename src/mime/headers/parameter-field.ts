import { ignoreDefects } from '../defects.js';
import { scanField } from './description.js';
import type { Field } from './fields.js';
import { formatValue, TOKEN } from './parameter-encoder.js';
import type { Spellings } from './parameter-scanner.js';
import { decodeParameters, PLAIN_RULES } from './parameters.js';

/** A value such as `text/plain; charset=utf-8`, taken apart and decoded. */
export interface ParameterValue {
  /** What stands before the parameters, in lower case. */
  readonly leading: string;
  /** By their names in lower case. */
  readonly parameters: ReadonlyMap<string, string>;
  readonly spellings?: Spellings | undefined;
}

/** A Content-Type or Content-Disposition of our own making. It keeps its parts, so that writing need not parse it. */
export class ParameterField implements Field {
  readonly name: string;
  readonly parts: ParameterValue;
  readonly raw = undefined;
  readonly implied: boolean;

  constructor(name: string, parts: ParameterValue, implied = false) {
    this.name = name;
    this.parts = parts;
    this.implied = implied;
  }

  get value(): string {
    const { leading, parameters, spellings } = this.parts;
    return formatValue(leading, parameters, spellings);
  }
}

/** The parts of any such field. `charset` is that of raw bytes that are not UTF-8. */
export function partsOf(field: Field, charset?: string): ParameterValue {
  if (field instanceof ParameterField) return field.parts;
  const { value, parameters, spellings } = scanField(field, ignoreDefects);
  return { leading: value, parameters: decodeParameters(parameters, { ...PLAIN_RULES, charset }), spellings };
}

/** A Content-Disposition with the two names that it can carry. */
export function dispositionField(
  disposition: string,
  name: string | undefined,
  filename: string | undefined,
): Field {
  const parameters = new Map<string, string>();
  if (name !== undefined) parameters.set('name', name);
  if (filename !== undefined) parameters.set('filename', filename);
  return new ParameterField('Content-Disposition', { leading: disposition, parameters });
}

/** RFC 6838 §4.2 allows no longer media type, and even escaped in full this much fits on a line. */
const LONGEST_TOKEN = 255;

/** A Content-Type in the place of `old`, whose spelling it keeps. */
export function rewrittenType(
  old: Field | undefined,
  mediaType: string,
  parameters: ReadonlyMap<string, string>,
): Field {
  const leading = writableType(mediaType);
  return new ParameterField(old?.name ?? 'Content-Type', {
    leading,
    parameters: writableParameters(leading, parameters),
    spellings: old && partsOf(old).spellings,
  });
}

/** Without those of a sender's that cannot be written again: a broken name, or an idle boundary that no line holds. */
export function writableParameters(
  type: string,
  parameters: ReadonlyMap<string, string>,
): Map<string, string> {
  const isWritable = ([name, value]: [string, string]): boolean =>
    isToken(name) && (name !== 'boundary' || type.startsWith('multipart/') || value.length <= LONGEST_TOKEN);
  return new Map([...parameters].filter(isWritable));
}

/** A media type cannot be folded. One that no line holds is unknown, and gets the type that unknown ones read as. */
export function writableType(mediaType: string): string {
  if (mediaType.length <= LONGEST_TOKEN) return mediaType;
  if (mediaType.startsWith('multipart/')) return 'multipart/mixed';
  return mediaType.startsWith('text/') ? 'text/plain' : 'application/octet-stream';
}

export const isToken = (text: string): boolean => text.length <= LONGEST_TOKEN && TOKEN.test(text);
