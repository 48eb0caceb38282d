import { MimeError } from '../../mime/errors.js';
import type { Platform, RequestChunks } from '../seam.js';
import type { NodeRequest } from './node-request.js';
import { drainNodeRequest } from './unread-rest.js';

type Step = IteratorResult<Uint8Array>;

export const readNodeRequest: Platform['readNodeRequest'] = (request, maxDrainBytes) =>
  new NodeRequestReader(request as NodeRequest, maxDrainBytes);

/** The request is paused while this much waits to be read, or this many chunks. */
const QUEUED_BYTES = 128 * 1024;
const QUEUED_CHUNKS = 256;

/** Takes a request's chunks from its `data` events, which cost far less than its async iterator. */
class NodeRequestReader implements RequestChunks {
  readonly #request: NodeRequest;
  readonly #maxDrainBytes: number;
  readonly #onData = this.#receive.bind(this);
  /** Someone else's listener for 'readable' keeps a stream from flowing, so its chunks must be asked for. */
  readonly #mustPull: boolean;
  #queue: Uint8Array[] = [];
  #queued = 0;
  #received = 0;
  #isPaused = false;
  #hasEnded = false;
  #failure: { error: unknown } | undefined;
  #wake: ((step: Step | Promise<Step>) => void) | undefined;

  constructor(request: NodeRequest, maxDrainBytes: number) {
    this.#request = request;
    this.#maxDrainBytes = maxDrainBytes;
    this.#mustPull = request.listenerCount('readable') > 0;
    if (this.#mustPull) request.on('readable', this.#pull.bind(this));
    request.on('data', this.#onData);
    request.on('end', this.#end.bind(this));
    request.on('error', this.#fail.bind(this));
    request.on('close', this.#close.bind(this));
    request.resume();
    this.#close();
  }

  next(): Step | Promise<Step> {
    if (this.#queue.length === 0) {
      // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- a source's error passes unchanged
      if (this.#failure) return Promise.reject(this.#failure.error);
      if (this.#hasEnded) return { value: undefined, done: true };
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
    drainNodeRequest(this.#request, this.#received, this.#maxDrainBytes);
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
    // QUIRK: an HTTP/2 request that the client resets just ends, with no error.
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
