import { allocate, writeBinary } from '#platform';

const CHUNK_BYTES = 64 * 1024;

/** Copies small pieces into chunks of about 64 KiB, since every chunk costs its reader a step, and often a write. */
export class ChunkCoalescer {
  #pieces: (string | Uint8Array)[] = [];
  #size = 0;

  /** A larger piece is better passed on as it is. */
  static takes(piece: string | Uint8Array): boolean {
    return piece.length < CHUNK_BYTES / 4;
  }

  get isEmpty(): boolean {
    return this.#size === 0;
  }

  get isFull(): boolean {
    return this.#size >= CHUNK_BYTES;
  }

  add(piece: string | Uint8Array): void {
    this.#pieces.push(piece);
    this.#size += piece.length;
  }

  flush(): Uint8Array {
    const chunk = allocate(this.#size);
    let at = 0;
    for (const piece of this.#pieces) {
      if (typeof piece === 'string') writeBinary(piece, chunk, at);
      else chunk.set(piece, at);
      at += piece.length;
    }
    this.#pieces = [];
    this.#size = 0;
    return chunk;
  }
}
