import type { Defect } from '../../mime/defects.js';
import { MimeError } from '../../mime/errors.js';
import type { ParsedHead } from '../../mime/model/parsed/parsed-head.js';
import { textOf } from '../../mime/model/part-base.js';
import { type ReadOptions, STREAM_LIMITS } from '../../mime/read/options.js';
import type { LineIndex } from '../line-index.js';
import { hasContent, type ReadEvent, readEvents } from './events.js';
import { partNumber, type PartView, type Path, UntakenDefects } from './part-view.js';

interface StreamSettings {
  /** The path of the root, where it is not the root of the whole input. */
  readonly path?: Path;
  /** How many bytes at the start of the source are not the input's, and so count in no offset. */
  readonly addedBytes?: number;
  /** Defects that the bytes do not show, with paths from the root. */
  readonly defects?: readonly Defect[];
  /** Is given the bytes that the offsets count. */
  readonly lines?: LineIndex | undefined;
}

/** What the parts of one read share. */
interface Read {
  readonly path: Path;
  readonly addedBytes: number;
  readonly defects: UntakenDefects;
  next(): Promise<ReadEvent | undefined>;
}

/** Views MIME as it arrives, holding one step of it. */
export async function* viewOfStream(
  source: AsyncIterable<Uint8Array>,
  options: ReadOptions,
  { path = [], addedBytes = 0, defects = [], lines }: StreamSettings,
): AsyncGenerator<PartView> {
  const events = readEvents({ source, options, limits: STREAM_LIMITS });
  async function next(): Promise<ReadEvent | undefined> {
    const step = await events.next().catch((error: unknown) => {
      throw renumbered(error, path);
    });
    if (step.done) return undefined;
    // The bytes inside a transfer-encoded message are not the file's.
    if (lines && !step.value.head.position.pinned) lines.add(step.value.raw);
    return step.value;
  }
  try {
    const first = await next();
    const read = { path, addedBytes, defects: new UntakenDefects(defects, path), next };
    if (first) yield new StreamedView(first.head, read);
  } finally {
    await events.return(undefined);
  }
}

/** An error numbers its part from the root of the read, which stands at `root` in the whole input. */
function renumbered(error: unknown, root: Path): unknown {
  if (!(error instanceof MimeError) || !error.path) return error;
  const [inRead, inInput] = [error.path, [...root, ...error.path]].map(partNumber);
  error.message = error.message.replace(`Part ${inRead}`, `Part ${inInput}`);
  return error;
}

class StreamedView implements PartView {
  readonly kind: PartView['kind'];
  readonly head: ParsedHead;
  readonly path: Path;
  readonly #read: Read;
  #isClosed = false;
  /** An event that was read too early. */
  #ahead: ReadEvent | undefined;

  constructor(head: ParsedHead, read: Read) {
    this.kind = head.kind;
    this.head = head;
    this.path = [...read.path, ...head.position.path];
    this.#read = read;
  }

  async *content(): AsyncGenerator<Uint8Array> {
    for (let event = await this.#next(); event; event = await this.#next()) {
      const bytes = hasContent(this.head) ? event.content : event.raw;
      if (bytes.length > 0 && isWrittenIn(this.head, event.head)) yield bytes;
    }
  }

  async *children(): AsyncGenerator<PartView> {
    for (let event = await this.#next(); event; event = await this.#next()) {
      if (event.type === 'open' && event.head.parent === this.head)
        yield new StreamedView(event.head, this.#read);
    }
  }

  /** Holds the text before the first part, which the reader limits. */
  async unsplitBody(): Promise<Uint8Array[] | undefined> {
    if (this.kind !== 'multipart') return undefined;
    const text: Uint8Array[] = [];
    let event = await this.#next();
    for (; event?.type === 'body'; event = await this.#next()) text.push(event.raw);
    this.#ahead = event;
    return event?.type === 'close' && this.head.container?.isUnsplit ? text : undefined;
  }

  decode(content: Uint8Array): string {
    return textOf(this.head, content, undefined);
  }

  takeDefects(): Defect[] {
    const { path, addedBytes, defects } = this.#read;
    const found = defects
      .take(this.head.defects)
      .map((defect) => ({ ...defect, offset: defect.offset - addedBytes, path: [...path, ...defect.path] }));
    return [...defects.takeAdded(this.path), ...found].sort((a, b) => a.offset - b.offset);
  }

  /** The next event in this part, up to and including its close. */
  async #next(): Promise<ReadEvent | undefined> {
    const event = this.#isClosed ? undefined : (this.#ahead ?? (await this.#read.next()));
    this.#ahead = undefined;
    if (event?.type === 'close' && event.head === this.head) this.#isClosed = true;
    return event;
  }
}

/** The bytes of a transfer-encoded message come twice, as they are and decoded; `part` is in just one of the two. */
function isWrittenIn(part: ParsedHead, head: ParsedHead): boolean {
  if (head === part) return true;
  return head.parent !== undefined && !head.parent.isEncodedMessage && isWrittenIn(part, head.parent);
}
