import { ignoreDefects } from '../../mime/defects.js';
import { type AddressToken, visitTokens } from '../../mime/headers/address-tokens.js';
import { decodeBinaryWords } from '../../mime/headers/encoded-words.js';
import type { Field } from '../../mime/headers/fields.js';
import type { MimeHeaders } from '../../mime/headers/headers.js';

/** In `from Ann <ann@example.com> of "3 March" <id>`, these words end the author and start the date. */
const ENDS_AUTHOR = /^(?:of|on|at|dated)$/i;
/** What follows an author's mailbox, and never an id. */
const FOLLOWS_AUTHOR = /^(?:['’]s|wrote|writes)$/i;
const PARTING_MARK = /^(?:[:;,]|-+>?)$/;
/** A bracket and a quote that are both left open, with no id in them. */
const SCRAP = /^<"[^@>]*$/;

/** The message ids in every field of this lower-case name, without their brackets. */
export function readIds(headers: MimeHeaders, lowerName: string): string[] {
  const ids: string[] = [];
  for (const field of headers.fieldsNamed(lowerName)) {
    const text = textOf(field, headers.charset);
    for (const id of parseIds(text, lowerName === 'in-reply-to')) ids.push(id);
  }
  return ids;
}

/** RFC 2047 §5 forbids encoded words here, but libraries make them when they fold a long id. */
function textOf({ raw, value }: Field, charset: string | undefined): string {
  return raw === undefined ? value : decodeBinaryWords(value, charset, ignoreDefects);
}

function parseIds(field: string, mayNameAuthor: boolean): string[] {
  const finder = new IdFinder();
  visitTokens(field.includes('"') ? withoutStrayQuotes(field) : field, (token) => finder.add(token));
  // A stray quote can pair with a later one, and so enclose the only id.
  if (!finder.hasBrackets && field.includes('"') && /<[^<>@]*@/.test(field))
    return parseIds(field.replace(/"/g, ' '), mayNameAuthor);
  return finder.end(mayNameAuthor);
}

/**
 * Two quotes around an id are strays if one is inside a word or faces the wrong way, as in `O"Neil <id> of "3 May"`.
 * The word that a stray opens is a scrap of some other text, so even `"from` says nothing about the id after it.
 */
function withoutStrayQuotes(field: string): string {
  return field.replace(
    /<[^<>]*>|\\.|"([^"]*)("(?:[a-z]+\s)?|$)/gi,
    (whole, inside: string | undefined, closing: string, at: number) => {
      if (inside === undefined || !/<[^<>@]*@/.test(inside)) return whole;
      const neighbours = field.charAt(at - 1) + field.charAt(at + inside.length + 2);
      const isStray = closing === '' || /\w/.test(neighbours) || /^\s|\s$/.test(inside);
      return isStray ? ` ${inside.replace(/^[a-z]+\s/i, '')} ` : whole;
    },
  );
}

/** Picks ids out of the prose that old mailers put between them (RFC 5322 §4.5.4). */
class IdFinder {
  readonly #bracketed: string[] = [];
  hasBrackets = false;
  /** Brackets that the next word may yet show to be a mailbox. */
  #pending: string | undefined;
  /** Since the last brackets: whether "from" has occurred, and whether its author is still to come. */
  #saidFrom = false;
  #awaitsAuthor = false;
  #pendingFollowsFrom = false;
  /** What came last after "from". In `from Ann: <id>`, the mark parts the name from the brackets. */
  #afterFrom: 'nothing' | 'name' | 'mark' = 'nothing';
  /** Whether "of" followed the last brackets. They are the author's if an id comes after the date. */
  #lastIsDated = false;
  /** For a field that has no brackets: its words with an at sign, and how many words it has in all. */
  readonly #bare: string[] = [];
  #wordCount = 0;
  #firstWord = '';
  #word = '';

  add(token: AddressToken): void {
    const { kind, raw, text } = token;
    if (kind === 'word' || kind === 'quoted' || kind === ':') this.#word += raw;
    else this.#endWord();
    if (PARTING_MARK.test(raw)) {
      if (this.#afterFrom === 'name') this.#afterFrom = 'mark';
    } else if (kind === 'word' || kind === 'quoted') this.#afterFrom = 'name';
    if (kind === 'angle') this.#addBrackets(SCRAP.test(raw) ? '' : text);
    else if (kind === 'word') this.#addProse(raw);
    // Stray quotes around or between ids. In a real quoted phrase, words come before any bracket.
    else if (kind === 'quoted' && /^[\s,]*</.test(text)) {
      for (const [, id = ''] of text.matchAll(/<([^<>]*)>/g)) this.#addBrackets(id);
    }
    // Quotes, stray or not, have enclosed the author's mailbox, so the next brackets are an id.
    else if (kind === 'quoted' && /<[^<>@]*@/.test(text)) this.#awaitsAuthor = false;
  }

  end(mayNameAuthor: boolean): string[] {
    this.#endWord();
    this.#settle();
    if (this.hasBrackets) return this.#bracketed;
    if (this.#wordCount === 1) return [this.#firstWord];
    return mayNameAuthor && this.#bare.length < this.#wordCount ? [] : this.#bare;
  }

  #addBrackets(inside: string): void {
    this.#settle();
    if (this.#lastIsDated && !this.#saidFrom) this.#bracketed.pop();
    this.hasBrackets = true;
    if (this.#afterFrom === 'mark') this.#awaitsAuthor = false;
    if (!this.#awaitsAuthor) this.#pending = /\s/.test(inside) ? inside.replace(/\s+/g, '') : inside;
    this.#pendingFollowsFrom = this.#saidFrom;
    this.#saidFrom = this.#awaitsAuthor = this.#lastIsDated = false;
  }

  #addProse(word: string): void {
    const endsAuthor = ENDS_AUTHOR.test(word);
    if (FOLLOWS_AUTHOR.test(word) || (endsAuthor && this.#pendingFollowsFrom)) this.#pending = undefined;
    this.#lastIsDated ||= Boolean(this.#pending) && word === 'of';
    this.#settle();
    if (/^from$/i.test(word)) {
      this.#saidFrom = this.#awaitsAuthor = true;
      this.#afterFrom = 'nothing';
    } else if (endsAuthor || word.includes('@')) this.#awaitsAuthor = false;
  }

  #settle(): void {
    if (this.#pending) this.#bracketed.push(this.#pending);
    this.#pending = undefined;
  }

  #endWord(): void {
    const word = this.#word;
    if (word === '') return;
    this.#word = '';
    if (this.#wordCount++ === 0) this.#firstWord = word.trim();
    if (word.includes('@')) this.#bare.push(word.trim());
  }
}
