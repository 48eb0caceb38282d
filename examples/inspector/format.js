/** Spells out the characters with which a sender could hide or reorder text, as in "photo‹U+202E›gpj.exe". */
export const visible = (text) =>
  text.replace(
    /(?!\t)[\p{Cc}\p{Bidi_Control}]/gu,
    (character) => `‹U+${hex(character.codePointAt(0), 4).toUpperCase()}›`,
  );

export const count = (number, noun) => `${number.toLocaleString('en')} ${noun}${number === 1 ? '' : 's'}`;

export function formatSize(bytes) {
  if (bytes < 1000) return `${bytes} B`;
  return bytes < 1e6 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

/** As the mimetree command numbers them: the root is 0, and its children count from 1. */
export const partNumber = (path) => path.map((index) => index + 1).join('.') || '0';

/** SVG is left out: it can hold scripts, so it is shown as text, like HTML. */
export const isPicture = ({ mediaType }) => /^image\/(?:png|jpe?g|gif|webp|avif|bmp)$/.test(mediaType);

export function hexDump(bytes) {
  const lines = [];
  for (let at = 0; at < bytes.length; at += 16) {
    const row = [...bytes.subarray(at, at + 16)];
    const digits = row.map((byte) => hex(byte, 2)).join(' ');
    const letters = String.fromCharCode(...row).replace(/[^ -~]/g, '·');
    lines.push(`${hex(at, 4)}  ${digits.padEnd(47)}  ${letters}`);
  }
  return lines.join('\n');
}

const hex = (number, width) => number.toString(16).padStart(width, '0');
