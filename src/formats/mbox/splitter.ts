import { fromBinary, indexOfBytes } from '#platform';
import { CR, LF } from '../../mime/bytes/bytes.js';
import { startsAs } from '../../mime/bytes/signatures.js';
import type { DefectCode } from '../../mime/defects.js';
import { MimeError } from '../../mime/errors.js';
import {
  gapIn,
  isFirstSeparator,
  isSeparator,
  isUncounted,
  LENGTH_LINE_BYTES,
  lengthIn,
  LONGEST_GAP,
  LONGEST_LOOK,
  LONGEST_SEPARATOR,
  type MailboxStyle,
  NEXT_LINE_BYTES,
  styleOf,
} from '../../mime/read/input/mbox-separator.js';
import { SIGNATURE_BYTES } from '../detect.js';
import type { Window } from './window.js';

const FROM = /* @__PURE__ */ fromBinary('From ');
const LINE_FROM = /* @__PURE__ */ fromBinary('\nFrom ');
/** Such a file may well hold a From line somewhere. */
const OTHER_FILES = ['compound-file', 'tnef', 'emlx', 'cms', 'gzip', 'zip', 'pst'] as const;
const QUOTE = 0x3e;

/** A message begins. `offset` is that of its separator. */
export interface MessageStart {
  readonly offset: number;
  /** The separator with its line end, as a binary string. */
  readonly fromLine: string | undefined;
  /** Of the mailbox as a whole, so only its first message has any. */
  readonly defects: readonly DefectCode[];
}

/** The start of a message, some of its content, or undefined to ask for more input. */
export type MboxEvent = MessageStart | Uint8Array | undefined;
type Scan<Result = void> = Generator<MboxEvent, Result>;

/** Cuts a mailbox into messages and undoes the quoting of From lines. It does no I/O, and holds back few bytes. */
export class Splitter {
  readonly #window: Window;
  /** Undefined until the first message starts. */
  #style: MailboxStyle | undefined;
  /** Whether a counted body has held a bare From line: in mboxcl2, nothing is quoted. */
  #quotesNothing = false;
  /** Whether the last Content-Length was right, which decides about one that is too long to check. */
  #lengthsHold = false;
  /** Where the message's Content-Length says that it ends, and whether that has been checked. */
  #countedEnd = -1;
  #isCountChecked = false;

  constructor(window: Window) {
    this.#window = window;
  }

  *events(): Scan {
    const window = this.#window;
    const defects: DefectCode[] = [];
    yield* this.#skipBlankStart();
    if (window.taken === window.end) return;
    if (/^From [^\r\n]*\r[^\n]{2,}$/.test(window.text(window.taken, window.taken + SIGNATURE_BYTES))) {
      window.readCrAsLf();
      defects.push('cr-line-ends');
    }
    const start = window.text(window.taken, window.taken + SIGNATURE_BYTES);
    const [line = '', next = ''] = start.split('\n', 2);
    let hasSeparator = isFirstSeparator(line, next);
    if (!hasSeparator && !/^[a-z][\w-]*[ \t]*:/i.test(start)) {
      if (OTHER_FILES.some((kind) => startsAs(kind, start))) throw notMailbox();
      for (const event of this.#message(false)) if (!event) yield;
      if (window.taken === window.end) throw notMailbox();
      hasSeparator = true;
      defects.push('stray-text');
    }
    do {
      const fromLine = hasSeparator ? window.line(window.taken, LONGEST_SEPARATOR) : undefined;
      this.#style ??= fromLine === undefined ? 'dated' : styleOf(fromLine);
      yield { offset: window.taken, fromLine, defects: defects.splice(0) };
      if (hasSeparator) yield* this.#skipLine();
      yield* this.#message(!isUncounted(fromLine ?? ''));
      hasSeparator = true;
    } while (window.taken < window.end);
  }

  *#skipBlankStart(): Scan {
    const window = this.#window;
    yield* window.reach(SIGNATURE_BYTES);
    if (window.text(0, 3) === '\xef\xbb\xbf') window.taken = 3;
    for (; ; window.taken++) {
      if (window.end < window.taken + SIGNATURE_BYTES) yield* window.reach(window.taken + SIGNATURE_BYTES);
      if (window.at(window.taken) !== LF && window.at(window.taken) !== CR) return;
    }
  }

