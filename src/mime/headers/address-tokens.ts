import { isBlank } from '../bytes/bytes.js';

/** A lexical unit of an address list (RFC 5322 §3.2). Joined, the `raw`s are the whole list. */
export interface AddressToken {
  readonly kind: 'blank' | 'word' | 'quoted' | 'comment' | 'angle' | ',' | ':' | ';';
  readonly raw: string;
  /** Without the enclosing marks; for a quoted string or a comment, also without backslashes. */
  readonly text: string;
}

// Each pattern gives up where the next attempt would start, so a list takes linear time whatever it holds.
const ORDINARY = /[^ \t"(<,:;=[]*/y;
/** An encoded word or a domain literal is one word, whatever marks it holds. */
const UNBROKEN = /=\?[^?\s]+\?[bq]\?[^?]*\?=|\[[^[\]\s]*\]|[=[]/iy;
const UP_TO_BRACKET = /[^<>]*/y;

const SPACE: AddressToken = { kind: 'blank', raw: ' ', text: ' ' };

/** Never fails: what is left open runs to the end. */
export function* eachAddressToken(list: string): Generator<AddressToken> {
  for (let at = 0; at < list.length;) {
    const token = tokenAt(list, at);
    yield token;
    at += token.raw.length;
  }
}

export const tokenizeAddresses = (list: string): AddressToken[] => [...eachAddressToken(list)];

/**
 * For a sender's field: hands on one token at a time, so that a long field is never held as a list of them.
 * A quote or a comment that is never closed would swallow the addresses after it, so its mark is passed over.
 */
export function visitTokens(field: string, visit: (token: AddressToken) => void): void {
  /** Marks that were once left open. They are not followed again, as each search would run to the end. */
  let strays = '';
  for (let at = 0; at < field.length;) {
    if (strays !== '' && strays.includes(field.charAt(at))) {
      at++;
      continue;
    }
    const token = tokenAt(field, at);
    if (at + token.raw.length === field.length && isLeftOpen(token) && /[@<]/.test(token.text)) {
      strays += field.charAt(at);
    } else {
      visit(token);
      at += token.raw.length;
    }
  }
}

function isLeftOpen({ kind, raw }: AddressToken): boolean {
  if (kind === 'quoted') return quoteEnd(raw, 0) === raw.length;
  return kind === 'comment' && commentEnd(raw, 0) === raw.length;
}

function tokenAt(list: string, start: number): AddressToken {
  const first = list.charAt(start);
  if (first === ',' || first === ':' || first === ';') return { kind: first, raw: first, text: first };
  if (first === '"') return enclosed('quoted', list, start, quoteEnd(list, start));
  if (first === '(') return enclosed('comment', list, start, commentEnd(list, start));
  if (first === '<') return angle(list, start);
  const end = blanksEnd(list, start);
  if (first === ' ' && end === start + 1) return SPACE;
  const raw = list.slice(start, end > start ? end : wordEnd(list, start));
  return { kind: end > start ? 'blank' : 'word', raw, text: raw };
}

/** Where a sticky pattern that is sure to match ends. */
function past(pattern: RegExp, list: string, start: number): number {
  pattern.lastIndex = start;
  pattern.test(list);
  return pattern.lastIndex;
}

function blanksEnd(list: string, start: number): number {
  let end = start;
  while (end < list.length && isBlank(list.charCodeAt(end))) end++;
  return end;
}

function wordEnd(list: string, start: number): number {
  let end = past(ORDINARY, list, start);
  while (list[end] === '=' || list[end] === '[') end = past(ORDINARY, list, past(UNBROKEN, list, end));
  return end;
}

/** The index of the closing quote, or the length. */
function quoteEnd(list: string, start: number): number {
  for (let at = start + 1; at < list.length; at++) {
    if (list[at] === '"') return at;
    if (list[at] === '\\') at++;
  }
  return list.length;
}

/** The index of the closing parenthesis, or the length. */
function commentEnd(list: string, start: number): number {
  for (let at = start + 1, depth = 1; at < list.length; at++) {
    if (list[at] === '\\') at++;
    else if (list[at] === '(') depth++;
    else if (list[at] === ')' && --depth === 0) return at;
  }
  return list.length;
}

function enclosed(kind: 'quoted' | 'comment', list: string, start: number, end: number): AddressToken {
  const inside = list.slice(start + 1, end);
  const text = inside.includes('\\') ? inside.replace(/\\(.)/gs, '$1') : inside;
  return { kind, raw: list.slice(start, end + 1), text };
}

/** Only a quoted local part can hold a bracket, so a stray quote hides nothing. */
function angle(list: string, start: number): AddressToken {
  let inside = start + 1;
  while (list[inside] === '<') inside++;
  const first = blanksEnd(list, inside);
  const quote = list[first] === '"' ? quoteEnd(list, first) : list.length;
  const end = past(UP_TO_BRACKET, list, list[quote + 1] === '@' ? quote : inside);
  if (list[end] !== '<')
    return { kind: 'angle', raw: list.slice(start, end + 1), text: list.slice(inside, end) };
  // A bracket that is not closed before the next one opens is only text.
  const opening = list.slice(start, inside);
  return { kind: 'word', raw: opening, text: opening };
}
