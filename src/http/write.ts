import { fromBinary } from '#platform';
import { checkOptions, invalidArgument } from '../mime/arguments.js';
import type { PartOptions } from '../mime/build/options.js';
import { part } from '../mime/build/part.js';
import { concat, CRLF } from '../mime/bytes/bytes.js';
import { has } from '../mime/bytes/chunk-reader.js';
import { MimeError, quote } from '../mime/errors.js';
import { withField } from '../mime/headers/fields.js';
import { ownField } from '../mime/model/built-head.js';
import type { Entity } from '../mime/model/entity.js';
import { codingsLeft, OF_CODED_BYTES } from './content-coding.js';

/** These belong to one connection, not to the message (RFC 9110 §7.6.1 and §11.7). No trailers are written. */
const HOP_BY_HOP = [
  'connection',
  'http2-settings',
  'keep-alive',
  'proxy-authenticate',
  'proxy-authentication-info',
  'proxy-authorization',
  'proxy-connection',
  'te',
  'trailer',
  'transfer-encoding',
  'upgrade',
];

const IRREGULAR_NAMES = ['Content-ID', 'Content-MD5', 'ETag', 'WWW-Authenticate'];

/** Options of `httpPart`. */
export interface HttpPartOptions extends PartOptions {
  /** The request line's target, as given: `Books`, `$1/Items` or a whole URL. Default: the URL's path and query. */
  target?: string | undefined;
}

/** Builds an application/http part for a batch. Reads the message's body, so the part is sized and replayable. */
export async function httpPart(message: Request | Response, options: HttpPartOptions = {}): Promise<Entity> {
  if (
    !has(message, 'arrayBuffer') ||
    !('method' in message || ('status' in message && message.status >= 200))
  ) {
    throw new MimeError('invalid-argument', 'httpPart takes a Request, or a Response that has a status.');
  }
  checkOptions(options);
  const { target, ...partOptions } = options;
  if (target !== undefined) checkTarget(target, message);
  if (message.bodyUsed || message.body?.locked) {
    throw new MimeError('body-consumed', 'The body has been read already. Pass a clone() made before that.');
  }
  const body = new Uint8Array(await message.arrayBuffer());
  const headers = endToEndFields(message.headers);
  describeBody(message, body, headers);
  const startLine = 'method' in message ? startRequest(message, target, headers) : startResponse(message);
  const fields = Array.from(headers, ([name, value]) => `${capitalize(name)}: ${value}`);
  const built = part(concat([fromBinary([startLine, ...fields, '', ''].join(CRLF)), body]), {
    ...partOptions,
    contentType: options.contentType ?? 'application/http',
  });
  if (built.head.declaredEncoding === undefined) {
    // OData services insist on this field. It is only implied, so a mail may replace it.
    const binary = ownField('Content-Transfer-Encoding', 'binary', true);
    built.headers.fields = withField(built.headers.fields, binary);
  }
  return built;
}

function checkTarget(target: unknown, message: Request | Response): void {
  if (!('method' in message))
    throw invalidArgument('The option target is for a Request; a Response has none.');
  if (typeof target === 'string' && /^[!-~]+$/.test(target)) return;
  throw invalidArgument(
    `The target ${quote(target)} must be printable ASCII with no blanks. Escape it with encodeURI.`,
  );
}

/** Without the hop-by-hop fields, among which are those that Connection names. */
function endToEndFields(headers: Headers): Headers {
  const named = (headers.get('connection') ?? '').split(',').map((name) => name.trim().toLowerCase());
  const dropped = new Set([...HOP_BY_HOP, ...named]);
  return new Headers([...headers].filter(([name]) => !dropped.has(name)));
}

/** Makes Content-Encoding and Content-Length true of `body`. */
function describeBody(message: Request | Response, body: Uint8Array, headers: Headers): void {
  if (!('method' in message)) {
    // The fields of a 304, or of the answer to a HEAD request, describe a body that was not sent.
    if (body.length === 0 && !message.body) return;
    const left = codingsLeft(message, body);
    if (left) for (const name of OF_CODED_BYTES) headers.delete(name);
    if (left?.length) headers.set('content-encoding', left.join(', '));
  }
  if (body.length > 0 || headers.has('content-length')) headers.set('content-length', String(body.length));
}

/** By default a path and a Host field: the one form that Google, Azure's blobs and most OData services take. */
function startRequest({ method, url }: Request, target: string | undefined, headers: Headers): string {
  const { protocol, host, pathname, search } = new URL(url);
  if (!/^https?:$/.test(protocol)) throw invalidArgument('The request must have an HTTP URL.');
  // RFC 9112 §3.2: Host agrees with an absolute target.
  const isAbsolute = target !== undefined && /^https?:\/\//i.test(target) && URL.canParse(target);
  headers.set('host', isAbsolute ? new URL(target).host : host);
  return `${method} ${target ?? pathname + search} HTTP/1.1`;
}

function startResponse({ status, statusText }: Response): string {
  return `HTTP/1.1 ${status} ${statusText.replace(/[^\t -~\x80-\xff]/g, '')}`;
}

/** Names match in any case, but the batch parsers that people write by hand often forget. */
function capitalize(name: string): string {
  // QUIRK: Azure's SDKs find their own fields only in lower case.
  if (name.startsWith('x-ms-')) return name;
  const irregular = IRREGULAR_NAMES.find((usual) => usual.toLowerCase() === name);
  return irregular ?? name.replace(/\b[a-z]/g, (letter) => letter.toUpperCase());
}
