import { indexOfByte, toBinary } from '#platform';
import { ByteList } from '../mime/bytes/byte-list.js';
import { concat, CR, isBlank, LF } from '../mime/bytes/bytes.js';
import type { ReportDefect } from '../mime/defects.js';
import { MimeError } from '../mime/errors.js';
import { trimBlanks } from '../mime/headers/fields.js';
import { codingsOf } from '../mime/model/compression.js';

/** An HTTP/1 message (RFC 9112), taken apart. Text is in binary strings, as `Headers` wants it. */
export interface HttpMessage {
  readonly startLine: string;
  readonly fields: [name: string, value: string][];
  /** All that follows the head. */
  readonly rest: Uint8Array;
}

const FIELD_NAME = /^[\w!#$%&'*+.^`|~-]+(?=[ \t]*:)/;
const CHUNK_SIZE = /^[\da-f]+[ \t]*(?:;|$)/i;
const MAX_HEAD_BYTES = 1024 * 1024;
/** `Headers` takes hundreds of bytes for a field, however short it is. */
const MAX_FIELDS = 10_000;

export function invalidMessage(reason: string, cause?: unknown): MimeError {
  return new MimeError(
    'invalid-http-message',
    `The part is not a valid HTTP message: ${reason}.`,
    cause ? { cause } : {},
  );
}

/** Lines end in CRLF or LF. The head may end with the bytes, since a delimiter takes the last line end. */
export function splitMessage(bytes: Uint8Array, report: ReportDefect): HttpMessage {
  const fields: [string, string][] = [];
  let startLine = '';
  let at = 0;
  /** Where the lines after the last field start, if they are no fields. */
  let junk: number | undefined;
  while (at < bytes.length) {
    const { text, next } = lineAt(bytes, at);
    const name = FIELD_NAME.exec(text)?.[0];
    const last = fields.at(-1);
    if (startLine === '') {
      startLine = trimBlanks(text);
    } else if (text === '') {
      at = next;
      break;
    } else if (name !== undefined) {
      if (junk !== undefined) report('invalid-header-line', junk);
      junk = undefined;
      fields.push([name, trimBlanks(text.slice(text.indexOf(':') + 1))]);
    } else if (last && junk === undefined && isBlank(text.charCodeAt(0))) {
      last[1] += ` ${trimBlanks(text)}`;
    } else {
      junk ??= at;
      // JSON or XML, whose lines may look like fields.
      if (/^[[{<]/.test(text)) break;
    }
    at = next;
    if (at > MAX_HEAD_BYTES) throw invalidMessage(`its head is larger than ${MAX_HEAD_BYTES} bytes`);
    if (fields.length > MAX_FIELDS) throw invalidMessage(`it has more than ${MAX_FIELDS} header fields`);
  }
  if (junk !== undefined) report('missing-blank-line', junk);
  return { startLine, fields, rest: bytes.subarray(junk ?? at) };
}

/** The body without its framing. Corrects `headers`, so that they describe it. */
export function unframe(rest: Uint8Array, headers: Headers): Uint8Array {
  const codings = codingsOf(headers.get('transfer-encoding'));
  if (codings.length > 0) return withoutTransferCodings(rest, codings, headers);
  const declared = headers.get('content-length');
  if (declared === null) return rest;
  const length = /^\d+$/.test(declared) ? Number(declared) : undefined;
  if (length !== undefined && length > rest.length) {
    throw invalidMessage(
      `its body has only ${rest.length} of the ${length} bytes that Content-Length declares`,
    );
  }
  if (length !== undefined && isEmpty(rest.subarray(length))) return rest.subarray(0, length);
  // The delimiter is the surer sign of the end: some senders count characters instead of bytes.
  headers.set('content-length', String(rest.length));
  return rest;
}

/** RFC 9112 §6.1. `Response` knows no transfer codings, so a compression among them becomes a Content-Encoding. */
function withoutTransferCodings(rest: Uint8Array, codings: string[], headers: Headers): Uint8Array {
  const names = codings.map((coding) => trimBlanks(coding.split(';', 1)[0] ?? ''));
  const isChunked = names.at(-1) === 'chunked';
  const others = isChunked ? names.slice(0, -1) : names;
  if (others.includes('chunked')) throw invalidMessage('its Transfer-Encoding has chunked before its end');
  headers.delete('transfer-encoding');
  headers.delete('content-length');
  for (const coding of others) headers.append('content-encoding', coding);
  // QUIRK: some gateways copy the field from a response that they have already put together.
  return isChunked && CHUNK_SIZE.test(lineAt(rest, 0).text) && rest.includes(LF) ? joinChunks(rest) : rest;
}

/** Whether there is nothing but the line ends and blanks that senders put before a delimiter. */
export function isEmpty(bytes: Uint8Array): boolean {
  return bytes.every((byte) => byte === CR || byte === LF || isBlank(byte));
}

/** RFC 9112 §7.1. Trailers are left out, as `fetch` leaves them out. */
function joinChunks(bytes: Uint8Array): Uint8Array {
  const chunks = new ByteList();
  for (let at = 0; ;) {
    const { text, next } = lineAt(bytes, at);
    const size = CHUNK_SIZE.test(text) ? parseInt(text, 16) : Infinity;
    if (size === 0) return concat(chunks.chunks);
    const after = next + size < bytes.length ? lineAt(bytes, next + size) : undefined;
    if (after?.text !== '') throw invalidMessage('its chunked body is malformed or cut off');
    chunks.push(bytes.subarray(next, next + size));
    at = after.next;
  }
}

/** The text is cut at the size of the largest head, which no line of interest reaches. */
function lineAt(bytes: Uint8Array, start: number): { text: string; next: number } {
  const feed = indexOfByte(bytes, LF, start);
  const end = feed < 0 ? bytes.length : feed;
  const textEnd = end > start && bytes[end - 1] === CR ? end - 1 : end;
  return {
    text: toBinary(bytes, start, Math.min(textEnd, start + MAX_HEAD_BYTES)),
    next: feed < 0 ? end : end + 1,
  };
}
