import { isAscii } from 'node:buffer';
import { bufferOf } from '../buffer-methods.js';
import { iconvDecode } from '../iconv.js';

const REPLACEMENT = 0xfffd;

/** The bytes 0x80 to 0x9F of the commonest legacy charset, which is thus read without loading iconv-lite. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** Where the WHATWG Encoding standard is newer than iconv-lite's tables. */
const CORRECTIONS: Readonly<Record<string, Readonly<Record<number, number>>>> = {
  koi8u: { 0xae: 0x45e, 0xbe: 0x40e },
  macintosh: { 0xbd: 0x3a9, 0xdb: 0x20ac, 0xf0: 0xf8ff },
  maccyrillic: { 0xa2: 0x490, 0xb6: 0x491, 0xff: 0x20ac },
  macukraine: { 0xff: 0x20ac },
};

/** The character code of each byte, as the Encoding standard has it. */
function tableOf(name: string): Uint16Array {
  const table = Uint16Array.from({ length: 256 }, (_, byte) => byte);
  if (name === 'xuserdefined') return table.map((byte) => (byte < 0x80 ? byte : 0xf700 + byte));
  if (name === 'windows1252') return table.map((byte) => WINDOWS_1252.charCodeAt(byte - 0x80) || byte);
  const characters = iconvDecode(Uint8Array.from(table), name);
  return table.map((byte) => {
    const code = CORRECTIONS[name]?.[byte] ?? characters.charCodeAt(byte);
    // A Windows code page's gaps from 0x80 to 0x9F are the C1 controls.
    return code === REPLACEMENT && byte < 0xa0 && name.startsWith('windows') ? byte : code;
  });
}

/** A charset of one byte for each character, by iconv-lite's name for it. */
export class SingleByteCharset {
  readonly #codes: Uint16Array;
  readonly #isWindows1252: boolean;
  readonly #extendsAscii: boolean;
  #bytes: Uint8Array | undefined;

  constructor(name: string) {
    this.#codes = tableOf(name);
    this.#extendsAscii = this.#codes.every((code, byte) => byte >= 0x80 || code === byte);
    this.#isWindows1252 = name === 'windows1252';
  }

  decode(bytes: Uint8Array): string {
    if (this.#extendsAscii && isAscii(bytes)) return bufferOf(bytes).toString('latin1');
    if (this.#isWindows1252) {
      // Outside this range it is ISO-8859-1, which Node copies into a string of half the size.
      const text = bufferOf(bytes).toString('latin1');
      if (!/[\x80-\x9f]/.test(text)) return text;
    }
    const codes = this.#codes;
    const units = Buffer.allocUnsafe(2 * bytes.length);
    const output = new DataView(units.buffer, units.byteOffset, units.length);
    for (let at = 0; at < bytes.length; at++)
      output.setUint16(2 * at, codes[bytes[at] as number] as number, true);
    return units.toString('utf16le');
  }

  /** Writes NUL for a character that the charset lacks. */
  encode(text: string): Uint8Array {
    const byCode = (this.#bytes ??= this.#reverse());
    const bytes = new Uint8Array(text.length);
    for (let at = 0; at < text.length; at++) bytes[at] = byCode[text.charCodeAt(at)] as number;
    return bytes;
  }

  #reverse(): Uint8Array {
    const byCode = new Uint8Array(0x10000);
    this.#codes.forEach((code, byte) => (byCode[code] = code === REPLACEMENT ? 0 : byte));
    return byCode;
  }
}
