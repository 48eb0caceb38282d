import { MemorySource } from '../mime/bytes/byte-source.js';
import { type Bytes, NO_BYTES } from '../mime/bytes/bytes.js';
import { decodeHeaderBytes } from '../mime/charsets/charsets.js';
import type { ReportDefect } from '../mime/defects.js';
import { MimeError, quote } from '../mime/errors.js';
import { Entity } from '../mime/model/entity.js';
import { PartBase } from '../mime/model/part-base.js';
import { isPart, type Part } from '../mime/model/part.js';
import { MessageHead } from './message-head.js';
import { type HttpMessage, invalidMessage, isEmpty, splitMessage, unframed, valueOf } from './message.js';

const STATUS_LINE = /^HTTP\/\d(?:\.\d)? +(\d{3})(?:[ \t](.*))?$/s;
/** Google's batches leave out the version, and OData's leave blanks in the query. */
const REQUEST_LINE = /^([A-Za-z-]+) (.+)$/;
const VERSION = / HTTP\/\d(?:\.\d)?$/;
const INTERIM = /^HTTP\S+ +1\d\d\b/;
const BODILESS_STATUSES = [204, 205, 304];

/** An HTTP message, with its own headers and its body. A response has the first two members, and a request the others. */
export interface HttpMessagePart extends Part {
  readonly status?: number;
  readonly statusText?: string;
  readonly method?: string;
  /** As the sender wrote it: a path, a relative address or a whole URL. */
  readonly target?: string;
}

type StartLine = Pick<HttpMessagePart, 'status' | 'statusText' | 'method' | 'target'>;

/**
 * Reads an application/http part as a plain part, which costs far less than a `Response` or a `Request`. Interim (1xx)
 * responses before a response are passed over.
 */
export function readHttp(part: Part): Promise<HttpMessagePart> {
  return open(part, 'start line', (line) => statusIn(line) ?? requestIn(line));
}

/** Reads an application/http part as a `Response`. */
export async function readResponse(part: Part): Promise<Response> {
  const message = await open(part, 'status line', statusIn);
  const { status, statusText } = message;
  return construct(() => new Response(bodyOf(message), { status, statusText, headers: headersOf(message) }));
}

/**
 * Reads an application/http part as a `Request`. A relative target is resolved against `baseUrl`, else
 * against the Host field with https. The sender chooses the URL, so check it before you fetch it.
 */
export async function readRequest(
  part: Part,
  options: { baseUrl?: string | URL | undefined } = {},
): Promise<Request> {
  const { baseUrl } = options;
  if (baseUrl !== undefined && !URL.canParse(String(baseUrl))) {
    throw new MimeError('invalid-argument', 'The option baseUrl must be an absolute URL.');
  }
  const message = await open(part, 'request line', requestIn);
  return construct(() => {
    const headers = headersOf(message);
    const url = locate(message.target, baseUrl ?? originOf(headers));
    return new Request(url, { method: message.method, headers, body: bodyOf(message) });
  });
}

async function open<Start extends StartLine>(
  part: Part,
  expected: string,
  readStart: (line: string) => Start | undefined,
): Promise<Entity & Start> {
  if (!(part instanceof PartBase) && !isPart(part))
    throw new MimeError('invalid-argument', 'Expected a part of a batch.');
  if (part.mediaType.startsWith('multipart/')) {
    throw invalidMessage('it is a multipart, such as a changeset. Read each of its leaves');
  }
  const carrier = part instanceof PartBase ? part.head : undefined;
  const report: ReportDefect = (code, at) => carrier?.reportContent(code, at);
  const bytes = part instanceof PartBase ? part.sharedBytes() : part.bytes();
  let message = splitMessage('then' in bytes ? await bytes : bytes, report);
  while (INTERIM.test(message.startLine) && !isEmpty(message.rest))
    message = splitMessage(message.rest, report);
  const start = readStart(message.startLine);
  if (!start) throw invalidMessage(`${quote(message.startLine)} is not a ${expected}`);
  const { fields, rest } = withBody(message, start);
  const content = new MemorySource(rest);
  return Object.assign(
    new Entity('leaf', new MessageHead(fields, carrier), { content, encoding: 'binary' }),
    start,
  );
}

function statusIn(line: string): { status: number; statusText: string } | undefined {
  const found = STATUS_LINE.exec(line);
  return found ? { status: Number(found[1]), statusText: found[2]?.trim() ?? '' } : undefined;
}

function requestIn(line: string): { method: string; target: string } | undefined {
  const [, method, target = ''] = REQUEST_LINE.exec(line.replace(VERSION, '')) ?? [];
  // With no version to go by, any sentence would pass for a request line.
  if (method === undefined || !(VERSION.test(line) || /^[A-Z]+$/.test(method))) return undefined;
  return { method, target: decodeHeaderBytes(target, undefined).trim() };
}

/** The message with exactly its body, which is none where only line ends follow the head. */
function withBody(message: HttpMessage, { status, method = '' }: StartLine): HttpMessage {
  if (status !== undefined) {
    // The answer to a HEAD request has the length, but not the body.
    const answersHead =
      isEmpty(message.rest) && Number(valueOf(message.fields, 'content-length')) > message.rest.length;
    return answersHead || BODILESS_STATUSES.includes(status)
      ? { ...message, rest: NO_BYTES }
      : unframed(message);
  }
  const request = unframed(message);
  const isBodiless =
    /^(?:GET|HEAD)$/i.test(method) || valueOf(request.fields, 'content-length') === undefined;
  return isBodiless && isEmpty(request.rest) ? { ...request, rest: NO_BYTES } : request;
}

/** `Headers` takes bytes, where a part's headers give text. */
function headersOf({ headers }: Entity): Headers {
  return new Headers(headers.fields.map(({ name, value }): [string, string] => [name, value]));
}

function bodyOf(message: Entity): Bytes | null {
  return message.size === 0 ? null : message.sharedBytesSync();
}

function originOf(headers: Headers): string | undefined {
  const host = headers.get('host');
  if (host === null) return undefined;
  if (/^[\w.:[\]-]+$/.test(host)) return `https://${host}`;
  throw invalidMessage(`${quote(host)} is not a host`);
}

function locate(target: string, base: string | URL | undefined): URL {
  if (/^https?:\/\//i.test(target)) return new URL(target);
  if (base === undefined)
    throw invalidMessage(`${quote(target)} is relative, and there is no Host. Pass baseUrl`);
  // Whatever else it looks like (`//host/`, `file:`), it is a path, and stays on the base's origin.
  return new URL(/^[/\\]/.test(target) ? `/.${target}` : `./${target}`, base);
}

/** The runtime refuses some methods, statuses, URLs and field values with errors of its own. */
function construct<Message>(build: () => Message): Message {
  try {
    return build();
  } catch (error) {
    if (error instanceof MimeError) throw error;
    throw invalidMessage(`the runtime refuses it with ${quote(error)}`, error);
  }
}
