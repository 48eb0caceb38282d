import { NO_BYTES } from '../../../bytes/bytes.js';
import { MimeError } from '../../../errors.js';
import type { Field } from '../../../headers/fields.js';
import type { Entity } from '../../../model/entity.js';
import type { Codec } from '../../../transfer/codec.js';
import { isBytes, isStreamPiece, sizeOf } from '../../emit/pieces.js';
import { type BodyPlan, isAsRead, requiring } from '../body-plan.js';
import { PieceList } from '../piece-list.js';
import { type Placement, staysAsRead, type WriteContext } from '../write-context.js';

export const DIGEST_FIELD = /^(?:content-md5|(?:content-|repr-)?digest)$/i;

/** Corrects or drops a Content-Length or a digest that would not be true of the body as it is planned. */
export function withTrueClaims(
  entity: Entity,
  plan: BodyPlan,
  placement: Placement,
  context: WriteContext,
): BodyPlan {
  const { head, body, kind } = entity;
  if (head.asBuilt) return plan;
  const [length] = head.headers.fieldsNamed('content-length');
  const digests = head.headers.list.filter(({ name }) => DIGEST_FIELD.test(name));
  if (!length && digests.length === 0) return plan;
  const { isRecoded, isAltered, dropsDigests } = plan.required;
  const size = sizeOf(plan.body instanceof PieceList ? plan.body.pieces : [plan.body]);
  const wasRead = head.dialect !== undefined;
  const isTranscoded = body.original?.head.context.transcoded === true;
  const hasBytesAsRead =
    wasRead &&
    !isRecoded &&
    !isAltered &&
    !isTranscoded &&
    (kind === 'leaf' || isAsRead(entity)) &&
    size === (body.original?.own ?? body.content).size;
  const claimed = length && /^\d+$/.test(length.value) ? Number(length.value) : undefined;

  const holds = ({ name, value, raw }: Field): boolean => {
    if (kind !== 'leaf') return raw === undefined || hasBytesAsRead;
    if (isAltered || isTranscoded) return false;
    if (wasRead) return true;
    if (raw !== undefined) return body.copiedFrom?.headers.get(name) === value;
    // A length that was counted on other content shows that the digest beside it was too.
    return claimed === undefined || claimed === size || claimed === (body.content.size ?? claimed);
  };
  const checked = requiring(plan, {
    dropsDigests: dropsDigests === true || !digests.every(holds) || undefined,
  });

  if (!length || context.dialect.isBesideBody || (size !== undefined && claimed === size)) return checked;
  if (length.raw !== undefined) {
    const stays = hasBytesAsRead && (staysAsRead(placement) || size === undefined);
    return stays ? checked : requiring(checked, { contentLength: null });
  }
  const piece = plan.body;
  if (
    size !== undefined ||
    claimed === undefined ||
    piece instanceof PieceList ||
    isBytes(piece) ||
    !isStreamPiece(piece) ||
    piece.isEncoded
  )
    return requiring(checked, { contentLength: size ?? null });
  return { ...checked, body: { ...piece, codecs: [...piece.codecs, () => lengthGuard(claimed)] } };
}

/** Passes a stream through, and throws if it does not have the length that its caller gave it. */
function lengthGuard(length: number): Codec {
  let seen = 0;
  const check = (holds: boolean, bytes: Uint8Array): Uint8Array => {
    if (holds) return bytes;
    throw new MimeError('size-mismatch', `A stream does not have the ${length} bytes of its Content-Length.`);
  };
  return {
    write: (chunk) => check((seen += chunk.length) <= length, chunk),
    end: () => check(seen === length, NO_BYTES),
  };
}
