import { fromBinary } from '#platform';
import { ByteList } from '../mime/bytes/byte-list.js';
import { binaryOf, concat } from '../mime/bytes/bytes.js';
import { ignoreDefects } from '../mime/defects.js';
import type { Entity } from '../mime/model/entity.js';
import { glanceAt } from '../mime/model/glance.js';
import { codeAll, createDecoder } from '../mime/transfer/encodings.js';

const BEGIN = /^begin(-base64)? +[0-7]{3,4} +(\S[^\r\n]{0,1023})\r?\n/gm;
/** A full line: its count of 45 bytes, and 60 characters for them. Prose has no such line. */
const FULL_LINE = 61;

export interface UuencodedFile {
  readonly name: Uint8Array;
  readonly content: Uint8Array;
}

/** Whether a text is worth reading into memory to look for files. */
export async function mayHoldFiles(text: Entity): Promise<boolean> {
  let tail = '\n';
  for await (const step of glanceAt(text)) {
    if (/\nbegin(?:-base64)? +[0-7]{3}/.test(tail + step)) return true;
    tail = (tail + step).slice(-32);
  }
  return false;
}

/**
 * Takes each complete file out of a text, and gives the text that is left. A file that is cut off or damaged stays
 * in the text, which is then not `isSound`.
 */
export function takeFiles(
  bytes: Uint8Array,
  take: (file: UuencodedFile) => void,
): { rest: Uint8Array; isSound: boolean } {
  const text = binaryOf(bytes);
  const rest = new ByteList();
  let [kept, isSound] = [0, true];
  for (const { 0: line, 1: isBase64, 2: name = '', index } of text.matchAll(BEGIN)) {
    const start = index + line.length;
    const { end, last, hasFullLine } = scanLines(text, start, isBase64 !== undefined);
    if (end === undefined) {
      isSound &&= !hasFullLine;
      continue;
    }
    const encoded = isBase64 ? bytes.subarray(start, last) : bytes.subarray(index, end);
    const content = codeAll(createDecoder(isBase64 ? 'base64' : 'x-uuencode', ignoreDefects), [encoded]);
    take({ name: fromBinary(name.trimEnd()), content });
    rest.push(bytes.subarray(kept, index));
    kept = end;
  }
  rest.push(bytes.subarray(kept));
  return { rest: concat(rest.chunks), isSound };
}

/** Follows the encoded lines from `start`. `last` is where they stop, and `end` is after the end line, if that follows. */
function scanLines(
  text: string,
  start: number,
  isBase64: boolean,
): { end?: number; last: number; hasFullLine: boolean } {
  let [last, hasFullLine] = [start, false];
  while (last < text.length) {
    const end = text.indexOf('\n', last) + 1 || text.length;
    const line = text.slice(last, end).trimEnd();
    if (line === (isBase64 ? '====' : 'end') && last > start) return { end, last, hasFullLine };
    if (!(isBase64 ? /^[a-z\d+/]*={0,2}$/i.test(line) : isUuencoded(line))) break;
    hasFullLine ||= line.length >= FULL_LINE - 1;
    last = end;
  }
  return { last, hasFullLine };
}

/** Transports strip the spaces at a line's end, and some encoders add a check character or two. */
function isUuencoded(line: string): boolean {
  const count = (line.charCodeAt(0) - 0x20) & 0x3f;
  return /^[ -`]*$/.test(line) && line.length <= 1 + 4 * Math.ceil(count / 3) + 2;
}
