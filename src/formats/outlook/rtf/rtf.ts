import { encodeUtf8 } from '#platform';
import { binaryOf, CR, hexValue, HYPHEN, LF, SPACE } from '../../../mime/bytes/bytes.js';
import { Utf8Output } from './utf8-output.js';

const BACKSLASH = 0x5c;
const OPEN = 0x7b;
const CLOSE = 0x7d;
/** Deeper groups share the state of the deepest one that is kept. */
const DEEPEST = 1000;
const MOST_FONTS = 10_000;
const STEP_BYTES = 256 * 1024;

/** The control words that matter for the text. Each of the others only formats it. */
// prettier-ignore
const CHARACTERS = {
  par: '\r\n', line: '\r\n', row: '\r\n', sect: '\r\n', page: '\r\n', tab: '\t', cell: '\t', lquote: '‘', rquote: '’',
  ldblquote: '“', rdblquote: '”', bullet: '•', endash: '–', emdash: '—', enspace: '\u2002', emspace: '\u2003',
};
// prettier-ignore
const HIDDEN_GROUPS = ['colortbl', 'stylesheet', 'info', 'pict', 'object', 'header', 'footer', 'fldinst', 'listtable', 'revtbl', 'filetbl'];
// prettier-ignore
const COMMANDS = ['htmltag', 'htmlrtf', 'fonttbl', 'f', 'deff', 'plain', 'fcharset', 'cpg', 'ansicpg', 'u', 'uc', 'bin'] as const;
/** The code page of each `\fcharset`. */
// prettier-ignore
const FONT_CODE_PAGES: Partial<Record<number, number>> = {
  0: 1252, 77: 10000, 128: 932, 129: 949, 134: 936, 136: 950, 161: 1253, 162: 1254, 163: 1258, 177: 1255, 178: 1256,
  186: 1257, 204: 1251, 222: 874, 238: 1250, 254: 437, 255: 850,
};

/** Marks the bytes that stand for themselves. */
const IS_PLAIN = /* @__PURE__ */ Uint8Array.from({ length: 256 }, (_none, byte) =>
  Number(byte >= SPACE && byte < 0x80 && byte !== BACKSLASH && byte !== OPEN && byte !== CLOSE),
);

type Meaning = (typeof COMMANDS)[number] | 'hidden' | { readonly text: string };

/** A body has a control word every few bytes, so a word is looked up by a hash of its letters, with no string made. */
const hashWith = (hash: number, letter: number): number => (Math.imul(hash, 131) + letter) & 0x3fffffff;
let meanings: Map<number, Meaning> | undefined;

function listMeanings(): Map<number, Meaning> {
  const words: (readonly [string, Meaning])[] = [
    ...Object.entries(CHARACTERS).map(([word, text]) => [word, { text }] as const),
    ...HIDDEN_GROUPS.map((word) => [word, 'hidden'] as const),
    ...COMMANDS.map((word) => [word, word] as const),
  ];
  return new Map(words.map(([word, meaning]) => [encodeUtf8(word).reduce(hashWith, 0), meaning]));
}

/** How much of the start `originOf` needs. */
export const RTF_HEADER_BYTES = 256;

