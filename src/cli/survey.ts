import { fromBinary, toBinary } from '#platform';
import { NO_BYTES, view } from '../mime/bytes/bytes.js';
import type { ParsedHead } from '../mime/model/parsed/parsed-head.js';
import type { DelimiterLine, Sink } from '../mime/read/events.js';
import { endOfStep, ReadLoop, type ReadRequest, STEP_BYTES } from '../mime/read/read-loop.js';
import type { Codec } from '../mime/transfer/codec.js';
import { needsDecoding } from '../mime/transfer/encodings.js';

/** One step through the input. Unlike `streamParts`, it tells of containers and of the bytes between parts. */
export interface Sighting {
  readonly type: 'open' | 'body' | 'close';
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

/** `2.1` for the first child of the second, as in error messages. The root is `0`. */
export function partNumber(path: readonly number[]): string {
  return path.map((index) => index + 1).join('.') || '0';
}

/** Streams through the input, holding one step of it. What came before a failure is told first. */
export async function* survey(setup: ReadRequest): AsyncGenerator<Sighting> {
  const loop = new ReadLoop(setup);
  const log = new Log();
  try {
    loop.start(log);
    while (!loop.done) {
      try {
        if (!loop.step(STEP_BYTES)) await endOfStep(loop);
      } finally {
        yield* log.sightings.splice(0);
      }
    }
  } finally {
    loop.release();
  }
}

class Log implements Sink {
  readonly sightings: Sighting[] = [];
  readonly #decoders = new Map<ParsedHead, Codec>();

  open(head: ParsedHead): void {
    const encoding = head.description.transferEncoding;
    if (hasContent(head) && needsDecoding(encoding)) this.#decoders.set(head, head.decoder(encoding));
    this.sightings.push({ type: 'open', head, raw: fromBinary(head.block), content: NO_BYTES });
  }

  content(head: ParsedHead, bytes: Uint8Array, start = 0, end = bytes.length): void {
    const raw = view(bytes, start, end);
    const content = hasContent(head) ? (this.#decoders.get(head)?.write(raw) ?? raw) : NO_BYTES;
    this.sightings.push({ type: 'body', head, raw, content });
  }

  delimiter(head: ParsedHead, { bytes, start, end, lineEnd }: DelimiterLine): void {
    this.content(head, fromBinary(lineEnd + toBinary(bytes, start, end)));
  }

  close(head: ParsedHead): void {
    const content = this.#decoders.get(head)?.end() ?? NO_BYTES;
    this.#decoders.delete(head);
    this.sightings.push({ type: 'close', head, raw: NO_BYTES, content });
  }
}
