import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { type Format, formatOf, SIGNATURE_BYTES } from '../formats/detect.js';
import { hasSeveralMessages } from '../formats/mbox/read.js';
import { SourceReader } from '../formats/source-reader.js';
import { binaryOf } from '../mime/bytes/bytes.js';
import { quote } from '../mime/errors.js';
import type { ReadOptions } from '../mime/read/options.js';
import { readCharset, UsageError } from './command.js';
import { decodeExchange, EXCHANGE_START } from './exchange.js';
import type { Terminal } from './terminal.js';

/** The flags of every command that reads MIME. */
export const INPUT_FLAGS = {
  'content-type': { type: 'string' },
  charset: { type: 'string' },
  'allow-truncated': { type: 'boolean' },
  unpack: { type: 'boolean' },
} as const;

export const INPUT_HELP = `  --content-type TYPE  the input is a bare body of this type, with no headers
  --charset NAME       for unlabelled text and filenames that are not UTF-8
  --allow-truncated    accept a bare or chunked body that is cut off
  --unpack             also open attached .msg, winmail.dat and the like

With no FILE, or with -, standard input is read.`;

export interface InputFlags {
  'content-type'?: string | undefined;
  charset?: string | undefined;
  'allow-truncated'?: boolean | undefined;
  unpack?: boolean | undefined;
}

/** Enough to tell a header field from the first line of a mailbox or of an HTTP exchange. */
const FIRST_BYTES = 16;
/** How much of a pipe is held while looking for a mailbox's second message. */
const LOOKAHEAD_BYTES = 32 * 1024 * 1024;

/** A file or standard input, and what it holds. */
export interface Input {
  readonly source: AsyncIterable<Uint8Array>;
  readonly options: ReadOptions;
  /** A `mailbox` has several messages. One message after a From line is `mime`, like any saved mail. */
  readonly format: 'mime' | 'mailbox' | 'other';
  readonly hasFromLine: boolean;
  /** Whether attached files in other formats are opened. */
  readonly unpack: boolean;
}

/** Sets up the reading of a file or of standard input, with progress. */
export async function openInput(
  file: string | undefined,
  flags: InputFlags,
  terminal: Terminal,
  signal?: AbortSignal,
): Promise<Input> {
  const { stdin } = terminal.host;
  if (file === undefined && stdin.isTTY) throw new UsageError('Name a file, or pipe one in.');
  const charset = readCharset(flags.charset);
  const isFile = file !== undefined && file !== '-';
  const size = isFile ? await sizeOf(file) : undefined;
  const source = new SourceReader(isFile ? createReadStream(file) : stdin, signal);
  const found = flags['content-type'] === undefined ? await sniff(source) : undefined;
  const options: ReadOptions = {
    // It is often pasted together with its name.
    contentType: flags['content-type']?.replace(/^content-type:/i, ''),
    charset,
    allowTruncated: flags['allow-truncated'],
    // A field is passed on like any other part, not held.
    limits: { maxFieldBytes: Infinity },
    signal,
    // An exchange may grow as it is decoded.
    onProgress: ({ bytes }) => terminal.showProgress(bytes, found === 'http' ? undefined : size),
  };
  const input = { source, options, hasFromLine: found === 'mbox', unpack: flags.unpack ?? false };
  if (found === 'http') return { ...input, source: decodeExchange(source, options), format: 'mime' };
  if (found !== 'mbox') return { ...input, format: found ? 'other' : 'mime' };
  const again = isFile && size !== undefined ? createReadStream(file) : await source.peek(LOOKAHEAD_BYTES);
  return { ...input, format: (await hasSeveralMessages(again, signal)) ? 'mailbox' : 'mime' };
}

/** Most MIME shows in its first bytes, so a pipe that is slow is not kept waiting. */
async function sniff(source: SourceReader): Promise<Format | 'http' | undefined> {
  const start = binaryOf(await source.peek(FIRST_BYTES));
  if (EXCHANGE_START.test(start)) return 'http';
  const isMime = /^(?!From )[a-z-]{2}/i.test(start);
  return isMime ? undefined : formatOf(await source.peek(SIGNATURE_BYTES));
}

async function sizeOf(file: string): Promise<number | undefined> {
  const stats = await stat(file);
  if (stats.isDirectory()) throw new Error(`${quote(file)} is a folder, not a file.`);
  return stats.isFile() ? stats.size : undefined;
}
