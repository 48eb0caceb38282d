import { asChunk } from '#platform';
import { ByteList } from '../../mime/bytes/byte-list.js';
import { type Bytes, ownedCopy } from '../../mime/bytes/bytes.js';
import { DONE } from '../../mime/bytes/chunk-reader.js';
import { type Defect, DEFECT_MESSAGES } from '../../mime/defects.js';
import { MimeError } from '../../mime/errors.js';
import { simpleDescription } from '../../mime/headers/description.js';
import type { Body } from '../../mime/model/body.js';
import { BuiltHead } from '../../mime/model/built-head.js';
import { PartBase } from '../../mime/model/part-base.js';
import type { Part } from '../../mime/model/part.js';
import { ChunkPump } from '../../mime/read/input/chunk-pump.js';
import { openSource, releaseSource, type Source } from '../../mime/read/input/source.js';
import { type ReadLimits, type ReadOptions, STREAM_LIMITS } from '../../mime/read/options.js';
import { endOfStep } from '../../mime/read/read-loop.js';
import { limitExceeded, settingsFor } from '../conversion.js';
import { readFromLine } from './from-line.js';
import { type MboxEvent, type MessageStart, Splitter } from './splitter.js';
import { Window } from './window.js';

const MESSAGE = /* @__PURE__ */ simpleDescription('message/rfc822', undefined, undefined);

/**
 * Streams the messages of an mboxrd, mboxo, mboxcl or mboxcl2 mailbox as message/rfc822 parts. Each can be read once,
 * before the loop moves on, and its `offset`, `sender` and `date` are those of its From line. A message that is skipped, or too large for
 * the limits, does not end the reading.
 */
export function readMbox(
  source: Source,
  options: ReadOptions = {},
): AsyncIterableIterator<Part & { offset: number; sender?: string | undefined; date?: Date | undefined }> {
  return new Mailbox(source, options);
}

/** Whether a source holds a second message after its first. Reads no further than that. */
export async function hasSeveralMessages(source: Source, signal: AbortSignal | undefined): Promise<boolean> {
  const messages = new Mailbox(source, { signal });
  try {
    return !(await messages.next()).done && !(await messages.next()).done;
  } catch (error) {
    if (error instanceof MimeError && error.code === 'not-mime') return false;
    throw error;
  } finally {
    await messages.return();
  }
}

export class Mailbox implements AsyncIterableIterator<MboxMessage> {
  limits = STREAM_LIMITS;
  inMemory = false;
  /** The message that may be read now. */
  current: MboxMessage | undefined;
  readonly #source: Source;
  readonly #options: ReadOptions;
  readonly #window = new Window();
  readonly #events = new Splitter(this.#window).events();
  #pump: ChunkPump | undefined;
  /** The start of the next message, once the content before it has ended. */
  #upcoming: MessageStart | undefined;
  #waiting: Promise<void> | undefined;
  #failure: { error: unknown } | undefined;
  #isExhausted = false;
  #isClosed = false;
  #count = 0;

