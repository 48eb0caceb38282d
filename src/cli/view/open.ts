import { Entity } from '../../mime/model/entity.js';
import type { ReadOptions } from '../../mime/read/options.js';
import { bytesOf, convertFile, type Message } from '../converting.js';
import type { Input } from '../input.js';
import type { LineIndex } from '../line-index.js';
import { addLinesOf, viewOfTree } from './converted.js';
import { MailboxView } from './mailbox.js';
import type { View } from './part-view.js';
import { viewOfStream } from './streamed.js';

/**
 * MIME is streamed, a mailbox is taken one message at a time, and anything else is converted first.
 * `lines` is given the bytes that the offsets of defects count, unless the input is a mailbox.
 */
export async function openView(input: Input, lines?: LineIndex): Promise<View> {
  const { source, options, format, unpack } = input;
  if (format === 'mailbox') return [new MailboxView(input)];
  if (format === 'mime' && !unpack) return viewOfStream(source, options, { lines });
  return viewOfMessage(await convertFile(source, options), options, lines);
}

/** One message, as if it were the whole input. */
export async function viewOfMessage(
  message: Message,
  { charset, signal, limits }: ReadOptions,
  lines?: LineIndex,
): Promise<View> {
  const { content, defects } = message;
  const options = { charset, signal, limits };
  if (!(content instanceof Entity)) return viewOfStream(bytesOf(message), options, { defects, lines });
  if (lines) await addLinesOf(content, lines);
  return [viewOfTree(content, defects, options)];
}
