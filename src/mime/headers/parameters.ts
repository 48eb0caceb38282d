import { isAscii, percentDecode } from '../bytes/bytes.js';
import { decodeFormBytes, decodeHeaderText, resolveCharset } from '../charsets/charsets.js';
import { ignoreDefects, type ReportDefect } from '../defects.js';
import { decodeBinaryWords } from './encoded-words.js';
import type { ScannedValue } from './parameter-scanner.js';

export interface ParameterRules {
  /** Whether `name` and `filename` follow the HTML standard's form encoding. */
  readonly escapesNames: boolean;
  /** For raw bytes that are not UTF-8. */
  readonly charset: string | undefined;
  readonly report: ReportDefect;
  /** Hears of a parameter that two readers could take differently. */
  readonly onAmbiguous?: (name: string, what: string) => void;
}

interface Section {
  value: string;
  /** Percent-encoded, as a star at the end of its name says. */
  encoded?: boolean;
  /** Written as `name*`, with no number. */
  isWhole?: boolean;
}

/** Every way in which one parameter was written. */
interface Forms {
  plain?: Section;
  sections?: Map<number, Section>;
  /** A `name*` that numbered sections repeat rather than continue. */
  alone?: Section;
}

/** RFC 2231 §3 and §4: `name*`, `name*2` or `name*2*`. */
const EXTENDED_NAME = /^([^*]+)\*(?:(\d+)(\*)?)?$/;
const CHARSET_AND_LANGUAGE = /^([^']*)'[^']*'/;

/** Joins RFC 2231 sections, and decodes charsets and encoded words. */
export function decodeParameters(
  scanned: ScannedValue['parameters'],
  rules: ParameterRules,
): Map<string, string> {
  const decoded = new Map<string, string>();
  for (const [name, forms] of groupForms(scanned, rules)) {
    const value = decodeParameter(name, forms, rules);
    if (value !== undefined) decoded.set(name, value);
  }
  return decoded;
}

function groupForms(scanned: ScannedValue['parameters'], rules: ParameterRules): Map<string, Forms> {
  const groups = new Map<string, Forms>();
  for (const [written, value] of scanned) {
    const extended = written.includes('*') ? EXTENDED_NAME.exec(written) : null;
    const [, name = written, number, star] = extended ?? [];
    const forms = groups.get(name) ?? {};
    groups.set(name, forms);
    const index = Number(number ?? 0);
    const earlier = extended ? forms.sections?.get(index) : forms.plain;
    if (earlier) {
      rules.report('repeated-parameter');
      if (earlier.value !== value) rules.onAmbiguous?.(name, `two different ${name} parameters`);
      if (earlier.isWhole && number !== undefined) forms.alone = earlier;
    } else if (extended) {
      const isWhole = number === undefined;
      (forms.sections ??= new Map()).set(index, {
        value,
        isWhole,
        encoded: isWhole || star !== undefined,
      });
    } else {
      forms.plain = { value };
    }
  }
  return groups;
}

function decodeParameter(name: string, forms: Forms, rules: ParameterRules): string | undefined {
  const plain = forms.plain?.value;
  const sections = forms.alone ? new Map([[0, forms.alone]]) : forms.sections;
  if (name === 'boundary') {
    // A boundary is bytes to match, so nothing in it is decoded.
    if (sections) rules.onAmbiguous?.(name, 'an RFC 2231 boundary parameter');
    return plain ?? joinSections(sections, rules.report).binary;
  }
  const extended = sections && decodeSections(sections, rules);
  const binary =
    plain !== undefined && rules.escapesNames && /^(?:file)?name$/.test(name) ? unescapeForm(plain) : plain;
  const text =
    extended && (extended.sound || binary === undefined) ? extended.text : decodePlain(binary ?? '', rules);
  // .NET encodes field names that are not ASCII. Any other name that is encoded is in disguise.
  const disguised = rules.escapesNames && name === 'name' && isAscii(text);
  return disguised ? binary && decodeFormBytes(binary, rules.charset) : text;
}

function decodePlain(binary: string, { escapesNames, charset, report }: ParameterRules): string {
  const isRaw = escapesNames && !binary.includes('=?');
  return isRaw ? decodeFormBytes(binary, charset) : decodeBinaryWords(binary, charset, report);
}

function unescapeForm(binary: string): string {
  return binary.includes('%') ? binary.replace(/%(?:22|0[ad])/gi, percentDecode) : binary;
}

/** `label` is undefined where no section starts with a charset and language, even blank ones. */
function joinSections(
  sections: Forms['sections'],
  report: ReportDefect,
): { binary: string; label: string | undefined } {
  let label: string | undefined;
  const sorted = [...(sections ?? [])].sort(([left], [right]) => left - right);
  const pieces = sorted.map(([number, { value, encoded }], index) => {
    if (number !== index || (encoded && /%(?![\da-f]{2})/i.test(value))) report('invalid-extended-parameter');
    if (!encoded) return value;
    const prefix = CHARSET_AND_LANGUAGE.exec(value);
    const named = prefix?.[1]?.toLowerCase();
    // The charset belongs in the first section, but some senders name it late, or again in every section.
    const labelled =
      prefix !== null && (index === 0 || named === label || resolveCharset(named) !== undefined);
    if (labelled !== (index === 0)) report('invalid-extended-parameter');
    if (labelled) label ??= named;
    return percentDecode(labelled ? value.slice(prefix[0].length) : value);
  });
  return { binary: pieces.join(''), label };
}

/** `sound` is false where a plain spelling, if there is one, is the better guess. */
function decodeSections(
  sections: Map<number, Section>,
  rules: ParameterRules,
): { text: string; sound: boolean } {
  let sound = true;
  const report: ReportDefect = (code) => {
    sound = false;
    rules.report(code);
  };
  const { binary, label } = joinSections(sections, sections.size > 1 ? rules.report : report);
  const text =
    label === undefined
      ? decodeBinaryWords(binary, rules.charset, rules.report)
      : decodeHeaderText(binary, label === '' ? undefined : label, rules.charset, report);
  return { text, sound: text !== '' && sound };
}

/** For a caller's own text, which has no damage to record. */
export const PLAIN_RULES: ParameterRules = { escapesNames: false, charset: undefined, report: ignoreDefects };
