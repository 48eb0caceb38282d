import { fromBinary } from '#platform';
import { isAscii, percentDecode } from '../bytes.js';
import { decodeHeaderBytes, decodeText } from '../charsets.js';
import { ignoreDefects, type Report } from '../defects.js';
import { decodeWords } from './encoded-words.js';
import type { ScannedValue } from './parameter-scanner.js';

export interface Dialect {
  /** Whether `name` and `filename` follow the HTML standard's form encoding. */
  readonly form: boolean;
  /** For raw bytes that are not UTF-8. */
  readonly charset: string | undefined;
  readonly report: Report;
  /** Hears of a parameter that two readers could take differently. */
  readonly onAmbiguous?: (name: string, what: string) => void;
}

interface Section {
  value: string;
  encoded: boolean;
}

/** Every way in which one parameter was written. */
interface Spellings {
  plain?: string;
  sections?: Map<number, Section>;
}

/** RFC 2231 §3 and §4: `name*`, `name*2` or `name*2*`. */
const EXTENDED_NAME = /^([^*]+)\*(?:(\d+)(\*)?)?$/;

/** Joins RFC 2231 sections, and decodes charsets and encoded words. */
export function decodeParameters(scanned: ScannedValue['parameters'], dialect: Dialect): Map<string, string> {
  const decoded = new Map<string, string>();
  for (const [name, spellings] of groupSpellings(scanned, dialect)) {
    const value = decodeParameter(name, spellings, dialect);
    if (value !== undefined) decoded.set(name, value);
  }
  return decoded;
}

function groupSpellings(scanned: ScannedValue['parameters'], dialect: Dialect): Map<string, Spellings> {
  const groups = new Map<string, Spellings>();
  for (const [written, value] of scanned) {
    const [, base, number, star] = (written.includes('*') && EXTENDED_NAME.exec(written)) || [];
    const name = base ?? written;
    const spellings = groups.get(name) ?? {};
    groups.set(name, spellings);
    const index = Number(number ?? 0);
    const earlier = base === undefined ? spellings.plain : spellings.sections?.get(index)?.value;
    if (earlier !== undefined) {
      dialect.report('repeated-parameter');
      if (earlier !== value) dialect.onAmbiguous?.(name, `two different ${name} parameters`);
    } else if (base === undefined) {
      spellings.plain = value;
    } else {
      (spellings.sections ??= new Map()).set(index, {
        value,
        encoded: number === undefined || star !== undefined,
      });
    }
  }
  return groups;
}

function decodeParameter(name: string, { plain, sections }: Spellings, dialect: Dialect): string | undefined {
  if (name === 'boundary') {
    // A boundary is bytes to match, so nothing in it is decoded.
    if (sections) dialect.onAmbiguous?.(name, 'an RFC 2231 boundary parameter');
    return plain ?? joinSections(sections, dialect.report).binary;
  }
  const extended = sections && decodeSections(sections, dialect);
  const binary =
    plain !== undefined && dialect.form && /^(?:file)?name$/.test(name) ? unescapeForm(plain) : plain;
  const text =
    extended && (extended.sound || binary === undefined)
      ? extended.text
      : decodeWords(binary ?? '', dialect.charset, dialect.report);
  // .NET encodes field names that are not ASCII. Any other name that is encoded is in disguise.
  const disguised = dialect.form && name === 'name' && isAscii(text);
  return disguised ? binary && decodeHeaderBytes(binary, dialect.charset) : text;
}

function unescapeForm(binary: string): string {
  return binary.includes('%') ? binary.replace(/%(?:22|0[ad])/gi, percentDecode) : binary;
}

function joinSections(
  sections: Spellings['sections'],
  report: Report,
): { binary: string; label?: string; encoded: boolean } {
  let label: string | undefined;
  const sorted = [...(sections ?? [])].sort(([left], [right]) => left - right);
  const pieces = sorted.map(([number, { value, encoded }], index) => {
    if (number !== index || (encoded && /%(?![\da-f]{2})/i.test(value))) report('invalid-extended-parameter');
    if (!encoded) return value;
    const prefix = /^([^']*)'[^']*'/.exec(value);
    if (index === 0 && !prefix) report('invalid-extended-parameter');
    if (index === 0) label = prefix?.[1] === '' ? undefined : prefix?.[1];
    // Some senders repeat the charset in every section.
    const labelled = prefix !== null && (index === 0 || prefix[1] === label);
    return percentDecode(labelled ? value.slice(prefix[0].length) : value);
  });
  return { binary: pieces.join(''), label, encoded: sorted.some(([, section]) => section.encoded) };
}

/** `sound` is false where a plain spelling, if there is one, is the better guess. */
function decodeSections(sections: Map<number, Section>, dialect: Dialect): { text: string; sound: boolean } {
  let sound = true;
  const report: Report = (code) => {
    sound = false;
    dialect.report(code);
  };
  const { binary, label, encoded } = joinSections(sections, sections.size > 1 ? dialect.report : report);
  const text = encoded
    ? decodeText(fromBinary(binary), label, dialect.charset, report)
    : decodeWords(binary, dialect.charset, dialect.report);
  return { text, sound: text !== '' && sound };
}

/** For a caller's own text, which has no damage to record. */
export const PLAIN_DIALECT: Dialect = { form: false, charset: undefined, report: ignoreDefects };
