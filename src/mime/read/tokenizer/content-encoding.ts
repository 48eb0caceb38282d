import { decodeUtf8, toBinary } from '#platform';
import { concat, HYPHEN, NO_BYTES, view } from '../../bytes/bytes.js';
import { SHORT_SIGNATURE_BYTES, startsAs } from '../../bytes/signatures.js';
import { quote } from '../../errors.js';
import { codingsOf } from '../../model/compression.js';
import type { ParsedHead } from '../../model/parsed/parsed-head.js';
import type { ChunkSink } from '../events.js';

/** Compressed data is as good as never text for this long. */
const SAMPLE_BYTES = 64;
const COMPRESSED = ['gzip', 'zstd', 'zlib'] as const;

/* eslint-disable no-control-regex -- these look for binary data */
const NOT_TEXT = /[\0-\x08\x0b\x0c\x0e-\x1f\x7f]|\ufffd./s;
const NOT_ASCII_TEXT = /[^\t\r\n -~]/;
/* eslint-enable no-control-regex */
/** Codings whose data always has a signature. */
const CODINGS_WITH_SIGNATURE = /^(?:(?:x-)?gzip|zstd)$/i;

/** The Content-Encoding that a head names, unless that is none. */
export function codingOf(head: ParsedHead): string | undefined {
  return codingsOf(head.headers.getAll('content-encoding')).join(', ') || undefined;
}

export function contentEncodedError(head: ParsedHead, coding: string): Error {
  const message = `The body is still under Content-Encoding ${quote(coding)}. Pass it to decompress, from mimetree/http.`;
  return head.error('content-encoded', message, head.bodyOffset);
}

/**
 * Refuses a body that is still under its Content-Encoding. The header alone cannot tell: fetch and middleware
 * decode a body and leave it in place. Nor can a signature, which brotli and raw deflate lack. So where the
 * header names a coding, a multipart or a form must start as text.
 */
export class ContentEncodingCheck implements ChunkSink {
  readonly #next: ChunkSink;
  readonly #head: ParsedHead;
  #held: Uint8Array | undefined = NO_BYTES;

  constructor(next: ChunkSink, head: ParsedHead) {
    this.#next = next;
    this.#head = head;
  }

  write(chunk: Uint8Array): void {
    if (!this.#held) this.#next.write(chunk);
    else this.#judge(this.#held.length > 0 ? concat([this.#held, chunk]) : chunk, false);
  }

  end(): void {
    if (this.#held) this.#judge(this.#held, true);
    this.#next.end();
  }

  #judge(start: Uint8Array, last: boolean): void {
    this.#held = start;
    if (start.length < SHORT_SIGNATURE_BYTES && !last) return;
    const head = this.#head;
    const hasDelimiters = head.container?.boundary !== undefined;
    const isUsual = hasDelimiters && start[0] === HYPHEN && start[1] === HYPHEN;
    if (!isUsual && !this.#check(start, hasDelimiters, last)) return;
    this.#held = undefined;
    this.#next.write(start);
  }

  /** Returns false if more of the body is needed. */
  #check(start: Uint8Array, hasDelimiters: boolean, last: boolean): boolean {
    const head = this.#head;
    const text = toBinary(start, 0, Math.min(start.length, SAMPLE_BYTES));
    if (COMPRESSED.some((kind) => startsAs(kind, text))) {
      const coding = codingOf(head);
      if (coding === undefined && (head.kind === 'leaf' || head.headers.has('content-encoding'))) return true;
      throw contentEncodedError(head, coding ?? 'gzip or the like');
    }
    if (head.kind !== 'multipart') return true;
    // After a multipart's first line may come anything.
    const feed = hasDelimiters ? text.indexOf('\n') : -1;
    const isWhole = last || feed >= 0 || text.length === SAMPLE_BYTES;
    const sample = feed >= 0 ? text.slice(0, feed) : text;
    if (isWhole && !NOT_ASCII_TEXT.test(sample)) return true;
    const coding = codingOf(head);
    if (coding === undefined || CODINGS_WITH_SIGNATURE.test(coding)) return true;
    if (isWhole && NOT_TEXT.test(decodeUtf8(view(start, 0, sample.length))))
      throw contentEncodedError(head, coding);
    return isWhole;
  }
}
