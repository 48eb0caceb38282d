// A platform that decodes a body as UTF-8 puts U+FFFD in the place of all bytes that are not UTF-8.
import { encodeUtf8 } from '#platform';
import { MimeError } from '../../errors.js';
import { headerPairs, type HeadersLike } from '../../headers/headers.js';
import type { ParsedHead } from '../../model/parsed/parsed-head.js';
import type { AsciiWindow, DelimiterLine, Sink } from '../events.js';

const REPLACEMENT = '\ufffd';
/** Its UTF-8 bytes, as a binary string. */
const REPLACEMENT_BYTES = '\xef\xbf\xbd';

/** Whether text has a U+FFFD that its declared length does not show to be the sender's own. */
export function mayBeMangled(text: string, headers: HeadersLike): boolean {
  return text.includes(REPLACEMENT) && declaredLength(headers) !== encodeUtf8(text).length;
}

/** Throws where the loss is certain: by the declared length, or by the control characters that only files have. */
export function unlessMangled(text: string, headers: HeadersLike, advice: string): string {
  if (!mayBeMangled(text, headers)) return text;
  // eslint-disable-next-line no-control-regex -- as said above
  if (declaredLength(headers) === undefined && !/[\0-\x08]/.test(text)) return text;
  throw new MimeError(
    'invalid-source',
    `The body was decoded as text, which lost some of its bytes. ${advice}`,
  );
}

function declaredLength(headers: HeadersLike): number | undefined {
  const length = headerPairs(headers).find(([name]) => /^content-length$/i.test(name))?.[1];
  return length ? Number(length) : undefined;
}

/** For a body that may be mangled: gives a defect to each entity that has a U+FFFD. */
export class ReplacementGuard implements Sink {
  readonly #next: Sink;
  /** For each open entity: how much content it has had, and how many bytes of a U+FFFD that ended in. */
  readonly #open = new Map<ParsedHead, { size: number; matched: number }>();

  constructor(next: Sink) {
    this.#next = next;
  }

  open(head: ParsedHead): void {
    const at = head.block.indexOf(REPLACEMENT_BYTES);
    if (at >= 0) head.reportHead('replaced-bytes', at);
    this.#open.set(head, { size: 0, matched: 0 });
    this.#next.open(head);
  }

  content(head: ParsedHead, bytes: Uint8Array, start: number, end: number, window?: AsciiWindow): void {
    const seen = this.#open.get(head);
    for (let at = start; seen && at < end; at++) {
      seen.size++;
      if (bytes[at] !== REPLACEMENT_BYTES.charCodeAt(seen.matched)) seen.matched = 0;
      if (bytes[at] === REPLACEMENT_BYTES.charCodeAt(seen.matched)) seen.matched++;
      if (seen.matched === REPLACEMENT_BYTES.length)
        head.reportContent('replaced-bytes', seen.size - seen.matched);
    }
    this.#next.content(head, bytes, start, end, window);
  }

  delimiter(head: ParsedHead, line: DelimiterLine): void {
    this.#next.delimiter?.(head, line);
  }

  close(head: ParsedHead): void {
    this.#open.delete(head);
    this.#next.close(head);
  }
}
