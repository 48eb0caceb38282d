import { utf8Binary } from '../../bytes/bytes.js';
import { type Field, isNamed, trimBlanks, withField } from '../../headers/fields.js';
import { headerPairs, type HeadersLike } from '../../headers/headers.js';
import { codingsOf } from '../../model/compression.js';
import { ParsedHead } from '../../model/parsed/parsed-head.js';
import type { ReadState } from '../read-state.js';
import { usualBodyDescription } from '../tokenizer/header-fast-paths.js';
import { describeHead } from '../tokenizer/header-parser.js';

/** Of the headers beside a body, only these belong to the entity; the rest belong to the exchange. */
const OF_THE_ENTITY = /^(?:content-(?!length$|encoding$)[\w-]+|mime-version)$/i;
const isOfEntity = ({ name }: Field): boolean => OF_THE_ENTITY.test(name);

/** A request has a dozen fields that nobody asks for, so each is made sound on first use. */
class TransportField implements Field {
  readonly name: string;
  /** As it was given. */
  readonly text: string;
  #value: string | undefined;

  constructor(name: string, text: string) {
    this.name = name;
    this.text = text;
  }

  get value(): string {
    return (this.#value ??= trimBlanks(/[^ -\xff]/.test(this.text) ? oneBinaryLine(this.text) : this.text));
  }

  get raw(): string {
    return isOfEntity(this) ? `${this.name}: ${this.value}\r\n` : '';
  }
}

function oneBinaryLine(text: string): string {
  // HTTP libraries give a header's bytes one to a character; any wider character is a caller's own text.
  const binary = /[\u0100-\uffff]/.test(text) ? utf8Binary(text) : text;
  return binary.replace(/\r?\n(?=[ \t])/g, '').replace(/[\r\n\0]/g, ' ');
}

/** Where `Headers` has joined two values with a comma. RFC 1867 puts one before a parameter, which is no join. */
const JOIN = /"(?:[^"\\]|\\.)*"?|,(?= [\w!#$%&'*+.^`|~-]+\/)/g;
/** The same, even where the second value is no media type. */
const ANY_JOIN = /"(?:[^"\\]|\\.)*"?|,(?=\s*[\w!#$%&'*+.^`|~-]+\/| (?! *[\w*-]+ *=))/g;

/** The values of a Content-Type, of which there are several where repeats were joined with commas. */
export function splitJoined(contentType: string, atAnyComma: boolean): string[] {
  const values: string[] = [];
  let start = 0;
  for (const { 0: found, index } of contentType.matchAll(atAnyComma ? ANY_JOIN : JOIN)) {
    if (found !== ',') continue;
    values.push(contentType.slice(start, index));
    start = index + 1;
  }
  return [...values, contentType.slice(start)];
}

/** The headers that travel beside a bare body, as fields. The option `contentType` overrules their Content-Type. */
export function transportFields(headers: HeadersLike | undefined, state: ReadState): readonly Field[] {
  const fields: Field[] = [];
  // HTTP/2's pseudo-headers are no fields.
  for (const [name, value] of headerPairs(headers ?? []))
    if (!name.startsWith(':')) addField(fields, name, value, state);
  const { contentType } = state.options;
  if (contentType === undefined) return fields;
  const given: Field[] = [];
  addField(given, 'Content-Type', contentType, state);
  return fields.length === 0 ? given : [...withField(fields, given[0] as Field), ...given.slice(1)];
}

function addField(fields: Field[], name: string, value: string, { rules }: ReadState): void {
  const field = new TransportField(name, value);
  if (!isNamed(field, 'content-type') || !value.includes(',')) fields.push(field);
  else
    for (const type of splitJoined(value, rules.splitsTypeAtAnyComma))
      fields.push(new TransportField(name, type));
}

/** The root of a bare body. */
export function bareBodyHead(fields: readonly Field[], state: ReadState): ParsedHead {
  const [only, other] = fields.filter(isOfEntity);
  const usual =
    only && !other && isNamed(only, 'content-type') ? usualBodyDescription(only.value) : undefined;
  const head = new ParsedHead(state, undefined, 0, '', 0, usual, { transportFields: fields });
  if (!usual) describeHead(head);
  return head;
}

/** The length of a bare body as it will be read, where its fields say. */
export function declaredLength(fields: readonly Field[]): number | undefined {
  let length: string | undefined;
  for (const field of fields) {
    // QUIRK: fetch decompresses a body and leaves the length of the compressed one.
    if (isNamed(field, 'content-encoding') && codingsOf(field.value).length > 0) return undefined;
    if (isNamed(field, 'content-length')) length ??= field.value;
  }
  // RFC 9110 §8.6: a length may be repeated in a list.
  const digits = /^(\d{1,15})(?:, ?\1)*$/.exec(length ?? '')?.[1];
  return digits === undefined ? undefined : Number(digits);
}
