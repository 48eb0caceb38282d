// A server's request whose connection is out of reach: a web `Request`, or a stream around Node's. Cancelling it can
// cost the answer, and leaving it unread stalls the connection. So a bounded amount of a refused one is dropped.
import { type ChunkReader, consumed, has, ignore } from '../../bytes/chunk-reader.js';
import type { HeadersLike } from '../../headers/headers.js';

/** Generous, since the connection cannot be closed from here, only kept usable. */
const DRAINED_BYTES = 32 * 1024 * 1024;

export function readWebRequest(body: ReadableStream<unknown>, maxDrainBytes = DRAINED_BYTES): ChunkReader {
  if (body.locked) throw consumed();
  const reader = body.getReader();
  let isTouched = false;
  return {
    next() {
      isTouched = true;
      return reader.read();
    },
    release() {
      // After a refusal by its headers alone, the handler may still read the body in another way.
      if (isTouched) drainWebRequest(body, reader, maxDrainBytes).catch(ignore);
      else reader.releaseLock();
    },
  };
}

/** Only a request has a Host field (RFC 9110 §7.2), or HTTP/2's `:authority` in its place. */
export function namesHost(headers: HeadersLike): boolean {
  if (has(headers, 'has')) return (headers as Pick<Headers, 'has'>).has('host');
  return 'host' in headers || ':authority' in headers;
}

/** For a web stream or a generator around a server's request. Releasing it at once would stall the connection. */
export function drainBeforeRelease(chunks: ChunkReader, maxDrainBytes = DRAINED_BYTES): ChunkReader {
  const release = (): void => chunks.release();
  return {
    next: () => chunks.next(),
    release: () => void dropChunks(chunks, maxDrainBytes).then(release, release),
  };
}

/** What is beyond the bound is left to the server. */
async function drainWebRequest(
  body: ReadableStream<unknown>,
  reader: ReadableStreamDefaultReader<unknown>,
  maxBytes: number,
): Promise<void> {
  // The handler may still cancel the body itself, which our lock would forbid.
  body.cancel = (reason) => reader.cancel(reason);
  try {
    await dropChunks({ next: () => reader.read() }, maxBytes);
  } finally {
    delete (body as Partial<ReadableStream>).cancel;
    reader.releaseLock();
  }
}

async function dropChunks(chunks: Pick<ChunkReader, 'next'>, maxBytes: number): Promise<void> {
  for (let left = maxBytes; left > 0;) {
    const step = await chunks.next();
    if (step.done) break;
    // Tiny chunks count for more, so that the work is bounded as well.
    left -= Math.max((step.value as Uint8Array).length, 256);
  }
}
