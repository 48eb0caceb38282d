import { drainWhenUnpiped, encodeUtf8, hasLostBytes, isServerRequest, readNodeRequest } from '#platform';
import { isAnyBlob, openBlob } from '../../bytes/blobs.js';
import { asBytes } from '../../bytes/bytes.js';
import {
  type ChunkReader,
  consumed,
  has,
  isIterable,
  isNodeStream,
  isWebStream,
  type NodeStream,
  openReader,
} from '../../bytes/chunk-reader.js';
import { MimeError } from '../../errors.js';
import { headerPairs, type HeadersLike } from '../../headers/headers.js';
import type { Body } from '../../model/body.js';
import { isDecompressedByFetch } from '../../model/compression.js';
import { mayBeMangled } from './mangled-text.js';
import { drainBeforeRelease, namesHost, readWebRequest } from './server-request.js';
import {
  type Exchange,
  gatewayBody,
  gatewayHeaders,
  isGatewayEvent,
  keptBody,
  responseData,
} from './wrapped-body.js';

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
 * Bytes alone are a whole message, headers first, unless `contentType` is given. Anything that has headers is a
 * bare body whose headers travel beside it: a request, a response, `{ headers, body }`, a request that kept its
 * `rawBody`, an axios response, or an event of AWS API Gateway.
 */
export type Source =
  | BodySource
  | Request
  | Response
  | { headers: HeadersLike; body: BodySource | null }
  | { headers: HeadersLike; rawBody?: string | Uint8Array | ArrayBuffer | undefined }
  | { headers: HeadersLike; data: BodySource | null }
  | {
      headers?: HeadersLike | null | undefined;
      multiValueHeaders?: HeadersLike | null | undefined;
      body?: string | null | undefined;
      isBase64Encoded: boolean;
    };

export interface OpenSource {
  readonly chunks: ChunkReader;
  readonly size?: number;
  readonly inMemory: boolean;
  headers?: HeadersLike;
  /** The client may have decompressed the body and hidden that, so Content-Length says nothing of it. */
  hidesCoding?: boolean;
  /** `fetch` has undone the Content-Encoding that the headers still name. */
  isDecompressed?: boolean;
  /** The body came as text, with a U+FFFD that may stand for lost bytes. */
  mayBeMangled?: boolean;
}

export function openSource(source: unknown): OpenSource {
  const exchange = (typeof source === 'object' && source !== null ? source : {}) as Exchange;
  if (isGatewayEvent(exchange) && !isNodeStream(source)) {
    const headers = gatewayHeaders(exchange);
    return openBeside(headers, gatewayBody(exchange, headers));
  }
  const { headers } = exchange;
  if (typeof headers !== 'object' || headers === null) return openBody(source);
  if (isNodeStream(source)) {
    const isRead = source.readableEnded || source.readableDidRead;
    // While the stream is unread, an empty `rawBody` has yet to be filled.
    const kept = keptBody(exchange, headers);
    const body = isRead || kept?.length ? kept : source;
    if (body === undefined) throw consumed();
    const all = withRepeats(headers, exchange.rawHeaders);
    return body === source
      ? { chunks: openNodeStream(source), headers: all, inMemory: false }
      : openBeside(all, body);
  }
  if (has(source, Symbol.asyncIterator)) return openOwn(source, headers);
  const kept = keptBody(exchange, headers);
  if (kept !== undefined) return openBeside(headers, kept);
  if (exchange.bodyUsed) throw consumed();
  const opened = openExchange(exchange, headers);
  // Across origins, fetch shows Content-Length but not Content-Encoding.
  opened.hidesCoding ||= exchange.type === 'cors';
  opened.isDecompressed = isDecompressedByFetch(source);
  return opened;
}

function openExchange(exchange: Exchange, headers: HeadersLike): OpenSource {
  const { body } = exchange;
  if (typeof exchange.method === 'string' && isWebStream(body))
    return { chunks: readWebRequest(body), headers, inMemory: false };
  if (body !== undefined) return openBeside(headers, body);
  // Firefox has no `Request.body`.
  if (has(exchange, 'blob')) return openBeside(headers, chunksOfBlob(exchange as Pick<Request, 'blob'>));
  // axios removes the Content-Encoding that it undid, and keeps the length.
  if (exchange.data !== undefined)
    return { ...openBeside(headers, responseData(exchange, headers)), hidesCoding: true };
  throw new MimeError(
    'invalid-source',
    "The source has headers but no body. Pass the framework's raw request.",
  );
}

