import type { Platform } from './seam.js';

const UTF_7 = 'utf-7';

/** Labels that mail uses and the WHATWG Encoding standard does not list, without their punctuation. */
const ALIASES: readonly (readonly [RegExp, string])[] = [
  [/^(?:x?cp|win|windows|ms)?(125\d|874)$/, 'windows-$1'],
  [/^(?:ansix341968|usascii)$/, 'windows-1252'],
  [/^iso8859(\d+)$/, 'iso-8859-$1'],
  [/^(?:(?:cp|ms|windows)932|shiftjis)$/, 'shift_jis'],
  [/^(?:cp|ms|windows)936$/, 'gbk'],
  [/^(?:(?:cp|ms)949|ksc56011987)$/, 'euc-kr'],
  [/^(?:(?:cp|ms|windows)950|big5hkscs)$/, 'big5'],
  [/^(euc|koi8)(jp|kr|r|u)$/, '$1-$2'],
  [/^(?:iso2022jp|jis)$/, 'iso-2022-jp'],
  [/^utf(16(?:[bl]e)?)$/, 'utf-$1'],
];

export const findCharset: Platform['findCharset'] = (label) => {
  const bare = label.replace(/[^a-z\d]/g, '');
  if (/^(?:unicode11)?utf7$/.test(bare)) return UTF_7;
  return encodingOf(label) ?? encodingOf(ALIASES.reduce((name, [from, to]) => name.replace(from, to), bare));
};

function encodingOf(label: string): string | undefined {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    return undefined;
  }
}

/** A browser's `TextDecoder` refuses a view of shared or resizable memory. */
export function decodable(bytes: Uint8Array): Uint8Array {
  const { resizable } = bytes.buffer as { resizable?: boolean };
  return resizable === true || !(bytes.buffer instanceof ArrayBuffer) ? new Uint8Array(bytes) : bytes;
}

export const decodeLegacy: Platform['decodeLegacy'] = (bytes, charset) => {
  if (charset === UTF_7) return decodeUtf7(new TextDecoder().decode(decodable(bytes)));
  const decoder = new TextDecoder(charset, { ignoreBOM: true });
  // Some versions of Node take windows-1252 for ISO-8859-1, except when they are asked to stream.
  return decoder.decode(decodable(bytes), { stream: true }) + decoder.decode();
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
