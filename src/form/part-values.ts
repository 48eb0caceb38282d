import { isUtf8 } from '#platform';
import { MimeError, quote } from '../mime/errors.js';
import { isJsonType } from '../mime/headers/description.js';
import type { MemoryBudget } from '../mime/model/budget.js';
import type { Entity } from '../mime/model/entity.js';
import { jsonOf } from '../mime/model/part-base.js';
import { needsDecoding } from '../mime/transfer/encodings.js';
import type { Converter } from './converter.js';

/** Roughly what JSON's object or list weighs, and what each further member adds. */
const JSON_CONTAINER_BYTES = 64;
const JSON_MEMBER_BYTES = 16;

/** Turns the parts of a form into values, for one call of `toObject` or `toFormData`. */
export class PartValues {
  readonly #converters: readonly Converter[];
  readonly #hasFileRules: boolean;
  readonly #budget: MemoryBudget;

  constructor(converters: readonly Converter[], hasFileRules: boolean, budget: MemoryBudget) {
    this.#converters = converters;
    this.#hasFileRules = hasFileRules;
    this.#budget = budget;
  }

  async value(part: Entity): Promise<unknown> {
    for (const converter of this.#converters) {
      const value = await converter.read?.(part);
      if (value !== undefined) return value;
    }
    if (!isText(part)) return this.#file(part);
    const text = await part.text();
    if (!isJsonType(part.mediaType)) return text;
    this.#budget.take(weightOfJson(text), part.head);
    return jsonOf(part, text);
  }

  textOrFile(part: Entity): Promise<string | File> {
    return isText(part) ? part.text() : this.#file(part);
  }

  async #file(part: Entity): Promise<File> {
    // Leaving out the filename must not be a way to hand the application a File that passed no rule.
    if (this.#hasFileRules && part.filename === undefined) {
      const field = part.name ?? '';
      const message = `The field ${quote(field)} holds binary data, and has no filename. Send it as a file, with one.`;
      throw new MimeError('unexpected-file', message, { field });
    }
    const { content, encoding } = part.body;
    const needsLoading = !content.chunks && (needsDecoding(encoding) || !(await content.blob?.()));
    if (needsLoading) this.#budget.take(content.size ?? 0, part.head);
    return part.file();
  }
}

/** What parsing will build. Two characters of JSON can ask for an object. */
function weightOfJson(text: string): number {
  let weight = 0;
  let isInString = false;
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === '"') isInString = !isInString;
    else if (isInString) at += character === '\\' ? 1 : 0;
    else if (character === '{' || character === '[') weight += JSON_CONTAINER_BYTES;
    else if (character === ',') weight += JSON_MEMBER_BYTES;
  }
  return weight;
}

/** A field that is declared binary, and is so, would lose bytes as a string. */
function isText(part: Entity): boolean {
  if (part.filename !== undefined) return false;
  return part.mediaType.startsWith('text/') || part.charset !== undefined || isUtf8(part.sharedBytesSync());
}
