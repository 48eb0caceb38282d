import type { Transform } from 'node:stream';
import { type CompressedFormat, decompressByWebStream } from '../decompression-stream.js';

const FACTORIES = {
  gzip: 'createGunzip',
  deflate: 'createInflate',
  'deflate-raw': 'createInflateRaw',
  brotli: 'createBrotliDecompress',
  zstd: 'createZstdDecompress',
} as const;

/** Node's `DecompressionStream` expands a chunk with no regard for its reader, and older versions lack brotli. */
export function decompressChunks(
  format: CompressedFormat,
  chunks: AsyncIterable<Uint8Array>,
): AsyncIterable<Uint8Array> | undefined {
  // Older versions of Bun and Deno lack this way of loading a module on first use.
  if (typeof process.getBuiltinModule !== 'function') return decompressByWebStream(format, chunks);
  const zlib: Partial<Record<(typeof FACTORIES)[CompressedFormat], () => Transform>> =
    process.getBuiltinModule('node:zlib');
  const decompressor = zlib[FACTORIES[format]]?.();
  // A failure destroys the decompressor, and so reaches whoever iterates over it.
  return (
    decompressor && process.getBuiltinModule('node:stream').pipeline(chunks, decompressor, () => undefined)
  );
}
