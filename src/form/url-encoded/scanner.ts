import { fromBinary, indexOfByte } from '#platform';
import {
  binaryOf,
  concat,
  EQUALS,
  hexValue,
  NO_BYTES,
  PERCENT,
  unescapeHex,
  view,
} from '../../mime/bytes/bytes.js';
import { decodeText } from '../../mime/charsets/charsets.js';
import { ignoreDefects } from '../../mime/defects.js';
import { simpleDescription } from '../../mime/headers/description.js';
import type { Field } from '../../mime/headers/fields.js';
import { dispositionField } from '../../mime/headers/parameter-field.js';
import { ParsedHead } from '../../mime/model/parsed/parsed-head.js';
import type { ChunkSink, Sink } from '../../mime/read/events.js';
import type { ReadState } from '../../mime/read/read-state.js';
import { formCharsetReader } from '../../mime/read/tokenizer/structure.js';

export const URL_ENCODED = 'application/x-www-form-urlencoded';

export const AMPERSAND = 0x26;
export const PLUS = 0x2b;

/** Reads `name=value&…` as it arrives, and tells the sink of each pair as if it were a form's part. */
export class UrlEncodedScanner implements ChunkSink {
  readonly #root: ParsedHead;
  readonly #state: ReadState;
  readonly #sink: Sink;
  #count = 0;
  #offset = 0;
  #pairOffset = 0;
  /** The unescaped name so far, until its pair opens. */
  #name = '';
  #field: ParsedHead | undefined;
  #charsetReader: ChunkSink | undefined;
  #size = 0;
  /** An escape that the chunk's end has cut. */
  #held: Uint8Array = NO_BYTES;

  constructor(root: ParsedHead, state: ReadState, sink: Sink) {
    this.#root = root;
    this.#state = state;
    this.#sink = sink;
  }

  write(chunk: Uint8Array): void {
    const input = this.#held.length > 0 ? concat([this.#held, chunk]) : chunk;
    const end = input.length - openEscapeLength(input);
    this.#held = view(input, end, input.length);
    this.#read(view(input, 0, end));
  }

  end(): void {
    this.#read(this.#held);
    this.#endPair(this.#offset);
  }

  #read(input: Uint8Array): void {
    for (let start = 0; start < input.length;) {
      const ampersand = indexOfByte(input, AMPERSAND, start);
      const end = ampersand < 0 ? input.length : ampersand;
      this.#readPiece(view(input, start, end));
      if (ampersand >= 0) this.#readAmpersand(this.#offset + end);
      start = end + 1;
    }
    this.#offset += input.length;
  }

  #readAmpersand(offset: number): void {
    // An empty pair makes no field, but there may not be endless ones either.
    if (offset === this.#pairOffset) this.#state.countPart(this.#root);
    this.#endPair(offset);
  }

  #readPiece(piece: Uint8Array): void {
    let field = this.#field;
    let value = piece;
    if (!field) {
      const equals = indexOfByte(piece, EQUALS, 0);
      this.#name += binaryOf(unescape(equals < 0 ? piece : view(piece, 0, equals)));
      const limit = this.#state.headerLimit(this.#root);
      if (this.#name.length > limit) {
        throw this.#state.exceeded('maxHeaderBytes', this.#root, this.#pairOffset, limit);
      }
      if (equals < 0) return;
      field = this.#open();
      value = view(piece, equals + 1, piece.length);
    }
    if (value.length === 0) return;
    const bytes = unescape(value);
    this.#state.checkSize(field, (this.#size += bytes.length));
    this.#sink.content(field, bytes, 0, bytes.length);
    this.#charsetReader?.write(bytes);
  }

  #open(): ParsedHead {
    const field = new UrlEncodedField(
      this.#root,
      this.#count++,
      this.#root.bodyOffset + this.#pairOffset,
      this.#name,
    );
    this.#state.countPart(field);
    this.#state.longNames.note(this.#name.length);
    this.#sink.open(field);
    this.#charsetReader = formCharsetReader(field);
    return (this.#field = field);
  }

  #endPair(offset: number): void {
    const field = this.#field ?? (offset > this.#pairOffset ? this.#open() : undefined);
    this.#charsetReader?.end();
    if (field) this.#sink.close(field);
    this.#field = this.#charsetReader = undefined;
    this.#name = '';
    this.#size = 0;
    this.#pairOffset = offset + 1;
  }
}

/** A pair has no header block, so its fields are made from its name. */
class UrlEncodedField extends ParsedHead {
  readonly #name: Uint8Array;

  constructor(root: ParsedHead, index: number, offset: number, name: string) {
    super(root.context, root, index, '', offset);
    this.#name = fromBinary(name);
    this.redescribe();
  }

  override redescribe(): void {
    const name = decodeText(this.#name, this.formCharset, this.context.charset, ignoreDefects);
    this.description = simpleDescription('text/plain', name, undefined);
  }

  override originalFields(): readonly Field[] {
    return [dispositionField('form-data', this.name, undefined)];
  }
}

/** How many bytes at the end may be the start of an escape. */
function openEscapeLength(input: Uint8Array): number {
  if (input.at(-1) === PERCENT) return 1;
  return input.at(-2) === PERCENT && hexValue(input.at(-1) ?? 0) >= 0 ? 2 : 0;
}

/** Undoes `+` and `%41`. A percent sign that starts no escape stays. */
function unescape(input: Uint8Array): Uint8Array {
  return unescapeHex(input, PERCENT, PLUS);
}
