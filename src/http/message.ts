import { indexOfByte, toBinary } from '#platform';
import { ByteList } from '../mime/bytes/byte-list.js';
import { concat, CR, isBlank, LF } from '../mime/bytes/bytes.js';
import type { ReportDefect } from '../mime/defects.js';
import { MimeError } from '../mime/errors.js';
import { type Field, isNamed, trimBlanks, withField } from '../mime/headers/fields.js';
import { codingsOf } from '../mime/model/compression.js';

/** An HTTP/1 message (RFC 9112), taken apart. Its text is in binary strings. */
export interface HttpMessage {
  readonly startLine: string;
  readonly fields: readonly Field[];
  /** All that follows the head. */
  readonly rest: Uint8Array;
}

interface Line {
  readonly text: string;
  /** Where the next one starts. */
  readonly next: number;
}

/** A field of such a message, on one line. */
class MessageField implements Field {
  readonly name: string;
  value: string;

  constructor(name: string, value: string) {
    this.name = name;
    this.value = value;
  }

  get raw(): string {
    return `${this.name}: ${this.value}\r\n`;
  }
}

/** The values of all fields of this lower-case name, joined as HTTP joins them. */
export function valueOf(fields: readonly Field[], lowerName: string): string | undefined {
  let joined: string | undefined;
  for (const field of fields) {
    if (isNamed(field, lowerName)) joined = joined === undefined ? field.value : `${joined}, ${field.value}`;
  }
  return joined;
}

const FIELD_NAME = /[\w!#$%&'*+.^`|~-]+(?=[ \t]*:)/y;
const CHUNK_SIZE = /^[\da-f]+[ \t]*(?:;|$)/i;
const USUAL_HEAD_BYTES = 512;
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
  const fields: MessageField[] = [];
  let startLine = '';
  let at = 0;
  /** Where the lines after the last field start, if they are no fields. */
  let junk: number | undefined;
  const readLine = lineReader(bytes);
  while (at < bytes.length) {
    const { text, next } = readLine(at);
    const name = fieldNameOf(text);
    const last = fields.at(-1);
    if (startLine === '') {
      startLine = trimBlanks(text);
    } else if (text === '') {
      at = next;
      break;
    } else if (name !== undefined) {
      if (junk !== undefined) report('invalid-header-line', junk);
      junk = undefined;
      fields.push(new MessageField(name, trimBlanks(text.slice(text.indexOf(':') + 1))));
    } else if (last && junk === undefined && isBlank(text.charCodeAt(0))) {
      last.value += ` ${trimBlanks(text)}`;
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

function fieldNameOf(line: string): string | undefined {
  FIELD_NAME.lastIndex = 0;
  return FIELD_NAME.test(line) ? line.slice(0, FIELD_NAME.lastIndex) : undefined;
}

/** Gives the lines of a head. Most heads fit in the first string that it makes, which spares a call into the runtime for each. */
function lineReader(bytes: Uint8Array): (start: number) => Line {
  const first = toBinary(bytes, 0, Math.min(bytes.length, USUAL_HEAD_BYTES));
  return (start) => {
    const feed = first.indexOf('\n', start);
    if (feed < 0) return lineAt(bytes, start);
    return {
      text: first.slice(start, feed > start && bytes[feed - 1] === CR ? feed - 1 : feed),
      next: feed + 1,
    };
  };
}

/** The message with its body out of its framing, and with fields that describe that body. */
export function unframed(message: HttpMessage): HttpMessage {
  const { startLine, fields, rest } = message;
  const transferEncoding = valueOf(fields, 'transfer-encoding');
  const codings = transferEncoding === undefined ? [] : codingsOf(transferEncoding);
  if (codings.length > 0) return withoutTransferCodings(message, codings);
  const declared = valueOf(fields, 'content-length');
  if (declared === undefined) return message;
  const length = /^\d+$/.test(declared) ? Number(declared) : undefined;
  if (length !== undefined && length > rest.length) {
    throw invalidMessage(
      `its body has only ${rest.length} of the ${length} bytes that Content-Length declares`,
    );
  }
  if (length !== undefined && isEmpty(rest.subarray(length)))
    return { startLine, fields, rest: rest.subarray(0, length) };
  // QUIRK: some senders count characters instead of bytes, so the delimiter is the surer sign of the end.
  return {
    startLine,
    fields: withField(fields, new MessageField('Content-Length', String(rest.length))),
    rest,
  };
}

/** RFC 9112 §6.1. No reader of the result knows transfer codings, so a compression among them becomes a Content-Encoding. */
function withoutTransferCodings({ startLine, fields, rest }: HttpMessage, codings: string[]): HttpMessage {
  const names = codings.map((coding) => trimBlanks(coding.split(';', 1)[0] ?? ''));
  const isChunked = names.at(-1) === 'chunked';
  const others = isChunked ? names.slice(0, -1) : names;
  if (others.includes('chunked')) throw invalidMessage('its Transfer-Encoding has chunked before its end');
  const kept = fields.filter(({ name }) => !/^(?:transfer-encoding|content-length)$/i.test(name));
  if (others.length > 0) kept.push(new MessageField('Content-Encoding', others.join(', ')));
  // QUIRK: some gateways copy the field from a response that they have already put together.
  const hasChunks = isChunked && CHUNK_SIZE.test(lineAt(rest, 0).text) && rest.includes(LF);
  return { startLine, fields: kept, rest: hasChunks ? joinChunks(rest) : rest };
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
function lineAt(bytes: Uint8Array, start: number): Line {
  const feed = indexOfByte(bytes, LF, start);
  const end = feed < 0 ? bytes.length : feed;
  const textEnd = end > start && bytes[end - 1] === CR ? end - 1 : end;
  return {
    text: toBinary(bytes, start, Math.min(textEnd, start + MAX_HEAD_BYTES)),
    next: feed < 0 ? end : end + 1,
  };
}
