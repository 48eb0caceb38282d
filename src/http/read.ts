import { decodeHeaderBytes } from '../mime/charsets/charsets.js';
import type { ReportDefect } from '../mime/defects.js';
import { MimeError, quote } from '../mime/errors.js';
import { PartBase } from '../mime/model/part-base.js';
import { isPart, type Part } from '../mime/model/part.js';
import { type HttpMessage, invalidMessage, isEmpty, splitMessage, unframe } from './message.js';

const STATUS_LINE = /^HTTP\/\d(?:\.\d)? +(\d{3})(?:[ \t](.*))?$/s;
/** Google's batches leave out the version, and OData's leave blanks in the query. */
const REQUEST_LINE = /^([A-Za-z-]+) (.+)$/;
const VERSION = / HTTP\/\d(?:\.\d)?$/;
const BODILESS_STATUSES = [204, 205, 304];

/** Reads an application/http part as a `Response`. Interim (1xx) responses before it are passed over. */
export async function readResponse(part: Part): Promise<Response> {
  let message = await readMessage(part);
  while (/^HTTP\S+ +1\d\d\b/.test(message.startLine) && !isEmpty(message.rest)) {
    message = splitMessage(message.rest, reporter(part));
  }
  const { startLine, fields, rest } = message;
  const [, code, reason = ''] = STATUS_LINE.exec(startLine) ?? [];
  if (code === undefined) throw invalidMessage(`${quote(startLine)} is not a status line`);
  const status = Number(code);
  return construct(() => {
    const headers = new Headers(fields);
    // The answer to a HEAD request has the length, but not the body.
    const answersHead = isEmpty(rest) && Number(headers.get('content-length')) > rest.length;
    const body = answersHead || BODILESS_STATUSES.includes(status) ? null : asBody(unframe(rest, headers));
    return new Response(body, { status, statusText: reason.trim(), headers });
  });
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
  const { startLine, fields, rest } = await readMessage(part);
  const [, method, target = ''] = REQUEST_LINE.exec(startLine.replace(VERSION, '')) ?? [];
  // With no version to go by, any sentence would pass for a request line.
  if (method === undefined || !(VERSION.test(startLine) || /^[A-Z]+$/.test(method))) {
    throw invalidMessage(`${quote(startLine)} is not a request line`);
  }
  return construct(() => {
    const headers = new Headers(fields);
    const url = locate(decodeHeaderBytes(target, undefined).trim(), baseUrl ?? originOf(headers));
    const body = unframe(rest, headers);
    const isBodiless = isEmpty(body) && (/^(?:GET|HEAD)$/i.test(method) || !headers.has('content-length'));
    return new Request(url, { method, headers, body: isBodiless ? null : asBody(body) });
  });
}

async function readMessage(part: Part): Promise<HttpMessage> {
  if (!isPart(part)) throw new MimeError('invalid-argument', 'Expected a part of a batch.');
  if (part.mediaType.startsWith('multipart/')) {
    throw invalidMessage('it is a multipart, such as a changeset. Read each of its leaves');
  }
  return splitMessage(await part.bytes(), reporter(part));
}

function reporter(part: Part): ReportDefect {
  return (code, at) => {
    if (part instanceof PartBase) part.head.reportContent(code, at);
  };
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

function asBody(bytes: Uint8Array): Uint8Array<ArrayBuffer> | null {
  return bytes.length > 0 ? (bytes as Uint8Array<ArrayBuffer>) : null;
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
