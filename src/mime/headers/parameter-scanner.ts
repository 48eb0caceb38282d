import { isBlank } from '../bytes/bytes.js';
import type { ReportDefect } from '../defects.js';
import { trimBlanks } from './fields.js';

/** How parameter names were spelt, by their lower case. Only those with a capital are listed. */
export type Spellings = ReadonlyMap<string, string>;

/** A field such as Content-Type, split but not decoded. Names are in lower case; values are binary strings. */
export interface ScannedValue {
  value: string;
  parameters: [name: string, value: string][];
  spellings: Spellings | undefined;
}

/** A type or a disposition, and a parameter, as most senders write them: in lower case, with no comment or escape. */
const USUAL_VALUE = /[a-z-]+(?:\/[a-z\d.+-]+)?(?=;|$)/y;
const USUAL_PARAMETER = /;[ \t]*([a-z][a-z\d.-]*)=(?:"([^"\\]*)"|([\w.+-]+))(?=;|$)/y;

const TYPE = /[^ \t;,(=/]+/y;
const SUBTYPE = /[^ \t;,(=]+/y;
const NAME = /[^ \t;,=("]+/y;
const TOKEN = /[\w!#$%&'*+.^`{|}~-]+/y;
/** Of an unquoted value: an encoded word, which may hold a semicolon, or a word and the gap before it. */
const PIECE = /[ \t,]*(?:=\?[^?\s]*\?[bq]\?[^?\s]*\?=|[^ \t,;]+)/iy;

const PARAMETER_END = /[ \t]*(?:;|$)/y;
const COMMENT_OR_PARAMETER = /[ \t]*\([^"()]*\)[ \t]*(?:;|$)|[ \t]+\(|[ \t,]*[\w*-]+=/y;
/** Where an unquoted value runs into the next parameter. A filename may hold "a=b" itself. */
const NEXT_PARAMETER = /[ \t,]+[a-z][\w*-]*=/iy;
const NEXT_AFTER_FILENAME = /[ \t,]+(?:(?:file)?name[\d*]*|size|charset|[a-z]+-date)=/iy;

/**
 * RFC 2045 §5.1, with the punctuation that senders really use. Takes linear time on any input.
 * Under `allowsEmpty`, a semicolon with no parameter after it is no defect.
 */
export function scanParameters(binary: string, report: ReportDefect, allowsEmpty = false): ScannedValue {
  return new Scanner(binary, report).scan(allowsEmpty);
}

class Scanner {
  readonly #text: string;
  readonly #report: ReportDefect;
  #at = 0;
  /** Cleared once a parenthesis turns out to be text, so that none is looked past twice. */
  #trustsComments = true;
  #leadingValue = '';

  constructor(text: string, report: ReportDefect) {
    this.#text = text;
    this.#report = report;
  }

  scan(allowsEmpty: boolean): ScannedValue {
    this.#leadingValue = this.#take(USUAL_VALUE) || this.#readLeadingValue();
    const parameters: ScannedValue['parameters'] = [];
    let spellings: Map<string, string> | undefined;
    while (this.#skipSpace() !== '') {
      const usual = this.#takeUsualParameter();
      if (usual) {
        parameters.push(usual);
        continue;
      }
      let semicolons = 0;
      while (this.#accept(';')) semicolons++;
      if (allowsEmpty && this.#at === this.#text.length) break;
      const spelt = this.#take(NAME);
      const name = spelt.toLowerCase();
      if (spelt !== name) (spellings ??= new Map()).set(withoutSection(name), withoutSection(spelt));
      const complete = name !== '' && this.#accept('=');
      if (semicolons === 0 || (semicolons > 1 && !allowsEmpty) || !complete)
        this.#report('invalid-parameter');
      if (complete) parameters.push([name, this.#readValue(/^(?:file)?name/.test(name))]);
      else if (name === '') this.#at++;
    }
    return { value: this.#leadingValue, parameters, spellings };
  }

  #takeUsualParameter(): [name: string, value: string] | undefined {
    USUAL_PARAMETER.lastIndex = this.#at;
    const found = USUAL_PARAMETER.exec(this.#text);
    if (!found) return undefined;
    this.#at = USUAL_PARAMETER.lastIndex;
    return [found[1] as string, found[2] ?? (found[3] as string)];
  }

  /** In lower case; empty where the field starts with a parameter. */
  #readLeadingValue(): string {
    this.#skipSpace();
    const start = this.#at;
    let value = this.#take(TYPE);
    if (this.#text[this.#at] !== '=' && this.#accept('/')) {
      this.#skipSpace();
      value += `/${this.#take(SUBTYPE)}`;
    }
    if (this.#text[this.#at] !== '=') return value.toLowerCase();
    this.#at = start;
    return '';
  }

  #readValue(isFilename: boolean): string {
    const start = this.#at;
    if (this.#skipSpace() === '"') return this.#readQuoted();
    const tokenStart = this.#at;
    const token = this.#take(TOKEN);
    // Nobody means the parentheses in "(1) a.txt" or "scan(1)" as a comment.
    const keepsParentheses =
      isFilename && (this.#text[this.#at] === '(' || this.#text.slice(start, tokenStart).includes('('));
    const next = this.#skipSpace();
    if (token !== '' && !keepsParentheses && (next === ';' || next === '')) return token;
    this.#report('invalid-parameter');
    const lookedAt = this.#at;
    const value = this.#readUnquoted(start, isFilename);
    if (this.#text.slice(this.#at, lookedAt).includes(')')) this.#trustsComments = false;
    return value;
  }

  /** Takes all up to a semicolon or the next parameter. */
  #readUnquoted(start: number, isFilename: boolean): string {
    const nextParameter = isFilename ? NEXT_AFTER_FILENAME : NEXT_PARAMETER;
    this.#at = start;
    let piece = this.#take(PIECE);
    while (piece !== '' && !this.#sees(nextParameter, this.#at)) piece = this.#take(PIECE);
    let value = trimBlanks(this.#text.slice(start, this.#at));
    const comment = isFilename || !value.endsWith(')') ? -1 : value.indexOf(' (');
    if (comment >= 0) value = trimBlanks(value.slice(0, comment));
    return withoutStrayQuotes(value);
  }

  #readQuoted(): string {
    const text = this.#text;
    const start = this.#at + 1;
    // The first `\"` and the first bare quote that could close the value, should nothing better follow.
    let escaped = -1;
    let bare = -1;
    let at = start;
    for (; at < text.length && !(bare >= 0 && text[at] === ';'); at++) {
      if (text[at] === '\\' && (text[at + 1] === '"' || text[at + 1] === '\\')) {
        at++;
        if (escaped < 0 && text[at] === '"' && this.#sees(PARAMETER_END, at + 1)) escaped = at;
      } else if (text[at] === '"') {
        if (this.#sees(PARAMETER_END, at + 1)) return this.#endQuoted(start, at, at + 1, bare >= 0);
        if (escaped >= 0) break;
        if (bare >= 0) continue;
        if (this.#sees(COMMENT_OR_PARAMETER, at + 1)) return this.#endQuoted(start, at, at + 1, false);
        bare = at;
      }
    }
    // Browsers escape no backslash, so in a form one may well come last.
    if (escaped >= 0) return this.#endQuoted(start, escaped, escaped + 1, this.#leadingValue !== 'form-data');
    if (bare >= 0) return this.#endQuoted(start, bare, at, true);
    const semicolon = text.indexOf(';', start);
    const end = semicolon < 0 ? text.length : semicolon;
    return this.#endQuoted(start, end, end, true);
  }

  /** Only `\"` and `\\` are escapes, so that a Windows path stays whole. */
  #endQuoted(start: number, end: number, resume: number, damaged: boolean): string {
    if (damaged) this.#report('invalid-parameter');
    this.#at = resume;
    const value = this.#text.slice(start, end);
    return value.includes('\\') ? value.replace(/\\(["\\])/g, '$1') : value;
  }

  #sees(pattern: RegExp, at: number): boolean {
    pattern.lastIndex = at;
    return pattern.test(this.#text);
  }

  #take(pattern: RegExp): string {
    const start = this.#at;
    if (this.#sees(pattern, start)) this.#at = pattern.lastIndex;
    return this.#text.slice(start, this.#at);
  }

  /** Steps over `mark`, if it is the next thing but for space. */
  #accept(mark: string): boolean {
    const found = this.#skipSpace() === mark;
    if (found) this.#at++;
    return found;
  }

  /** Skips blanks and whole comments, and returns the character after them; none at the end. */
  #skipSpace(): string {
    const text = this.#text;
    let depth = 0;
    for (let at = this.#at; at < text.length; at++) {
      if (text[at] === '(' && this.#trustsComments) depth++;
      else if (depth > 0 && text[at] === ')') depth--;
      else if (depth > 0 && text[at] === '\\') at++;
      else if (depth === 0 && !isBlank(text.charCodeAt(at))) break;
      if (depth === 0) this.#at = at + 1;
    }
    if (depth > 0) this.#trustsComments = false;
    return text.charAt(this.#at);
  }
}

const withoutSection = (name: string): string => name.split('*', 1)[0] ?? name;

/** Drops a closing quote that nothing opened, and a pair that opens late, as in `utf-8''"a.txt"`. */
function withoutStrayQuotes(value: string): string {
  return /^(?:[^"']*'[^"']*'")?[^"]*"$/.test(value) ? value.replaceAll('"', '') : value;
}
