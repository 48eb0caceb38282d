import { CONVERSION_DEFECTS } from '../formats/conversion.js';
import { readMbox } from '../formats/mbox/read.js';
import { toMime } from '../formats/to-mime.js';
import { type Defect, DEFECT_MESSAGES, type DefectCode } from '../mime/defects.js';
import { MimeError } from '../mime/errors.js';
import { Entity } from '../mime/model/entity.js';
import type { Part } from '../mime/model/part.js';
import type { Source } from '../mime/read/input/source.js';
import type { ReadOptions } from '../mime/read/options.js';
import { serializeMessage } from '../mime/write/serialize.js';
import type { Input } from './input.js';

/** Converting holds a whole message. The library's default is meant for servers, which hold many. */
const CONVERSION_LIMITS = { maxMemoryBytes: 2 ** 31 };

export type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** One message of the input. */
export interface Message {
  /** Its tree if it was converted, or else its bytes, which can be read once. */
  readonly content: Entity | Chunks;
  /** Those of converting it, and of taking it out of its mailbox. */
  readonly defects: readonly Defect[];
}

export function messagesOf({ source, options }: Input): AsyncIterable<Part & { offset: number }> {
  return readMbox(source, { ...options, limits: CONVERSION_LIMITS });
}

export async function convertFile(source: Source, options: ReadOptions): Promise<Message> {
  const root = await toMime(source, { ...options, limits: { ...options.limits, ...CONVERSION_LIMITS } });
  const defects = root.defects.filter(({ code }) => (CONVERSION_DEFECTS as readonly string[]).includes(code));
  return { content: root, defects };
}

/** One message of a mailbox. If it cannot be unpacked it stays as it is, so that it does not stop the others. */
export async function convertMessage(
  message: Part,
  { unpack, options: { charset, signal } }: Input,
): Promise<Message> {
  if (!unpack) return { content: message, defects: message.defects };
  const bytes = await message.bytes();
  try {
    const { content, defects } = await convertFile(bytes, { charset, signal });
    return { content, defects: [...message.defects, ...defects] };
  } catch (error) {
    if (!(error instanceof MimeError)) throw error;
    return { content: [bytes], defects: [...message.defects, defectAt('not-converted', [], 0)] };
  }
}

/** A message as an .eml file has it. */
export async function* bytesOf({ content }: Message): AsyncGenerator<Uint8Array> {
  yield* content instanceof Entity ? serializeMessage(content) : content;
}

export function defectAt(code: DefectCode, path: readonly number[], offset: number): Defect {
  return { code, message: DEFECT_MESSAGES[code], offset, path };
}
