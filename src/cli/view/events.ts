import { fromBinary, toBinary } from '#platform';
import { NO_BYTES, view } from '../../mime/bytes/bytes.js';
import type { ParsedHead } from '../../mime/model/parsed/parsed-head.js';
import type { DelimiterLine, Sink } from '../../mime/read/events.js';
import { endOfStep, ReadLoop, type ReadRequest, STEP_BYTES } from '../../mime/read/read-loop.js';
import type { Codec } from '../../mime/transfer/codec.js';
import { needsDecoding } from '../../mime/transfer/encodings.js';

/** One step through the input. Unlike `streamParts`, it tells of containers and of the bytes between parts. */
export interface ReadEvent {
  /** A `delimiter` is a line that opens a part. One that closes a multipart counts as `body`. */
  readonly type: 'open' | 'body' | 'delimiter' | 'close';
  readonly head: ParsedHead;
  /** As read: the header block on opening, and then the body's own bytes, without those of its children. */
  readonly raw: Uint8Array;
  /** Transfer-decoded, where `hasContent(head)`. */
  readonly content: Uint8Array;
}

/** Whether an entity's body is content of its own, rather than the sum of its children. */
export function hasContent(head: ParsedHead): boolean {
  return head.kind === 'leaf' || head.isEncodedMessage;
}

/** Streams through the input, holding one step of it. What came before a failure is told first. */
export async function* readEvents(request: ReadRequest): AsyncGenerator<ReadEvent> {
  const loop = new ReadLoop(request);
  const log = new Log();
  try {
    loop.start(log);
    while (!loop.done) {
      try {
        if (!loop.step(STEP_BYTES)) await endOfStep(loop);
      } finally {
        yield* log.events.splice(0);
      }
    }
    // An abort between two steps ends the loop as well, and what has arrived by then must not pass for the whole.
    loop.state.options.signal?.throwIfAborted();
  } finally {
    loop.release();
  }
}

class Log implements Sink {
  readonly events: ReadEvent[] = [];
  readonly #decoders = new Map<ParsedHead, Codec>();

  open(head: ParsedHead): void {
    const encoding = head.description.transferEncoding;
    if (hasContent(head) && needsDecoding(encoding)) this.#decoders.set(head, head.decoder(encoding));
    this.events.push({ type: 'open', head, raw: fromBinary(head.block), content: NO_BYTES });
  }

  content(head: ParsedHead, bytes: Uint8Array, start = 0, end = bytes.length): void {
    const raw = view(bytes, start, end);
    const content = hasContent(head) ? (this.#decoders.get(head)?.write(raw) ?? raw) : NO_BYTES;
    this.events.push({ type: 'body', head, raw, content });
  }

  delimiter(head: ParsedHead, { bytes, start, end, lineEnd, closes }: DelimiterLine): void {
    const raw = fromBinary(lineEnd + toBinary(bytes, start, end));
    this.events.push({ type: closes ? 'body' : 'delimiter', head, raw, content: NO_BYTES });
  }

  close(head: ParsedHead): void {
    const content = this.#decoders.get(head)?.end() ?? NO_BYTES;
    this.#decoders.delete(head);
    this.events.push({ type: 'close', head, raw: NO_BYTES, content });
  }
}
