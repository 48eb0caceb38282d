import type { ByteSource } from '../../bytes/byte-source.js';
import type { ChunkReader } from '../../bytes/chunk-reader.js';
import type { Codec } from '../../transfer/codec.js';

/** Content that is read, and perhaps encoded or checked, only as it is written. */
export interface StreamPiece {
  readonly source: ByteSource;
  /** Each makes a codec for one pass. */
  readonly codecs: readonly (() => Codec)[];
  /** After the codecs. */
  readonly size: number | undefined;
}

/** Children that arrive while writing. */
export interface AsyncChildrenPiece {
  open(): ChunkReader;
  /** The pieces of one child, with the delimiter after it. */
  piecesOf(child: unknown): readonly Piece[];
  /** Lets go of a child that came too late to be written. */
  readonly discard: (child: unknown) => void;
  release(): void;
}

/** A payload is a list of these. A string is a binary string. */
export type Piece = string | Uint8Array | StreamPiece | AsyncChildrenPiece;

export const isBytes = (piece: Piece): piece is string | Uint8Array =>
  typeof piece === 'string' || piece instanceof Uint8Array;

export const isStreamPiece = (piece: Piece): piece is StreamPiece => !isBytes(piece) && 'source' in piece;

export const isInMemory = (piece: Piece): boolean =>
  isBytes(piece) || (isStreamPiece(piece) && piece.source.chunks !== undefined);

export function sizeOf(pieces: readonly Piece[]): number | undefined {
  let total = 0;
  for (const piece of pieces) {
    const size = isBytes(piece) ? piece.length : isStreamPiece(piece) ? piece.size : undefined;
    if (size === undefined) return undefined;
    total += size;
  }
  return total;
}

export function isReplayable(pieces: readonly Piece[]): boolean {
  return pieces.every((piece) => isBytes(piece) || (isStreamPiece(piece) && piece.source.replayable));
}

export function releaseAll(pieces: readonly Piece[]): void {
  for (const piece of pieces) {
    if (isStreamPiece(piece)) piece.source.release?.();
    else if (!isBytes(piece)) piece.release();
  }
}
