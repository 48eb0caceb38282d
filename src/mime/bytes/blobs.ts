import type { Bytes } from './bytes.js';
import { has, isBlob } from './chunk-reader.js';
import { MimeError } from '../errors.js';

const SLICE_BYTES = 1024 * 1024;

/** As much of a browser's FileReader as is needed here. */
interface BlobReader {
  result: ArrayBuffer;
  error: Error;
  onload: () => void;
  onerror: () => void;
  readAsArrayBuffer(blob: Blob): void;
}

const tagOf = (value: unknown): string => Object.prototype.toString.call(value);

/** A Blob or File of any realm. jsdom's has no `stream`, so read it with `openBlob`. */
export function isAnyBlob(value: unknown): value is Blob {
  if (ArrayBuffer.isView(value)) return false;
  return isBlob(value) || (has(value, 'slice') && /^\[object (?:Blob|File)\]$/.test(tagOf(value)));
}

const isFile = (blob: Blob): boolean =>
  tagOf(blob) === '[object File]' || (typeof File === 'function' && blob instanceof File);

/** A File's name. Bun gives every Blob a name, which is undefined or a path on the server; its folders are left out. */
export function blobName(blob: Blob): string | undefined {
  const { name } = blob as { name?: unknown };
  if (typeof name !== 'string') return undefined;
  return isFile(blob)
    ? name
    : name.slice(Math.max(name.lastIndexOf('/'), name.lastIndexOf('\\')) + 1) || undefined;
}

/**
 * Whether `new Blob([blob])` and `new File([blob], …)` would have its bytes. They take a Blob of another realm for a
 * string, and never call the `stream` of a subclass that loads its content lazily.
 */
export function holdsItsBytes(blob: Blob): boolean {
  // QUIRK: Bun gives a missing file the size 0, a pipe Infinity and an S3 object NaN. Only reading them tells more.
  const isPath = !isFile(blob) && blobName(blob) !== undefined;
  const hasTrueSize = Number.isFinite(blob.size) && (blob.size > 0 || !isPath);
  return blob instanceof Blob && blob.stream === Blob.prototype.stream && hasTrueSize;
}

/** One Blob of all the parts, or undefined where the runtime cannot make it. */
export function joinBlobs(parts: (Blob | Bytes)[], type: string): Blob | undefined {
  const size = parts.reduce((sum, part) => sum + (ArrayBuffer.isView(part) ? part.length : part.size), 0);
  try {
    const whole = new Blob(parts, { type });
    // QUIRK: Bun leaves out a `Bun.file()` that stands among other parts, with no error.
    return whole.size === size ? whole : undefined;
  } catch (error) {
    // Node 20 has no Blob over 4 GiB.
    if ((error as Error).name === 'RangeError') return undefined;
    throw error;
  }
}

/** The bytes of anything that `isAnyBlob`. */
export function openBlob(blob: Blob): AsyncIterable<Uint8Array> | ReadableStream<Uint8Array> {
  return has(blob, 'stream') ? blob.stream() : readInSlices(blob);
}

async function* readInSlices(blob: Blob): AsyncGenerator<Uint8Array> {
  for (let at = 0; at < blob.size; at += SLICE_BYTES) {
    const slice = blob.slice(at, at + SLICE_BYTES);
    yield new Uint8Array(await (has(slice, 'arrayBuffer') ? slice.arrayBuffer() : readWithFileReader(slice)));
  }
}

function readWithFileReader(blob: Blob): Promise<ArrayBuffer> {
  const { FileReader } = globalThis as { FileReader?: new () => BlobReader };
  if (!FileReader) {
    throw new MimeError(
      'invalid-source',
      'This Blob has neither stream() nor arrayBuffer(), and there is no global FileReader. Pass its bytes.',
    );
  }
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result);
    reader.onerror = () => reject(reader.error);
    reader.readAsArrayBuffer(blob);
  });
}
