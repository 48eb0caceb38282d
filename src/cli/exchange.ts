import { fromBinary } from '#platform';
import { decompress } from '../http/decompress.js';
import { isEmpty, splitMessage, valueOf } from '../http/message.js';
import { part } from '../mime/build/part.js';
import { binaryOf, concat, LF, NO_BYTES } from '../mime/bytes/bytes.js';
import { ignoreDefects } from '../mime/defects.js';
import { MimeError } from '../mime/errors.js';
import { codingsOf, COMPRESSION_SAMPLE_BYTES, compressionOf } from '../mime/model/compression.js';
import type { ReadOptions } from '../mime/read/options.js';

/** How a status line or a request line starts, after what an editor may have put before it. */
export const EXCHANGE_START = /^(?:\xef\xbb\xbf)?\s*(?:HTTP\/\d|[A-Z]+ (?:\/|http))/;
/** QUIRK: a proxy's log has the request first, and `curl -i` the heads of interim answers, redirects and challenges. */
const BEFORE_THE_ANSWER = /^\S*(?:GET |HTTP\/\S+ (?:[13]\d\d|40[17]|200 Connection established))/i;
/** The fields that are true only of the body as it was sent. */
const OF_THE_SENT_BODY = /^(?:transfer-encoding|content-encoding|content-length)$/i;
/** RFC 9110 §8.3. In a head with no field at all, the blank line would pass for one before the headers. */
const UNTYPED = 'Content-Type: application/octet-stream\r\n';
const CHUNK_SIZE = /^[\da-f]+[ \t]*(?:;.*)?\r?\n/i;
const LAST_CHUNK = /^0+\s*(?:;|$)/;
const BLANK_LINE = /^\r?\n$/;
const LONGEST_HEAD = 64 * 1024;

/**
 * A saved HTTP request or response, with its body out of its chunks and decompressed as it arrives (`readHttp` would
 * hold all of it). Many programs save the decoded body under the old fields, and such a file passes unchanged.
 */
export async function* decodeExchange(
  source: AsyncIterableIterator<Uint8Array>,
  { allowTruncated = false }: ReadOptions,
): AsyncGenerator<Uint8Array> {
  try {
    const input = new LineReader(source);
    const head = await readLastHead(input);
    const { startLine, fields } = splitMessage(fromBinary(head), ignoreDefects);
    const codings = ['content-encoding', 'transfer-encoding'].flatMap((name) =>
      codingsOf(valueOf(fields, name) ?? ''),
    );
    const compressions = codings.filter((coding) => coding !== 'chunked').join(', ');
    const start = codings.length > 0 ? await input.peek(COMPRESSION_SAMPLE_BYTES) : NO_BYTES;
    const isChunked = codings.includes('chunked') && startsWithChunk(binaryOf(start));
    if (!isChunked && !compressionOf(compressions, start)) {
      yield fromBinary(head);
      yield* input.take(Infinity);
      return;
    }
    const length = Number(valueOf(fields, 'content-length') ?? Infinity);
    const sent = () => (isChunked ? joinChunks(input, allowTruncated) : withoutPadding(input, length));
    const headers = compressions === '' ? {} : { 'Content-Encoding': compressions };
    const body = decompress(part(sent, { headers }), { maxBytes: Infinity });
    const kept = [
      ...fields.filter(({ name }) => !OF_THE_SENT_BODY.test(name)),
      ...body.headers.fields.filter(({ name }) => OF_THE_SENT_BODY.test(name)),
    ];
    yield fromBinary(`${startLine}\r\n${kept.map(({ raw }) => raw).join('') || UNTYPED}\r\n`);
    yield* body;
  } finally {
    await source.return?.();
  }
}

/** The head that the body belongs to, with its blank line. */
async function readLastHead(input: LineReader): Promise<string> {
  let head = '';
  for (let line = await input.line(); line !== ''; line = await input.line()) {
    head += line;
    if (head.length > LONGEST_HEAD) break;
    if (!BLANK_LINE.test(line) || !head.includes('HTTP/')) continue;
    if (!BEFORE_THE_ANSWER.test(head.trimStart()) || binaryOf(await input.peek(5)) !== 'HTTP/') break;
    head = '';
  }
  return head;
}

/** A body that is one number on a line is no chunk, unless it is the last chunk. */
function startsWithChunk(start: string): boolean {
  const line = CHUNK_SIZE.exec(start)?.[0];
  return line !== undefined && (line !== start || LAST_CHUNK.test(line));
}

/** QUIRK: some programs save line ends after a body's declared length, which a decompressor takes for damage. */
async function* withoutPadding(input: LineReader, length: number): AsyncGenerator<Uint8Array> {
  yield* input.take(length);
  if (!isEmpty(await input.peek(LONGEST_HEAD))) yield* input.take(Infinity);
}

/** RFC 9112 §7.1. Trailers are left out, as `readHttp` leaves them out. */
async function* joinChunks(input: LineReader, allowTruncated: boolean): AsyncGenerator<Uint8Array> {
  let line = await input.line();
  while (!LAST_CHUNK.test(line)) {
    if (!CHUNK_SIZE.test(line)) return endTooEarly(input, line, allowTruncated);
    yield* input.take(parseInt(line, 16));
    line = await input.line();
    if (!BLANK_LINE.test(line)) return endTooEarly(input, line, allowTruncated);
    line = await input.line();
  }
}

/** `line` stands where a chunk should have started or ended. */
async function endTooEarly(input: LineReader, line: string, allowTruncated: boolean): Promise<void> {
  if (line.endsWith('\n') || (await input.peek(1)).length > 0) {
    const message = 'A chunk of the HTTP body is not as long as it says. Was the file saved as text?';
    throw new MimeError('invalid-http-message', message);
  }
  if (!allowTruncated)
    throw new MimeError(
      'truncated',
      'The chunked HTTP body is cut off. To read what is there, set allowTruncated.',
    );
}

/** Reads lines and counted bytes from one stream. */
class LineReader {
  readonly #source: AsyncIterator<Uint8Array>;
  #held: Uint8Array = NO_BYTES;

  constructor(source: AsyncIterator<Uint8Array>) {
    this.#source = source;
  }

  /** The next `size` bytes, or all if there are fewer. They are still to be read. */
  async peek(size: number): Promise<Uint8Array> {
    while (this.#held.length < size && (await this.#fill()));
    return this.#held.subarray(0, size);
  }

  /** With its line end, as a binary string. One that is longer than any head comes in pieces. */
  async line(): Promise<string> {
    while (!this.#held.includes(LF) && this.#held.length < LONGEST_HEAD && (await this.#fill()));
    return binaryOf(this.#shift(this.#held.indexOf(LF) + 1 || LONGEST_HEAD));
  }

  /** The next `size` bytes as they arrive, or all if there are fewer. */
  async *take(size: number): AsyncGenerator<Uint8Array> {
    for (let left = size; left > 0 && (this.#held.length > 0 || (await this.#fill()));) {
      const bytes = this.#shift(left);
      left -= bytes.length;
      yield bytes;
    }
  }

  #shift(size: number): Uint8Array {
    const bytes = this.#held.subarray(0, size);
    this.#held = this.#held.subarray(bytes.length);
    return bytes;
  }

  async #fill(): Promise<boolean> {
    const step = await this.#source.next();
    if (!step.done) this.#held = this.#held.length > 0 ? concat([this.#held, step.value]) : step.value;
    return !step.done;
  }
}
