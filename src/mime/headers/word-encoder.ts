import { allocate, encodeBase64, toBinary } from '#platform';
import { byteAt, hexEscape, SPACE } from '../bytes/bytes.js';
import { encodeText, UTF_8 } from '../charsets/charsets.js';

/** Spells the first `length` bytes in ASCII. */
export type Spelling = (bytes: Uint8Array, length: number) => string;

/** A junk header has a piece for every few bytes, and a buffer for each would cost more than all else. */
const SHORT_PIECE = 100;
const pieceBytes = /* @__PURE__ */ new Uint8Array(3 * SHORT_PIECE);
const speltBytes = /* @__PURE__ */ new Uint8Array(9 * SHORT_PIECE);
const utf8 = /* @__PURE__ */ new TextEncoder();

/** The bytes of `text` in a charset, spelt in ASCII. */
export function spellText(text: string, charset: string, spelling: Spelling): string {
  if (charset === UTF_8 && text.length <= SHORT_PIECE)
    return spelling(pieceBytes, utf8.encodeInto(text, pieceBytes).written);
  const bytes = encodeText(text, charset);
  return spelling(bytes, bytes.length);
}

const MANY_PIECES = 32;

/**
 * Cuts `text` between characters into pieces whose spelt bytes are at most `room` long. Each piece
 * is encoded on its own, so that it decodes on its own, in a charset with shift states too.
 */
export function encodeInPieces(text: string, charset: string, room: number, spelling: Spelling): string[] {
  const pieces: string[] = [];
  for (let start = 0, end; start < text.length; start = end) {
    // Where there is much to go by, the first try is as long as the pieces so far, and mostly fits.
    const guess = pieces.length < MANY_PIECES ? room : Math.ceil(start / pieces.length);
    for (let count = Math.min(guess, text.length - start); ;) {
      end = characterEnd(text, start, start + count);
      const piece = spellText(text.slice(start, end), charset, spelling);
      if (piece.length <= room || count === 1) {
        pieces.push(piece);
        break;
      }
      count = Math.max(1, Math.floor((count * room) / piece.length));
    }
  }
  return pieces;
}

/** `end`, moved out of the middle of a surrogate pair: back, unless that would leave nothing. */
function characterEnd(text: string, start: number, end: number): number {
  if ((text.codePointAt(end - 1) ?? 0) <= 0xffff) return end;
  return end - 1 > start ? end - 1 : end + 1;
}

/** A replacement keeps a record of each match until it is done, so a long value is taken in slices. */
const SLICE_LENGTH = 4096;

/** `text` with each character that the global `pattern` matches replaced. */
export function replaceEach(text: string, pattern: RegExp, replace: (character: string) => string): string {
  if (text.length <= SLICE_LENGTH) return text.replace(pattern, replace);
  const slices: string[] = [];
  for (let at = 0; at < text.length; at += SLICE_LENGTH) {
    slices.push(text.slice(at, at + SLICE_LENGTH).replace(pattern, replace));
  }
  return slices.join('');
}

/** RFC 2047 words of at most `length` characters, safe in a subject, a display name and a quoted string. */
export function encodeWords(text: string, charset: string, length: number): string[] {
  const mostlyLetters = isMostlyLetters(text);
  const opening = `=?${charset}?${mostlyLetters ? 'Q' : 'B'}?`;
  const pieces = encodeInPieces(
    text,
    charset,
    length - opening.length - 2,
    mostlyLetters ? encodeQ : encodeB,
  );
  return pieces.map((piece) => `${opening}${piece}?=`);
}

/** Whether over three quarters are ASCII letters, digits and blanks, which Q leaves readable. */
function isMostlyLetters(text: string): boolean {
  let others = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    const isLetter = (code | 0x20) >= 0x61 && (code | 0x20) <= 0x7a;
    if (!isLetter && code !== SPACE && (code < 0x30 || code > 0x39)) others++;
  }
  return 4 * others < text.length;
}

const encodeB: Spelling = (bytes, length) => encodeBase64(bytes, 0, length);

const encodeQ = /* @__PURE__ */ byteByByte((character) =>
  character === ' ' ? '_' : /[a-z\d!*+/-]/i.test(character) ? character : hexEscape('=', character),
);

/** A spelling from that of one byte, which takes at most three characters. */
export function byteByByte(spell: (character: string) => string): Spelling {
  let spellings: string[] | undefined;
  return (bytes, length) => {
    spellings ??= Array.from({ length: 256 }, (_none, byte) => spell(String.fromCharCode(byte)));
    const output = 3 * length <= speltBytes.length ? speltBytes : allocate(3 * length);
    let written = 0;
    for (let index = 0; index < length; index++) {
      const spelt = spellings[byteAt(bytes, index)] as string;
      for (let at = 0; at < spelt.length; at++) output[written++] = spelt.charCodeAt(at);
    }
    return toBinary(output, 0, written);
  };
}

/** Whether `text` can stand in a header as it is, and read back the same. */
export function isPlainText(text: string): boolean {
  return !/[^\t -~]|=\?/.test(text);
}
