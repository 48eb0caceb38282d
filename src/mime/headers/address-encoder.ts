import { UTF_8 } from '../charsets/charsets.js';
import { type AddressToken, eachAddressToken } from './address-tokens.js';
import { encodeWords, isPlainText } from './word-encoder.js';

const ITEMS_PER_STRETCH = 256;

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
  const verbatim = (tokens: AddressToken[]): string => {
    let written = '';
    for (const { kind, raw, text } of tokens)
      written += kind === 'comment' && !isPlainText(text) ? `(${words(text)})` : raw;
    return written;
  };
  const phrase = (tokens: AddressToken[]): string => {
    const name = nameIn(tokens);
    const fits = name.length <= wordLength || name.split(' ').every((word) => word.length <= wordLength);
    if (fits && isPlainText(name)) return verbatim(tokens);
    return `${tokens[0]?.kind === 'blank' ? ' ' : ''}${words(name)} `;
  };

  // A sender's list may have a million tokens, so neither they nor a rope of their texts are kept.
  const stretches: string[] = [];
  const items: string[] = [];
  let pending: AddressToken[] = [];
  let afterComma = false;
  for (const token of eachAddressToken(list)) {
    // A line can fold only at a blank.
    if (afterComma && list.length > wordLength && token.kind !== 'blank') items.push(' ');
    afterComma = token.kind === ',';
    const endsName = token.kind === 'angle' || token.kind === ':';
    if (endsName || afterComma || token.kind === ';') {
      items.push((endsName ? phrase(pending) : verbatim(pending)) + token.raw);
      pending = [];
      if (items.length > ITEMS_PER_STRETCH) stretches.push(items.splice(0).join(''));
    } else pending.push(token);
  }
  return stretches.join('') + items.join('') + verbatim(pending);
}

/** Without the blanks around it. */
function nameIn(tokens: AddressToken[]): string {
  let name = '';
  const end = tokens.length - Number(tokens.at(-1)?.kind === 'blank');
  for (let index = Number(tokens[0]?.kind === 'blank'); index < end; index++) {
    const { kind, raw, text } = tokens[index] as AddressToken;
    name += kind === 'comment' ? raw : text;
  }
  return name;
}
