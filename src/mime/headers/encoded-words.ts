import { fromBinary } from '#platform';
import { invalidArgument } from '../arguments.js';
import { binaryOf, EQUALS, unescapeHex, utf8Binary } from '../bytes/bytes.js';
import { decodeHeaderBytes, decodeHeaderText, resolveCharset } from '../charsets/charsets.js';
import { ignoreDefects, type ReportDefect } from '../defects.js';
import { Base64Decoder } from '../transfer/base64-decoder.js';
import { codeAll } from '../transfer/encodings.js';
import { unfold } from './fields.js';

/**
 * RFC 2047 §2, but the text may hold blanks, 8-bit bytes and question marks, even one before an escape.
 * It never reaches past an `=?`, where the next attempt starts, so the search takes linear time.
 */
const WORD = /=\?([^?\s]*)\?([bq])\?([^?]*(?:(?<!=)\?(?!=(?![\da-f]{2}))[^?]*){0,64})\?=/gi;
/** What may follow the last whole group in a B word that lacks padding: digits whose spare bits are zero. */
const UNPADDED_END = /^(?:.[AQgw]=?|..[AEIMQUYcgkosw048])?$/;

const UNDERSCORE = 0x5f;

/** Adjacent words of one charset. */
interface Run {
  readonly label: string;
  /** The texts of the words, in stretches of one encoding. */
  readonly stretches: { isQ: boolean; payloads: string[] }[];
}

/** A header's value from elsewhere, such as a webhook's subject: unfolded, and with its RFC 2047 encoded words decoded. */
export function decodeWords(text: string): string {
  if (typeof text !== 'string') throw invalidArgument('decodeWords takes the value of a field, as a string.');
  return decodeBinaryWords(utf8Binary(unfold(text)), undefined, ignoreDefects);
}

/**
 * A header's bytes, held in a binary string, as text. Adjacent words of one charset are joined as bytes
 * first, since senders split characters between them. `fallback` is for bytes that have no usable label.
 */
export function decodeBinaryWords(
  binary: string,
  fallback: string | undefined,
  report: ReportDefect,
): string {
  if (!binary.includes('=?')) return decodeHeaderBytes(binary, fallback);
  let text = '';
  let end = 0;
  let run: Run | undefined;
  for (let match = wordFrom(binary, 0); match; match = wordFrom(binary, end)) {
    const [word, labelAndLanguage = '', encoding = '', payload = ''] = match;
    const star = labelAndLanguage.indexOf('*');
    const label = (star < 0 ? labelAndLanguage : labelAndLanguage.slice(0, star)).toLowerCase();
    const gap = binary.slice(end, match.index);
    const adjoins = run !== undefined && !/[^ \t]/.test(gap);
    if (!run || !adjoins || !continuesIn(run.label, label)) {
      text += decodeRun(run, fallback, report) + (adjoins ? '' : decodeHeaderBytes(gap, fallback));
      run = { label, stretches: [] };
    }
    addWord(run, encoding === 'Q' || encoding === 'q', payload);
    if (/[^!->@-~]/.test(payload)) report('invalid-encoded-word');
    end = match.index + word.length;
  }
  return text + decodeRun(run, fallback, report) + decodeHeaderBytes(binary.slice(end), fallback);
}

/** Changes the text between the encoded words, and leaves the words themselves as they are. */
export function mapAroundWords(binary: string, change: (between: string) => string): string {
  let changed = '';
  let end = 0;
  for (let match = wordFrom(binary, 0); match; match = wordFrom(binary, end)) {
    changed += change(binary.slice(end, match.index)) + match[0];
    end = match.index + match[0].length;
  }
  return changed + change(binary.slice(end));
}

/** `matchAll` would copy the pattern for each header. */
function wordFrom(binary: string, start: number): RegExpExecArray | null {
  WORD.lastIndex = start;
  return start < binary.length ? WORD.exec(binary) : null;
}

/** Whether two labels name one charset. A word's end also ends a UTF-7 shift, so those are never joined. */
function continuesIn(label: string, next: string): boolean {
  if (/utf-?7$/.test(label)) return false;
  return label === next || (resolveCharset(label) ?? label) === resolveCharset(next);
}

function addWord({ stretches }: Run, isQ: boolean, payload: string): void {
  const last = stretches.at(-1);
  if (last?.isQ === isQ) last.payloads.push(payload);
  else stretches.push({ isQ, payloads: [payload] });
}

function decodeRun(run: Run | undefined, fallback: string | undefined, report: ReportDefect): string {
  if (!run) return '';
  let binary = '';
  for (const { isQ, payloads } of run.stretches) binary += (isQ ? decodeQ : decodeB)(payloads, report);
  return decodeHeaderText(binary, run.label, fallback, report);
}

/** QUIRK: some senders cut in the middle of an escape, so the words are joined first. */
function decodeQ(payloads: string[], report: ReportDefect): string {
  if (payloads.some((payload) => /=(?![\da-f]{2})/i.test(payload))) report('invalid-encoded-word');
  return binaryOf(unescapeHex(fromBinary(payloads.join('')), EQUALS, UNDERSCORE));
}

/** Each word stands alone, padded or not, unless they are plainly one text cut in the middle of a group. */
function decodeB(payloads: string[], report: ReportDefect): string {
  const reportWord = (): void => report('invalid-encoded-word');
  const decode = (base64: string): string =>
    binaryOf(codeAll(new Base64Decoder(reportWord), [fromBinary(base64)]));
  const joined = payloads.join('');
  const isCut = (payload: string): boolean => !UNPADDED_END.test(payload.slice(payload.length & ~3));
  if (joined.length % 4 !== 0 || !payloads.some(isCut)) return payloads.map(decode).join('');
  reportWord();
  return decode(joined);
}
