import { decompressChunks } from '#platform';
import { concat, NO_BYTES } from '../mime/bytes/bytes.js';
import { type ChunkReader, DONE, ignore, requireBytes } from '../mime/bytes/chunk-reader.js';
import { MimeError } from '../mime/errors.js';
import { type Compression, COMPRESSION_SAMPLE_BYTES, compressionOf } from '../mime/model/compression.js';
import type { Codec } from '../mime/transfer/codec.js';
import { codeStream } from '../mime/transfer/encodings.js';
import { isZlib } from './content-coding.js';

type CompressedFormat = Parameters<typeof decompressChunks>[0];
type Chunks = AsyncIterable<Uint8Array>;

/** No signature is longer. */
const SIGNATURE_BYTES = 4;

/** What to do to a body. */
export interface Decompression {
  /** Outermost first. Each is undone only if the bytes are still under it. */
  readonly layers: readonly Compression[];
  readonly maxBytes: number;
  /** How long the body must be before that, where its headers say. */
  readonly declaredLength?: number | undefined;
}

/** The decompressed body. The input is let go of when reading stops early, even before it began or while it waits. */
export function decompressing(
  input: ChunkReader,
  plan: Decompression,
  transferDecoder: Codec | undefined,
): AsyncIterableIterator<Uint8Array> {
  let chunks = received(input, plan.declaredLength);
  if (transferDecoder) chunks = codeStream(transferDecoder, chunks);
  if (plan.layers.length === 0) chunks = limited(chunks, plan.maxBytes);
  for (const layer of plan.layers) chunks = limited(undone(layer, chunks), plan.maxBytes);
  let isOpen = true;
  const stop = (): void => {
    if (isOpen) input.release();
    isOpen = false;
  };
  return {
    [Symbol.asyncIterator]() {
      return this;
    },
    async next() {
      try {
        const step = await chunks.next();
        if (step.done) isOpen = false;
        return step;
      } catch (error) {
        stop();
        throw error;
      }
    },
    return() {
      stop();
      chunks.return(undefined).catch(ignore);
      return Promise.resolve(DONE);
    },
  };
}

async function* received(input: ChunkReader, declaredLength = 0): AsyncGenerator<Uint8Array> {
  let size = 0;
  for (let step = await input.next(); !step.done; step = await input.next()) {
    const chunk = requireBytes(step.value);
    size += chunk.length;
    if (chunk.length > 0) yield chunk;
  }
  if (size >= declaredLength) return;
  const message = `The body ends after ${size} of its ${declaredLength} bytes. It was cut off.`;
  throw new MimeError('truncated', message, { offset: size });
}

async function* limited(chunks: Chunks, maxBytes: number): AsyncGenerator<Uint8Array> {
  let size = 0;
  for await (const chunk of chunks) {
    if ((size += chunk.length) > maxBytes) {
      const message = `Decompressed, the content is larger than maxBytes (${maxBytes}). Raise the limit, or send less.`;
      throw new MimeError('limit-exceeded', message, { limit: 'maxBytes' });
    }
    yield chunk;
  }
}

async function* undone(layer: Compression, chunks: AsyncGenerator<Uint8Array>): AsyncGenerator<Uint8Array> {
  const start = await readUntilTold(chunks, layer);
  // The decompressor passes on its input's errors, which must not be taken for its own.
  const inputErrors = new Set<unknown>();
  async function* whole(): AsyncGenerator<Uint8Array> {
    try {
      if (start.length > 0) yield start;
      yield* chunks;
    } catch (error) {
      inputErrors.add(error);
      throw error;
    }
  }
  if (!compressionOf(layer.coding, start)) {
    yield* whole();
    return;
  }
  const format = formatOf(layer, start);
  const output = format && decompressChunks(format, whole());
  if (!output)
    throw new MimeError('content-encoded', `This runtime cannot decompress ${layer.coding}. Send gzip.`);
  try {
    yield* output;
  } catch (cause) {
    const [inputError = damaged(layer, cause)] = inputErrors;
    throw inputError;
  }
}

/** As many of the first bytes as it takes to tell whether they are compressed. A live body may not have more yet. */
async function readUntilTold(chunks: AsyncIterator<Uint8Array>, layer: Compression): Promise<Uint8Array> {
  let start: Uint8Array = NO_BYTES;
  const isTold = (): boolean =>
    start.length >= SIGNATURE_BYTES &&
    (layer.hasSignature(start) === false || compressionOf(layer.coding, start) !== undefined);
  while (start.length < COMPRESSION_SAMPLE_BYTES && !isTold()) {
    const step = await chunks.next();
    if (step.done) break;
    start = concat([start, step.value]);
  }
  return start;
}

function formatOf({ coding }: Compression, start: Uint8Array): CompressedFormat | undefined {
  if (coding === 'deflate') return isZlib(start) ? 'deflate' : 'deflate-raw';
  if (coding === 'br') return 'brotli';
  return coding === 'compress' ? undefined : coding;
}

function damaged({ coding }: Compression, cause: unknown): MimeError {
  const message = `The content is not sound ${coding} data: it is damaged or cut off.`;
  return new MimeError('invalid-compression', message, { cause });
}
