import { view } from '../mime/bytes/bytes.js';
import { ignoreDefects } from '../mime/defects.js';
import { type ErrorCode, MimeError, quote } from '../mime/errors.js';
import type { ParsedHead } from '../mime/model/parsed/parsed-head.js';
import type { AsciiWindow, DelimiterLine, Sink } from '../mime/read/events.js';
import type { Codec } from '../mime/transfer/codec.js';
import { createDecoder, needsDecoding } from '../mime/transfer/encodings.js';
import { accepts, type CheckedRule, fieldOf, type FileRules } from './file-rules.js';
import { WILDCARD } from './name-keys.js';
import { URL_ENCODED } from './url-encoded/scanner.js';

/** No honest encoding takes more than this for a byte, and this beside. Blanks in base64 decode to nothing at all. */
const ENCODED_BYTES_PER_BYTE = 4;
const ENCODED_EXTRA_BYTES = 64 * 1024;

/** The file that is arriving, where its rule bounds its size. */
interface MeasuredFile {
  readonly maxBytes: number;
  /** The bound is on the file, not on the base64 that some clients send it in. */
  readonly decoder: Codec | undefined;
  size: number;
  encodedSize: number;
}

/** Holds a form to its `files` rules. It stands before the driver's sink, which so never hears of a refused file. */
export class FileGuard implements Sink {
  readonly #sink: Sink;
  readonly #rules: FileRules;
  readonly #counts = new Map<string, number>();
  readonly #rulesWithFile = new Set<CheckedRule>();
  /** A part named `''`: a file input that was left empty, unless content follows. */
  #undecided: ParsedHead | undefined;
  #measured: MeasuredFile | undefined;

  constructor(sink: Sink, rules: FileRules) {
    this.#sink = sink;
    this.#rules = rules;
  }

  open(head: ParsedHead): void {
    const { filename, mediaType } = head.description;
    if (!head.parent) {
      if (mediaType === URL_ENCODED)
        this.#checkRequired(' A urlencoded body cannot carry one; send multipart/form-data.');
    } else if (filename === '') {
      this.#undecided = head;
      return;
    } else if (filename !== undefined) {
      this.#admit(head);
    }
    this.#sink.open(head);
  }

  content(head: ParsedHead, bytes: Uint8Array, start: number, end: number, window?: AsciiWindow): void {
    if (head === this.#undecided) {
      this.#undecided = undefined;
      this.#admit(head);
      this.#sink.open(head);
    }
    const file = this.#measured;
    if (file?.decoder) growEncoded(file, head, file.decoder, view(bytes, start, end));
    else if (file) grow(file, head, end - start);
    this.#sink.content(head, bytes, start, end, window);
  }

  delimiter(head: ParsedHead, line: DelimiterLine): void {
    this.#sink.delimiter?.(head, line);
    // The epilogue may be long in coming, and can bring no file.
    if (line.closes && !head.parent) this.#checkRequired();
  }

  close(head: ParsedHead): void {
    if (head === this.#undecided) {
      this.#undecided = undefined;
      return;
    }
    const file = this.#measured;
    if (file?.decoder) grow(file, head, file.decoder.end().length);
    this.#measured = undefined;
    if (!head.parent) this.#checkRequired();
    this.#sink.close(head);
  }

  /** Checks all that a file's headers show. */
  #admit(head: ParsedHead): void {
    const name = head.name ?? '';
    const { mediaType, filename = '', transferEncoding } = head.description;
    const rule = this.#rules.for(name);
    if (!rule) {
      const fields = this.#rules.all.map((other) => quote(other.name)).join(', ');
      const advice = fields === '' ? 'This form takes no files.' : `Send files only in ${fields}.`;
      throw refusal(head, 'unexpected-file', `is a file, and the field ${quote(name)} takes none. ${advice}`);
    }
    const field = fieldOf(rule, name);
    const count = (this.#counts.get(field) ?? 0) + 1;
    if (count > rule.maxCount) {
      const complaint = `makes more files in the field ${quote(name)} than its maxCount (${rule.maxCount}).`;
      throw refusal(head, 'limit-exceeded', `${complaint} Send fewer files.`, 'maxCount');
    }
    if (!accepts(rule, mediaType, filename)) {
      const complaint = `has the type ${quote(mediaType)}, and the field ${quote(name)} accepts only`;
      throw refusal(head, 'unsupported-media-type', `${complaint} ${rule.accept.join(', ')}.`);
    }
    this.#counts.set(field, count);
    this.#rulesWithFile.add(rule);
    const { maxBytes } = rule;
    if (maxBytes === Infinity) return;
    const decoder = needsDecoding(transferEncoding)
      ? createDecoder(transferEncoding, ignoreDefects)
      : undefined;
    const declared = decoder ? '' : (head.headers.get('content-length') ?? '');
    if (/^\d+$/.test(declared) && Number(declared) > maxBytes) throw tooLarge(head, maxBytes);
    this.#measured = { maxBytes, decoder, size: 0, encodedSize: 0 };
  }

  #checkRequired(advice = ''): void {
    for (const rule of this.#rules.all) {
      if (!rule.required || this.#rulesWithFile.has(rule)) continue;
      const field = rule.name;
      const place = field === WILDCARD ? '' : ` in the field ${quote(field)}`;
      throw new MimeError('missing-file', `The form must have a file${place}, and has none.${advice}`, {
        field,
        path: [],
      });
    }
  }
}

function grow(file: MeasuredFile, head: ParsedHead, bytes: number): void {
  file.size += bytes;
  if (file.size > file.maxBytes) throw tooLarge(head, file.maxBytes);
}

function growEncoded(file: MeasuredFile, head: ParsedHead, decoder: Codec, encoded: Uint8Array): void {
  file.encodedSize += encoded.length;
  if (file.encodedSize > ENCODED_BYTES_PER_BYTE * file.maxBytes + ENCODED_EXTRA_BYTES)
    throw tooLarge(head, file.maxBytes);
  grow(file, head, decoder.write(encoded).length);
}

function tooLarge(head: ParsedHead, maxBytes: number): MimeError {
  const complaint = `is larger than the maxBytes (${maxBytes}) of the field ${quote(head.name ?? '')}.`;
  return refusal(head, 'limit-exceeded', `${complaint} Send a smaller file.`, 'maxBytes');
}

function refusal(head: ParsedHead, code: ErrorCode, complaint: string, limit?: string): MimeError {
  const { offset, path } = head.position;
  return new MimeError(code, `${head.title} ${complaint}`, { offset, path, field: head.name ?? '', limit });
}
