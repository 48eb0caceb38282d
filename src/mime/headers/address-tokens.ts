/** A lexical unit of an address list (RFC 5322 §3.2). Joined, the `raw`s are the whole list. */
export interface AddressToken {
  readonly kind: 'blank' | 'word' | 'quoted' | 'comment' | 'angle' | ',' | ':' | ';';
  readonly raw: string;
  /** Without the enclosing marks; for a quoted string or a comment, also without backslashes. */
  readonly text: string;
}

/** An encoded word or a domain literal is one word, whatever marks it holds. */
const WORD = /(?:=\?[^?\s]+\?[bq]\?[^?]*\?=|\[[^[\]\s]*\]|[^ \t"(<,:;])/iy;
const BLANKS = /[ \t]+/y;

/** Never fails: what is left open runs to the end. */
export function tokenizeAddresses(list: string): AddressToken[] {
  const tokens: AddressToken[] = [];
  for (let at = 0; at < list.length;) {
    const token = tokenAt(list, at);
    tokens.push(token);
    at += token.raw.length;
  }
  return tokens;
}

function tokenAt(list: string, start: number): AddressToken {
  const first = list.charAt(start);
  if (first === ',' || first === ':' || first === ';') return { kind: first, raw: first, text: first };
  if (first === '"') return enclosed('quoted', list, start, '"');
  if (first === '(') return enclosed('comment', list, start, ')');
  if (first === '<') return enclosed('angle', list, start, '>');
  const kind = first === ' ' || first === '\t' ? 'blank' : 'word';
  const pattern = kind === 'blank' ? BLANKS : WORD;
  let end = start;
  for (pattern.lastIndex = start; pattern.test(list);) end = pattern.lastIndex;
  const raw = list.slice(start, end);
  return { kind, raw, text: raw };
}

function enclosed(
  kind: 'quoted' | 'comment' | 'angle',
  list: string,
  start: number,
  closer: string,
): AddressToken {
  let end = start + 1;
  while (kind === 'angle' && list[end] === '<') end++;
  const opening = list.slice(start, end);
  let quoted = false;
  for (let depth = 1; end < list.length; end++) {
    if (list[end] === '\\') end++;
    else if (kind === 'angle' && list[end] === '"') quoted = !quoted;
    // A bracket that is not closed before the next one opens is only text.
    else if (kind === 'angle' && list[end] === '<' && !quoted)
      return { kind: 'word', raw: opening, text: opening };
    else if (kind === 'comment' && list[end] === '(') depth++;
    else if (list[end] === closer && !quoted && --depth === 0) break;
  }
  const inside = list.slice(start + opening.length, end);
  return {
    kind,
    raw: list.slice(start, end + 1),
    text: kind === 'angle' ? inside : inside.replace(/\\(.)/gs, '$1'),
  };
}
