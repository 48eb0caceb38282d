import { isUtf8, toBinary } from '#platform';
import { isAscii, view } from '../../bytes/bytes.js';
import { type Description, simpleDescription } from '../../headers/description.js';
import { type Field, splitSoundFields } from '../../headers/fields.js';
import type { ParsedHead } from '../../model/parsed/parsed-head.js';
import { TextWindow } from './text-window.js';

/** A form part's head as browsers write it, where nothing needs decoding: no `"`, `%`, `=`, `\` or 8-bit byte. */
const USUAL_FORM_HEAD =
  /Content-Disposition: form-data; name="([ !#$&-<>-[\]-~]*)"(?:; filename="([ !#$&-<>-[\]-~]*)")?\r\n(?:Content-Type: ([a-z]+\/[a-z\d.+-]+)\r\n)?\r\n/y;

/** The commonest of those, a field's. Its name has a fixed place, which spares the cost of capturing it. */
const FIELD_HEAD = /Content-Disposition: form-data; name="[ !#$&-<>-[\]-~]*"\r\n\r\n/y;
const BEFORE_NAME = 'Content-Disposition: form-data; name="'.length;
const AFTER_NAME = '"\r\n\r\n'.length;

/** A form's type is not captured: the constant compares by identity, where a slice takes a call into the runtime. */
const USUAL_BODY_TYPE = /^(?:multipart\/form-data|(multipart\/[a-z-]+)); ?boundary=([\w.+-]+)$/;

/** The description of a bare multipart body whose Content-Type needs no decoding and no repair. */
export function usualBodyDescription(contentType: string): Description | undefined {
  const found = USUAL_BODY_TYPE.exec(contentType);
  if (!found) return undefined;
  const parameters = new Map<string, string>().set('boundary', found[2] as string);
  return simpleDescription(found[1] ?? 'multipart/form-data', undefined, undefined, parameters);
}

/** Nearly every message's header is shorter than this. */
const USUAL_HEADER_BYTES = 16 * 1024;
const BLANK_LINE = /\n\r?\n/g;

/** A header block, and its fields. */
export interface SoundHeader {
  readonly block: string;
  readonly fields: Field[];
}

/**
 * The header of a message, if it is all in `bytes` and no line of it needs repair. One pass over its lines then does
 * the work of the scanner, the splitter and the checks.
 */
export function soundHeader(bytes: Uint8Array, start: number): SoundHeader | undefined {
  const text = toBinary(bytes, start, Math.min(bytes.length, start + USUAL_HEADER_BYTES));
  const found = splitSoundFields(text);
  if (!found || !isUtf8(view(bytes, start, start + found.length))) return undefined;
  return { block: text.slice(0, found.length), fields: found.fields };
}

/** The same for a part, whose header is short enough for the window to show its end. */
export function soundPartHeader(
  bytes: Uint8Array,
  start: number,
  window: TextWindow,
): SoundHeader | undefined {
  const at = (BLANK_LINE.lastIndex = window.moveTo(bytes, start));
  if (!BLANK_LINE.test(window.text)) return undefined;
  const end = start + BLANK_LINE.lastIndex - at;
  // A slice would keep the whole window alive for as long as the part, or even its id.
  const block = toBinary(bytes, start, end);
  const found = splitSoundFields(block);
  return found && (isAscii(block) || isUtf8(view(bytes, start, end)))
    ? { block, fields: found.fields }
    : undefined;
}

/**
 * Recognises the two kinds of head that bodies with many small parts have: the usual one of a form, and a
 * repeat of the one before.
 */
export class HeaderFastPaths {
  /** After a match: the head's bytes as a binary string. */
  block = '';
  readonly #window: TextWindow;
  #previous: Pick<ParsedHead, 'parent' | 'block' | 'description'> | undefined;

  constructor(window = new TextWindow()) {
    this.#window = window;
  }

  /** Offers a head for its next sibling to repeat, as it is now: a caller may edit it before that one arrives. */
  remember({ parent, block, description }: ParsedHead): void {
    this.#previous = { parent, block, description };
  }

  /** The description of the head at `start`, if it is of either kind. */
  match(bytes: Uint8Array, start: number, parent: ParsedHead): Description | undefined {
    const window = this.#window;
    const inherited = parent.container?.forChildren;
    if (inherited?.dialect.escapesNames) {
      const at = (FIELD_HEAD.lastIndex = window.moveTo(bytes, start));
      if (FIELD_HEAD.test(window.text)) {
        const end = FIELD_HEAD.lastIndex;
        this.block = window.text.slice(at, end);
        return simpleDescription(
          inherited.defaultType,
          window.text.slice(at + BEFORE_NAME, end - AFTER_NAME),
          undefined,
        );
      }
      USUAL_FORM_HEAD.lastIndex = at;
      const found = USUAL_FORM_HEAD.exec(window.text);
      if (!found) return undefined;
      this.block = found[0];
      return simpleDescription(found[3] ?? inherited.defaultType, found[1], found[2]);
    }
    const previous = this.#previous;
    if (previous?.parent !== parent) return undefined;
    const at = window.moveTo(bytes, start);
    // Between strings of one length this is equality, without the call into the runtime that `===` makes for slices.
    if (!window.text.slice(at, at + previous.block.length).includes(previous.block)) return undefined;
    this.block = previous.block;
    return previous.description;
  }
}
