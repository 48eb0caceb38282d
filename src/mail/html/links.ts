import { type Attribute, findAttributes, matchAt } from './markup.js';

/** Where a link stands, which decides what a new one may hold. */
export interface LinkPlace {
  readonly within: Attribute['within'];
  readonly syntax: 'url' | 'srcset' | 'css';
}

/** An address in HTML, and the range of the text that spells it. */
export interface Link extends LinkPlace {
  readonly uri: string;
  readonly start: number;
  readonly end: number;
}

/** Only these hold addresses. Outlook repeats a picture's `cid:` in `alt`, where it is text. */
const URL_ATTRIBUTE = /^(?:(?:low|dyn)?src|(?:xlink:|o:)?href|background|poster|data)$/;

// No pattern here fails after a long match, so a page takes linear time whatever it holds.
const CSS_OPENING = /url\(\s*|@import\s*(?=["'])|image-set\(/gi;
/** An address may be broken across lines. One that is never closed ends with its line, and hides no later one. */
const CSS_ADDRESS = /"([^"()]*(?=")|[^"\n]*)"?|'([^'()]*(?=')|[^'\n]*)'?|([^"'()]*(?=\))|[^\s"')]*)/y;
/** In `image-set()`, a string is an address without `url()` around it. */
const IMAGE_SET_TOKEN = /url\(\s*|[()}]|(["']|&(?:quot|apos|#0*3[49]|#x0*2[27]);)([^]*?)(?:\1|$)/gi;
/** A URL has no line ends or tabs, so those are left by a program that wrapped the text. */
const LINE_BREAK = /\\?[\t\n\r][\t\n\r ]*/g;
/** In a `style` attribute, CSS's quotes may be written as character references. */
const ESCAPED_QUOTE = /^&(?:quot|apos|#0*3[49]|#x0*2[27]);/i;
const NAMED_REFERENCES: Partial<Record<string, string>> = {
  amp: '&',
  lt: '<',
  gt: '>',
  quot: '"',
  apos: "'",
  commat: '@',
};
/** No part has a longer address, and a picture in a data: URL is not worth decoding. */
const LONGEST_LINK = 65_536;

/** The links in a page's attributes and CSS, in order. */
export function* findLinks(html: string): Generator<Link> {
  for (const { element, name, value, start, within } of findAttributes(html)) {
    if (name === 'style') yield* cssLinks(value, start, within);
    else if (name === 'srcset') yield* srcsetLinks(value, start, within);
    else if (URL_ATTRIBUTE.test(name) && element !== 'base') yield linkAt(value, start, within, 'url');
  }
}

/** What a page says that its links are relative to: the first base element that has an address. */
export function findBase(html: string): string | undefined {
  if (!/<base/i.test(html)) return undefined;
  for (const { element, name, value, start, within } of findAttributes(html))
    if (element === 'base' && name === 'href') return linkAt(value, start, within, 'url').uri;
  return undefined;
}

function endAt(index: number, text: string): number {
  return index < 0 ? text.length : index;
}

function* cssLinks(css: string, offset: number, within: Link['within']): Generator<Link> {
  /** How many parentheses are open, from that of an `image-set(` on. */
  let depth = 0;
  for (let at = 0, match; (match = matchAt(depth > 0 ? IMAGE_SET_TOKEN : CSS_OPENING, css, at));) {
    const [token, quote, string = ''] = match;
    at = match.index + token.length;
    if (quote !== undefined) {
      if (depth === 1) yield linkAt(string, offset + match.index + quote.length, within, 'css');
    } else if (/^[u@]/i.test(token)) {
      if (depth > 0) depth++;
      at = yield* cssAddress(css, at, offset, within);
    } else {
      depth = token === '}' ? 0 : depth + (token === ')' ? -1 : 1);
    }
  }
}

/** The address after `url(` or `@import`. Returns where it ends. */
function* cssAddress(
  css: string,
  at: number,
  offset: number,
  within: Link['within'],
): Generator<Link, number> {
  const [written = '', double, single, bare] = matchAt(CSS_ADDRESS, css, at) ?? [];
  const value = double ?? single ?? bare?.trimEnd() ?? '';
  const quote = within === 'style' ? '' : (ESCAPED_QUOTE.exec(value)?.[0] ?? '');
  const uri = value.slice(quote.length, quote && value.endsWith(quote) ? -quote.length : undefined);
  yield linkAt(uri, offset + at + (bare === undefined ? 1 : 0) + quote.length, within, 'css');
  return at + written.length;
}

/** Each candidate is an address, then a comma or else descriptors up to a comma. */
function* srcsetLinks(value: string, offset: number, within: Link['within']): Generator<Link> {
  for (let at = 0, match; (match = matchAt(/[^\s,]\S*/g, value, at));) {
    let length = match[0].length;
    while (match[0][length - 1] === ',') length--;
    yield linkAt(match[0].slice(0, length), offset + match.index, within, 'srcset');
    at = endAt(value.indexOf(',', match.index + length), value);
  }
}

function linkAt(written: string, start: number, within: Link['within'], syntax: Link['syntax']): Link {
  const short = written.length > LONGEST_LINK ? '' : written;
  const uri = within !== 'style' && short.includes('&') ? unescapeHtml(short) : short;
  return { uri: uri.replace(LINE_BREAK, '').trim(), start, end: start + written.length, within, syntax };
}

function unescapeHtml(text: string): string {
  return text.replace(
    /&(?:#(\d{1,7}|x[\da-f]{1,6})|([a-z]{2,6}));/gi,
    (reference, number?: string, name?: string) => {
      if (number === undefined) return NAMED_REFERENCES[name ?? ''] ?? reference;
      const code = Number(`0${number}`);
      return code <= 0x10ffff ? String.fromCodePoint(code) : reference;
    },
  );
}
