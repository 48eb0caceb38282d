import { fromBinary } from '#platform';
import { parseDate } from '../../mail/fields/dates.js';
import { readAddresses } from '../../mail/fields/addresses.js';
import { invalidArgument } from '../../mime/arguments.js';
import { binaryOf } from '../../mime/bytes/bytes.js';
import { has, isIterable } from '../../mime/bytes/chunk-reader.js';
import { sourceOf } from '../../mime/build/content.js';
import { part } from '../../mime/build/part.js';
import { UTF_8 } from '../../mime/charsets/charsets.js';
import { splitFields } from '../../mime/headers/fields.js';
import { headersOf } from '../../mime/headers/headers.js';
import { Entity } from '../../mime/model/entity.js';
import { isPart, type Part } from '../../mime/model/part.js';
import {
  isFirstSeparator,
  isSeparator,
  type MailboxStyle,
  NEXT_LINE_BYTES,
  styleOf,
} from '../../mime/read/input/mbox-separator.js';
import { type Payload, PiecesPayload } from '../../mime/write/emit/payload.js';
import { serializeMessage } from '../../mime/write/serialize.js';
import { ConvertedEntity } from '../converted-entity.js';
import { formatFromLine, markedUncounted } from './from-line.js';
import { MboxMessage } from './read.js';

/** How much of a message is searched for the sender and the date of its From line. */
const HEADER_BYTES = 64 * 1024;
const STEP_BYTES = 1024 * 1024;
const NOBODY = 'MAILER-DAEMON';
const CONTENT_FIELD = /^(?:content-|mime-version$)/i;
const MAIL_FIELD =
  /^(?:from|sender|reply-to|to|cc|bcc|subject|date|message-id|in-reply-to|references|received)$/i;

/** A message, and the From line that it had in another mailbox. */
interface Entry {
  readonly bytes: AsyncIterable<Uint8Array>;
  readonly fromLine?: string | undefined;
}

/**
 * Writes an mboxrd mailbox. Each message keeps its bytes, but for the quoting of From lines and a line end after its
 * last line. A message/rfc822 part stands for the message in it, and one from `readMbox` keeps its From line.
 */
export function writeMbox(messages: Iterable<Entity | Part> | AsyncIterable<Entity | Part>): Payload {
  if (!isIterable(messages) || isPart(messages))
    throw invalidArgument('writeMbox takes a list or an async iterable of messages.');
  const list = Array.isArray(messages) ? (messages as unknown[]).map(entryOf) : undefined;
  const isReplayable = list?.every(({ bytes }) => 'replayable' in bytes && bytes.replayable === true);
  const open = (): AsyncGenerator<Uint8Array> =>
    mailbox(list ?? messages, list ? (entry) => entry as Entry : entryOf);
  const source = sourceOf(isReplayable ? open : open(), undefined, UTF_8);
  const piece = { source, codecs: [], size: undefined };
  return new PiecesPayload([piece], { 'content-type': 'application/mbox' }, {});
}

function entryOf(message: unknown): Entry {
  if (message instanceof MboxMessage) return { bytes: message, fromLine: message.fromLine };
  const fromLine = message instanceof ConvertedEntity ? message.fromLine : undefined;
  if (message instanceof Entity) {
    const inner = isWrapper(message) ? message.children[0] : message;
    return { bytes: inner ? serializeMessage(inner) : message, fromLine };
  }
  if (isPart(message) && isWrapper(message)) return { bytes: message };
  if (isPart(message) && isMessageType(message))
    return { bytes: serializeMessage(part(message, { headers: message.headers })) };
  const hint = has(message, 'then') ? 'Await it first.' : 'Make one with parse, composeMail or toMime.';
  throw invalidArgument(`Each message must be an Entity or a message/rfc822 part. ${hint}`);
}

const isMessageType = ({ mediaType }: Part): boolean => /^message\/(?:rfc822|global)$/.test(mediaType);

/** A mail whose whole body is a forwarded message has fields of its own, even as a draft with no From. */
function isWrapper(message: Part): boolean {
  const wasMessage = message instanceof Entity && message.head.wasMessage;
  const isOwn = ([name]: [string, string]): boolean =>
    wasMessage ? !CONTENT_FIELD.test(name) : MAIL_FIELD.test(name);
  return isMessageType(message) && ![...message.headers].some(isOwn);
}

async function* mailbox(
  messages: Iterable<unknown> | AsyncIterable<unknown>,
  open: (message: unknown) => Entry,
): AsyncGenerator<Uint8Array> {
  let style: MailboxStyle | undefined;
  for await (const message of messages) {
    const { bytes, fromLine } = open(message);
    const quote = fromQuoter();
    let blankLine = '\n';
    const opening = (start: string): string => {
      const own = /^From (?![ \t]*:)[^\n]*\n/.exec(start)?.[0] ?? '';
      const text = fromLine === undefined ? start.slice(own.length) : start;
      const separator = separatorFor(text, fromLine ?? (styleOf(own) === 'undated' ? undefined : own), style);
      style ??= styleOf(separator);
      if (separator.endsWith('\r\n')) blankLine = '\r\n';
      return separator + quote(text);
    };
    let start: string | undefined = '';
    for await (const chunk of bytes) {
      for (let at = 0; at < chunk.length; at += STEP_BYTES) {
        const text = binaryOf(chunk.subarray(at, at + STEP_BYTES));
        if (start === undefined) yield fromBinary(quote(text));
        else if ((start += text).length >= HEADER_BYTES) {
          yield fromBinary(opening(start));
          start = undefined;
        }
      }
    }
    yield fromBinary(`${start === undefined ? '' : opening(start)}${quote()}${blankLine}`);
  }
}

/** The From line that a message had, if it also parts messages in this mailbox; else one that is made from its header. */
function separatorFor(start: string, kept: string | undefined, style: MailboxStyle | undefined): string {
  const header = start.slice(0, HEADER_BYTES);
  const headers = headersOf(splitFields(header, 0), undefined);
  const isHeaderCut = start.length >= HEADER_BYTES && !/\n\r?\n/.test(header);
  const marked = (line: string): string =>
    isHeaderCut || headers.has('content-length') ? markedUncounted(line) : line;
  const next = start.slice(0, NEXT_LINE_BYTES);
  const separates = (line: string): boolean =>
    style ? isSeparator(line, { followsBlankLine: true, next, style }) : isFirstSeparator(line, next);
  if (kept?.endsWith('\n') && separates(marked(kept))) return marked(kept);

  const senders = [...readAddresses(headers, 'return-path'), ...readAddresses(headers, 'from')];
  const sender = senders.find(({ address }) => /^[!#-~]{1,254}$/.test(address))?.address ?? NOBODY;
  const date = parseDate(headers.get('date') ?? '');
  const made = formatFromLine(sender, date);
  return marked(styleOf(made) === 'git' ? formatFromLine(NOBODY, date) : made);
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
