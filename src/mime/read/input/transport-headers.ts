import { utf8Binary } from '../../bytes/bytes.js';
import { type Field, isNamed, trimBlanks, withField } from '../../headers/fields.js';
import { headerPairs, type HeadersLike } from '../../headers/headers.js';
import { type HeadLayout, ParsedHead } from '../../model/parsed/parsed-head.js';
import type { ReadState } from '../read-state.js';
import { describeHead } from '../tokenizer/header-parser.js';
import { type BodyFacts, factsOf, isAboutBody, usualFacts } from './body-facts.js';

/** Of the headers beside a body, only these belong to the entity; the rest belong to the exchange. */
const OF_THE_ENTITY = /^(?:content-(?!length$|encoding$)[\w-]+|mime-version)$/i;

function transportField(name: string, text: string): Field {
  const value = trimBlanks(/[^ -\xff]/.test(text) ? oneBinaryLine(text) : text);
  return { name, value, raw: OF_THE_ENTITY.test(name) ? `${name}: ${value}\r\n` : '' };
}

function oneBinaryLine(text: string): string {
  // HTTP libraries give a header's bytes one to a character; any wider character is a caller's own text.
  const binary = /[\u0100-\uffff]/.test(text) ? utf8Binary(text) : text;
  return binary.replace(/\r?\n(?=[ \t])/g, '').replace(/[\r\n\0]/g, ' ');
}

/** Where `Headers` has joined two values with a comma. RFC 1867 puts one before a parameter, which is no join. */
const JOIN = /"(?:[^"\\]|\\.)*"?|,(?= [\w!#$%&'*+.^`|~-]+\/)/g;
/** A form is refused even if the second value is no media type, since a proxy would read the first alone. */
const JOIN_IN_FORM = /"(?:[^"\\]|\\.)*"?|,(?=\s*[\w!#$%&'*+.^`|~-]+\/| (?! *[\w*-]+ *=))/g;

/** The values of a Content-Type, of which there are several where repeats were joined with commas. */
export function splitJoined(contentType: string, isForm: boolean): string[] {
  const values: string[] = [];
  let start = 0;
  for (const { 0: found, index } of contentType.matchAll(isForm ? JOIN_IN_FORM : JOIN)) {
    if (found !== ',') continue;
    values.push(contentType.slice(start, index));
    start = index + 1;
  }
  return [...values, contentType.slice(start)];
}

/**
 * The headers that travel beside a bare body. A browser sends some twenty, of which reading needs two, so the
 * others become fields only when they are asked for.
 */
export class TransportHeaders implements HeadLayout {
  readonly facts: BodyFacts;
  /** A copy, so that a later change to the caller's object does not show. */
  readonly #headers: Readonly<Record<string, unknown>> | [string, string][];
  readonly #contentType: string | undefined;
  readonly #state: ReadState;
  #all: readonly Field[] | undefined;

  /** The option `contentType` overrules the Content-Type among `headers`. */
  constructor(headers: HeadersLike | undefined, state: ReadState) {
    this.#state = state;
    this.#contentType = state.options.contentType;
    const copy = (this.#headers =
      headers && Symbol.iterator in headers ? headerPairs(headers) : { ...headers });
    const usual = Array.isArray(copy) ? undefined : usualFacts(copy, this.#contentType);
    this.facts = usual ?? factsOf(this.#fields(isAboutBody));
  }

  get transportFields(): readonly Field[] {
    return (this.#all ??= this.#fields((name) => !name.startsWith(':')));
  }

  /** The root of the body. */
  head(): ParsedHead {
    const { description } = this.facts;
    const head = new ParsedHead(this.#state, undefined, 0, '', 0, description, this);
    if (!description) describeHead(head);
    return head;
  }

  #fields(isWanted: (name: string) => boolean): Field[] {
    const headers = this.#headers;
    const fields: Field[] = [];
    if (Array.isArray(headers)) {
      for (const [name, value] of headers) if (isWanted(name)) this.#add(fields, name, value);
    } else {
      for (const name of Object.keys(headers)) {
        if (!isWanted(name)) continue;
        const value = headers[name];
        if (typeof value === 'string') this.#add(fields, name, value);
        else for (const pair of headerPairs({ [name]: value as string })) this.#add(fields, ...pair);
      }
    }
    if (this.#contentType === undefined) return fields;
    const given: Field[] = [];
    this.#add(given, 'Content-Type', this.#contentType);
    const first = given[0] as Field;
    return fields.length === 0 ? given : [...withField(fields, first), ...given.slice(1)];
  }

  #add(fields: Field[], name: string, value: string): void {
    const field = transportField(name, value);
    if (!value.includes(',') || !isNamed(field, 'content-type')) fields.push(field);
    else
      for (const type of splitJoined(value, this.#state.profile !== undefined))
        fields.push(transportField(name, type));
  }
}
