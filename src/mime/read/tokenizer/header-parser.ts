import { fromBinary, isUtf8, toBinary } from '#platform';
import { isAscii, view } from '../../bytes/bytes.js';
import { startsAs } from '../../bytes/signatures.js';
import { describe } from '../../headers/description.js';
import { fieldNameAt, splitFields, trimBlanks } from '../../headers/fields.js';
import { endHeaderBlock } from '../../headers/stray-lines.js';
import { DETAIL_BYTES } from '../../model/budget.js';
import { DEFAULT_FIELD_CONTEXT } from '../../model/head.js';
import { ParsedHead } from '../../model/parsed/parsed-head.js';
import type { ReadState } from '../read-state.js';
import type { Boundaries } from './boundaries.js';
import { HeaderBlockScanner } from './header-block-scanner.js';
import { HeaderFastPaths, type SoundHeader, soundHeader, soundPartHeader } from './header-fast-paths.js';

/** Turns header blocks into described heads, one after another. */
export class HeaderParser {
  readonly #state: ReadState;
  readonly #boundaries: Boundaries;
  readonly #quick: HeaderFastPaths;
  #scanner: HeaderBlockScanner | undefined;

  constructor(state: ReadState, boundaries: Boundaries) {
    this.#state = state;
    this.#boundaries = boundaries;
    this.#quick = new HeaderFastPaths(boundaries.window);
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
    const state = this.#state;
    const limit = state.headerLimit(parent);
    const isPart = parent?.kind === 'multipart';
    if (!this.#scanner && isPart) {
      if (start === bytes.length) return last ? 'none' : 'more';
      let description = this.#quick.match(bytes, start, parent);
      // The strings are slices of a window on the input, and would keep in memory what has gone to the store.
      if (description && state.options.store)
        description = this.#quick.match(view(bytes, start, start + this.#quick.block.length), 0, parent);
      const { block } = this.#quick;
      if (description && block.length <= limit)
        return new ParsedHead(state, parent, index, block, offset, description);
    }
    const sound = this.#scanner ? undefined : this.#soundHeader(bytes, start, parent);
    if (sound && sound.block.length <= limit && sound.fields.length * DETAIL_BYTES <= state.budget.left) {
      // A message's fields are nearly always asked for again, and a part's hardly ever.
      const head = new ParsedHead(
        state,
        parent,
        index,
        sound.block,
        offset,
        undefined,
        isPart ? undefined : sound,
      );
      head.describe(sound.fields, (code, at) => head.reportHead(code, at));
      if (isPart && head.defects.length === 0) this.#quick.remember(head);
      return head;
    }
    const scanner = (this.#scanner ??= new HeaderBlockScanner(isPart ? 'part' : parent ? 'message' : 'top'));
    const complete = scanner.scan(bytes, start, last, this.#boundaries, limit);
    if (!complete && scanner.seen <= limit) return 'more';
    this.#scanner = undefined;
    if (isPart && scanner.seen === 0) return 'none';
    // Half a head would be refused for the wrong reason. Left unread, it shows as the cut that it is.
    if (isPart && scanner.isCutOff && !state.rules.readsCutOffHeads) return 'more';

    const fits = complete && scanner.fields * DETAIL_BYTES <= state.budget.left;
    const seen = fits ? toBinary(bytes, start, start + scanner.seen) : '';
    const { preludeLength } = scanner;
    const length = fits ? blockLength(seen, scanner) : 0;
    // A slice would keep all that was seen alive.
    const block = length === seen.length ? seen : toBinary(bytes, start, start + length);
    const head = new ParsedHead(state, parent, index, block, offset, undefined, {
      preludeLength,
      defaultType: scanner.startsAtDelimiter ? typeWithoutHeaders(seen) : undefined,
      // A message's fields are nearly always asked for again, and a part's hardly ever.
      fields: isPart ? undefined : splitFields(block, preludeLength),
    });
    if (!complete) throw state.exceeded('maxHeaderBytes', head, offset, limit);
    if (!fits) throw state.exceeded('maxMemoryBytes', head, offset);
    if (!parent) examineTop(head, seen, scanner, state);
    for (const [code, at] of scanner.defects) head.reportHead(code, at);
    describeHead(head);
    const runsIntoBody = length < scanner.length || (scanner.ending === 'body' && length === scanner.length);
    if (runsIntoBody && (parent || length > preludeLength)) head.reportHead('missing-blank-line', length);
    const isSound = scanner.ending === 'blank' && head.defects.length === 0;
    if (isSound) this.#quick.remember(head);
    return head;
  }

  #soundHeader(bytes: Uint8Array, start: number, parent: ParsedHead | undefined): SoundHeader | undefined {
    if (parent?.kind === 'multipart') return soundPartHeader(bytes, start, this.#boundaries.window);
    return parent || this.#state.earlyDefects.length > 0 ? undefined : soundHeader(bytes, start);
  }
}

/** Describes a head from its own fields, and records what is wrong with them. */
export function describeHead(head: ParsedHead): void {
  const fields = head.originalFields();
  const { block } = head;
  const ascii = isAscii(block);
  // A form's `_charset_` field labels its names too.
  const isLegible = ascii || head.formCharset !== undefined || isUtf8(fromBinary(block));
  for (const field of head.isBareBody ? [] : fields) {
    const { name, offset = 0 } = field;
    if (name === '') head.reportHead('invalid-header-line', offset);
    else if (block[offset + name.length] !== ':' || !(ascii || isAscii(name)))
      head.reportHead('invalid-field-name', offset);
    if (!isLegible && !isUtf8(fromBinary(field.value))) head.reportHead('non-utf-8-header', offset);
  }
  head.describe(fields, (code, at) => head.reportHead(code, at));
}

/** What a body is that was saved without its headers, and so starts at a delimiter. */
function typeWithoutHeaders(seen: string): string {
  return /^content-disposition:[ \t]*form-data/im.test(seen) ? 'multipart/form-data' : 'multipart/mixed';
}

/** The top of the input may lack its headers, or be no MIME at all. `seen` is its first lines. */
function examineTop(head: ParsedHead, seen: string, scanner: HeaderBlockScanner, state: ReadState): void {
  const { preludeLength, startsAtDelimiter } = scanner;
  if (!startsAtDelimiter && seen.length === preludeLength) {
    throw head.error('not-mime', 'The input is empty: it has neither headers nor a body.', 0);
  } else if (!startsAtDelimiter && fieldNameAt(seen, preludeLength) === undefined && seen.includes('\0')) {
    throw head.error(
      'not-mime',
      'The input is binary data, not MIME. For a bare body, give its contentType.',
      0,
    );
  }
  for (const code of state.earlyDefects) head.reportHead(code);
  if (startsAs('emlx', seen)) head.reportHead('emlx-framing');
  if (head.block.length === preludeLength) head.reportHead('missing-headers', preludeLength);
}

/** The scanner ends a block with its last field. What the fields say can move that end. */
function blockLength(seen: string, { length, preludeLength, startsAtDelimiter }: HeaderBlockScanner): number {
  if (startsAtDelimiter) return preludeLength;
  const hasLinesBeforeBlank = length < seen.length && /\n\r?\n$/.test(seen.slice(-3));
  if (!hasLinesBeforeBlank && !seen.includes('\n--')) return length;
  const fields = splitFields(seen.slice(0, length), preludeLength);
  const description = describe(fields, DEFAULT_FIELD_CONTEXT);
  if (hasLinesBeforeBlank && endHeaderBlock(splitFields(seen, length), description)) return seen.length;
  const { mediaType, parameters } = description;
  if (!mediaType.startsWith('multipart/')) return length;
  // Where the blank line after a multipart's headers is missing, its own first delimiter ends them.
  const delimiter = `--${trimBlanks(parameters.get('boundary') ?? '')}`;
  const index = fields.findIndex(
    ({ raw = '' }) => raw.startsWith(delimiter) && (delimiter === '--' || trimBlanks(raw) === delimiter),
  );
  // Junk just before the delimiter is the preamble, since no field follows it.
  const before = fields.slice(0, Math.max(index, 0)).findLast((field) => field.name !== '');
  return before ? (before.offset ?? 0) + (before.raw?.length ?? 0) : length;
}
