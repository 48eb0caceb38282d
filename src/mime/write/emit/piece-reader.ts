import { fromBinary } from '#platform';
import type { ByteSource } from '../../bytes/byte-source.js';
import { type ChunkReader, DONE, ignore, Interrupter, openReader } from '../../bytes/chunk-reader.js';
import { ChunkCoalescer } from '../../bytes/chunk-coalescer.js';
import { chunksOf, openCodecChain } from './codec-chain.js';
import {
  type AsyncChildrenPiece,
  isBytes,
  isInMemory,
  isReplayable,
  isStreamPiece,
  type Piece,
  releaseAll,
  sizeOf,
  type StreamPiece,
} from './pieces.js';

/** Ends a pending read quietly, where an abort would end it with its reason. */
const CLOSED = /* @__PURE__ */ Symbol('closed');

/** One reading of a payload's pieces. However it ends, every source in them is let go. */
export class PieceReader implements AsyncIterableIterator<Uint8Array> {
  readonly #signal: AbortSignal | undefined;
  readonly #chunks: AsyncGenerator<Uint8Array>;
  readonly #interrupter = new Interrupter();
  /** How to let go of each list of pieces and each source that is not yet written to its end. */
  readonly #held = new Set<{ release(): void }>();
  #isClosed = false;

  constructor(pieces: readonly Piece[], signal?: AbortSignal) {
    this.#signal = signal;
    this.#chunks = this.#start(pieces);
    signal?.addEventListener('abort', this.#onAbort);
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async next(): Promise<IteratorResult<Uint8Array>> {
    try {
      this.#checkOpen();
      const step = await this.#chunks.next();
      if (!step.done) return step;
    } catch (error) {
      void this.return();
      if (error !== CLOSED) throw error;
    }
    return this.return();
  }

  return(): Promise<IteratorResult<Uint8Array>> {
    this.#isClosed = true;
    this.#stop(CLOSED);
    return Promise.resolve(DONE);
  }

  readonly #onAbort = (): void => {
    this.#stop(this.#signal?.reason);
  };

  #checkOpen(): void {
    // eslint-disable-next-line @typescript-eslint/only-throw-error -- never leaves this class
    if (this.#isClosed) throw CLOSED;
    this.#signal?.throwIfAborted();
  }

  #stop(reason: unknown): void {
    this.#signal?.removeEventListener('abort', this.#onAbort);
    this.#interrupter.interrupt(reason);
    for (const held of this.#held) held.release();
    this.#held.clear();
  }

  /** Holds the pieces at once: a generator that is never started runs none of its code. */
  #start(pieces: readonly Piece[]): AsyncGenerator<Uint8Array> {
    const held = { release: () => releaseAll(pieces) };
    this.#held.add(held);
    return this.#write(pieces, () => this.#held.delete(held));
  }

  async *#write(pieces: readonly Piece[], onEnd: () => void): AsyncGenerator<Uint8Array> {
    const coalescer = new ChunkCoalescer();
    for (const piece of pieces) {
      if (isBytes(piece) && ChunkCoalescer.takes(piece)) {
        coalescer.add(piece);
        if (coalescer.isFull) yield coalescer.flush();
        continue;
      }
      if (!coalescer.isEmpty) yield coalescer.flush();
      if (isBytes(piece)) yield typeof piece === 'string' ? fromBinary(piece) : piece;
      else yield* isStreamPiece(piece) ? this.#stream(piece) : this.#asyncChildren(piece);
    }
    if (!coalescer.isEmpty) yield coalescer.flush();
    onEnd();
  }

  async *#stream(piece: StreamPiece): AsyncGenerator<Uint8Array> {
    const { source } = piece;
    const chain = openCodecChain(piece);
    const chunks =
      source.chunks ?? this.#values(openReader(source.open()) as ChunkReader<Uint8Array>, ignore);
    for await (const chunk of chunks) for (const output of chain.write(chunk)) yield output;
    for (const output of chain.end()) yield output;
  }

  async *#asyncChildren(children: AsyncChildrenPiece): AsyncGenerator<Uint8Array> {
    for await (const child of this.#values(children.open(), children.discard)) {
      const chunks = this.#start(children.piecesOf(child));
      this.#checkOpen();
      yield* chunks;
    }
  }

  /** The values of a source, until the reading stops. `discard` gets one that arrives after that. */
  async *#values<T>(reader: ChunkReader<T>, discard: (value: T) => void): AsyncGenerator<T> {
    this.#held.add(reader);
    for (;;) {
      this.#checkOpen();
      const pending = Promise.resolve(reader.next());
      try {
        // The source may itself have stopped the reading, before there was a wait to interrupt.
        this.#checkOpen();
        const step = await this.#interrupter.wait(pending);
        if (step.done) break;
        yield step.value;
      } catch (error) {
        pending.then((late) => (late.done ? undefined : discard(late.value)), ignore);
        throw error;
      }
    }
    this.#held.delete(reader);
  }
}

/** Pieces as the content of another entity. */
export class PiecesSource implements ByteSource {
  readonly size: number | undefined;
  readonly replayable: boolean;
  readonly #pieces: readonly Piece[];
  readonly #isInMemory: boolean;
  #chunks: Uint8Array[] | undefined;

  constructor(pieces: readonly Piece[]) {
    this.size = sizeOf(pieces);
    this.replayable = isReplayable(pieces);
    this.#pieces = pieces;
    this.#isInMemory = pieces.every(isInMemory);
  }

  get chunks(): readonly Uint8Array[] | undefined {
    if (!this.#isInMemory) return undefined;
    return (this.#chunks ??= this.#pieces.flatMap((piece) => chunksOf(piece) ?? []));
  }

  open(): AsyncIterable<Uint8Array> {
    return new PieceReader(this.#pieces);
  }

  release(): void {
    releaseAll(this.#pieces);
  }
}
