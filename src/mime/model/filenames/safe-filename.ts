import { utf8Binary } from '../../bytes/bytes.js';
import { UNPRINTABLE } from '../../errors.js';

export const MAX_NAME_BYTES = 255;
const LONGEST_EXTENSION = 32;
const WINDOWS_DEVICE = /^(?:con|prn|aux|nul|conin\$|conout\$|(?:com|lpt)[\d¹²³]) *(?:\.|$)/i;

/** One path segment that is safe on Linux, macOS and Windows, or undefined if nothing usable is left. */
export function safeFilename(filename: string): string | undefined {
  const segment = filename.split(/[\\/]/).findLast((candidate) => /[^.\s]/.test(candidate)) ?? '';
  // A colon would name an NTFS stream, and a direction override can disguise the extension.
  const printable = segment
    .replace(new RegExp(`[${UNPRINTABLE}]`, 'gu'), '')
    .replace(/[<>:"|?*\ud800-\udfff]/gu, '_');
  const name = shorten(trimEnds(printable), MAX_NAME_BYTES);
  if (name === '') return undefined;
  return WINDOWS_DEVICE.test(name) ? shorten(`_${name}`, MAX_NAME_BYTES) : name;
}

/** A leading dot hides a file, on HFS+ even after an invisible character. Windows drops trailing dots and blanks. */
function trimEnds(name: string): string {
  let end = name.length;
  while (end > 0 && /[.\s]/.test(name.charAt(end - 1))) end--;
  return name.slice(0, end).replace(/^[.\s\p{Cf}]+/u, '');
}

/** Cuts whole characters from the stem until the name fits in `maxBytes` of UTF-8. */
export function shorten(name: string, maxBytes: number): string {
  if (utf8Binary(name).length <= maxBytes) return name;
  const dot = name.lastIndexOf('.');
  const extension = dot > 0 && name.length - dot <= LONGEST_EXTENSION ? name.slice(dot) : '';
  let room = maxBytes - utf8Binary(extension).length;
  let stem = '';
  for (const character of name) {
    room -= utf8Binary(character).length;
    if (room < 0) break;
    stem += character;
  }
  return trimEnds(stem) + extension;
}
