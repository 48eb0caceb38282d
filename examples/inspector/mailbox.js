import { parseSync } from 'mimetree';
import { readMbox } from 'mimetree/formats';

/** Enough of a message for its subject. */
const HEAD_BYTES = 64 * 1024;
const BATCH_MILLISECONDS = 200;
const ENDLESS = { limits: { maxParts: Infinity, maxTotalBytes: Infinity } };
const LF = 10;
const CR = 13;

export const isMailbox = async (file) => /^\s*From /.test(await file.slice(0, 64).text());

/**
 * Where each message starts, and its subject. No more is kept, so a mailbox may be larger than memory.
 * They come in batches, between which the browser can draw.
 */
export async function* listMessages(file, { charset }) {
  let batch = [];
  let index = 0;
  let due = 0;
  for await (const message of readMbox(file, ENDLESS)) {
    batch.push({
      index: index++,
      offset: message.offset,
      subject: subjectIn(await headOf(message), charset),
    });
    if (performance.now() < due) continue;
    yield batch;
    batch = [];
    await new Promise((resolve) => setTimeout(resolve));
    due = performance.now() + BATCH_MILLISECONDS;
  }
  if (batch.length > 0) yield batch;
}

/** The bytes up to the first blank line. */
async function headOf(message) {
  const bytes = [];
  for await (const chunk of message) {
    for (const byte of chunk) {
      const endsBlankLine = byte === LF && bytes.at(bytes.at(-1) === CR ? -2 : -1) === LF;
      if (bytes.push(byte) === HEAD_BYTES || endsBlankLine) return new Uint8Array(bytes);
    }
  }
  return new Uint8Array(bytes);
}

function subjectIn(head, charset) {
  try {
    return parseSync(head, { charset, allowTruncated: true }).headers.getDecoded('subject');
  } catch {
    // A message that cannot be read is listed all the same, and says why when it is chosen.
    return undefined;
  }
}

/** The message that starts at `offset`, or the file itself if it only looked like a mailbox. */
export async function messageAt(file, offset) {
  for await (const message of readMbox(file.slice(offset), ENDLESS)) return new Blob([await message.bytes()]);
  return file;
}
