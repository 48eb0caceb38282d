import { ByteList } from '../../bytes/byte-list.js';
import { type ByteSource, iterate, START_BYTES, startOf } from '../../bytes/byte-source.js';
import { NO_BYTES, ownedCopy } from '../../bytes/bytes.js';
import { changedInStore, type Store, type StoredContent, TAKEN } from '../../bytes/store.js';
import { MimeError } from '../../errors.js';
import { needsDecoding } from '../../transfer/encodings.js';
import { SizeCounter } from '../../transfer/size-counter.js';

/** Content as it arrives: in memory at first, and in a store once it has been moved there. */
export class Spool implements ByteSource {
  readonly replayable = true;
  size = 0;
  decodedSize: number | undefined;
  #counter: SizeCounter | undefined;
  #list = new ByteList();
  #start: Uint8Array = NO_BYTES;
  #stored: StoredContent | undefined;
  #disposal: Promise<void> | undefined;

  push(chunk: Uint8Array): void {
    this.#list.push(chunk);
    this.size += chunk.length;
  }

  get isStored(): boolean {
    return this.#stored !== undefined;
  }

  get stored(): StoredContent | undefined {
    return this.#usable();
  }

  get chunks(): readonly Uint8Array[] | undefined {
    return this.#stored ? undefined : this.#list.chunks;
  }

  start(): Uint8Array {
    return this.#start;
  }

  /** Copies the content, so that a few bytes do not keep a whole chunk of the source alive. */
  detach(): void {
    const copy = ownedCopy(this.#list.take());
    this.#list = new ByteList();
    this.#list.push(copy);
  }

  /** How much of it is in memory. */
  get heldBytes(): number {
    return this.#list.size;
  }

  /** Moves what is in memory to the store. Returns a promise unless the store has taken it at once. */
  move(store: Store, encoding: string, isComplete: boolean): Promise<void> | undefined {
    const chunks = this.#list.take();
    if (this.#start.length < START_BYTES) this.#start = startOf([this.#start, ...chunks]);
    if (!this.#stored && needsDecoding(encoding)) this.#counter = new SizeCounter(encoding);
    if (this.#counter) this.#count(this.#counter, chunks, isComplete);
    if (!this.#stored || isComplete || chunks.length !== 1) return this.#moveAll(chunks, store, isComplete);
    const appending = this.#stored.append(chunks[0] as Uint8Array);
    return appending === TAKEN ? undefined : appending;
  }

  /** Measuring it later would take I/O. */
  #count(counter: SizeCounter, chunks: readonly Uint8Array[], isComplete: boolean): void {
    try {
      counter.add(chunks);
      if (isComplete) this.decodedSize = counter.end();
    } catch (error) {
      // Content that its decoder refuses has no size. The refusal is for whoever reads that content.
      if (!(error instanceof MimeError)) throw error;
      this.#counter = undefined;
    }
  }

  async #moveAll(chunks: readonly Uint8Array[], store: Store, isComplete: boolean): Promise<void> {
    this.#stored ??= await store.create();
    for (const chunk of chunks) await this.#stored.append(chunk);
    if (isComplete) await this.#stored.finish();
  }

  async *open(): AsyncGenerator<Uint8Array> {
    const stored = this.#usable();
    yield* stored ? counted(stored.read(), this.size) : iterate(this.#list.chunks);
  }

  blob(): Promise<Blob> | undefined {
    return this.#usable()
      ?.blob?.()
      .then((blob) => {
        if (blob.size !== this.size) throw changedInStore(this.size);
        return blob;
      });
  }

  async dispose(): Promise<void> {
    await (this.#disposal ??= this.#stored?.dispose());
  }

  #usable(): StoredContent | undefined {
    if (this.#disposal)
      throw new MimeError('disposed', 'This content has been disposed of. Read it before dispose().');
    return this.#stored;
  }
}

/** Content that has been cut short in its store must not pass for the whole. */
async function* counted(chunks: AsyncIterable<Uint8Array>, size: number): AsyncGenerator<Uint8Array> {
  let left = size;
  for await (const chunk of chunks) {
    if ((left -= chunk.length) < 0) break;
    yield chunk;
  }
  if (left !== 0) throw changedInStore(size);
}