async function* chunksOfBlob(request: Pick<Request, 'blob'>): AsyncGenerator {
  const { chunks } = openBody(await request.blob());
  try {
    for (let step = await chunks.next(); !step.done; step = await chunks.next()) yield step.value;
  } finally {
    chunks.release();
  }
}

function openBeside(headers: HeadersLike, body: unknown): OpenSource {
  const isObject = typeof body === 'object' && body !== null;
  // What is left is what a framework made of the body.
  if (isObject && !isIterable(body) && !asBytes(body) && !isWebStream(body) && !isAnyBlob(body))
    throw consumed();
  const opened = openBody(body ?? '');
  opened.headers = headers;
  if (typeof body === 'string') opened.mayBeMangled = mayBeMangled(body, headers);
  const mayWrapRequest = !isNodeStream(body) && (isWebStream(body) || has(body, Symbol.asyncIterator));
  return mayWrapRequest && namesHost(headers)
    ? { ...opened, chunks: drainBeforeRelease(opened.chunks) }
    : opened;
}

/** Lets go of a source that will not be read, such as after a bad option. Never throws. */
export function releaseSource(source: unknown): void {
  try {
    openSource(source).chunks.release();
  } catch {
    // What cannot be opened holds nothing.
  }
}

function openNodeStream(stream: NodeStream): ChunkReader {
  if (isServerRequest(stream)) {
    if (hasLostBytes(stream)) throw consumed();
    return readNodeRequest(stream) ?? drainBeforeRelease(openReader(stream) as ChunkReader);
  }
  drainWhenUnpiped(stream);
  return openReader(stream) as ChunkReader;
}

function openBody(body: unknown): OpenSource {
  if (isNodeStream(body)) return { chunks: openNodeStream(body), inMemory: false };
  const bytes = typeof body === 'string' ? encodeUtf8(body) : asBytes(body);
  const chunks = openReader(bytes ? [bytes] : isAnyBlob(body) ? openBlob(body) : body);
  if (!chunks) {
    const hint = has(body, 'then') ? ' Await it first.' : '';
    throw new MimeError(
      'invalid-source',
      `The source must be text, bytes, a Blob, a stream, a request or a response.${hint}`,
    );
  }
  return {
    chunks,
    size: bytes?.length ?? (isAnyBlob(body) ? body.size : undefined),
    inMemory: bytes !== undefined || Array.isArray(body),
  };
}

/** Node keeps only the first Content-Type in `headers`, which would hide that there were two. */
function withRepeats(headers: HeadersLike, raw: string[] | undefined): HeadersLike {
  const types: [string, string][] = [];
  for (let at = 0; raw && at < raw.length; at += 2) {
    const name = raw[at] as string;
    if (name.length === 'content-type'.length && name.toLowerCase() === 'content-type')
      types.push(['content-type', raw[at + 1] as string]);
  }
  return types.length > 1 ? [...headerPairs(headers), ...types.slice(1)] : headers;
}

/** A part or a payload iterates over its body with any transfer encoding undone; one of a message, over that message. */
function openOwn(source: unknown, headers: HeadersLike): OpenSource {
  const isPart = 'mediaType' in (source as object);
  const pairs = headerPairs(headers).filter(
    ([name]) => !isPart || !/^content-(?:transfer-encoding|length)$/i.test(name),
  );
  const isMessage = pairs.some((pair) =>
    /^content-type,message\/(?:rfc822|global)\b(?!-)/i.test(pair.join()),
  );
  if (isMessage) return openBody(source);
  // A built multipart gets its boundary only as it is written, so its type and its bytes must come from one writing.
  const written = (source as { body?: Body }).body?.serialize?.();
  if (written?.contentType === undefined) return { ...openBody(source), headers: pairs };
  const others = pairs.filter(([name]) => name.toLowerCase() !== 'content-type');
  return { ...openBody(written.source.open()), headers: [['Content-Type', written.contentType], ...others] };
}
