import { hasNodeFetch, reopenableBody } from '#platform';
import { joinBlobs } from '../../bytes/blobs.js';
import { collect } from '../../bytes/byte-source.js';
import type { Bytes } from '../../bytes/bytes.js';
import { ignore, usedUp } from '../../bytes/chunk-reader.js';
import { toWebStream } from '../../bytes/web-stream.js';
import { invalidArgument } from '../../arguments.js';
import type { WriteOptions } from '../options.js';
import { chunksOf } from './codec-chain.js';
import { blobType, canSendStreams, mergeHeaders, plainRequestInit, plainResponseInit } from './fetch-init.js';
import { PieceReader } from './piece-reader.js';
import { isInMemory, isReplayable, isStreamPiece, type Piece, sizeOf } from './pieces.js';

/** A `RequestInit` for any `fetch`. The DOM's types, Node's and the package undici's each have their own for three members. */
type FetchInit = {
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- nothing else goes into all of them, and takes what they take
  [Name in keyof RequestInit]: Name extends 'body' | 'headers' | 'dispatcher' ? any : RequestInit[Name];
};

/** A serialized entity. Iterating gives its bytes, which are made as they are read. */
export interface Payload extends AsyncIterable<Uint8Array> {
  /** Lower-case: a body's root headers, or `message/rfc822` as a message's type; and content-length where known. */
  readonly headers: Record<string, string>;
  /** Exact or undefined; finding it never reads a stream. */
  readonly size: number | undefined;
  /** False with a one-shot stream inside: a second read then throws. */
  readonly replayable: boolean;
  /** In a buffer that holds nothing else. */
  bytes(): Promise<Bytes>;
  /** For runtimes that cannot send a stream. Blobs and files among the content are not copied, where that can be avoided. */
  blob(): Promise<Blob>;
  stream(): ReadableStream<Uint8Array>;
  /**
   * For `fetch`: the body, its headers over those of `init`, and POST unless `init` has a method. `init` may be a
   * Request. Throws where the body would be a stream and the runtime cannot send one.
   */
  toRequestInit(init?: RequestInit): FetchInit;
  /** With the payload's headers over those of `init`, which may be a Response. */
  toResponse(init?: ResponseInit): Response;
}

export class PiecesPayload implements Payload {
  readonly headers: Record<string, string>;
  readonly size: number | undefined;
  readonly replayable: boolean;
  readonly #pieces: readonly Piece[];
  readonly #options: WriteOptions;
  #isRead = false;

  constructor(pieces: readonly Piece[], headers: Record<string, string>, options: WriteOptions) {
    this.#pieces = pieces;
    this.#options = options;
    this.size = sizeOf(pieces);
    this.replayable = isReplayable(pieces);
    this.headers = this.size === undefined ? headers : { ...headers, 'content-length': String(this.size) };
  }

  [Symbol.asyncIterator](): AsyncIterator<Uint8Array> {
    return this.#read();
  }

  /** QUIRK: Node's fetch reads a body to its end even after an abort, so each step looks at the request's signal. */
  #read(requestSignal?: AbortSignal | null): AsyncIterator<Uint8Array> {
    const { signal, onProgress } = this.#options;
    let reader: PieceReader | undefined;
    let bytes = 0;
    return {
      next: async () => {
        if (!reader && this.#isRead && !this.replayable) throw usedUp();
        this.#isRead = true;
        reader ??= new PieceReader(this.#pieces, signal);
        const step = await reader.next();
        try {
          if (requestSignal?.aborted) throw requestSignal.reason;
          if (!step.done) onProgress?.({ bytes: (bytes += step.value.length), total: this.size });
        } catch (error) {
          await reader.return();
          throw error;
        }
        return step;
      },
      // A reader that never started has the sources to let go of only if no other reader has them.
      return: () => (reader ??= new PieceReader(this.#isRead ? [] : this.#pieces)).return(),
    };
  }

  bytes(): Promise<Bytes> {
    return collect(this);
  }

  async blob(): Promise<Blob> {
    if (this.replayable) this.#options.signal?.throwIfAborted();
    const type = blobType(this.headers['content-type']);
    const ready = this.#readyBlob(type);
    if (ready) return this.#handOver(ready);
    // The runtime may keep a Blob on disk, so the chunks are handed over as they come.
    const blobs: Blob[] = [];
    for await (const chunk of this) blobs.push(new Blob([chunk]));
    return new Blob(blobs, { type });
  }

  stream(): ReadableStream<Uint8Array> {
    return toWebStream(this[Symbol.asyncIterator]());
  }

  toRequestInit(given: RequestInit = {}): RequestInit {
    const { signal } = this.#options;
    const init = plainRequestInit(given);
    const blob = this.#requestBlob();
    if (!blob && !hasNodeFetch() && !canSendStreams()) {
      throw invalidArgument(
        "This runtime's fetch cannot send a stream. Use { method: 'POST', headers: payload.headers, body: await payload.blob() }.",
      );
    }
    // To be able to follow a redirect, Node's fetch keeps every byte that it sends, even of a one-shot stream.
    const wouldBeKept = !blob && hasNodeFetch();
    // QUIRK: Node's fetch adds a Blob's length to the one that it is given, and undici 7 refuses the pair.
    const headers = { ...this.headers };
    if (blob) delete headers['content-length'];
    return {
      ...(wouldBeKept && { redirect: 'error', window: null }),
      ...(signal && { signal }),
      ...init,
      method: init.method ?? 'POST',
      headers: mergeHeaders(init.headers, headers),
      // A Blob may be sent again under another signal, so only a stream is tied to this one.
      body: blob ?? toWebStream(this.#read(init.signal)),
      duplex: 'half',
    };
  }

  toResponse(given: ResponseInit = {}): Response {
    const init = plainResponseInit(given);
    return new Response(this.stream(), { ...init, headers: mergeHeaders(init.headers, this.headers) });
  }

  /** Browsers send a stream only over HTTP/2, if at all, and no `fetch` sends one again after a redirect. */
  #requestBlob(): Blob | undefined {
    if (!this.replayable) return undefined;
    const blob = reopenableBody(this.size, () => this.stream(), this.#readyBlob());
    // Node's fetch reads through `stream`, which reports the progress itself.
    return blob && !hasNodeFetch() ? this.#handOver(blob) : blob;
  }

  /** The bytes as a Blob, if that takes no waiting. */
  #readyBlob(type = ''): Blob | undefined {
    if (!this.replayable) return undefined;
    const blobs = this.#pieces.map(blobOf);
    // Nothing is encoded for a Blob that a later piece would rule out.
    if (!this.#pieces.every((piece, index) => blobs[index] ?? isInMemory(piece))) return undefined;
    const parts = this.#pieces.flatMap<Blob | Bytes>(
      (piece, index) => blobs[index] ?? (chunksOf(piece) as Bytes[]),
    );
    return joinBlobs(parts, type);
  }

  #handOver(blob: Blob): Blob {
    this.#options.onProgress?.({ bytes: blob.size, total: this.size });
    return blob;
  }
}

/** The Blob that a piece writes as it is, if there is one already. */
function blobOf(piece: Piece): Blob | undefined {
  const blob = isStreamPiece(piece) && piece.codecs.length === 0 ? piece.source.blob?.() : undefined;
  if (!(blob instanceof Promise)) return blob;
  // A store makes its Blob later, and a failure to do so shows when its content is read instead.
  blob.catch(ignore);
  return undefined;
}
