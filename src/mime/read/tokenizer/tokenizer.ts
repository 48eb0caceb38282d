import { CR, HYPHEN, LF, view } from '../../bytes/bytes.js';
import type { ParsedHead } from '../../model/parsed/parsed-head.js';
import type { ChunkSink, Sink } from '../events.js';
import type { ReadState } from '../read-state.js';
import { Boundaries, type LineEnd, type OpenMultipart } from './boundaries.js';
import { CarryOver, type Consumer } from './carry-over.js';
import { ContentEncodingCheck } from './content-encoding.js';
import { HeaderParser } from './header-parser.js';
import { Preamble, skipInvisible, skipWhiteSpace } from './preamble.js';
import {
  endsAtDelimiterStart,
  formCharsetScanner,
  frameLength,
  settleKind,
  usableBoundary,
} from './structure.js';
import { boundaryError, checkDeclaredEnd, checkUnclosedBody, reportPartless } from './unclosed.js';

const LINE_ENDS = ['', '\n', '\r\n'] as const;

/**
 * The one tokenizer: chunks go in, and events come out to a sink. It does no I/O, and keeps one stack of
 * open boundaries, so each byte is scanned once at any depth.
 */
export class Tokenizer implements ChunkSink, Consumer {
  readonly #state: ReadState;
  readonly #sink: Sink;
  readonly #boundaries: Boundaries;
  readonly #heads: HeaderParser;
  readonly #input = new CarryOver(this);
  /** The transfer-encoded message whose decoded bytes this tokenizer reads, if any. */
  readonly #outer: ParsedHead | undefined;
  /** The innermost open entity. */
  #open: ParsedHead | undefined;
  #expectsHead = true;
  /** Whether nothing has been read since a head, so that a delimiter needs no line end before it. */
  #atBodyStart = false;
  /** The Content-Length of the open part of a live body, or 0. */
  #frameLength = 0;
  /** How many of the next bytes the last frame has had already, by its length. They may start a delimiter. */
  #overrun = 0;
  /** The bytes of the open leaf so far, or of a multipart's text since its last part. */
  #size = 0;
  /** Also reads the open entity's content. */
  #delegate: ChunkSink | undefined;
  /** Of the open multipart, until a delimiter opens a part. */
  #preamble: Preamble | undefined;
  #base = 0;
  /** Set by a step that needs more input. */
  #stalled = false;

  constructor(state: ReadState, sink: Sink, outer?: ParsedHead) {
    this.#state = state;
    this.#sink = sink;
    this.#open = this.#outer = outer;
    this.#boundaries = new Boundaries(state);
    this.#heads = new HeaderParser(state, this.#boundaries);
  }

