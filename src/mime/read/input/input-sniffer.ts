import { encodeUtf8, indexOfByte, toBinary } from '#platform';
import { concat, CR, LF, NO_BYTES } from '../../bytes/bytes.js';
import { type FileKind, SHORT_SIGNATURE_BYTES, startsAs } from '../../bytes/signatures.js';
import { utf16ByMark } from '../../charsets/charsets.js';
import { MimeError } from '../../errors.js';
import type { ParsedHead } from '../../model/parsed/parsed-head.js';
import type { Codec } from '../../transfer/codec.js';
import { crlfEncoder } from '../../transfer/line-ends.js';
import type { ChunkSink } from '../events.js';
import type { ReadState } from '../read-state.js';
import { ContentEncodingCheck } from '../tokenizer/content-encoding.js';
import { converted } from './input-sniffer/conversion.js';
import { DoubledCrSniffer } from './input-sniffer/doubled-cr.js';
import { MailboxWatcher } from './input-sniffer/mailbox-watcher.js';

/** How far to look for an LF before taking CR for the line end. */
const LOOKAHEAD = 2048;

/** The files that people mistake for a message, and what to call them. */
const MISTAKEN_FILES: readonly (readonly [FileKind, what: string])[] = [
  ['compound-file', 'an Outlook .msg or other Office file; open a .msg with toMime from mimetree/formats'],
  ['tnef', 'an Outlook winmail.dat (TNEF) file; open it with toMime from mimetree/formats'],
  ['gzip', 'gzip data; decompress it first'],
  ['zstd', 'zstd data; decompress it first'],
  ['zip', 'a ZIP archive'],
  ['pdf', 'a PDF document'],
  ['png', 'a PNG image'],
  ['jpeg', 'a JPEG image'],
  ['gif', 'a GIF image'],
  ['json-or-rtf', 'JSON or RTF'],
  ['markup', 'HTML or XML'],
];

/** Looks at the start of the input: converts a file saved in an odd form, and names one that is not MIME. */
export class InputSniffer implements ChunkSink {
  readonly #first: ChunkSink;

  /** `root` is the head of a bare body. */
  constructor(next: ChunkSink, state: ReadState, root: ParsedHead | undefined) {
    // The bytes of a bare body that is one leaf are content, and are never altered.
    const mayConvert = state.rules.convertsSavedFiles && root?.kind !== 'leaf';
    const rest = root && !mayConvert ? next : new FirstLineSniffer(next, state, mayConvert);
    this.#first = root ? new ContentEncodingCheck(rest, root) : rest;
  }

  write(chunk: Uint8Array): void {
    this.#first.write(chunk);
  }

  end(): void {
    this.#first.end();
  }
}

class FirstLineSniffer implements ChunkSink {
  readonly #state: ReadState;
  readonly #mayConvert: boolean;
  #next: ChunkSink;
  #held: Uint8Array | undefined = NO_BYTES;

  constructor(next: ChunkSink, state: ReadState, mayConvert: boolean) {
    this.#next = next;
    this.#state = state;
    this.#mayConvert = mayConvert;
  }

  write(chunk: Uint8Array): void {
    if (!this.#held) {
      this.#next.write(chunk);
      return;
    }
    const start = (this.#held = this.#held.length > 0 ? concat([this.#held, chunk]) : chunk);
    const enough = this.#mayConvert
      ? start.length >= LOOKAHEAD || indexOfByte(start, LF, 0) >= 0
      : start.length >= SHORT_SIGNATURE_BYTES;
    if (enough) this.#decide(start);
  }

  end(): void {
    if (this.#held) this.#decide(this.#held);
    this.#next.end();
  }

  #decide(start: Uint8Array): void {
    this.#held = undefined;
    const feed = indexOfByte(start, LF, 0);
    const firstLine = toBinary(start, 0, Math.min(feed < 0 ? start.length : feed, LOOKAHEAD));
    if (!this.#state.bare) refuseOtherFormats(firstLine);
    if (this.#mayConvert) this.#next = this.#converter(start, firstLine, feed >= 0 && feed < LOOKAHEAD);
    this.#next.write(start);
  }

  #converter(start: Uint8Array, firstLine: string, endsInLf: boolean): ChunkSink {
    const state = this.#state;
    const utf16 = state.transcoded ? undefined : (utf16ByMark(start) ?? utf16ByZeros(firstLine));
    if (utf16) {
      state.transcoded = true;
      return converted(
        'utf-16-input',
        fromUtf16(utf16),
        new FirstLineSniffer(this.#next, state, true),
        state,
      );
    }
    const mayBeMailbox = startsAs('mbox', firstLine) || /^(?:\xef\xbb\xbf)?\r?$/.test(firstLine);
    const next = mayBeMailbox ? new MailboxWatcher(this.#next, state) : this.#next;
    return !endsInLf && /\r./s.test(firstLine)
      ? converted('cr-line-ends', crlfEncoder(CR), next, state)
      : new DoubledCrSniffer(next, state);
  }
}

function refuseOtherFormats(firstLine: string): void {
  const what = MISTAKEN_FILES.find(([kind]) => startsAs(kind, firstLine))?.[1];
  if (what) throw new MimeError('not-mime', `The input is not MIME. It looks like ${what}.`, { offset: 0 });
}

/** Headers are ASCII, so without a byte order mark UTF-16 shows in every other byte being zero. */
function utf16ByZeros(start: string): string | undefined {
  if (/^(?:[ -~]\0){4}/.test(start)) return 'utf-16le';
  return /^(?:\0[ -~]){4}/.test(start) ? 'utf-16be' : undefined;
}

function fromUtf16(charset: string): Codec {
  const decoder = new TextDecoder(charset);
  return {
    write: (chunk) => encodeUtf8(decoder.decode(chunk, { stream: true })),
    end: () => encodeUtf8(decoder.decode()),
  };
}
