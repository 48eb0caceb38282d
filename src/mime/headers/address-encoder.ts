import { UTF_8 } from '../charsets/charsets.js';
import { type AddressToken, eachAddressToken } from './address-tokens.js';
import { encodeWords, isPlainText } from './word-encoder.js';

/**
 * RFC 2047 §5: encodes the display names, group names and comments of an address list, and leaves its
 * syntax alone. An address that is not ASCII stays UTF-8 (RFC 6532), as nothing else can carry it.
 * `decode` is for a list that was read, whose names may hold encoded words already.
 */
export function encodeAddresses(
  list: string,
  wordLength: number,
  decode = (text: string): string => text,
): string {
  const words = (text: string): string => encodeWords(decode(text), UTF_8, wordLength).join(' ');
  const verbatim = (tokens: AddressToken[]): string =>
    tokens
      .map(({ kind, raw, text }) => (kind === 'comment' && !isPlainText(text) ? `(${words(text)})` : raw))
      .join('');
  const phrase = (tokens: AddressToken[]): string => {
    const first = tokens.findIndex((token) => token.kind !== 'blank');
    const named = tokens.slice(first, tokens.findLastIndex((token) => token.kind !== 'blank') + 1);
    const name = named.map((token) => (token.kind === 'comment' ? token.raw : token.text)).join('');
    const fits = name.split(' ').every((word) => word.length <= wordLength);
    return isPlainText(name) && fits ? verbatim(tokens) : `${first > 0 ? ' ' : ''}${words(name)} `;
  };

  // A sender's list may have a million tokens, so neither they nor a rope of their texts are kept.
  const encoded: string[] = [];
  const pending: AddressToken[] = [];
  let afterComma = false;
  for (const token of eachAddressToken(list)) {
    // A line can fold only at a blank.
    if (afterComma && list.length > wordLength && token.kind !== 'blank') encoded.push(' ');
    afterComma = token.kind === ',';
    if (token.kind === 'angle' || token.kind === ':') encoded.push(phrase(pending.splice(0)) + token.raw);
    else if (afterComma || token.kind === ';') encoded.push(verbatim(pending.splice(0)) + token.raw);
    else pending.push(token);
  }
  return encoded.join('') + verbatim(pending);
}
