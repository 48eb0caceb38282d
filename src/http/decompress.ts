import { checkLimit, checkOptions, invalidArgument } from '../mime/arguments.js';
import type { ByteSource } from '../mime/bytes/byte-source.js';
import { type ChunkReader, openReader, usedUp } from '../mime/bytes/chunk-reader.js';
import { MimeError, quote } from '../mime/errors.js';
import { codingsOf, type Compression, compressionNamed } from '../mime/model/compression.js';
import { Entity } from '../mime/model/entity.js';
import type { Head } from '../mime/model/head.js';
import { PartBase } from '../mime/model/part-base.js';
import { isPart, type Part } from '../mime/model/part.js';
import { openSource, releaseSource, type Source } from '../mime/read/input/source.js';
import { bareBodyHead, declaredLength, transportFields } from '../mime/read/input/transport-headers.js';
import { TREE_LIMITS } from '../mime/read/options.js';
import { ReadState } from '../mime/read/read-state.js';
import { needsDecoding } from '../mime/transfer/encodings.js';
import { DecompressedHead } from './decompressed-head.js';
import { decompressing } from './decompressing.js';

const DEFAULT_MAX_BYTES = 256 * 1024 * 1024;
/** Each layer takes a decompressor of its own, and no honest sender stacks more. */
const MOST_LAYERS = 5;

/** Bytes with no headers beside them are a whole message, such as an `.eml.gz` file. Their signature tells the rest. */
const SAVED_MESSAGE = { 'content-type': 'message/rfc822', 'content-encoding': 'zstd, gzip' };

/** A head and its body. */
interface Input {
  readonly head: Head;
  readonly open: () => ChunkReader;
  readonly replayable: boolean;
  readonly release?: () => void;
  readonly declaredLength?: number | undefined;
  /** The transfer encoding that the chunks are still in. */
  readonly encoding?: string;
}

/**
 * Undoes a part's or a request's Content-Encoding as it is read. What is no longer compressed passes unchanged, and
 * a label that names no known compression stays. `maxBytes` bounds the result, and is 256 MiB by default.
 */
export function decompress(source: Part | Source, options: { maxBytes?: number | undefined } = {}): Part {
  const maxBytes = readLimit(source, options);
  if (isPart(source) && !source.headers.has('content-encoding')) return source;
  const input = source instanceof PartBase ? inputOfPart(source) : inputOfSource(source);
  const { head, replayable, release, encoding = 'binary' } = input;
  const { layers, codingsLeft } = layersOf(head.headers.getAll('content-encoding'));
  if (layers.length > MOST_LAYERS) {
    release?.();
    throw new MimeError('limit-exceeded', `The Content-Encoding has more than ${MOST_LAYERS} compressions.`);
  }
  // What `fetch` has undone may be a compressed file, which must stay one.
  const plan = { layers: head.contentEncoding ? layers : [], maxBytes, declaredLength: input.declaredLength };
  const content: ByteSource = {
    size: undefined,
    chunks: undefined,
    replayable,
    release,
    open: () =>
      decompressing(input.open(), plan, needsDecoding(encoding) ? head.decoder(encoding) : undefined),
  };
  const isUpload = head.dialect?.hasFields === true;
  const decompressed = new DecompressedHead(head, layers.length > 0 ? codingsLeft : undefined);
  return new Entity('leaf', decompressed, { content, encoding: 'binary', isUpload });
}

function readLimit(source: unknown, options: { maxBytes?: number | undefined }): number {
  try {
    checkOptions(options);
    const unknown = Object.keys(options).find((name) => name !== 'maxBytes');
    if (unknown !== undefined) throw invalidArgument(`There is no option ${quote(unknown)}, only maxBytes.`);
    return checkLimit('The option maxBytes', options.maxBytes ?? DEFAULT_MAX_BYTES);
  } catch (error) {
    if (!isPart(source)) releaseSource(source);
    throw error;
  }
}

/** Codings are undone from the last one back, as far as they are known. */
function layersOf(contentEncoding: readonly string[]): { layers: Compression[]; codingsLeft: string[] } {
  const codingsLeft = codingsOf(contentEncoding);
  const layers: Compression[] = [];
  for (let layer; (layer = compressionNamed(codingsLeft.at(-1))); codingsLeft.pop()) layers.push(layer);
  return { layers, codingsLeft };
}

function inputOfPart(part: PartBase): Input {
  const { content } = part.body;
  return {
    head: part.head,
    open: () => openReader(part) as ChunkReader,
    replayable: content.replayable,
    release: () => content.release?.(),
  };
}

function inputOfSource(source: unknown): Input {
  const opened = openSource(source);
  const { chunks, headers = SAVED_MESSAGE, hidesCoding } = opened;
  const state = new ReadState({ options: {}, limits: TREE_LIMITS }, { ...opened, headers });
  const fields = transportFields(headers, state);
  const head = bareBodyHead(fields, state);
  let isTaken = false;
  return {
    head,
    replayable: false,
    encoding: head.bodyEncoding,
    declaredLength: hidesCoding ? undefined : declaredLength(fields),
    open() {
      if (isTaken) throw usedUp();
      isTaken = true;
      return chunks;
    },
    release() {
      if (!isTaken) chunks.release();
      isTaken = true;
    },
  };
}
