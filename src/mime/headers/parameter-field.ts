import { ignoreDefects } from '../defects.js';
import { scanField } from './description.js';
import type { Field } from './fields.js';
import { formatValue } from './parameter-encoder.js';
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
