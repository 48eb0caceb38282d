// The shapes in which platforms and clients hand over a body that they have read themselves.
import { encodeUtf8 } from '#platform';
import { asBytes } from '../../bytes/bytes.js';
import { MimeError } from '../../errors.js';
import { headerPairs, type HeadersLike } from '../../headers/headers.js';
import { codeAll, createDecoder } from '../../transfer/encodings.js';
import { unlessMangled } from './mangled-text.js';

/** What may be found on a source that has headers. */
export interface Exchange {
  headers?: HeadersLike | null;
  body?: unknown;
  /** Of a `Request` or a `Response`. */
  bodyUsed?: boolean;
  method?: unknown;
  type?: unknown;
  /** Of a Node request. */
  rawHeaders?: string[];
  /** Of a request on Firebase, Google Cloud, Azure or NestJS. */
  rawBody?: unknown;
  /** Of an event of AWS API Gateway, a function URL or a load balancer. */
  isBase64Encoded?: unknown;
  multiValueHeaders?: HeadersLike | null;
  /** Of an axios response. */
  data?: unknown;
}

export function isGatewayEvent(exchange: Exchange): boolean {
  return typeof exchange.isBase64Encoded === 'boolean' || exchange.multiValueHeaders !== undefined;
}

/** `headers` has only the last value of each name, so `multiValueHeaders` adds the others. Either may be missing. */
export function gatewayHeaders({ headers, multiValueHeaders }: Exchange): HeadersLike {
  const values = new Map<string, string[]>();
  for (const [name, value] of headerPairs(multiValueHeaders ?? [])) {
    const key = name.toLowerCase();
    const earlier = values.get(key);
    if (earlier) earlier.push(value);
    else values.set(key, [value]);
  }
  for (const [name, value] of headerPairs(headers ?? [])) {
    const key = name.toLowerCase();
    // A value that is only here was set by the handler.
    if (!values.get(key)?.includes(value)) values.set(key, [value]);
  }
  return Object.fromEntries(values);
}

export function gatewayBody({ body, isBase64Encoded }: Exchange, headers: HeadersLike): unknown {
  if (typeof body !== 'string') return body ?? '';
  if (!isBase64Encoded) return unlessMangled(body, headers, "Add its type to the API's binary media types.");
  const decoder = createDecoder('base64', (code) => {
    if (code !== 'base64-invalid-padding')
      throw new MimeError('invalid-source', 'The event says isBase64Encoded, but its body is not base64.');
  });
  return codeAll(decoder, [encodeUtf8(body)]);
}

/** The body that a platform kept beside the one that it parsed. Of bytes and text, only the bytes are exact. */
export function keptBody({ rawBody, body }: Exchange, headers: HeadersLike): Uint8Array | string | undefined {
  if (typeof rawBody !== 'string') return asBytes(rawBody);
  return asBytes(body) ?? unlessMangled(rawBody, headers, 'Keep rawBody as a Buffer.');
}

export function responseData({ data }: Exchange, headers: HeadersLike): unknown {
  if (typeof data !== 'string') return data;
  return unlessMangled(data, headers, "Ask for responseType 'arraybuffer' or 'stream'.");
}
