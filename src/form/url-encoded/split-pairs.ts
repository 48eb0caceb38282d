import { allocate, decodeUtf8Range } from '#platform';
import { EQUALS, hexPairAt, PERCENT, SPACE } from '../../mime/bytes/bytes.js';
import { AMPERSAND, PLUS } from './scanner.js';

/** Starts the shifts of ISO-2022-JP, which unlabelled text may turn out to be in. */
const ESCAPE = 0x1b;

/**
 * The names and values of a urlencoded body, in turns. Undefined unless all of it is sound UTF-8, sent in
 * printable ASCII, with no `_charset_` field: the rest is for `UrlEncodedScanner`.
 *
 * The idea: decoding has a high cost for each call, so the body is unescaped and decoded as a whole, and
 * the text is then cut where its unescaped separators stood.
 */
export function splitPairs(body: Uint8Array): string[] | undefined {
  const output = allocate(body.length);
  /** For each pair, where its name and its value end in the text. */
  const ends: number[] = [];
  let written = 0;
  /** How many more bytes than UTF-16 units have been written. */
  let surplus = 0;
  let nameEnd = -1;
  for (let at = 0; at < body.length; at++) {
    let byte = body[at] as number;
    if (byte > EQUALS) {
      if (byte > 0x7e) return undefined;
    } else if (byte === AMPERSAND) {
      ends.push(nameEnd, written - surplus);
      nameEnd = -1;
    } else if (byte === EQUALS) {
      if (nameEnd < 0) nameEnd = written - surplus;
    } else if (byte === PERCENT) {
      if (at + 2 >= body.length) return undefined;
      byte = hexPairAt(body, at + 1);
      at += 2;
      if (byte < 0 || byte === ESCAPE) return undefined;
      if (byte >= 0xf0) surplus--;
      else if (byte >= 0x80 && byte < 0xc0) surplus++;
    } else if (byte === PLUS) {
      byte = SPACE;
    } else if (byte < SPACE) {
      return undefined;
    }
    output[written++] = byte;
  }
  ends.push(nameEnd, written - surplus);
  const text = decodeUtf8Range(output, 0, written);
  return text.includes('\ufffd') ? undefined : cut(text, ends);
}

function cut(text: string, ends: readonly number[]): string[] | undefined {
  const pairs: string[] = [];
  for (let index = 0, start = 0; index < ends.length; index += 2) {
    const nameEnd = ends[index] ?? -1;
    const end = ends[index + 1] ?? 0;
    if (end > start) {
      const name = text.slice(start, nameEnd < 0 ? end : nameEnd);
      if (name === '_charset_') return undefined;
      pairs.push(name, nameEnd < 0 ? '' : text.slice(nameEnd + 1, end));
    }
    start = end + 1;
  }
  return pairs;
}
