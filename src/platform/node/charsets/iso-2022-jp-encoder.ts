import { iconvDecode } from '../iconv.js';

const TO_ASCII = '\x1b(B';
const TO_ROMAN = '\x1b(J';
const TO_KANJI = '\x1b$B';
/** JIS X 0201's Roman set has these in place of the backslash and the tilde. */
const ROMAN: Readonly<Record<number, number>> = { 0xa5: 0x5c, 0x203e: 0x7e };

let pairs: Uint16Array | undefined;

/** Each character's first place in JIS X 0208. iconv-lite's encoder prefers JIS X 0212, which RFC 1468 lacks. */
function jisPairs(): Uint16Array {
  const table = new Uint16Array(0x10000);
  for (let row = 0x21; row < 0x7f; row++) {
    for (let cell = 0x21; cell < 0x7f; cell++) {
      const code = iconvDecode(Uint8Array.of(row | 0x80, cell | 0x80), 'eucjp').charCodeAt(0);
      if (code !== 0xfffd) table[code] ||= (row << 8) | cell;
    }
  }
  return table;
}

/** RFC 1468. The text starts and ends in ASCII. A character that the charset lacks is written as NULs. */
export function encodeIso2022Jp(text: string): Uint8Array {
  const table = (pairs ??= jisPairs());
  const output = Buffer.allocUnsafe(5 * text.length + TO_ASCII.length);
  let written = 0;
  let current = TO_ASCII;
  const shift = (escape: string): void => {
    if (escape !== current) written += output.write((current = escape), written, 'latin1');
  };
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    const byte = code < 0x80 ? code : ROMAN[code];
    shift(byte === undefined ? TO_KANJI : byte === code ? TO_ASCII : TO_ROMAN);
    written =
      byte === undefined ? output.writeUInt16BE(table[code] ?? 0, written) : output.writeUInt8(byte, written);
  }
  shift(TO_ASCII);
  return new Uint8Array(output.subarray(0, written));
}
