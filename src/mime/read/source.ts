import { encodeUtf8 } from '#platform';
import { asBytes } from '../bytes.js';
import { MimeError } from '../errors.js';
import { headerPairs, type HeadersLike } from '../headers/headers.js';
import {
  consumed,
  has,
  ignore,
  isBlob,
  isIterable,
  isNodeStream,
  isWebStream,
  type NodeStream,
  pull,
  type Puller,
} from '../puller.js';

/** Bytes in any usual shape. Content may be a view of the chunks, so a source must not reuse them. */
export type BodySource =
  | string
  | Uint8Array
  | ArrayBuffer
  | Blob
  | ReadableStream<Uint8Array>
  | Iterable<Uint8Array>
  | AsyncIterable<Uint8Array>;

/**
 * Bytes alone are a whole message, headers first, unless `contentType` is given. A request, a response or
 * `{ headers, body }` is a bare body whose headers travel beside it.
 */
export type Source = BodySource | Request | Response | { headers: HeadersLike; body: BodySource | null };

export interface OpenSource {
  readonly chunks: Puller;
  readonly headers?: HeadersLike;
  readonly size?: number;
  readonly inMemory: boolean;
}

/** What a Node server reads and drops of a refused request, so that a client that is still sending gets its answer. */
const COURTESY_BYTES = 8 * 1024 * 1024;

interface Exchange {
  headers?: HeadersLike;
  body?: unknown;
  bodyUsed?: boolean;
  method?: unknown;
  aborted?: boolean;
  rawHeaders?: string[];
}

export function openSource(source: unknown): OpenSource {
  const exchange = (typeof source === 'object' && source !== null ? source : {}) as Exchange;
  const { headers } = exchange;
  // A part or a payload has headers too, and iterates over its body as a Node request does.
  if (typeof headers !== 'object' || (headers as unknown) === null) return openBody(source);
  const isRequest = typeof exchange.method === 'string';
  if (isNodeStream(source)) {
    if (source.readableEnded || source.readableDidRead) throw consumed();
    const chunks = isRequest ? pullServerRequest(source) : openBody(source).chunks;
    return { chunks, headers: withRepeats(headers, exchange.rawHeaders), inMemory: false };
  }
  if (has(source, Symbol.asyncIterator)) return { ...openBody(source), headers };
  const { body } = exchange;
  if (exchange.bodyUsed) throw consumed();
  if (isRequest && isWebStream(body)) return { chunks: pullWebRequest(body), headers, inMemory: false };
  if (body === undefined) {
    throw new MimeError(
      'invalid-source',
      "The source has headers but no body. Pass the framework's raw request.",
    );
  }
  if (
    typeof body === 'object' &&
    body !== null &&
    !asBytes(body) &&
    !isIterable(body) &&
    !isWebStream(body) &&
    !isBlob(body)
  ) {
    throw consumed();
  }
  return { ...openBody(body ?? ''), headers };
}

function openBody(body: unknown): OpenSource {
  const bytes = typeof body === 'string' ? encodeUtf8(body) : asBytes(body);
  const chunks = pull(bytes ? [bytes] : isBlob(body) ? body.stream() : body);
  if (!chunks) {
    const hint = has(body, 'then') ? ' Await it first.' : '';
    throw new MimeError(
      'invalid-source',
      `The source must be text, bytes, a Blob, a stream, a request or a response.${hint}`,
    );
  }
  return {
    chunks,
    size: bytes?.length ?? (isBlob(body) ? body.size : undefined),
    inMemory: bytes !== undefined || Array.isArray(body),
  };
}

/** Node keeps only the first Content-Type in `headers`, which would hide that there were two. */
function withRepeats(headers: HeadersLike, raw: string[] | undefined): HeadersLike {
  const types = raw?.filter(
    (_value, index) => index % 2 === 1 && /^content-type$/i.test(raw[index - 1] ?? ''),
  );
  const later = (types ?? []).slice(1).map((type) => ['content-type', type] as const);
  return later.length > 0 ? [...headerPairs(headers), ...later] : headers;
}

/** Destroying a server's request would take the connection with it, before the handler has answered. */
function pullServerRequest(request: NodeStream & Exchange): Puller {
  const iterator = request[Symbol.asyncIterator]();
  const drain = async (): Promise<void> => {
    for (let left = COURTESY_BYTES; left > 0;) {
      const step = await iterator.next();
      left -= step.done ? left : (step.value as Uint8Array).length;
    }
  };
  return {
    async next() {
      const step = await iterator.next();
      // An HTTP/2 request that the client resets just ends.
      if (step.done && request.aborted) throw new MimeError('truncated', 'The client broke off the request.');
      return step;
    },
    release() {
      drain().catch(ignore);
    },
  };
}

/** Cancelling may do the same where a `Request` wraps a Node request, so its body is left to the server. */
function pullWebRequest(body: ReadableStream<unknown>): Puller {
  if (body.locked) throw consumed();
  const reader = body.getReader();
  return {
    next: () => reader.read(),
    release() {
      reader.releaseLock();
    },
  };
}