/** What the RTF was made from, as its first few control words say (MS-OXRTFEX §2.2.3.1). */
export function originOf(rtf: Uint8Array): 'html' | 'text' | 'rtf' {
  const header = /^\{\\rtf1[^{]*/.exec(binaryOf(rtf))?.[0] ?? '';
  return /\\fromhtml1/.test(header) ? 'html' : /\\fromtext/.test(header) ? 'text' : 'rtf';
}

/** The HTML that is wrapped in RTF (MS-OXRTFEX §2.2.3.2), or else its plain text; in UTF-8. */
export function unwrapRtf(rtf: Uint8Array): Uint8Array {
  const reader = new RtfReader(rtf);
  reader.read(rtf.length);
  return reader.end();
}

/** The same, with a `pause` between its steps. */
export async function unwrapRtfInSteps(rtf: Uint8Array, pause: () => Promise<void>): Promise<Uint8Array> {
  const reader = new RtfReader(rtf);
  while (reader.read(STEP_BYTES)) await pause();
  return reader.end();
}

/** Where a group's text goes. Within `\htmlrtf`, text is `SUPPRESSED`: it is there only for readers of the RTF itself. */
const TEXT = 0;
const SUPPRESSED = 1;
const TAG = 2;
const FONTS = 3;
const HIDDEN = 4;
const DEFAULT_FONT = -1;

class RtfReader {
  readonly #rtf: Uint8Array;
  readonly #output: Utf8Output;
  readonly #meanings = (meanings ??= listMeanings());
  readonly #fonts = new Map<number, number | undefined>();
  /** These three are what a group passes on to the groups in it, and gets back when they end. */
  #destination = TEXT;
  #font = DEFAULT_FONT;
  /** How many characters follow a `\u`, for readers that do not know Unicode. */
  #fallbackLength = 1;
  #codePage = 1252;
  #defaultFont = DEFAULT_FONT;
  /** After `\*`: the group is hidden, unless its next word is known. */
  #isOptional = false;
  #fallbackLeft = 0;
  #at = 0;
  #depth = 0;
  /** What the open groups will get back. */
  readonly #outer: number[] = [];

  constructor(rtf: Uint8Array) {
    this.#rtf = rtf;
    this.#output = new Utf8Output(rtf.length);
  }

  /** Reads about `size` bytes, and says whether there are more. */
  read(size: number): boolean {
    const [rtf, outer] = [this.#rtf, this.#outer];
    let at = this.#at;
    for (const end = Math.min(at + size, rtf.length); at < end;) {
      const byte = rtf[at++] ?? 0;
      if (byte === BACKSLASH) at = this.#readControl(at);
      else if (byte === OPEN) {
        if (this.#depth++ < DEEPEST) outer.push(this.#destination, this.#font, this.#fallbackLength);
        this.#fallbackLeft = 0;
      } else if (byte === CLOSE) {
        if (--this.#depth <= 0) return false;
        this.#fallbackLeft = 0;
        if (this.#depth >= DEEPEST) continue;
        this.#fallbackLength = outer.pop() ?? 1;
        this.#font = outer.pop() ?? DEFAULT_FONT;
        this.#destination = outer.pop() ?? TEXT;
      } else if (IS_PLAIN[byte] && this.#fallbackLeft === 0) {
        if (this.#isShown) at = this.#output.addPlain(rtf, at - 1, IS_PLAIN);
      } else if (byte !== CR && byte !== LF && byte !== 0) this.#addByte(byte);
    }
    this.#at = at;
    return at < rtf.length;
  }

  end(): Uint8Array {
    return this.#output.end();
  }

  /** Reads what follows a backslash, and gives the position after it. */
  #readControl(start: number): number {
    const rtf = this.#rtf;
    let at = start;
    let hash = 0;
    for (let code = rtf[at] ?? 0; (code | 0x20) >= 0x61 && (code | 0x20) <= 0x7a; code = rtf[++at] ?? 0)
      hash = hashWith(hash, code);
    if (at === start) return this.#readSymbol(at);
    const sign = rtf[at] === HYPHEN ? -1 : 1;
    if (sign < 0) at++;
    let parameter: number | undefined;
    for (let code = rtf[at] ?? 0; code >= 0x30 && code <= 0x39; code = rtf[++at] ?? 0)
      parameter = (parameter ?? 0) * 10 + sign * (code - 0x30);
    if (rtf[at] === SPACE) at++;
    const meaning = this.#meanings.get(hash);
    if (this.#isOptional && meaning !== 'htmltag') this.#destination = HIDDEN;
    this.#isOptional = false;
    if (meaning === 'bin') return at + Math.max(parameter ?? 0, 0);
    if (meaning !== undefined && this.#destination !== HIDDEN) this.#obey(meaning, parameter);
    return at;
  }

  #readSymbol(at: number): number {
    const rtf = this.#rtf;
    const symbol = String.fromCharCode(rtf[at] ?? 0);
    if (symbol === "'") {
      const [high, low] = [hexValue(rtf[at + 1] ?? 0), hexValue(rtf[at + 2] ?? 0)];
      if (high < 0 || low < 0) return at + 1;
      this.#addByte(high * 16 + low);
      return at + 3;
    }
    if (symbol === '*') this.#isOptional = true;
    else if ('\\{}'.includes(symbol)) this.#addByte(rtf[at] ?? 0);
    else if (symbol === '~') this.#addText('\u00a0');
    else if (symbol === '_') this.#addText('\u2011');
    else if (symbol === '\r' || symbol === '\n') this.#addText('\r\n');
    return at + 1;
  }

  #obey(meaning: Meaning, parameter: number | undefined): void {
    if (typeof meaning === 'object') this.#addText(meaning.text);
    else if (meaning === 'htmlrtf') {
      if (this.#destination <= SUPPRESSED) this.#destination = parameter === 0 ? TEXT : SUPPRESSED;
    } else if (meaning === 'htmltag') this.#destination = TAG;
    else if (meaning === 'f') this.#font = parameter ?? DEFAULT_FONT;
    else if (meaning === 'plain') this.#font = DEFAULT_FONT;
    else if (meaning === 'hidden') this.#destination = HIDDEN;
    else if (meaning === 'fonttbl') this.#destination = FONTS;
    else if (meaning === 'deff') this.#defaultFont = parameter ?? DEFAULT_FONT;
    else if (meaning === 'ansicpg') this.#codePage = parameter ?? this.#codePage;
    else if (meaning === 'uc') this.#fallbackLength = Math.max(parameter ?? 1, 0);
    else if (meaning === 'u') {
      this.#fallbackLeft = 0;
      this.#addText(String.fromCharCode(parameter ?? 0xfffd));
      this.#fallbackLeft = this.#fallbackLength;
    } else if (this.#destination === FONTS && this.#fonts.size < MOST_FONTS)
      this.#fonts.set(this.#font, meaning === 'cpg' ? parameter : FONT_CODE_PAGES[parameter ?? 1]);
  }

  /** Whether the next character is part of the result. */
  #takesCharacter(): boolean {
    if (this.#fallbackLeft === 0) return this.#isShown;
    this.#fallbackLeft--;
    return false;
  }

  get #isShown(): boolean {
    return this.#destination === TEXT || this.#destination === TAG;
  }

  #addText(text: string): void {
    if (!this.#takesCharacter()) return;
    for (let at = 0; at < text.length; at++) this.#output.addUnit(text.charCodeAt(at));
  }

  #addByte(byte: number): void {
    if (!this.#takesCharacter()) return;
    if (byte >= 0x80) {
      // A tag is in the document's code page, and text in that of its font.
      const font = this.#font === DEFAULT_FONT ? this.#defaultFont : this.#font;
      const ofFont =
        this.#destination === TAG || this.#codePage === 65001 ? undefined : this.#fonts.get(font);
      this.#output.useCodePage(ofFont ?? this.#codePage);
    }
    this.#output.addByte(byte);
  }
}
