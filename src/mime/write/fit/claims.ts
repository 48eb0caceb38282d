// Headers describe the bytes that are written. These are the fields that make a claim about those bytes.
import { startOf } from '../../bytes/byte-source.js';
import { type Field, isCallers, isDigest } from '../../headers/fields.js';
import { codingsOf, type Compression, compressionNamed, compressionOf } from '../../model/compression.js';
import type { Entity } from '../../model/entity.js';
import { sizeOf } from '../emit/pieces.js';
import { layOut } from '../layout/lay-out.js';
import { fitAsFile } from './content.js';
import { type FittedBody, withChanges } from './fitted-body.js';
import { type Place, staysAsRead } from './place.js';
import { decoded } from '../../model/recoded.js';

/** The compression that a Content-Encoding names and that the bytes are still under, or `undone` if they are not. */
export function compressionIn(
  { kind, head, body }: Entity,
  place: Place,
): Compression | 'undone' | undefined {
  if (head.asBuilt || (staysAsRead(place) && !place.dialect.isBesideBody)) return undefined;
  const field = head.headers.getAll('content-encoding');
  const named = compressionNamed(codingsOf(field).at(-1));
  if (!named) return undefined;
  if (kind !== 'leaf' || head.contentEncoding === undefined) return 'undone';
  const content = decoded(body, head);
  const start = content.chunks ? startOf(content.chunks) : content.start?.();
  // With no bytes to go by, the label is believed.
  if (!start) return named;
  if (compressionOf(field, start)) return named;
  return head.isBareBody || named.hasSignature(start) === false ? 'undone' : undefined;
}

/**
 * Whether only the first bytes of a stream can tell if it is still compressed. One of a known size does not wait for
 * them, since the payload's length is promised before it is read.
 */
export function waitsForStart(entity: Entity, place: Place): boolean {
  if (entity.kind !== 'leaf' || entity.head.asBuilt || entity.body.container) return false;
  const { content } = entity.body;
  return content.size === undefined && !content.start?.() && typeof compressionIn(entity, place) === 'object';
}

/** Compressed content as the file that it is, such as `note.txt.gz`. */
export function fitAsCompressedFile(
  { head, body, filename = '' }: Entity,
  { mediaType, extension }: Compression,
  place: Place,
): FittedBody {
  const hasExtension = filename.toLowerCase().endsWith(extension.toLowerCase());
  return withChanges(fitAsFile(decoded(body, head), head, place, mediaType), {
    filename: hasExtension ? filename : (filename || 'blob') + extension,
    contentEncoding: null,
  });
}

/** Corrects or drops a Content-Length or a digest that would not be true of the fitted body. */
export function withTrueClaims(body: FittedBody, entity: Entity, place: Place): FittedBody {
  const { head } = entity;
  const fitted: FittedBody = entity.body.original?.head.context.transcoded
    ? { ...body, keeps: 'nothing' }
    : body;
  if (head.asBuilt || (fitted.keeps === 'bytes' && !head.isEdited && staysAsRead(place))) return body;
  const [length] = head.headers.fieldsNamed('content-length');
  const size = length && sizeOf(layOut(fitted.content));
  const claimed = length && /^\d+$/.test(length.value) ? Number(length.value) : undefined;
  // A length that was counted on other content shows that a digest beside it was too.
  const given = entity.kind === 'leaf' && !head.dialect ? entity.body.content.size : undefined;
  const isMiscounted = claimed !== undefined && given !== undefined && claimed !== given && claimed !== size;
  const isStale = (field: Field): boolean =>
    isDigest(field.name) && (isMiscounted || !digestHolds(field, fitted, entity));
  const checked = head.headers.list.some(isStale) ? withChanges(fitted, { digests: null }) : fitted;

  // Beside a body, the payload's own length is sent.
  if (!length || place.dialect.isBesideBody || (size !== undefined && claimed === size)) return checked;
  if (!isCallers(length)) {
    const isAsRead = fitted.keeps === 'bytes' && head.dialect && (staysAsRead(place) || size === undefined);
    return isAsRead ? checked : withChanges(checked, { contentLength: null });
  }
  const { content } = checked;
  if (size !== undefined || claimed === undefined || content.kind !== 'bytes' || content.encoding)
    return withChanges(checked, { contentLength: size ?? null });
  return { ...checked, content: { ...content, checks: { ...content.checks, length: claimed } } };
}

/** A leaf's digest covers its decoded content, and a container's its very bytes. A caller's own is believed. */
function digestHolds(field: Field, { keeps }: FittedBody, { kind, head, body }: Entity): boolean {
  if (kind !== 'leaf') return isCallers(field) || (keeps === 'bytes' && head.dialect !== undefined);
  if (keeps === 'nothing') return false;
  return (
    isCallers(field) || head.dialect !== undefined || body.copiedFrom?.headers.get(field.name) === field.value
  );
}
