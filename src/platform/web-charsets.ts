import type { Platform } from './seam.js';

const UTF_7 = 'utf-7';

/** Labels that mail uses and the WHATWG Encoding standard does not list. */
const ALIASES: readonly (readonly [RegExp, string])[] = [
  [/^(?:cp|win|windows|ms)-?(125\d|874)$/, 'windows-$1'],
  [/^iso[-_]?8859[-_]?(\d+)$/, 'iso-8859-$1'],
  [/^latin[-_](\d)$/, 'latin$1'],
  [/^(?:cp|ms|windows-)932$/, 'shift_jis'],
  [/^(?:cp|ms|windows-)936$/, 'gbk'],
  [/^(?:cp|ms)949$/, 'euc-kr'],
  [/^(?:cp|ms|windows-)950$/, 'big5'],
  [/^euc_?(jp|kr)$/, 'euc-$1'],
  [/^utf16([bl]e)?$/, 'utf-16$1'],
];

export const findCharset: Platform['findCharset'] = (label) => {
  if (/^(?:unicode-1-1-)?utf-?7$/.test(label)) return UTF_7;
  try {
    return new TextDecoder(ALIASES.reduce((name, [from, to]) => name.replace(from, to), label)).encoding;
  } catch {
    return undefined;
  }
};

export const decodeLegacy: Platform['decodeLegacy'] = (bytes, charset) => {
  if (charset === UTF_7) return decodeUtf7(new TextDecoder().decode(bytes));
  const decoder = new TextDecoder(charset, { ignoreBOM: true });
  // Some versions of Node take windows-1252 for ISO-8859-1, except when they are asked to stream.
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
};

/** RFC 2152: runs of base64 between `+` and an optional `-` hold UTF-16. */
function decodeUtf7(text: string): string {
  return text.replace(/\+([a-z\d+/]*)-?/gi, (_run, digits: string) => {
    if (digits === '') return '+';
    const binary = atob(digits.length % 4 === 1 ? digits.slice(0, -1) : digits);
    let run = '';
    for (let at = 0; at + 1 < binary.length; at += 2) {
      run += String.fromCharCode((binary.charCodeAt(at) << 8) | binary.charCodeAt(at + 1));
    }
    return run;
  });
}
