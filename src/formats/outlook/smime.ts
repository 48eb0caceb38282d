import { part } from '../../mime/build/part.js';
import { binaryOf } from '../../mime/bytes/bytes.js';
import type { Entity } from '../../mime/model/entity.js';
import { formatOf } from '../detect.js';
import { isDocumentName, smimeTypeOf } from '../signed-data.js';
import { hasBody } from './bodies.js';
import { classOf, itemKind } from './items/item-kind.js';
import type { MapiMessage } from './properties.js';
import type { Setting } from './setting.js';

const HEADER_BYTES = 65_536;

/** A signed or encrypted mail has one attachment, which is its whole content as it was sent (MS-OXOSMIME §2.1). */
export function smimeTree(
  { properties, attachments }: MapiMessage,
  { conversion, location, unpack }: Setting,
): Promise<Entity> | undefined {
  const only = attachments.length === 1 ? attachments[0]?.properties : undefined;
  const bytes = only?.bytes('attachData');
  if (!only || !bytes) return undefined;
  // An ordinary mail may have a signed one attached. That stands for the whole only where nothing else would be lost.
  const isSmime =
    /\.SMIME/i.test(classOf(properties)) ||
    (!hasBody(properties) && /^multipart\/signed/i.test(only.line('attachMediaType') ?? ''));
  // The class of a report includes that of the mail which it is about.
  if (!isSmime || itemKind(properties).endsWith('-report')) return undefined;
  conversion.checkSize('An attachment', bytes.length);

  if (formatOf(bytes) === 'cms') {
    const filename = only.line('attachLongName') ?? only.line('attachShortName') ?? 'smime.p7m';
    if (isDocumentName(filename)) return undefined;
    const contentType = `application/pkcs7-mime; smime-type=${smimeTypeOf(bytes)}`;
    return unpack(part(bytes, { contentType, filename }), 'message', location);
  }
  const start = binaryOf(bytes.subarray(0, HEADER_BYTES));
  const isMime =
    /^[a-z][\w-]*:/i.test(start) &&
    /^content-type:\s*(?:multipart\/|application\/(?:x-)?pkcs7)/im.test(start);
  return isMime ? unpack(conversion.parse(bytes, location), 'message', location) : undefined;
}
