import { fromBinary } from '#platform';
import { binaryOf, hexEscape } from '../mime/bytes.js';
import { encodeText, requireCharset, UTF_8 } from '../mime/charsets.js';
import type { Entity } from '../mime/entity.js';
import { part } from '../mime/write/part.js';
import { URL_ENCODED } from './url-encoded-scanner.js';
import { type FormValues, isPresent, itemsOf, pairsOf, plainText, toJson } from './values.js';

/**
 * Builds an application/x-www-form-urlencoded body. An array repeats the name, an object is written as JSON,
 * and a file is an error. `charset` defaults to UTF-8; any other is named in the Content-Type.
 */
export function urlEncoded(values: FormValues, options: { charset?: string | undefined } = {}): Entity {
  const { charset = UTF_8 } = options;
  const escape = (text: string): string =>
    binaryOf(encodeText(text, charset)).replace(/[^\w*.-]/g, (character) =>
      character === ' ' ? '+' : hexEscape('%', character),
    );
  const pairs: string[] = [];
  for (const [name, value] of pairsOf(values)) {
    for (const item of (itemsOf(value) ?? [value]).filter(isPresent)) {
      pairs.push(`${escape(name)}=${escape(plainText(name, item) ?? toJson(name, item))}`);
    }
  }
  const label = requireCharset(charset) === UTF_8 ? undefined : charset;
  return part(fromBinary(pairs.join('&')), { contentType: URL_ENCODED, charset: label });
}
