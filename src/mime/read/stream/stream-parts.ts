import { fromBinary, toBinary } from '#platform';
import { ByteList } from '../../bytes/byte-list.js';
import { view } from '../../bytes/bytes.js';
import { DONE } from '../../bytes/chunk-reader.js';
import { MimeError } from '../../errors.js';
import type { ParsedHead } from '../../model/parsed/parsed-head.js';
import type { StreamedPart } from '../../model/part.js';
import type { AsciiWindow, DelimiterLine, Sink } from '../events.js';
import type { StepWaiter } from '../input/chunk-pump.js';
import { releaseSource, type Source } from '../input/source.js';
import { type ReadOptions, STREAM_LIMITS } from '../options.js';
import { ReadLoop, type ReadRequest, STEP_BYTES } from '../read-loop.js';
import { type LeafSource, StreamedLeaf } from './streamed-leaf.js';

/**
 * Yields the leaves at any depth, in document order, reading the source only as fast as they are read.
 * Moving on skips what is unread of a part; leaving the loop releases the source.
 */
export function streamParts(source: Source, options: ReadOptions = {}): AsyncIterableIterator<StreamedPart> {
  return new PartStream({ source, options, limits: STREAM_LIMITS });
}

export class PartStream implements AsyncIterableIterator<StreamedPart>, Sink, LeafSource, StepWaiter {
  /** How many leaves have been met. */
  protected leafCount = 0;
  readonly #setup: ReadRequest;
  #loop: ReadLoop | undefined;
  /** The leaves of the latest step, of which those before `#taken` are handed out. */
  #queue: StreamedLeaf[] = [];
  #taken = 0;
  #current: StreamedLeaf | undefined;
  #receiving: StreamedLeaf | undefined;
  /** What the head of each open container took from the budget. */
  readonly #weights: number[] = [];
  /** The body so far of the innermost multipart, until its first part opens. The tokenizer bounds it. */
  #partless: { head: ParsedHead; body: ByteList } | undefined;
  /** While a step waits for the source: what to call when it ends. */
  #wakeUps: (() => void)[] | undefined;
  /** Kept until the parts before it are handed out, so that chunking does not decide which are. */
  #failure: { error: unknown } | undefined;
  #finished = false;

  constructor(setup: ReadRequest) {
    this.#setup = setup;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<IteratorResult<StreamedPart>> {
    // Most parts are in the queue already, and need no async function.
    const leaf = this.#finished || this.#loop?.state.options.signal?.aborted ? undefined : this.#take();
    return leaf ? Promise.resolve({ value: leaf, done: false }) : this.#nextFromSource();
  }

  #take(): StreamedLeaf | undefined {
    this.#current?.pass();
    return (this.#current = this.#taken < this.#queue.length ? this.#queue[this.#taken++] : undefined);
  }

  async #nextFromSource(): Promise<IteratorResult<StreamedPart>> {
    try {
      while (!this.#finished) {
        this.checkSignal();
        const leaf = this.#take();
        if (leaf) return { value: leaf, done: false };
        if (this.#loop?.done && !this.#failure) break;
        if (!this.advance()) await new Promise<void>((resolve) => this.afterStep(resolve));
      }
      this.#finished = true;
      return DONE;
    } catch (error) {
      this.#finished = true;
      this.failed(error);
      throw error;
    }
  }

  return(): Promise<IteratorResult<StreamedPart>> {
    if (!this.#loop && !this.#finished) releaseSource(this.#setup.source);
    this.#finished = true;
    this.#current?.pass();
    this.failed(
      new MimeError('part-passed', 'The loop over the parts has ended. Read a part before leaving it.'),
    );
    return Promise.resolve(DONE);
  }

  checkSignal(): void {
    this.#loop?.state.options.signal?.throwIfAborted();
  }

  refuseToCollect(head: ParsedHead): never {
    const error = head.memoryError(head.budget.limit);
    this.failed(error);
    throw error;
  }

  advance(): boolean {
    if (this.#failure) throw this.#failure.error;
    if (this.#wakeUps) return false;
    // A step that a part asks for may queue the next part, so the queue of an endless stream may never run empty.
    if (this.#taken > 0) this.#queue = this.#queue.slice(this.#taken);
    this.#taken = 0;
    try {
      if (!this.#loop) (this.#loop = new ReadLoop(this.#setup)).start(this);
      if (this.#loop.step(STEP_BYTES)) return true;
      this.#loop.notify(this);
      return false;
    } catch (error) {
      this.failed(error);
      return true;
    }
  }

  afterStep(wakeUp: () => void): void {
    if (this.#wakeUps) this.#wakeUps.push(wakeUp);
    else this.#wakeUps = [wakeUp];
  }

  stepped(): void {
    const wakeUps = this.#wakeUps;
    this.#wakeUps = undefined;
    if (wakeUps) for (const wakeUp of wakeUps) wakeUp();
  }

  failed(error: unknown): void {
    this.#failure ??= { error };
    this.#loop?.release(error);
    this.stepped();
  }

  open(head: ParsedHead): void {
    this.#partless = undefined;
    if (head.kind === 'leaf') {
      this.#receiving = this.#addLeaf(head);
      return;
    }
    if (head.kind === 'multipart' && this.#loop?.state.rules.keepsPartlessMultiparts)
      this.#partless = { head, body: new ByteList() };
    this.#weights.push(head.weight);
    head.budget.take(head.weight, head);
  }

  content(head: ParsedHead, bytes: Uint8Array, start: number, end: number, window?: AsciiWindow): void {
    if (head.kind === 'leaf') this.#receiving?.push(bytes, start, end, window);
    else if (this.#partless?.head === head) this.#partless.body.push(view(bytes, start, end));
  }

  delimiter(head: ParsedHead, { bytes, start, end, lineEnd, closes }: DelimiterLine): void {
    if (this.#partless?.head !== head) return;
    if (closes) this.#partless.body.push(fromBinary(lineEnd + toBinary(bytes, start, end)));
    else this.#partless = undefined;
  }

  close(head: ParsedHead): void {
    if (head.kind === 'leaf') {
      this.#receiving?.end();
      return;
    }
    head.budget.giveBack(this.#weights.pop() ?? 0);
    if (this.#partless?.head === head && head.container?.isUnsplit) {
      // A stream shows only leaves, so the text of a multipart that has no parts is handed on as one.
      const leaf = this.#addLeaf(head);
      for (const chunk of this.#partless.body.chunks) leaf.push(chunk, 0, chunk.length, undefined);
      leaf.end();
    }
    this.#partless = undefined;
  }

  #addLeaf(head: ParsedHead): StreamedLeaf {
    // What is left is noted now: by the time that the leaf is read, the tokenizer may be anywhere after it.
    const leaf = new StreamedLeaf(head, this, this.#loop?.state.inMemory ? Infinity : head.budget.left);
    this.#queue.push(leaf);
    this.leafCount++;
    return leaf;
  }
}
