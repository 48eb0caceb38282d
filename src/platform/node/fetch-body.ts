import { MimeError } from '../../mime/errors.js';
import type { Platform } from '../seam.js';

/** Bun and Deno claim to be Node, but their `fetch` is their own, and reads a Blob without calling its methods. */
export const hasNodeFetch: Platform['hasNodeFetch'] = () =>
  process.versions.undici !== undefined && !('Bun' in globalThis) && !('Deno' in globalThis);

/**
 * QUIRK: Node's `fetch` follows a 307 only with a body that it can extract again, which rules out a stream. It takes
 * any `instanceof Blob` through its public `size` and `stream`, so such an object can open the content each time.
 */
export const reopenableBody: Platform['reopenableBody'] = (size, open, bytes) => {
  if (!hasNodeFetch()) return bytes;
  const stream = (): ReadableStream<Uint8Array> => reopenedByTee(open);
  return bytes ? Object.defineProperty(bytes, 'stream', { value: stream }) : standIn(size, stream);
};

/**
 * QUIRK: Node's `fetch` tees a body's stream and sends one branch, so the other would collect every byte. Here each
 * branch of an unread stream opens the content for itself, and one that nobody reads holds nothing. Node 26 does not
 * call this method, and tees as usual.
 */
function reopenedByTee(open: () => ReadableStream<Uint8Array>): ReadableStream<Uint8Array> {
  const stream = open();
  const teeAsUsual = stream.tee.bind(stream);
  stream.tee = () => {
    if (process.getBuiltinModule('node:stream').Readable.isDisturbed(stream as never)) return teeAsUsual();
    // A stream that has been teed is locked.
    stream.getReader();
    return [reopenedByTee(open), reopenedByTee(open)];
  };
  return stream;
}

/**
 * No real Blob, since a real one with no bytes inside would be copied as an empty file. `new Blob([…])`, `new File([…])`
 * and `FormData` turn any other object into a string, which this one refuses.
 */
function standIn(size: number | undefined, open: () => ReadableStream<Uint8Array>): Blob {
  const whole = (): Response => new Response(open());
  return Object.create(Blob.prototype, {
    size: { value: size ?? null },
    type: { value: '' },
    // An enumerable function makes `structuredClone` fail too.
    stream: { value: open, enumerable: true },
    arrayBuffer: { value: () => whole().arrayBuffer() },
    bytes: { value: async () => new Uint8Array(await whole().arrayBuffer()) },
    text: { value: () => whole().text() },
    slice: { value: refuseCopy },
    toString: { value: refuseCopy },
    [Symbol.for('nodejs.util.inspect.custom')]: { value: () => `Blob { size: ${size}, streamed }` },
  }) as Blob;
}

function refuseCopy(): never {
  throw new MimeError(
    'invalid-argument',
    'This request body is read from a stream, so it cannot be copied or sliced. Use await payload.blob() for that.',
  );
}
