/** A compressed format, named as `DecompressionStream` names it. */
export type CompressedFormat = 'gzip' | 'deflate' | 'deflate-raw' | 'brotli' | 'zstd';

/** Some runtimes expand all of a chunk before they hand any of it on, and deflate can grow a thousandfold. */
const SLICE_BYTES = 4096;

/** Undefined if this runtime's `DecompressionStream` lacks the format. */
export function decompressByWebStream(
  format: CompressedFormat,
  chunks: AsyncIterable<Uint8Array>,
): AsyncIterable<Uint8Array> | undefined {
  try {
    return pump(new DecompressionStream(format as 'gzip'), chunks);
  } catch {
    return undefined;
  }
}

async function* pump(
  { readable, writable }: DecompressionStream,
  chunks: AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  const reader = (readable as ReadableStream<Uint8Array>).getReader();
  const writer = writable.getWriter();
  const ignore = (): void => undefined;
  const feed = async (): Promise<void> => {
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length; at += SLICE_BYTES)
        await writer.write(chunk.subarray(at, at + SLICE_BYTES));
    }
    await writer.close();
  };
  // A failure on the writing side shows on the reading side too.
  feed().catch((error: unknown) => writer.abort(error).catch(ignore));
  try {
    for (let step = await reader.read(); !step.done; step = await reader.read()) yield step.value;
  } finally {
    reader.cancel().catch(ignore);
  }
}
