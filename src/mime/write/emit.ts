import { allocate, fromBinary, writeBinary } from '#platform';
import type { ByteSource } from '../byte-source.js';
import { concat, NO_BYTES, view } from '../bytes.js';
import { Interrupter, pull, type Puller } from '../puller.js';
import type { Codec } from '../transfer/codec.js';
import { type Flow, isBytes, isReplayable, type Piece, releaseAll, sizeOf } from './pieces.js';

/** Small pieces are gathered into chunks of about this size; a piece of a quarter of it goes out as it is. */
const CHUNK_BYTES = 64 * 1024;
const LARGE_PIECE = CHUNK_BYTES / 4;
/** What a codec gets at once: whole lines of base64, few enough to stay in the cache. */
const CODEC_BYTES = 57 * 1024;

const STOPPED = /* @__PURE__ */ Symbol('stopped');

/** One pass over a payload's pieces. However it ends, every source in them is let go. */
export class Emission implements AsyncIterableIterator<Uint8Array> {
  readonly #signal: AbortSignal | undefined;
  readonly #chunks: AsyncGenerator<Uint8Array>;
  readonly #interrupter = new Interrupter();
  readonly #unwritten = new Set<readonly Piece[]>();
  readonly #pulling = new Set<Puller>();
  #gathered: (string | Uint8Array)[] = [];
  #gatheredBytes = 0;
  #stop: { reason: unknown } | undefined;

  constructor(pieces: readonly Piece[], signal?: AbortSignal) {
    this.#signal = signal;
    this.#unwritten.add(pieces);
    this.#chunks = this.#all(pieces);
    signal?.addEventListener('abort', this.#onAbort);
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async next(): Promise<IteratorResult<Uint8Array>> {
    try {
      if (this.#stop?.reason !== STOPPED) this.#signal?.throwIfAborted();
      const step = this.#stop ? undefined : await this.#chunks.next();
      if (step && !step.done) return step;
    } catch (error) {
      this.#end(STOPPED);
      if (error !== STOPPED) throw error;
    }
    return this.return();
  }

  return(): Promise<IteratorResult<Uint8Array>> {
    this.#end(STOPPED);
    return Promise.resolve({ done: true, value: undefined });
  }

  readonly #onAbort = (): void => {
    this.#end(this.#signal?.reason);
  };

  #end(reason: unknown): void {
    this.#stop = { reason };
    this.#signal?.removeEventListener('abort', this.#onAbort);
    this.#interrupter.interrupt(reason);
    for (const puller of this.#pulling) puller.release();
    for (const pieces of this.#unwritten) releaseAll(pieces);
    this.#pulling.clear();
    this.#unwritten.clear();
  }

  async *#all(pieces: readonly Piece[]): AsyncGenerator<Uint8Array> {
    yield* this.#write(pieces);
    if (this.#gatheredBytes > 0) yield this.#flush();
  }

  async *#write(pieces: readonly Piece[]): AsyncGenerator<Uint8Array> {
    this.#unwritten.add(pieces);
    for (const piece of pieces) {
      if (isBytes(piece) && piece.length < LARGE_PIECE) {
        this.#gathered.push(piece);
        this.#gatheredBytes += piece.length;
        if (this.#gatheredBytes >= CHUNK_BYTES) yield this.#flush();
        continue;
      }
      if (this.#gatheredBytes > 0) yield this.#flush();
      if (isBytes(piece)) yield typeof piece === 'string' ? fromBinary(piece) : piece;
      else if ('source' in piece) yield* this.#flow(piece);
      else for await (const child of this.#values(piece.open())) yield* this.#all(piece.plan(child));
    }
    this.#unwritten.delete(pieces);
  }

  async *#flow({ source, codecs }: Flow): AsyncGenerator<Uint8Array> {
    const chain = codecs.map((create) => create());
    const chunks = source.chunks ?? (this.#values(pull(source.open())) as AsyncIterable<Uint8Array>);
    for await (const chunk of chunks) for (const output of code(chain, chunk)) yield output;
    const rest = finish(chain);
    if (rest.length > 0) yield rest;
  }

  async *#values(puller: Puller | undefined): AsyncGenerator {
    if (!puller) return;
    this.#pulling.add(puller);
    for (;;) {
      if (this.#stop) this.#end(this.#stop.reason);
      const step = await this.#interrupter.wait(Promise.resolve(this.#stop ? undefined : puller.next()));
      if (!step) throw this.#stop?.reason;
      if (step.done) break;
      yield step.value;
    }
    this.#pulling.delete(puller);
  }

  #flush(): Uint8Array {
    const chunk = allocate(this.#gatheredBytes);
    let at = 0;
    for (const piece of this.#gathered) {
      if (typeof piece === 'string') writeBinary(piece, chunk, at);
      else chunk.set(piece, at);
      at += piece.length;
    }
    this.#gathered = [];
    this.#gatheredBytes = 0;
    return chunk;
  }
}

function* code(chain: readonly Codec[], chunk: Uint8Array): Generator<Uint8Array> {
  const step = chain.length > 0 ? CODEC_BYTES : chunk.length;
  for (let at = 0; at < chunk.length; at += step) {
    const output = chain.reduce(
      (bytes, codec) => codec.write(bytes),
      view(chunk, at, Math.min(chunk.length, at + step)),
    );
    if (output.length > 0) yield output;
  }
}

function finish(chain: readonly Codec[]): Uint8Array {
  return chain.reduce<Uint8Array>((bytes, codec) => concat([codec.write(bytes), codec.end()]), NO_BYTES);
}

/** A piece's bytes, if they can be had without waiting. */
export function chunksOf(piece: Piece): readonly Uint8Array[] | undefined {
  if (isBytes(piece)) return [typeof piece === 'string' ? fromBinary(piece) : piece];
  if (!('source' in piece) || !piece.source.chunks) return undefined;
  const chain = piece.codecs.map((create) => create());
  return [...piece.source.chunks.flatMap((chunk) => [...code(chain, chunk)]), finish(chain)];
}

/** Pieces as the content of another entity. */
export function sourceOfPieces(pieces: readonly Piece[]): ByteSource {
  const inMemory = pieces.every((piece) => isBytes(piece) || ('source' in piece && piece.source.chunks));
  let chunks: Uint8Array[] | undefined;
  return {
    size: sizeOf(pieces),
    replayable: isReplayable(pieces),
    get chunks() {
      return inMemory ? (chunks ??= pieces.flatMap((piece) => chunksOf(piece) ?? [])) : undefined;
    },
    open: () => new Emission(pieces),
    release() {
      releaseAll(pieces);
    },
  };
}
