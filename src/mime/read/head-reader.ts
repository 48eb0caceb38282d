import { fromBinary, isUtf8, toBinary } from '#platform';
import { isAscii } from '../bytes.js';
import { MimeError } from '../errors.js';
import { NO_SURROUNDINGS } from '../head.js';
import { describe } from '../headers/description.js';
import { type Field, splitFields, trimBlanks } from '../headers/fields.js';
import { ParsedHead } from '../parsed-head.js';
import type { Boundaries } from './boundaries.js';
import { HeadScanner } from './head-scanner.js';
import { QuickHeads } from './quick-heads.js';
import type { Reading } from './reading.js';

/** Turns header blocks into described heads, one after another. */
export class HeadReader {
  readonly #reading: Reading;
  readonly #boundaries: Boundaries;
  readonly #quick: QuickHeads;
  #scanner: HeadScanner | undefined;

  constructor(reading: Reading, boundaries: Boundaries) {
    this.#reading = reading;
    this.#boundaries = boundaries;
    this.#quick = new QuickHeads(boundaries.window);
  }

  /**
   * Reads the head at `start`, whose offset in the input is `offset`. Gives `more` if it is not all there yet,
   * to be asked again with the same start; `none` if a delimiter is followed by no part.
   */
  read(
    bytes: Uint8Array,
    start: number,
    last: boolean,
    parent: ParsedHead | undefined,
    index: number,
    offset: number,
  ): ParsedHead | 'more' | 'none' {
    const reading = this.#reading;
    const limit = reading.headerLimit(parent);
    const isPart = parent?.kind === 'multipart';
    if (!this.#scanner && isPart) {
      if (start === bytes.length) return last ? 'none' : 'more';
      const description = this.#quick.match(bytes, start, parent);
      const { block } = this.#quick;
      if (description && block.length <= limit)
        return new ParsedHead(reading, parent, index, block, offset, description);
    }
    const scanner = (this.#scanner ??= new HeadScanner(isPart ? 'part' : parent ? 'message' : 'top'));
    if (!scanner.scan(bytes, start, last, this.#boundaries, limit)) {
      if (scanner.seen <= limit) return 'more';
      throw reading.exceeded(
        'maxHeaderBytes',
        new ParsedHead(reading, parent, index, '', offset),
        offset,
        limit,
      );
    }
    this.#scanner = undefined;
    if (isPart && scanner.seen === 0) return 'none';

    const text = toBinary(bytes, start, start + scanner.seen);
    const length = scanner.startsAtDelimiter
      ? scanner.preludeLength
      : lengthBeforeOwnDelimiter(text, scanner);
    const head = new ParsedHead(reading, parent, index, text.slice(0, length), offset);
    head.preludeLength = scanner.preludeLength;
    if (!parent) this.#checkTop(head, text, scanner);
    for (const [code, at] of scanner.defects) head.reportHead(code, at);
    describeHead(head);
    if (scanner.ending === 'body' || length < scanner.length) {
      if (parent || length > scanner.preludeLength) head.reportHead('missing-blank-line', length);
    } else if (
      scanner.ending === 'blank' &&
      head.defects.length === 0 &&
      !head.description.mediaType.startsWith('multipart/')
    ) {
      this.#quick.remember(head);
    }
    return head;
  }

  #checkTop(head: ParsedHead, text: string, scanner: HeadScanner): void {
    const headless = head.block.length === head.preludeLength;
    if (scanner.startsAtDelimiter) {
      head.defaultType = /^content-disposition:[ \t]*form-data/im.test(text)
        ? 'multipart/form-data'
        : 'multipart/mixed';
    } else if (text.length === scanner.preludeLength) {
      throw new MimeError('not-mime', 'The input is empty: it has neither headers nor a body.', {
        offset: 0,
      });
    } else if (
      text.slice(0, text.indexOf('\n', head.preludeLength) >>> 0).includes('\0') ||
      (headless && text.includes('\0'))
    ) {
      throw new MimeError(
        'not-mime',
        'The input is binary data, not MIME. For a bare body, give its contentType.',
        { offset: 0 },
      );
    }
    for (const code of this.#reading.earlyDefects) head.reportHead(code);
    if (headless) head.reportHead('missing-headers', head.preludeLength);
  }
}

/** Describes a head from its own fields, and records what is wrong with them. */
export function describeHead(head: ParsedHead, fields: readonly Field[] = head.originalFields()): void {
  const ascii = isAscii(head.block);
  for (const { name, value, raw = '', offset } of fields) {
    if (name === '') head.reportHead('invalid-header-line', offset);
    else if (offset !== undefined && (raw[name.length] !== ':' || !(ascii || isAscii(name))))
      head.reportHead('invalid-field-name', offset);
    if (!ascii && !isAscii(value) && !isUtf8(fromBinary(value))) head.reportHead('non-utf-8-header', offset);
  }
  head.describe(fields, (code, at) => {
    head.reportHead(code, at);
  });
}

/** Where the blank line after a multipart's headers is missing, its first delimiter ends them. */
function lengthBeforeOwnDelimiter(text: string, { length, preludeLength }: HeadScanner): number {
  if (!text.includes('\n--')) return length;
  const block = text.slice(0, length);
  const fields = splitFields(block, preludeLength);
  const { mediaType, parameters } = describe(fields, NO_SURROUNDINGS);
  if (!mediaType.startsWith('multipart/')) return length;
  const delimiter = `--${trimBlanks(parameters.get('boundary') ?? '')}`;
  const index = fields.findIndex(
    ({ raw = '' }) => raw.startsWith(delimiter) && (delimiter === '--' || trimBlanks(raw) === delimiter),
  );
  // Junk just before the delimiter is the preamble, since no field follows it.
  const before = fields.slice(0, Math.max(index, 0)).findLast((field) => field.name !== '');
  return before ? (before.offset ?? 0) + (before.raw?.length ?? 0) : length;
}
