import { ByteList } from '../byte-list.js';
import type { Body } from '../byte-source.js';
import { concat, NO_BYTES } from '../bytes.js';
import type { ParsedHead } from '../parsed-head.js';
import { HeadView, jsonOf, PartBase, textOf } from '../part-base.js';
import type { PartHead, StreamedPart } from '../part.js';
import type { Codec } from '../transfer/codec.js';
import { codeAll, createDecoder, needsDecoding } from '../transfer/encodings.js';

/** What a leaf needs of the stream that it came from. */
export interface Supply {
  /** Throws if the read was aborted. */
  checkSignal(): void;
  /** Reads on, and throws if that is not possible. Returns a promise only where it must wait. */
  advance(): Promise<void> | undefined;
  /** Throws if `size` bytes of one part are too many to collect. */
  checkMemory(head: ParsedHead, size: number): void;
}

const DONE: IteratorReturnResult<undefined> = { done: true, value: undefined };

/** A leaf whose content arrives while it is read. It holds no more than one step of the input. */
export class StreamedLeaf extends PartBase implements StreamedPart {
  declare readonly head: ParsedHead;
  readonly #supply: Supply;
  /** Content that has arrived and is not yet handed on. Most parts have one chunk. */
  #chunk: Uint8Array | undefined;
  #more: Uint8Array[] | undefined;
  #ended = false;
  #state: 'unread' | 'iterating' | 'collecting' | 'read' | 'passed' = 'unread';

  constructor(head: ParsedHead, supply: Supply) {
    super(head);
    this.#supply = supply;
  }

  get path(): readonly number[] {
    return this.head.path;
  }

  get parents(): readonly PartHead[] {
    const parents: PartHead[] = [];
    for (let head = this.head.parent; head; head = head.parent) parents.push(new HeadView(head));
    return parents.reverse();
  }

  /** The content still in its transfer encoding, for writing it on. */
  get body(): Body {
    const open = (): AsyncIterable<Uint8Array> => this.#iterate('iterating', undefined);
    return {
      encoding: this.transferEncoding,
      content: { size: undefined, replayable: false, chunks: undefined, open },
    };
  }

  push(chunk: Uint8Array): void {
    if (this.#state === 'passed' || this.#state === 'read') return;
    if (this.#chunk) (this.#more ??= []).push(chunk);
    else this.#chunk = chunk;
  }

  end(): void {
    this.#ended = true;
  }

  /** Drops what is unread. A `bytes()` that is under way needs no more from the caller, so it may finish. */
  pass(): void {
    if (this.#state === 'collecting') return;
    this.#state = 'passed';
    this.#chunk = this.#more = undefined;
  }

  async bytes(): Promise<Uint8Array> {
    return this.#ended ? this.#takeWhole() : this.#collect();
  }

  override async text(options?: { charset?: string }): Promise<string> {
    return textOf(this.head, this.#ended ? this.#takeWhole() : await this.#collect(), options);
  }

  override async json(): Promise<unknown> {
    return jsonOf(
      this,
      textOf(this.head, this.#ended ? this.#takeWhole() : await this.#collect(), undefined),
    );
  }

  [Symbol.asyncIterator](): AsyncIterableIterator<Uint8Array> {
    return this.#iterate('iterating', this.#decoder());
  }

  #decoder(): Codec | undefined {
    const { head } = this;
    const encoding = head.description.transferEncoding;
    if (!needsDecoding(encoding)) return undefined;
    return createDecoder(encoding, (code, at) => {
      head.reportContent(code, at);
    });
  }

  #claim(state: 'iterating' | 'collecting' | 'read'): void {
    this.#checkNotPassed();
    if (this.#state !== 'unread') {
      throw this.head.error(
        'body-consumed',
        `${this.head.title} has been read already; a streamed part is read once.`,
        this.head.offset,
      );
    }
    this.#state = state;
  }

  #checkNotPassed(): void {
    this.#supply.checkSignal();
    if (this.#state !== 'passed') return;
    const message = `${this.head.title} was passed. Read a streamed part before the loop moves on, or use parse.`;
    throw this.head.error('part-passed', message, this.head.offset);
  }

  #takeWhole(): Uint8Array {
    this.#claim('read');
    const first = this.#chunk ?? NO_BYTES;
    const decoder = this.#decoder();
    let bytes = first;
    if (decoder || this.#more) {
      const chunks = [first, ...(this.#more ?? [])];
      bytes = decoder ? codeAll(decoder, chunks) : concat(chunks);
    }
    this.#chunk = this.#more = undefined;
    this.#supply.checkMemory(this.head, bytes.length);
    return bytes;
  }

  async #collect(): Promise<Uint8Array> {
    const list = new ByteList();
    for await (const chunk of this.#iterate('collecting', this.#decoder())) {
      list.push(chunk);
      this.#supply.checkMemory(this.head, list.size);
    }
    return concat(list.chunks);
  }

  /** Written by hand: a generator's step costs as much as all the rest of a small part. */
  #iterate(state: 'iterating' | 'collecting', decoder: Codec | undefined): AsyncIterableIterator<Uint8Array> {
    let progress: 'new' | 'open' | 'done' = 'new';
    return {
      next: async (): Promise<IteratorResult<Uint8Array>> => {
        if (progress === 'new') this.#claim(state);
        else if (progress === 'done') return DONE;
        for (progress = 'open'; ;) {
          this.#checkNotPassed();
          const chunk = this.#chunk;
          if (chunk) {
            this.#chunk = this.#more?.shift();
            const value = decoder ? decoder.write(chunk) : chunk;
            if (value.length > 0) return { done: false, value };
          } else if (this.#ended) {
            progress = 'done';
            const value = decoder?.end();
            return value?.length ? { done: false, value } : DONE;
          } else {
            const waiting = this.#supply.advance();
            if (waiting) await waiting;
          }
        }
      },
      return: (): Promise<IteratorResult<Uint8Array>> => {
        if (progress === 'open' && this.#state !== 'passed') this.#state = 'read';
        progress = 'done';
        return Promise.resolve(DONE);
      },
      [Symbol.asyncIterator]() {
        return this;
      },
    };
  }
}
