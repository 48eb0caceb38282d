// Text must read in its new place as it did in the old one, even where something else named its charset there.
import type { ByteSource } from '../../bytes/byte-source.js';
import { concat, isAscii } from '../../bytes/bytes.js';
import { coversEightBit, decodeText, resolveCharset, UTF_8 } from '../../charsets/charsets.js';
import { WINDOWS_1252 } from '../../charsets/labels.js';
import { ignoreDefects } from '../../defects.js';
import { isJsonType } from '../../headers/description.js';
import type { Entity } from '../../model/entity.js';
import type { Head } from '../../model/head.js';
import { needsDecoding } from '../../transfer/encodings.js';
import { charsetWithin, type Place, staysAsRead } from './place.js';

export function isTextType(mediaType: string): boolean {
  return mediaType.startsWith('text/') || isJsonType(mediaType) || /[/+]xml$/.test(mediaType);
}

/** The charset that an entity must name here, if its own headers do not do that. `content` gives its decoded bytes. */
export function charsetFor(
  { kind, head, body }: Entity,
  place: Place,
  content: () => ByteSource,
): string | undefined {
  if (kind === 'leaf' && !staysAsRead(place)) {
    // A form's field is UTF-8 without saying so, which nobody assumes elsewhere.
    const leavesForm =
      head.textRules.isFormField && place.dialect.needsAsciiHeaders && !place.dialect.hasFields;
    return travellingCharset(head, content, leavesForm ? UTF_8 : place.charset && WINDOWS_1252);
  }
  if (!body.original?.head.context.transcoded || !needsDecoding(body.encoding))
    return transcodedCharset(head);
  // Encoded content in a UTF-16 file was not converted, and the charsets that it inherited now say UTF-8.
  if (kind === 'leaf') return travellingCharset(head, content);
  return coversEightBit(head.label) ? undefined : head.textRules.fallback;
}

/** UTF-8 for an entity whose input was converted from UTF-16, and whose own charset is therefore false. */
export function transcodedCharset(head: Head): string | undefined {
  return head.label !== undefined && head.textRules.label !== head.label ? UTF_8 : undefined;
}

/** The charset that text inherited where it was read, or else `assumed`, if the text needs that to be named. */
export function travellingCharset(
  head: Head,
  content: () => ByteSource,
  assumed?: string,
): string | undefined {
  if (head.dialect === undefined) return undefined;
  const { label, fallback, isFormField } = head.textRules;
  if (label !== head.label) return transcodedCharset(head);
  const candidate = fallback ?? assumed;
  const { mediaType, filename } = head.description;
  if (candidate === undefined || coversEightBit(label) || !isTextType(mediaType)) return undefined;
  const { chunks } = content();
  if (!chunks) {
    // A stream may yet turn out to be UTF-8. A reader's own guess covers windows-1252, and a form does not label files.
    const isUpload = head.dialect.hasFields && filename !== undefined;
    return isUpload || resolveCharset(candidate) === WINDOWS_1252 ? undefined : candidate;
  }
  const bytes = concat(chunks);
  const text = decodeText(bytes, label, fallback, ignoreDefects, isFormField ? undefined : mediaType);
  return !isAscii(text) && text === decodeText(bytes, candidate, undefined, ignoreDefects)
    ? candidate
    : undefined;
}

/** Whether unlabelled bytes in a parsed entity would be read here in the charset that they were read in. */
export function inheritsAlike({ head, body }: Entity, place: Place): boolean {
  const read = body.original?.head;
  const inherited = (read?.container ?? read?.parent?.container)?.forChildren.label;
  const before = charsetWithin(charsetWithin(undefined, inherited), read?.container ? undefined : head.label);
  return charsetWithin(before, head.formCharset) === charsetWithin(place.charset, head.label);
}
