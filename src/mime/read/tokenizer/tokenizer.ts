import { CR, LF, view } from '../../bytes/bytes.js';
import type { ParsedHead } from '../../model/parsed/parsed-head.js';
import type { ChunkSink, Sink } from '../events.js';
import type { ReadState } from '../read-state.js';
import { Boundaries, type LineEnd, lineEndBefore, type OpenMultipart } from './boundaries.js';
import { CarryOver, type Consumer } from './carry-over.js';
import { ContentEncodingCheck } from './content-encoding.js';
import { endsAtDelimiterStart, frameLength, overrunStart } from './early-ends.js';
import { HeaderParser } from './header-parser.js';
import { Preamble, skipInvisible, skipWhiteSpace } from './preamble.js';
import { formCharsetReader, settleKind, usableBoundary } from './structure.js';
import { checkDeclaredEnd, checkFramingSize, checkUnclosedBody, reportPartless } from './unclosed.js';

const LINE_ENDS = ['', '\n', '\r\n'] as const;

/**
 * What the next bytes are: a header block; a multipart's text before its first part; any other body; a frame,
 * which has a length; or a delimiter's start that the last frame's length took in.
 */
type Phase = 'head' | 'preamble' | 'body' | 'frame' | 'overrun';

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
  #phase: Phase = 'head';
  /** Whether nothing has been read since a head, so that a delimiter needs no line end before it. */
  #atBodyStart = false;
  /** The length of the open frame; or, in an overrun, how many of the next bytes that frame has had already. */
  #length = 0;
  /** Whether the open leaf ends as soon as a line starts with the delimiter. */
  #endsEarly = false;
  /** The bytes of the open leaf so far, or of a multipart's text since its last part. */
  #size = 0;
  /** Also reads the open entity's content. */
  #delegate: ChunkSink | undefined;
  /** Of the open multipart, until a delimiter opens a part. */
  #preamble: Preamble | undefined;
  /** The offset in the input of the chunk at hand. */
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
    const parser = state.profile?.inspect?.(head, state, this.#sink);
    if (parser && head.container) head.container.hasOwnParser = true;
    this.#sink.open(head);
    this.#open = head;
    this.#size = 0;
    this.#atBodyStart = true;
    this.#phase = 'body';
    if (parser) this.#delegate = head.isBareBody ? parser : new ContentEncodingCheck(parser, head);
    else if (head.kind === 'leaf') this.#beginLeaf(head);
    else if (head.kind === 'multipart') this.#beginMultipart(head);
    else if (head.isEncodedMessage) this.#delegate = this.#encodedMessageReader(head);
    else this.#phase = 'head';
  }

  #beginLeaf(head: ParsedHead): void {
    this.#delegate = formCharsetReader(head);
    this.#endsEarly = endsAtDelimiterStart(head, this.#state);
    this.#length = frameLength(head);
    if (this.#length > 0) this.#phase = 'frame';
  }

  #beginMultipart(head: ParsedHead): void {
    const boundary = usableBoundary(head);
    if (boundary === undefined && head.defaultType !== head.description.mediaType)
      head.reportHead('missing-boundary');
    this.#boundaries.push(head, boundary);
    this.#preamble = new Preamble(head);
    this.#phase = 'preamble';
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
    if (this.#phase === 'frame') open?.report('missing-close-delimiter', offset);
    this.#phase = 'body';
    this.#closeUpTo(this.#outer, offset);
  }

  consume(bytes: Uint8Array, start: number, base: number, last: boolean): number {
    this.#base = base;
    this.#stalled = false;
    let at = start;
    do {
      const open = this.#open;
      const phase = this.#phase;
      if (phase === 'head' || !open) at = this.#readHead(bytes, at, last);
      else if (phase === 'body') at = this.#readBody(open, bytes, at, last);
      else if (phase === 'preamble') at = this.#readPreamble(open, bytes, at, last);
      else if (phase === 'frame') at = this.#readFrame(open, bytes, at, last);
      else at = this.#readOverrun(open, bytes, at, last);
    } while (!(this.#stalled as boolean));
    return at;
  }

  settle(bytes: Uint8Array, start: number, end: number, base: number, next: Uint8Array): boolean {
    const open = this.#open;
    if (
      !open ||
      this.#phase === 'head' ||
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
      this.#phase = 'body';
      this.#atBodyStart = true;
    }
    return start;
  }

  #skipMissingPart(parent: ParsedHead, at: number): void {
    this.#state.countPart(parent);
    parent.report('repeated-delimiter', this.#offsetAt(at));
  }

  /** QUIRK: a byte order mark or blanks before the first delimiter would leave the first part in the preamble. */
  #readPreamble(open: ParsedHead, bytes: Uint8Array, start: number, last: boolean): number {
    if (!this.#preamble?.isBlank) return this.#readBody(open, bytes, start, last);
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

  #readBody(open: ParsedHead, bytes: Uint8Array, start: number, last: boolean): number {
    const line = this.#boundaries.seek(bytes, start, this.#atBodyStart, last, bytes.length, this.#endsEarly);
    return line < 0 ? this.#readRest(open, bytes, start, last) : this.#readUpTo(open, bytes, start, line);
  }

  /** Hands on all of a chunk that has no delimiter, but for a last CR, which may start one's line end. */
  #readRest(open: ParsedHead, bytes: Uint8Array, start: number, last: boolean): number {
    const holdsCr =
      !last && bytes.length > start && bytes[bytes.length - 1] === CR && this.#boundaries.innermost;
    return this.#stall(open, bytes, start, holdsCr ? bytes.length - 1 : bytes.length);
  }

  /** Hands on the content before the line that `seek` gave, and reads that line if it is a delimiter. */
  #readUpTo(open: ParsedHead, bytes: Uint8Array, start: number, line: number): number {
    const boundaries = this.#boundaries;
    const { verdict, multipart } = boundaries;
    const lineEnd = lineEndBefore(bytes, start, line);
    if (this.#endsEarly && boundaries.hasPrefix(bytes, line))
      return this.#endEarly(open, bytes, start, line, lineEnd);
    if (verdict === 'maybe' || !multipart) return this.#stall(open, bytes, start, line - lineEnd);
    const keepsCr = lineEnd === 2 && boundaries.keepsCr(multipart, open, bytes);
    const before = keepsCr ? 1 : lineEnd;
    this.#content(open, bytes, start, line - before);
    if (verdict === 'mixed' || (keepsCr && boundaries.isCrInDoubt(multipart, open, bytes)))
      multipart.head.reportOnce('mixed-line-ends', this.#offsetAt(line));
    return verdict === 'yes' ? this.#readDelimiter(multipart, bytes, line, before) : line - before;
  }

  #stall(open: ParsedHead, bytes: Uint8Array, start: number, end: number): number {
    this.#content(open, bytes, start, end);
    this.#stalled = true;
    return end;
  }

  /** The line's own end may not have come, so only the earlier delimiters say whether a CR before it is content. */
  #endEarly(open: ParsedHead, bytes: Uint8Array, start: number, line: number, lineEnd: LineEnd): number {
    const { verdict, multipart, innermost } = this.#boundaries;
    const before = lineEnd === 2 && innermost?.isFramedWithLf ? 1 : lineEnd;
    this.#content(open, bytes, start, line - before);
    if (verdict === 'yes' && multipart === innermost && multipart)
      return this.#readDelimiter(multipart, bytes, line, before);
    this.#closeUpTo(open.parent, 0);
    return line - before;
  }

  /** A frame does not wait for what follows it, so only a delimiter that is whole within it can end it early. */
  #readFrame(open: ParsedHead, bytes: Uint8Array, start: number, last: boolean): number {
    const boundaries = this.#boundaries;
    const delimiter = boundaries.innermost?.delimiter ?? '';
    const end = start + this.#length - this.#size;
    const isWhole = end <= bytes.length;
    const horizon = last && !isWhole ? bytes.length : end - delimiter.length;
    const line = boundaries.seek(bytes, start, this.#atBodyStart, last, horizon, this.#endsEarly);
    if (line >= 0 && (line <= horizon || !isWhole)) return this.#readUpTo(open, bytes, start, line);
    if (!isWhole) return this.#readRest(open, bytes, start, last);
    const next = overrunStart(bytes, start, end, this.#atBodyStart, delimiter);
    this.#content(open, bytes, start, end);
    this.#closeUpTo(open.parent, 0);
    this.#atBodyStart = true;
    this.#length = end - next;
    if (next < end) this.#phase = 'overrun';
    return next;
  }

  /** A length that ends within the next delimiter must not cost the next frame. */
  #readOverrun(open: ParsedHead, bytes: Uint8Array, line: number, last: boolean): number {
    const boundaries = this.#boundaries;
    const verdict = boundaries.test(bytes, line, 0, last);
    if (verdict === 'maybe') return this.#stall(open, bytes, line, line);
    const rest = line + this.#length;
    this.#phase = 'body';
    if (verdict !== 'yes' || boundaries.multipart?.head !== open) return rest;
    open.reportOnce('wrong-content-length', this.#offsetAt(line));
    return this.#readDelimiter(boundaries.multipart, bytes, rest, 0);
  }

  #readDelimiter(multipart: OpenMultipart, bytes: Uint8Array, line: number, lineEnd: LineEnd): number {
    const boundaries = this.#boundaries;
    const { closes, end } = boundaries;
    const isFirst = !multipart.started;
    this.#closeUpTo(multipart.head, this.#offsetAt(line));
    const ownLineEnd = lineEndBefore(bytes, 0, end);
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
    if (!closes) this.#phase = 'head';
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
    const multipart = this.#boundaries.innermost;
    this.#preamble?.add(bytes, start, end);
    const stray = multipart?.head === open && multipart.started ? skipWhiteSpace(bytes, start, end) : end;
    if (stray < end) open.reportOnce('stray-text', this.#offsetAt(stray));
    checkFramingSize(open, this.#size, multipart && this.#preamble, this.#state);
  }

  /** Closes every open entity below `ancestor`. */
  #closeUpTo(ancestor: ParsedHead | undefined, offset: number): void {
    if (this.#phase === 'frame' && this.#length > this.#size)
      this.#open?.reportContent('wrong-content-length', this.#size);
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
    this.#phase = 'body';
    this.#endsEarly = false;
    this.#size = 0;
  }

  /** Outer delimiters cannot occur in decoded bytes, so they get a tokenizer of their own. */
  #encodedMessageReader(head: ParsedHead): ChunkSink {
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