  /** Opens an entity. A bare body's root is opened from outside, before its first byte. */
  begin(head: ParsedHead): void {
    const state = this.#state;
    if (head.parent) state.countPart(head);
    else state.root = head;
    if (!state.firstHead && !head.isBareBody) state.firstHead = head;
    settleKind(head, state);
    const scanner = state.profile?.inspect?.(head, state, this.#sink);
    if (scanner && head.container) head.container.hasOwnParser = true;
    this.#sink.open(head);
    this.#open = head;
    this.#size = 0;
    this.#atBodyStart = true;
    this.#expectsHead = false;
    if (scanner) {
      this.#delegate = head.isBareBody ? scanner : new ContentEncodingCheck(scanner, head);
    } else if (head.kind === 'leaf') {
      this.#delegate = formCharsetScanner(head);
      this.#frameLength = frameLength(head);
    } else if (head.kind === 'multipart') {
      const boundary = usableBoundary(head);
      if (boundary === undefined && head.defaultType !== head.description.mediaType)
        head.reportHead('missing-boundary');
      this.#boundaries.push(head, boundary);
      this.#preamble = new Preamble(head);
    } else if (head.isEncodedMessage) {
      this.#delegate = this.#encodedMessageScanner(head);
    } else {
      this.#expectsHead = true;
    }
  }

  write(chunk: Uint8Array): void {
    this.#input.write(chunk);
  }

  end(): void {
    this.#input.end();
    const offset = this.#offsetAt(this.#input.offset - this.#base);
    const state = this.#state;
    const open = this.#open;
    const root = this.#boundaries.outermost;
    if (open && root && state.needsClosing(root.head))
      checkUnclosedBody(root, open, state, this.#preamble?.sample ?? '', offset);
    if (open?.wasMessage && open.container?.hasOwnParser) checkDeclaredEnd(open, state, offset);
    // A live stream needs no closing delimiter, but this frame is short of its length.
    if (this.#frameLength > 0) open?.report('missing-close-delimiter', offset);
    this.#frameLength = 0;
    this.#closeUpTo(this.#outer, offset);
  }

  consume(bytes: Uint8Array, start: number, base: number, last: boolean): number {
    this.#base = base;
    this.#stalled = false;
    let at = start;
    do {
      const open = this.#open;
      if (this.#expectsHead || !open) at = this.#readHead(bytes, at, last);
      else if (this.#overrun > 0) at = this.#readOverrun(open, bytes, at, last);
      else if (this.#preamble?.isBlank) at = this.#readBlankPreamble(open, bytes, at, last);
      else at = this.#readBody(open, bytes, at, last);
    } while (!(this.#stalled as boolean));
    return at;
  }

  settle(bytes: Uint8Array, start: number, end: number, base: number, next: Uint8Array): boolean {
    const open = this.#open;
    if (
      !open ||
      this.#expectsHead ||
      this.#atBodyStart ||
      this.#preamble?.isBlank ||
      !this.#boundaries.breaksOff(bytes, start, end, next)
    )
      return false;
    this.#base = base;
    this.#content(open, bytes, start, end);
    return true;
  }

  #offsetAt(index: number): number {
    return this.#outer ? this.#outer.bodyOffset : this.#base + index;
  }

  #readHead(bytes: Uint8Array, start: number, last: boolean): number {
    const parent = this.#open;
    const multipart = parent?.kind === 'multipart' ? this.#boundaries.innermost : undefined;
    const head = this.#heads.read(
      bytes,
      start,
      last,
      parent,
      multipart?.children ?? 0,
      this.#offsetAt(start),
    );
    if (head === 'more') {
      this.#stalled = true;
    } else if (head !== 'none') {
      if (multipart) multipart.children++;
      this.begin(head);
      return start + head.block.length;
    } else if (parent) {
      if (start < bytes.length) this.#skipMissingPart(parent, start);
      this.#expectsHead = false;
      this.#atBodyStart = true;
    }
    return start;
  }

  #skipMissingPart(parent: ParsedHead, at: number): void {
    this.#state.countPart(parent);
    parent.report('repeated-delimiter', this.#offsetAt(at));
  }

  /** A byte order mark or blanks before the first delimiter would leave the first part in the preamble. */
  #readBlankPreamble(open: ParsedHead, bytes: Uint8Array, start: number, last: boolean): number {
    const boundaries = this.#boundaries;
    const at = skipInvisible(bytes, start, bytes.length);
    const startsLine = at === start ? this.#atBodyStart : bytes[at - 1] === LF;
    const verdict = startsLine || at === bytes.length ? 'no' : boundaries.test(bytes, at, 0, last);
    if (verdict === 'maybe') return this.#stall(open, bytes, start, at);
    if (verdict !== 'yes' || boundaries.multipart?.head !== open)
      return this.#readBody(open, bytes, start, last);
    this.#content(open, bytes, start, at);
    open.report('text-before-delimiter', open.bodyOffset);
    return this.#readDelimiter(boundaries.multipart, bytes, at, 0);
  }

  /** Hands on content up to the next delimiter or the end of a frame, or as far as no delimiter can start. */
  #readBody(open: ParsedHead, bytes: Uint8Array, from: number, last: boolean): number {
    const boundaries = this.#boundaries;
    const frameEnd = this.#frameLength > 0 ? from + this.#frameLength - this.#size : -1;
    const mayBeEmpty = this.#atBodyStart && (from === bytes.length || bytes[from] === HYPHEN);
    let start = from;
    let line = mayBeEmpty ? start : boundaries.find(bytes, start) + 1 || -1;
    for (; line >= 0; line = boundaries.find(bytes, line) + 1 || -1) {
      const lineEnd: LineEnd = line === start ? 0 : line - 2 >= start && bytes[line - 2] === CR ? 2 : 1;
      // A frame does not wait for what follows it, so only a delimiter that is whole within it can end it early.
      if (frameEnd >= 0 && line + (boundaries.innermost?.delimiter?.length ?? 0) > frameEnd) {
        if (frameEnd <= bytes.length) break;
        if (!last) return this.#stall(open, bytes, start, line - lineEnd);
      }
      const known = line === start ? 0 : boundaries.knownAfterFind(bytes, line);
      const verdict = boundaries.test(bytes, line, lineEnd, last, known);
      // A part that may end early cannot wait for this line's end, so only the earlier delimiters say whose a CR is.
      const mayKeepCr = lineEnd === 2 && boundaries.innermost?.isFramedWithLf === true;
      if (
        (verdict !== 'yes' || mayKeepCr) &&
        boundaries.startsLine(bytes, line, known) &&
        endsAtDelimiterStart(open, this.#state)
      ) {
        const end = line - (mayKeepCr ? 1 : lineEnd);
        this.#content(open, bytes, start, end);
        this.#closeUpTo(open.parent, 0);
        return end;
      }
      if (verdict === 'maybe') return this.#stall(open, bytes, start, line - lineEnd);
      const { multipart } = boundaries;
      // Only the first mixed line is reported, so the others need not cut the content into pieces.
      if (
        verdict === 'no' ||
        !multipart ||
        (verdict === 'mixed' && multipart.head.hasOwnDefect('mixed-line-ends'))
      )
        continue;
      const keepsCr = lineEnd === 2 && boundaries.keepsCr(multipart, open, bytes);
      const before = keepsCr ? 1 : lineEnd;
      this.#content(open, bytes, start, line - before);
      start = line - before;
      if (verdict === 'mixed' || (keepsCr && multipart.lineEnd === 1 && boundaries.isCrInDoubt(open, bytes)))
        multipart.head.reportOnce('mixed-line-ends', this.#offsetAt(line));
      if (verdict === 'yes') return this.#readDelimiter(multipart, bytes, line, before);
    }
    if (frameEnd >= 0 && frameEnd <= bytes.length) return this.#endFrame(open, bytes, start, frameEnd);
    const holdsCr = !last && bytes.length > start && bytes[bytes.length - 1] === CR && boundaries.innermost;
    return this.#stall(open, bytes, start, holdsCr ? bytes.length - 1 : bytes.length);
  }

  #stall(open: ParsedHead, bytes: Uint8Array, start: number, end: number): number {
    this.#content(open, bytes, start, end);
    this.#stalled = true;
    return end;
  }

  #endFrame(open: ParsedHead, bytes: Uint8Array, start: number, end: number): number {
    const line = this.#boundaries.cutDelimiterBefore(bytes, start, end, this.#atBodyStart);
    this.#content(open, bytes, start, end);
    this.#closeUpTo(open.parent, 0);
    this.#atBodyStart = true;
    this.#overrun = end - line;
    return line;
  }

  /** A length that ends within the next delimiter must not cost the next frame. */
  #readOverrun(open: ParsedHead, bytes: Uint8Array, line: number, last: boolean): number {
    const boundaries = this.#boundaries;
    const verdict = boundaries.test(bytes, line, 0, last);
    if (verdict === 'maybe') return this.#stall(open, bytes, line, line);
    const rest = line + this.#overrun;
    this.#overrun = 0;
    if (verdict !== 'yes' || boundaries.multipart?.head !== open) return rest;
    open.reportOnce('wrong-content-length', this.#offsetAt(line));
    return this.#readDelimiter(boundaries.multipart, bytes, rest, 0);
  }

  #readDelimiter(multipart: OpenMultipart, bytes: Uint8Array, line: number, lineEnd: LineEnd): number {
    const boundaries = this.#boundaries;
    const { closes, end } = boundaries;
    const isFirst = !multipart.started;
    this.#closeUpTo(multipart.head, this.#offsetAt(line));
    const ownLineEnd = bytes[end - 1] !== LF ? 0 : bytes[end - 2] === CR ? 2 : 1;
    multipart.isFramedWithLf &&= ownLineEnd === 1;
    if (isFirst) {
      if (this.#preamble?.isBlank === false) this.#preamble.reportHiddenPart();
      if (!closes) this.#preamble = undefined;
      boundaries.start(multipart, ownLineEnd);
    }
    this.#sink.delimiter?.(multipart.head, { bytes, start: line, end, lineEnd: LINE_ENDS[lineEnd], closes });
    if (closes) boundaries.pop();
    this.#size = 0;
    this.#atBodyStart = false;
    this.#expectsHead = !closes;
    return end;
  }

  #content(open: ParsedHead, bytes: Uint8Array, start: number, end: number): void {
    if (end === start) return;
    this.#atBodyStart = false;
    this.#size += end - start;
    if (open.kind === 'leaf') this.#state.checkSize(open, this.#size);
    else if (!this.#delegate) this.#checkFraming(open, bytes, start, end);
    this.#sink.content(open, bytes, start, end, this.#boundaries.window);
    this.#delegate?.write(view(bytes, start, end));
  }

  /** Text outside the parts is nobody's content, but it may not be endless either. */
  #checkFraming(open: ParsedHead, bytes: Uint8Array, start: number, end: number): void {
    const state = this.#state;
    const multipart = this.#boundaries.innermost;
    const preamble = this.#preamble;
    preamble?.add(bytes, start, end);
    const stray = multipart?.head === open && multipart.started ? skipWhiteSpace(bytes, start, end) : end;
    if (stray < end) open.reportOnce('stray-text', this.#offsetAt(stray));
    const limit = state.framingLimit(open);
    if (this.#size <= state.limits[limit]) return;
    throw preamble && multipart && state.needsClosing(open) && /^--./m.test(preamble.sample)
      ? boundaryError(open, preamble.sample)
      : state.exceeded(limit, open, open.bodyOffset);
  }

  /** Closes every open entity below `ancestor`. */
  #closeUpTo(ancestor: ParsedHead | undefined, offset: number): void {
    if (this.#frameLength > this.#size) this.#open?.reportContent('wrong-content-length', this.#size);
    for (let head = this.#open; head && head !== ancestor; head = head.parent) {
      const multipart = this.#boundaries.innermost;
      if (multipart?.head === head) {
        if (multipart.started && !head.container?.isLive) head.report('missing-close-delimiter', offset);
        this.#boundaries.pop();
      }
      if (this.#preamble) reportPartless(this.#preamble, multipart?.head !== head, this.#state);
      this.#preamble = undefined;
      this.#delegate?.end();
      this.#delegate = undefined;
      this.#sink.close(head);
    }
    this.#open = ancestor;
    this.#frameLength = 0;
    this.#size = 0;
  }

  /** Outer delimiters cannot occur in decoded bytes, so they get a tokenizer of their own. */
  #encodedMessageScanner(head: ParsedHead): ChunkSink {
    const inner = new Tokenizer(this.#state, this.#sink, head);
    const decoder = head.decoder(head.description.transferEncoding);
    return {
      write(chunk) {
        inner.write(decoder.write(chunk));
      },
      end() {
        inner.write(decoder.end());
        inner.end();
      },
    };
  }
}
