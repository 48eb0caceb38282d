import { isUtf8 } from '#platform';
import { MimeError, quote } from '../mime/errors.js';
import { isJsonType } from '../mime/headers/description.js';
import type { MemoryBudget } from '../mime/model/budget.js';
import type { Entity } from '../mime/model/entity.js';
import { jsonOf, type PartBase, textOf } from '../mime/model/part-base.js';
import { LongNames } from '../mime/read/long-names.js';
import { needsDecoding } from '../mime/transfer/encodings.js';
import type { Converter } from './converter.js';
import { weightOfJson } from './json-weight.js';

/** Turns the parts of a form into values, for one call of `toObject` or `toFormData`. */
export class PartValues {
  readonly #converters: readonly Converter[];
  readonly #hasFileRules: boolean;
  readonly #budget: MemoryBudget;
  readonly #jsonKeys = new LongNames();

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
    return isText(part) ? this.#valueOfText(part, await part.text()) : this.#file(part);
  }

  /** The value of a streamed field, whose content is `bytes`, in a form that has rules. */
  field(part: PartBase, bytes: Uint8Array): unknown {
    if (!isLabelledText(part) && !isUtf8(bytes)) throw binaryField(part);
    return this.#valueOfText(part, textOf(part.head, bytes, undefined));
  }

  #valueOfText(part: PartBase, text: string): unknown {
    if (!isJsonType(part.mediaType)) return text;
    this.#budget.take(weightOfJson(text, this.#jsonKeys), part.head);
    return jsonOf(part, text);
  }

  textOrFile(part: Entity): Promise<string | File> {
    return isText(part) ? part.text() : this.#file(part);
  }

  async #file(part: Entity): Promise<File> {
    if (this.#hasFileRules && part.filename === undefined) throw binaryField(part);
    const { content, encoding } = part.body;
    const needsLoading = !content.chunks && (needsDecoding(encoding) || !(await content.blob?.()));
    if (needsLoading) this.#budget.take(content.size ?? 0, part.head);
    return part.file();
  }
}

/** A field that is declared binary, and is so, would lose bytes as a string. */
function isText(part: Entity): boolean {
  if (part.filename !== undefined) return false;
  return isLabelledText(part) || isUtf8(part.sharedBytesSync());
}

function isLabelledText({ mediaType, charset }: PartBase): boolean {
  return mediaType.startsWith('text/') || charset !== undefined;
}

/** Leaving out the filename must not be a way to hand the application a file that passed no rule. */
function binaryField({ name: field = '' }: PartBase): MimeError {
  const message = `The field ${quote(field)} holds binary data, and has no filename. Send it as a file, with one.`;
  return new MimeError('unexpected-file', message, { field });
}
