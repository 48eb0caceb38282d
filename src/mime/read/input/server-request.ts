import {
  type ChunkReader,
  consumed,
  DONE,
  has,
  ignore,
  isNodeStream,
  type NodeStream,
  type Step,
} from '../../bytes/chunk-reader.js';
import { MimeError } from '../../errors.js';
import type { HeadersLike } from '../../headers/headers.js';
import { isServerRequest, type NodeRequest } from './node-request.js';
import { drainNodeRequest, drainWebRequest, dropChunks } from './unread-rest.js';

/** The request is paused while this much waits to be read, or this many chunks. */
const QUEUED_BYTES = 128 * 1024;
const QUEUED_CHUNKS = 256;

/** Takes a request's chunks from its `data` events, which cost far less than its async iterator. */
export class NodeRequestReader implements ChunkReader {
  readonly #request: NodeRequest;
  readonly #onData = this.#receive.bind(this);
  /** Someone else's listener for 'readable' keeps a stream from flowing, so its chunks must be asked for. */
  readonly #mustPull: boolean;
  #queue: Uint8Array[] = [];
  #queued = 0;
  #received = 0;
  #isPaused = false;
  #hasEnded = false;
  #failure: { error: unknown } | undefined;
  #wake: ((step: Step<unknown> | Promise<Step<unknown>>) => void) | undefined;

  constructor(request: NodeRequest) {
    // A caller may have peeked and put back, but what has flowed or been drained is gone.
    const hasLost = request.readableDidRead && (request.readableFlowing || Object.hasOwn(request, 'resume'));
    if (request.readableEnded || hasLost) throw consumed();
    this.#request = request;
    this.#mustPull = request.listenerCount('readable') > 0;
    if (this.#mustPull) request.on('readable', this.#pull.bind(this));
    request.on('data', this.#onData);
    request.on('end', this.#end.bind(this));
    request.on('error', this.#fail.bind(this));
    request.on('close', this.#close.bind(this));
    request.resume();
    this.#close();
  }

  next(): Step<unknown> | Promise<Step<unknown>> {
    if (this.#queue.length === 0) {
      // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- a source's error passes unchanged
      if (this.#failure) return Promise.reject(this.#failure.error);
      if (this.#hasEnded) return DONE;
      if (this.#isPaused) this.#request.resume();
      this.#isPaused = false;
      this.#pull();
    }
    const value = this.#queue.shift();
    if (value === undefined) return new Promise((resolve) => (this.#wake = resolve));
    this.#queued -= value.length;
    return { value, done: false };
  }

  release(): void {
    this.#queue = [];
    this.#wake = undefined;
    this.#isPaused = true;
    this.#request.removeListener('data', this.#onData);
    drainNodeRequest(this.#request, this.#received);
  }

  #pull(): void {
    while (this.#mustPull && !this.#isPaused && this.#request.read() !== null);
  }

  #receive(chunk: Uint8Array): void {
    this.#received += chunk.length;
    this.#queued += chunk.length;
    this.#queue.push(chunk);
    this.#answer();
    if (this.#queued < QUEUED_BYTES && this.#queue.length < QUEUED_CHUNKS) return;
    this.#isPaused = true;
    this.#request.pause();
  }

  #end(): void {
    // An HTTP/2 request that the client resets just ends.
    if (this.#request.aborted) this.#fail(brokenOff());
    this.#hasEnded = true;
    this.#answer();
  }

  #close(): void {
    if (this.#hasEnded || this.#failure || !this.#request.destroyed) return;
    // Its own iterator knows the error that it was destroyed with, even before we came.
    const step = this.#request[Symbol.asyncIterator]().next();
    step.then(() => this.#fail(brokenOff()), this.#fail.bind(this));
  }

  #fail(error: unknown): void {
    this.#failure ??= { error };
    this.#answer();
  }

  #answer(): void {
    const wake = this.#wake;
    this.#wake = undefined;
    wake?.(this.next());
  }
}

function brokenOff(): MimeError {
  return new MimeError('truncated', 'The client broke off the request.');
}

/** A request that is piped into `stream`, such as a gunzip, would stay paused for good once that is destroyed. */
export function drainWhenUnpiped(stream: NodeStream): void {
  stream.on('unpipe', (source?: unknown) => {
    if (isNodeStream(source) && isServerRequest(source) && source.listenerCount('data') === 0)
      drainNodeRequest(source, 0);
  });
}

export function readWebRequest(body: ReadableStream<unknown>): ChunkReader {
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
      if (isTouched) drainWebRequest(body, reader).catch(ignore);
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
export function drainBeforeRelease(chunks: ChunkReader): ChunkReader {
  const release = (): void => chunks.release();
  return {
    next: () => chunks.next(),
    release: () => void dropChunks(chunks).then(release, release),
  };
}
