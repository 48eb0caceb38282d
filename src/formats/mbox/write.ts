import { fromBinary } from '#platform';
import { parseDate } from '../../mail/fields/dates.js';
import { readAddresses } from '../../mail/fields/addresses.js';
import { invalidArgument } from '../../mime/arguments.js';
import { binaryOf } from '../../mime/bytes/bytes.js';
import { has, isIterable } from '../../mime/bytes/chunk-reader.js';
import { sourceOf } from '../../mime/build/content.js';
import { UTF_8 } from '../../mime/charsets/charsets.js';
import { splitFields } from '../../mime/headers/fields.js';
import { headersOf } from '../../mime/headers/headers.js';
import { Entity } from '../../mime/model/entity.js';
import { isPart, type Part } from '../../mime/model/part.js';
import { type Payload, PiecesPayload } from '../../mime/write/emit/payload.js';
import { serializeMessage } from '../../mime/write/serialize.js';
import { UNCOUNTED_MARK } from './marks.js';

/** How much of a message is searched for the sender and the date of its From line. */
const HEADER_BYTES = 64 * 1024;
const STEP_BYTES = 1024 * 1024;

/**
 * Writes an mboxrd mailbox. Each message keeps its bytes, but for the quoting of From lines and a line end after its
 * last line. A message/rfc822 part, such as one from `readMbox`, stands for the message in it.
 */
export function writeMbox(messages: Iterable<Entity | Part> | AsyncIterable<Entity | Part>): Payload {
  if (!isIterable(messages) || isPart(messages))
    throw invalidArgument('writeMbox takes a list or an async iterable of messages.');
  const list = Array.isArray(messages) ? (messages as unknown[]).map(bytesOf) : undefined;
  const isReplayable = list?.every((message) => 'replayable' in message && message.replayable === true);
  const open = (): AsyncGenerator<Uint8Array> =>
    mailbox(list ?? messages, list ? (bytes) => bytes as AsyncIterable<Uint8Array> : bytesOf);
  const source = sourceOf(isReplayable ? open : open(), undefined, UTF_8);
  const piece = { source, codecs: [], size: undefined };
  return new PiecesPayload([piece], { 'content-type': 'application/mbox' }, {});
}

function bytesOf(message: unknown): AsyncIterable<Uint8Array> {
  const isWrapper =
    isPart(message) && /^message\/(?:rfc822|global)$/.test(message.mediaType) && !message.headers.has('from');
  if (isWrapper)
    return message instanceof Entity && message.children[0] ? serializeMessage(message.children[0]) : message;
  if (message instanceof Entity) return serializeMessage(message);
  const hint = has(message, 'then') ? 'Await it first.' : 'Make one with parse, composeMail or toMime.';
  throw invalidArgument(`Each message must be an Entity or a message/rfc822 part. ${hint}`);
}

async function* mailbox(
  messages: Iterable<unknown> | AsyncIterable<unknown>,
  open: (message: unknown) => AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  for await (const message of messages) {
    const quote = fromQuoter();
    let start: string | undefined = '';
    for await (const chunk of open(message)) {
      for (let at = 0; at < chunk.length; at += STEP_BYTES) {
        const text = binaryOf(chunk.subarray(at, at + STEP_BYTES));
        if (start === undefined) yield fromBinary(quote(text));
        else if ((start += text).length >= HEADER_BYTES) {
          yield fromBinary(opening(start, quote));
          start = undefined;
        }
      }
    }
    yield fromBinary(`${start === undefined ? '' : opening(start, quote)}${quote()}\n`);
  }
}

/** The separator, and the quoted start of the message. A From line that it was read with gives way to the new one. */
function opening(start: string, quote: (text: string) => string): string {
  const message = start.replace(/^From (?![ \t]*:)[^\n]*\n/, '');
  const headers = headersOf(splitFields(message.slice(0, HEADER_BYTES), 0), undefined);
  const senders = [...readAddresses(headers, 'return-path'), ...readAddresses(headers, 'from')];
  const sender = senders.find(({ address }) => /^[!#-~]{1,254}$/.test(address))?.address ?? 'MAILER-DAEMON';
  const isHeaderCut = start.length >= HEADER_BYTES && !/\n\r?\n/.test(message.slice(0, HEADER_BYTES));
  const mark = isHeaderCut || headers.has('content-length') ? UNCOUNTED_MARK : '';
  return `From ${sender} ${asctime(parseDate(headers.get('date') ?? ''))}${mark}\n${quote(message)}`;
}

/** In UTC (RFC 4155). A message with no date gets the start of 1970, so that the same input gives the same bytes. */
function asctime(date: Date | undefined): string {
  const moment = date && date.getUTCFullYear() <= 9999 ? date : new Date(0);
  const [weekday = '', day = '', month = '', year = '', time = ''] = moment.toUTCString().split(/,? /);
  return `${weekday} ${month} ${day.replace(/^0/, ' ')} ${time} ${year}`;
}

/** Makes a function that quotes the From lines in one message, chunk by chunk. With no text, it ends the last line. */
function fromQuoter(): (text?: string) => string {
  /** The line so far, as much as matters: LF if it has only `>`, and then what may become `From `. */
  let carried = '\n';
  let endsLine = true;
  return (text) => {
    if (text === undefined) return carried.slice(1) + (endsLine ? '' : '\n');
    if (text !== '') endsLine = text.endsWith('\n');
    // The new `>` goes last among those of its line, since the earlier ones may have been written already.
    const quoted = (carried + text).replace(/(\n>*)From /g, '$1>From ');
    const lastLine = quoted.lastIndexOf('\n');
    const held = lastLine < 0 ? undefined : /^\n>*(F(?:r(?:om?)?)?)?$/.exec(quoted.slice(lastLine));
    const output = quoted.slice(carried === '' ? 0 : 1, quoted.length - (held?.[1]?.length ?? 0));
    carried = held ? `\n${held[1] ?? ''}` : '';
    return output;
  };
}
