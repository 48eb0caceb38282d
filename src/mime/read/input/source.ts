import { drainWhenUnpiped, encodeUtf8, hasLostBytes, isServerRequest, readNodeRequest } from '#platform';
import { isAnyBlob, openBlob } from '../../bytes/blobs.js';
import { asBytes } from '../../bytes/bytes.js';
import {
  type ChunkReader,
  consumed,
  has,
  ignore,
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
import { TREE_LIMITS } from '../options.js';
import { encodeFormData, isFormData } from './form-data.js';
import { isKoaContext, wrappedRequestError } from './framework-request.js';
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
 * `rawBody`, an axios response, or an event of AWS API Gateway. A `FormData` is read as multipart/form-data.
 */
export type Source =
  | BodySource
  | Request
  | Response
  | FormData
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

/** `maxDrainBytes` is the caller's choice of that limit, whose default depends on the source. */
export function openSource(source: unknown, maxDrainBytes?: number): OpenSource {
  if (typeof source === 'string') return { ...openBody(source), mayBeMangled: mayBeMangled(source, []) };
  if (isFormData(source)) return openSource(encodeFormData(source));
  const exchange = (typeof source === 'object' && source !== null ? source : {}) as Exchange;
  const isEvent = isGatewayEvent(exchange) && !isNodeStream(source);
  const headers = isEvent ? gatewayHeaders(exchange) : exchange.headers;
  if (typeof headers !== 'object' || headers === null) return openBody(source, maxDrainBytes);
  try {
    if (isEvent) return openBeside(headers, gatewayBody(exchange, headers));
    if (isNodeStream(source)) return openNodeMessage(source, headers, maxDrainBytes);
    if (has(source, Symbol.asyncIterator)) return openOwn(source, headers);
    return openExchange(exchange, headers, maxDrainBytes);
  } catch (error) {
    if (!(error instanceof MimeError)) throw error;
    return unreadable(headers, wrappedRequestError(source) ?? error);
  }
}

/**
 * A body that cannot be had fails only when it is asked for, so that its headers are judged first. JSON that is
 * posted to an upload route is then the client's fault, whether or not a body parser has read it.
 */
function unreadable(headers: HeadersLike, error: MimeError): OpenSource {
  const next = (): never => {
    throw error;
  };
  return { chunks: { next, release: ignore }, headers, inMemory: false };
}

function openNodeMessage(
  message: NodeStream & Exchange,
  headers: HeadersLike,
  maxDrainBytes?: number,
): OpenSource {
  const all = withRepeats(headers, message.rawHeaders);
  const isRead = message.readableEnded || message.readableDidRead;
  const kept = keptBody(message, headers);
  // While the stream is unread, an empty `rawBody` has yet to be filled.
  if (kept !== undefined && (isRead || kept.length > 0)) return openBeside(all, kept);
  if (isRead) throw consumed();
  return { chunks: openNodeStream(message, maxDrainBytes), headers: all, inMemory: false };
}

function openExchange(exchange: Exchange, headers: HeadersLike, maxDrainBytes?: number): OpenSource {
  const kept = keptBody(exchange, headers);
  if (kept !== undefined) return openBeside(headers, kept);
  if (exchange.bodyUsed) throw consumed();
  const opened = openUnread(exchange, headers, maxDrainBytes);
  // Across origins, fetch shows Content-Length but not Content-Encoding.
  opened.hidesCoding ||= exchange.type === 'cors';
  opened.isDecompressed = isDecompressedByFetch(exchange);
  return opened;
}

function openUnread(exchange: Exchange, headers: HeadersLike, maxDrainBytes?: number): OpenSource {
  const body = isKoaContext(exchange) ? undefined : exchange.body;
  if (typeof exchange.method === 'string' && isWebStream(body))
    return { chunks: readWebRequest(body, maxDrainBytes), headers, inMemory: false };
  // With `null`, fetch says that there is no body, but a framework only that it has parsed none.
  const hasBody = body === null ? !wrappedRequestError(exchange) : body !== undefined;
  if (hasBody) return openBeside(headers, body, maxDrainBytes);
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

function openBeside(headers: HeadersLike, body: unknown, maxDrainBytes?: number): OpenSource {
  const isObject = typeof body === 'object' && body !== null;
  // What is left is what a framework made of the body.
  if (isObject && !isIterable(body) && !asBytes(body) && !isWebStream(body) && !isAnyBlob(body))
    throw consumed();
  const opened = openBody(body ?? '', maxDrainBytes);
  opened.headers = headers;
  if (typeof body === 'string') opened.mayBeMangled = mayBeMangled(body, headers);
  const mayWrapRequest = !isNodeStream(body) && (isWebStream(body) || has(body, Symbol.asyncIterator));
  return mayWrapRequest && namesHost(headers)
    ? { ...opened, chunks: drainBeforeRelease(opened.chunks, maxDrainBytes) }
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

function openNodeStream(stream: NodeStream, maxDrainBytes?: number): ChunkReader {
  const bound = maxDrainBytes ?? TREE_LIMITS.maxDrainBytes;
  if (isServerRequest(stream)) {
    if (hasLostBytes(stream)) throw consumed();
    return (
      readNodeRequest(stream, bound) ?? drainBeforeRelease(openReader(stream) as ChunkReader, maxDrainBytes)
    );
  }
  drainWhenUnpiped(stream, bound);
  return openReader(stream) as ChunkReader;
}

function openBody(body: unknown, maxDrainBytes?: number): OpenSource {
  if (isNodeStream(body)) return { chunks: openNodeStream(body, maxDrainBytes), inMemory: false };
  const bytes = typeof body === 'string' ? encodeUtf8(body) : asBytes(body);
  const chunks = openReader(bytes ? [bytes] : isAnyBlob(body) ? openBlob(body) : body);
  if (!chunks) throw wrappedRequestError(body) ?? noSource(body);
  return {
    chunks,
    size: bytes?.length ?? (isAnyBlob(body) ? body.size : undefined),
    inMemory: bytes !== undefined || Array.isArray(body),
  };
}

function noSource(value: unknown): MimeError {
  const hint = has(value, 'then') ? ' Await it first.' : '';
  const message = `The source must be text, bytes, a Blob, a stream, a request or a response.${hint}`;
  return new MimeError('invalid-source', message);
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