  constructor(source: Source, options: ReadOptions) {
    this.#source = source;
    this.#options = options;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async next(): Promise<IteratorResult<MboxMessage>> {
    if (this.#isClosed) return DONE;
    this.current = undefined;
    try {
      if (!this.#pump) this.#open();
      for (let step = this.content(); step; step = this.content()) if ('then' in step) await step;
      const start = this.#upcoming;
      this.#upcoming = undefined;
      if (!start) return DONE;
      if (++this.#count > this.limits.maxParts)
        throw limitExceeded('The number of messages', 'maxParts', this.limits);
      this.current = new MboxMessage(this, this.#count, start, this.#defectsOf(start));
      return { value: this.current, done: false };
    } catch (error) {
      await this.return();
      throw error;
    }
  }

  return(): Promise<IteratorResult<MboxMessage>> {
    this.current = undefined;
    if (this.#pump) this.#pump.release(passed('The message'));
    else if (!this.#isClosed) releaseSource(this.#source);
    this.#isClosed = true;
    return Promise.resolve(DONE);
  }

  /** The next bytes of the current message; a promise to wait for before asking again; or undefined at its end. */
  content(): Uint8Array | Promise<void> | undefined {
    if (this.#failure) throw this.#failure.error;
    this.#options.signal?.throwIfAborted();
    if (this.#waiting) return this.#waiting;
    if (this.#upcoming || this.#isExhausted) return undefined;
    const step: IteratorResult<MboxEvent, void> = this.#events.next();
    if (step.done) this.#isExhausted = true;
    else if (!step.value) return this.#fill();
    else if ('offset' in step.value) this.#upcoming = step.value;
    else return step.value;
    return undefined;
  }

  #open(): void {
    const { options, limits } = settingsFor(this.#source, this.#options, STREAM_LIMITS);
    const { chunks, size, inMemory } = openSource(this.#source, options.limits?.maxDrainBytes);
    const window = this.#window;
    this.limits = limits;
    this.inMemory = inMemory;
    this.#pump = new ChunkPump(chunks, options, limits.maxTotalBytes);
    this.#pump.expect(size);
    this.#pump.pipeTo({ write: (chunk) => window.add(chunk), end: () => void (window.hasEnded = true) });
  }

  /** Takes the source's next chunk. A failure is kept, for whoever asks for content next. */
  #fill(): Promise<void> {
    const pump = this.#pump as ChunkPump;
    const step = async (): Promise<void> => {
      if (!pump.step(Infinity)) await endOfStep(pump);
    };
    const fail = (error: unknown): void => {
      this.#failure = { error };
      pump.release();
    };
    return (this.#waiting = step()
      .catch(fail)
      .then(() => (this.#waiting = undefined)));
  }

  #defectsOf({ defects }: MessageStart): Defect[] {
    const [first] = defects;
    if (first && this.#options.strict)
      throw new MimeError(first, `The mailbox, at byte 0: ${DEFECT_MESSAGES[first]}`, { offset: 0 });
    return defects.map((code) => ({ code, message: DEFECT_MESSAGES[code], offset: 0, path: [] }));
  }
}

function passed(subject: string): MimeError {
  return new MimeError('part-passed', `${subject} was passed. Read a message before the loop moves on.`);
}

export class MboxMessage extends PartBase {
  readonly offset: number;
  /** As it was read, for `writeMbox`. */
  readonly fromLine: string | undefined;
  readonly #mailbox: Mailbox;
  readonly #number: number;
  readonly #defects: readonly Defect[];
  #isRead = false;
  #size = 0;

  constructor(
    mailbox: Mailbox,
    number: number,
    { offset, fromLine }: MessageStart,
    defects: readonly Defect[],
  ) {
    super(new BuiltHead(MESSAGE));
    this.offset = offset;
    this.fromLine = fromLine;
    this.#mailbox = mailbox;
    this.#number = number;
    this.#defects = defects;
  }

  get sender(): string | undefined {
    return readFromLine(this.fromLine ?? '').sender;
  }

  get date(): Date | undefined {
    return readFromLine(this.fromLine ?? '').date;
  }

  override get defects(): readonly Defect[] {
    return this.#defects;
  }

  get body(): Body {
    const content = { size: undefined, replayable: false, chunks: undefined, open: () => this };
    return { content, encoding: 'binary' };
  }

  async bytes(): Promise<Bytes> {
    this.#claim();
    const list = new ByteList();
    for (let step = this.#step(); step; step = this.#step()) {
      if ('then' in step) await step;
      else list.push(step);
      if (!this.#mailbox.inMemory) this.#check('maxMemoryBytes');
    }
    return ownedCopy(list.chunks);
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Uint8Array> {
    this.#claim();
    for (let step = this.#step(); step; step = this.#step()) {
      if ('then' in step) await step;
      else yield asChunk(step);
    }
  }

  #claim(): void {
    if (this.#isRead)
      throw new MimeError('body-consumed', `Message ${this.#number} has been read already; it is read once.`);
    this.#isRead = true;
  }

  #step(): Uint8Array | Promise<void> | undefined {
    if (this.#mailbox.current !== this) throw passed(`Message ${this.#number}`);
    const step = this.#mailbox.content();
    if (step && 'length' in step) this.#size += step.length;
    this.#check('maxPartBytes');
    return step;
  }

  #check(limit: keyof ReadLimits): void {
    const { limits } = this.#mailbox;
    if (this.#size > limits[limit])
      throw Object.assign(limitExceeded(`Message ${this.#number}`, limit, limits), { offset: this.offset });
  }
}