  *#skipLine(): Scan {
    const window = this.#window;
    let end: number;
    while ((end = window.lineAfter(window.taken)) < 0) {
      window.taken = window.end;
      if (window.hasEnded) return;
      yield;
    }
    window.taken = end;
  }

  /** Hands on one message, and stops at the next separator or at the end of the input. */
  *#message(mayBeCounted: boolean): Scan {
    const window = this.#window;
    this.#countedEnd = -1;
    this.#isCountChecked = false;
    if (mayBeCounted) yield* this.#readLength();
    /** Whether only `>` stand between the last line end and what is not taken yet. */
    let startsLine = true;
    /** Whether what is not taken yet starts a line, with nothing before it. */
    let isFlush = true;
    for (let from = window.taken; ;) {
      const index = indexOfBytes(window.bytes, FROM, from - window.start);
      if (index < 0) {
        if (window.hasEnded) return yield* this.#finish(window.end, isFlush);
        const end = this.#safeEnd();
        if (end > window.taken) {
          const before = this.#beforeQuotes(end);
          startsLine = before < window.taken ? startsLine : window.at(before) === LF;
          isFlush = window.at(end - 1) === LF;
          yield this.#take(end);
        }
        from = Math.max(from, window.taken, window.end - FROM.length + 1);
        yield;
        continue;
      }
      const found = window.start + index;
      const before = this.#beforeQuotes(found);
      from = found + FROM.length;
      if (before < window.taken ? !startsLine : window.at(before) !== LF) continue;
      const isCounted = found < this.#countedEnd && (yield* this.#countHolds(found));
      if (before < found - 1) {
        if (this.#quotesNothing && this.#countedEnd >= 0) continue;
        // Leaving out the last `>` comes to the same as leaving out the first, which may be long gone.
        if (found - 1 > window.taken) yield this.#take(found - 1);
        window.taken = found;
        startsLine = isFlush = false;
      } else if (!isCounted) {
        if (window.end < found + 2 * LONGEST_SEPARATOR) yield* window.reach(found + 2 * LONGEST_SEPARATOR);
        const followsBlankLine = this.#blankLineBefore(found, isFlush) < found;
        if (this.#separatesAt(found, followsBlankLine)) return yield* this.#finish(found, isFlush);
      }
    }
  }

  /** Looks through the header block for a Content-Length, without taking any of it. */
  *#readLength(): Scan {
    const window = this.#window;
    const limit = window.taken + LONGEST_LOOK;
    let length: number | undefined;
    for (let line = window.taken, searched = line; ;) {
      const end = window.lineAfter(searched);
      if (end > limit || (end < 0 && (window.hasEnded || window.end >= limit))) return;
      if (end < 0) {
        searched = window.end;
        yield;
        continue;
      }
      const first = window.at(line) ?? 0;
      if (first === LF || (first === CR && end === line + 2)) {
        if (length !== undefined) this.#countedEnd = end + length;
        return;
      }
      if (first === FROM[0] && window.at(line + 4) === FROM[4] && window.text(line, line + 4) === 'From')
        return;
      if ((first | 0x20) === 0x63 && window.at(line + 14) === 0x3a)
        length ??= lengthIn(window.text(line, Math.min(end, line + LENGTH_LINE_BYTES)));
      line = searched = end;
    }
  }

  /** A From line within the counted body makes the count matter. It holds if a separator follows where it ends. */
  *#countHolds(found: number): Scan<boolean> {
    if (this.#isCountChecked) return true;
    const window = this.#window;
    const end = this.#countedEnd;
    let holds = this.#lengthsHold;
    if (end - found <= LONGEST_LOOK) {
      yield* window.reach(end + 3 * LONGEST_SEPARATOR);
      const next = end + gapIn(window.text(end, end + LONGEST_GAP));
      const startsLine = window.at(next - 1) === LF;
      holds = next === window.end || (startsLine && this.#separatesAt(next, true));
      if (holds) this.#quotesNothing ||= indexOfBytes(window.slice(found, end), LINE_FROM, 0) >= 0;
    }
    if (holds) this.#quotesNothing ||= found === window.taken || window.at(found - 1) === LF;
    else this.#countedEnd = -1;
    return (this.#isCountChecked = this.#lengthsHold = holds);
  }

  #separatesAt(position: number, followsBlankLine: boolean): boolean {
    const window = this.#window;
    const line = window.line(position, LONGEST_SEPARATOR + 1);
    const end = position + line.length;
    return isSeparator(line, {
      followsBlankLine,
      next: window.text(end, end + NEXT_LINE_BYTES),
      style: this.#style,
    });
  }

  /** The blank line before a separator belongs to the mailbox, unless the message's own length counts it. */
  *#finish(end: number, isFlush: boolean): Scan {
    const window = this.#window;
    const counted = this.#countedEnd;
    const isCounted =
      counted >= window.taken &&
      counted <= end &&
      end - counted <= 2 &&
      /^(?:\r?\n)?$/.test(window.text(counted, end));
    const last = isCounted ? counted : this.#blankLineBefore(end, isFlush);
    if (counted >= 0) this.#lengthsHold = Math.abs(end - counted) <= 4;
    if (last > window.taken) yield this.#take(last);
    window.taken = end;
  }

  /** Where the blank line that ends at `position` starts; `position` itself if there is none. */
  #blankLineBefore(position: number, isFlush: boolean): number {
    const window = this.#window;
    if (position === window.taken || window.at(position - 1) !== LF) return position;
    const start = position - (position - 2 >= window.taken && window.at(position - 2) === CR ? 2 : 1);
    return (start === window.taken ? isFlush : window.at(start - 1) === LF) ? start : position;
  }

  /** The position of the last byte before `position` that is not a `>`. It may be one that is taken. */
  #beforeQuotes(position: number): number {
    const window = this.#window;
    let before = position - 1;
    while (before >= window.taken && window.at(before) === QUOTE) before--;
    return before;
  }

  /** How far the content is certain. Most chunks end inside a line, and so need not be joined to the next. */
  #safeEnd(): number {
    const window = this.#window;
    const tail = window.text(Math.max(window.taken, window.end - 8), window.end);
    return window.end - (/(?:\r?\n|\r|>)?(?:F(?:r(?:om?)?)?)?$/.exec(tail)?.[0].length ?? 0);
  }

  #take(end: number): Uint8Array {
    const window = this.#window;
    return window.slice(window.taken, (window.taken = end));
  }
}

function notMailbox(): MimeError {
  const message =
    'The input is not a mailbox: it starts with neither a "From " line nor a header field. Decompress an archive first, and use toMime for a .msg, a winmail.dat or an .emlx.';
  return new MimeError('not-mime', message, { offset: 0 });
}
