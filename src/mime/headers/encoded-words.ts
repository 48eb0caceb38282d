import { fromBinary } from '#platform';
import { binaryOf } from '../bytes.js';
import { decodeHeaderBytes, decodeText } from '../charsets.js';
import type { Report } from '../defects.js';
import { Base64Decoder } from '../transfer/base64-decoder.js';
import { codeAll } from '../transfer/encodings.js';

/** RFC 2047 §2, but the text may hold blanks, 8-bit bytes and a few question marks. */
const WORD = /=\?([^?\s]*)\?([bq])\?([^?]*(?:(?<!=)\?(?!=)[^?]*){0,4})\?=/gi;

/**
 * A header's bytes, held in a binary string, as text. Adjacent words of one charset are joined as bytes
 * first, since senders split characters between them. `fallback` is for bytes that have no usable label.
 */
export function decodeWords(binary: string, fallback: string | undefined, report: Report): string {
  if (!binary.includes('=?')) return decodeHeaderBytes(binary, fallback);
  let text = '';
  let end = 0;
  let run: { label: string; pieces: string[] } | undefined;
  const endRun = (): void => {
    if (run) text += decodeRun(run.pieces.join(''), run.label, fallback, report);
    run = undefined;
  };
  for (const match of binary.matchAll(WORD)) {
    const [word, labelAndLanguage = '', encoding = '', payload = ''] = match;
    const label = labelAndLanguage.toLowerCase().split('*', 1)[0] ?? '';
    const gap = binary.slice(end, match.index);
    if (!run || /[^ \t]/.test(gap)) {
      endRun();
      text += decodeHeaderBytes(gap, fallback);
    } else if (run.label !== label) {
      endRun();
    }
    run ??= { label, pieces: [] };
    run.pieces.push(encoding === 'q' || encoding === 'Q' ? decodeQ(payload) : decodeB(payload, report));
    if (/[^!->@-~]/.test(payload)) report('invalid-encoded-word');
    end = match.index + word.length;
  }
  endRun();
  return text + decodeHeaderBytes(binary.slice(end), fallback);
}

function decodeRun(binary: string, label: string, fallback: string | undefined, report: Report): string {
  // Each ISO-2022 word returns to ASCII, and a strict decoder rejects two escapes in a row.
  const joined = label.includes('2022') ? binary.replaceAll('\x1b(B\x1b', '\x1b') : binary;
  const text = decodeText(fromBinary(joined), label, fallback, report);
  return /^utf-?(?:16|32)/.test(label) ? text.replaceAll('\ufeff', '') : text;
}

function decodeQ(payload: string): string {
  return payload.replace(/_|=([\da-f]{2})/gi, (_match, hex: string | undefined) =>
    hex === undefined ? ' ' : String.fromCharCode(parseInt(hex, 16)),
  );
}

function decodeB(payload: string, report: Report): string {
  const decoder = new Base64Decoder(() => {
    report('invalid-encoded-word');
  });
  return binaryOf(codeAll(decoder, [fromBinary(payload)]));
}
