import { isBlank } from '../bytes.js';
import type { Report } from '../defects.js';
import { trimBlanks } from './fields.js';

/** A field such as Content-Type, split but not decoded. Names are in lower case; values are binary strings. */
export interface ScannedValue {
  value: string;
  parameters: [name: string, value: string][];
}

const LEADING_VALUE = /[^ \t;,(=/]*(?:[ \t]*\/[ \t]*[^ \t;,(=]*)?/y;
const NAME = /[^ \t;,=("]+/y;
const TOKEN = /[\w!#$%&'*+.^`{|}~-]+/y;
const FIELD_OR_PARAMETER_END = /[ \t]*(?:;|$)/y;
const COMMENT_OR_PARAMETER = /[ \t]*(?:\([^"()]*\)[ \t]*(?:;|$)|[\w*-]+=)|[ \t]+\(/y;
/** Where an unquoted value runs into the next parameter. A filename may hold "a=b" itself. */
const NEXT_PARAMETER = /[ \t][a-z][\w*-]*=/i;
const NEXT_AFTER_FILENAME = /[ \t](?:(?:file)?name[\d*]*|size|charset|[a-z]+-date)=/i;

/** RFC 2045 §5.1, with the punctuation that senders really use. Takes linear time on any input. */
export function scanParameters(binary: string, report: Report): ScannedValue {
  return new Scanner(binary, report).scan();
}

class Scanner {
  readonly #text: string;
  readonly #report: Report;
  #at = 0;
  /** Cleared once a parenthesis turns out to be text, so that none is looked past twice. */
  #trustsComments = true;

  constructor(text: string, report: Report) {
    this.#text = text;
    this.#report = report;
  }

  scan(): ScannedValue {
    this.#skipSpace();
    const start = this.#at;
    let value = this.#take(LEADING_VALUE).replace(/[ \t]/g, '');
    if (this.#next === '=') [value, this.#at] = ['', start];
    const parameters: ScannedValue['parameters'] = [];
    for (this.#skipSpace(); this.#next !== ''; this.#skipSpace()) {
      let semicolons = 0;
      for (; this.#next === ';'; this.#skipSpace()) [semicolons, this.#at] = [semicolons + 1, this.#at + 1];
      const name = this.#take(NAME).toLowerCase();
      this.#skipSpace();
      const complete = name !== '' && this.#next === '=';
      if (semicolons !== 1 || !complete) this.#report('invalid-parameter');
      if (complete || name === '') this.#at++;
      if (complete) parameters.push([name, this.#value(name)]);
    }
    return { value, parameters };
  }

  get #next(): string {
    return this.#text.charAt(this.#at);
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

  /** Skips blanks and whole comments. */
  #skipSpace(): void {
    const text = this.#text;
    for (let depth = 0, at = this.#at; at < text.length; at++) {
      if (text[at] === '(' && this.#trustsComments) depth++;
      else if (depth > 0 && text[at] === ')') depth--;
      else if (depth > 0 && text[at] === '\\') at++;
      else if (depth === 0 && !isBlank(text.charCodeAt(at))) return;
      if (depth === 0) this.#at = at + 1;
    }
    if (this.#next === '(') this.#trustsComments = false;
  }

  #value(name: string): string {
    const start = this.#at;
    this.#skipSpace();
    if (this.#next === '"') return this.#quoted();
    const token = this.#take(TOKEN);
    this.#skipSpace();
    if (token !== '' && this.#sees(FIELD_OR_PARAMETER_END, this.#at)) return token;
    if (this.#text.slice(start, this.#at).includes(';')) this.#trustsComments = false;
    this.#report('invalid-parameter');
    return this.#unquoted(start, /^(?:file)?name/.test(name));
  }

  #unquoted(start: number, isFilename: boolean): string {
    const text = this.#text;
    const next = isFilename ? NEXT_AFTER_FILENAME : NEXT_PARAMETER;
    // Word by word, so that a run of parameters without semicolons is not searched again for each.
    let end = start;
    for (let word = start; word < text.length && text[word] !== ';'; word = end) {
      do end++;
      while (end < text.length && text[end] !== ';' && !isBlank(text.charCodeAt(end)));
      if (word > start && next.test(text.slice(word, end))) {
        end = word;
        break;
      }
    }
    this.#at = end;
    const value = trimBlanks(text.slice(start, end));
    const comment = isFilename || !value.endsWith(')') ? -1 : value.indexOf(' (');
    return comment < 0 ? value : trimBlanks(value.slice(0, comment));
  }

  #quoted(): string {
    const text = this.#text;
    const start = this.#at + 1;
    /** A `\"` and a bare quote that could close the value, should nothing better follow. */
    let escaped = -1;
    let bare = -1;
    let at = start;
    for (; at < text.length && !(bare >= 0 && text[at] === ';'); at++) {
      if (text[at] === '\\' && (text[at + 1] === '"' || text[at + 1] === '\\')) {
        at++;
        if (escaped < 0 && text[at] === '"' && this.#sees(FIELD_OR_PARAMETER_END, at + 1)) escaped = at;
      } else if (text[at] === '"') {
        if (this.#sees(FIELD_OR_PARAMETER_END, at + 1)) return this.#endQuoted(start, at, at + 1, bare >= 0);
        if (escaped >= 0) break;
        if (this.#sees(COMMENT_OR_PARAMETER, at + 1) && bare < 0)
          return this.#endQuoted(start, at, at + 1, false);
        if (bare < 0) bare = at;
      }
    }
    if (escaped >= 0) return this.#endQuoted(start, escaped, escaped + 1, false);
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
}
