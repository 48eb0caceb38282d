import { decodeUtf8Range } from '#platform';
import { ByteList } from '../../bytes/byte-list.js';
import { type Bytes, concat, ownedCopy, view } from '../../bytes/bytes.js';
import { UTF_8 } from '../../charsets/charsets.js';
import { isJsonType } from '../../headers/description.js';
import type { Body } from '../../model/body.js';
import type { ParsedHead } from '../../model/parsed/parsed-head.js';
import { HeadView, jsonOf, PartBase, textOf } from '../../model/part-base.js';
import type { PartHead, StreamedPart } from '../../model/part.js';
import type { Codec } from '../../transfer/codec.js';
import { codeAll, needsDecoding } from '../../transfer/encodings.js';
import type { AsciiWindow } from '../events.js';
import { type LeafBuffer, LeafChunks, type Stepper } from './leaf-chunks.js';

/** What a leaf needs of the stream that it came from. */
export interface LeafSource extends Stepper {
  /** Throws if the read was aborted. */
  checkSignal(): void;
  /** Ends the read, because this part is too large to collect in memory. */
  refuseToCollect(head: ParsedHead): never;
}

/** A leaf whose content arrives while it is read. It holds no more than one step of the input. */
export class StreamedLeaf extends PartBase implements StreamedPart, LeafBuffer {
  declare readonly head: ParsedHead;
  readonly source: LeafSource;
  /** The most bytes that may be collected. */
  readonly #room: number;
  /** Content that has arrived and is not yet handed on: a range of one chunk, which is all that most parts have. */
  #chunk: Uint8Array | undefined;
  #start = 0;
  #end = 0;
  /** That range as text, where it came for free. */
  #ascii: string | undefined;
  #more: Uint8Array[] | undefined;
  ended = false;
  #state: 'unread' | 'iterating' | 'collecting' | 'read' | 'passed' = 'unread';

  constructor(head: ParsedHead, source: LeafSource, room: number) {
    super(head);
    this.source = source;
    this.#room = room;
  }

  get path(): readonly number[] {
    return this.head.position.path;
  }

  get parents(): readonly PartHead[] {
    const parents: PartHead[] = [];
    for (let head = this.head.parent; head; head = head.parent) parents.push(new HeadView(head));
    return parents.reverse();
  }

  /** The content still in its transfer encoding, for writing it on. */
  get body(): Body {
    const open = (): AsyncIterable<Uint8Array> => new LeafChunks(this, 'iterating', undefined);
    return {
      encoding: this.head.bodyEncoding,
      content: { size: undefined, replayable: false, chunks: undefined, open },
    };
  }

  push(chunk: Uint8Array, start: number, end: number, window: AsciiWindow | undefined): void {
    if (this.#state === 'passed' || this.#state === 'read') return;
    if (this.#chunk || this.#more?.length) {
      (this.#more ??= []).push(view(chunk, start, end));
    } else {
      this.#chunk = chunk;
      this.#start = start;
      this.#end = end;
      this.#ascii =
        this.#state === 'unread' && isLikelyText(this.head) ? window?.asciiOf(chunk, start, end) : undefined;
    }
  }

  end(): void {
    this.ended = true;
  }

  /** Drops what is unread. A `bytes()` that is under way needs no more from the caller, so it may finish. */
  pass(): void {
    if (this.#state === 'collecting') return;
    this.#state = 'passed';
    this.#chunk = this.#ascii = this.#more = undefined;
  }

  /** Drops the rest, for a reader that has stopped. */
  abandon(): void {
    if (this.#state !== 'passed') this.#state = 'read';
  }

  async bytes(): Promise<Bytes> {
    return ownedCopy(this.ended ? this.#takeWhole() : await this.#collect());
  }

  override async sharedBytes(): Promise<Bytes> {
    return concat(this.ended ? this.#takeWhole() : await this.#collect());
  }

  override async text(options?: { charset?: string }): Promise<string> {
    const plain = options ? undefined : this.#takePlainText();
    return (
      plain ?? textOf(this.head, concat(this.ended ? this.#takeWhole() : await this.#collect()), options)
    );
  }

  override json(): Promise<unknown>;
  override json<T>(): Promise<T>;
  override async json(): Promise<unknown> {
    return jsonOf(this, this.#takePlainText() ?? (await this.text()));
  }

  [Symbol.asyncIterator](): AsyncIterableIterator<Uint8Array> {
    return new LeafChunks(this, 'iterating', this.#decoder());
  }

  #decoder(): Codec | undefined {
    const encoding = this.head.bodyEncoding;
    return needsDecoding(encoding) ? this.head.decoder(encoding) : undefined;
  }

  claim(state: 'iterating' | 'collecting' | 'read'): void {
    this.checkNotPassed();
    if (this.#state !== 'unread') {
      throw this.head.error(
        'body-consumed',
        `${this.head.title} has been read already; a streamed part is read once.`,
        this.head.position.offset,
      );
    }
    this.#state = state;
  }

  checkNotPassed(): void {
    this.source.checkSignal();
    if (this.#state !== 'passed') return;
    const message = `${this.head.title} was passed. Read a streamed part before the loop moves on, or use parse.`;
    throw this.head.error('part-passed', message);
  }

  shift(): Uint8Array | undefined {
    const chunk = this.#chunk;
    if (!chunk) return this.#more?.shift();
    this.#chunk = undefined;
    return this.#end - this.#start === chunk.length ? chunk : view(chunk, this.#start, this.#end);
  }

  /** The usual text is whole in one chunk, sent as it is, and sound UTF-8 with no byte order mark. */
  #takePlainText(): string | undefined {
    const { head } = this;
    if (!this.ended || !this.#chunk || this.#more || needsDecoding(head.bodyEncoding)) return undefined;
    if ((head.label ?? UTF_8) !== UTF_8 || head.contentEncoding) return undefined;
    const text = this.#ascii ?? soundUtf8(this.#chunk, this.#start, this.#end);
    if (text === undefined) return undefined;
    // Unlabelled text with escapes may be ISO-2022-JP. A field is never guessed at.
    if (!head.isField && head.label !== UTF_8 && text.includes('\x1b')) return undefined;
    this.claim('read');
    this.#checkRoom(this.#end - this.#start);
    this.#chunk = undefined;
    return text;
  }

  #checkRoom(size: number): void {
    if (size > this.#room) this.source.refuseToCollect(this.head);
  }

  #takeWhole(): readonly Uint8Array[] {
    this.claim('read');
    const chunks: Uint8Array[] = [];
    for (let chunk = this.shift(); chunk; chunk = this.shift()) chunks.push(chunk);
    const decoder = this.#decoder();
    const decoded = decoder ? [codeAll(decoder, chunks)] : chunks;
    this.#checkRoom(decoded.reduce((size, chunk) => size + chunk.length, 0));
    return decoded;
  }

  async #collect(): Promise<readonly Uint8Array[]> {
    const list = new ByteList();
    for await (const chunk of new LeafChunks(this, 'collecting', this.#decoder())) {
      list.push(chunk);
      this.#checkRoom(list.size);
    }
    return list.chunks;
  }
}

function isLikelyText({ description: { filename, mediaType } }: ParsedHead): boolean {
  return filename === undefined && (mediaType === 'text/plain' || isJsonType(mediaType));
}

function soundUtf8(bytes: Uint8Array, start: number, end: number): string | undefined {
  const text = decodeUtf8Range(bytes, start, end);
  return text.includes('\ufffd') || text.charCodeAt(0) === 0xfeff ? undefined : text;
}
