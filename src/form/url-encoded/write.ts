import { allocate, fromBinary } from '#platform';
import { part } from '../../mime/build/part.js';
import { ByteList } from '../../mime/bytes/byte-list.js';
import { binaryOf, concat, isAscii, PERCENT, SPACE, view } from '../../mime/bytes/bytes.js';
import { encodeText, requireCharset, UTF_8 } from '../../mime/charsets/charsets.js';
import type { Entity } from '../../mime/model/entity.js';
import { PLUS, URL_ENCODED } from './scanner.js';
import { type FormValues, isPresent, itemsOf, pairsOf, plainText, toJson } from '../values.js';

const UNRESERVED = /* @__PURE__ */ Array.from({ length: 256 }, (_, byte) =>
  /[\w*. -]/.test(String.fromCharCode(byte)),
);
const HEX_DIGITS = '0123456789ABCDEF';

/**
 * Builds an application/x-www-form-urlencoded body. An array repeats the name, an object is written as JSON,
 * and a file is an error. `charset` defaults to UTF-8; any other is named in the Content-Type.
 */
export function urlEncoded(values: FormValues, options: { charset?: string | undefined } = {}): Entity {
  const { charset = UTF_8 } = options;
  const escape = (text: string): string => escapeIn(charset, text);
  const pairs: string[] = [];
  for (const [name, value] of pairsOf(values)) {
    for (const item of (itemsOf(value) ?? [value]).filter(isPresent)) {
      pairs.push(`${escape(name)}=${escape(plainText(name, item) ?? toJson(name, item))}`);
    }
  }
  const label = requireCharset(charset) === UTF_8 ? undefined : charset;
  return part(fromBinary(pairs.join('&')), { contentType: URL_ENCODED, charset: label });
}

/** A browser leaves a character's second byte raw if it is a letter, which Java then misreads; so we do not. */
function escapeIn(charset: string, text: string): string {
  if (/^(?:utf|ucs)/.test(requireCharset(charset)))
    return binaryOf(escapeBytes(encodeText(text, charset), true));
  const escaped = new ByteList();
  for (const [run] of text.matchAll(/[\x80-\uffff]+|[^\x80-\uffff]+/g)) {
    escaped.push(escapeBytes(encodeText(run, charset), isAscii(run)));
  }
  return binaryOf(concat(escaped.chunks));
}

/** `isText` lets the bytes that stand for letters, digits and `*-._` go as they are, and a space as `+`. */
function escapeBytes(bytes: Uint8Array, isText: boolean): Uint8Array {
  const output = allocate(3 * bytes.length);
  let written = 0;
  for (const byte of bytes) {
    if (isText && UNRESERVED[byte]) {
      output[written++] = byte === SPACE ? PLUS : byte;
    } else {
      output[written++] = PERCENT;
      output[written++] = HEX_DIGITS.charCodeAt(byte >> 4);
      output[written++] = HEX_DIGITS.charCodeAt(byte & 15);
    }
  }
  return view(output, 0, written);
}
