import { invalidArgument } from '../../arguments.js';
import { CRLF } from '../../bytes/bytes.js';
import { TOKEN } from '../../headers/parameter-encoder.js';
import type { Body } from '../../model/body.js';
import type { Entity } from '../../model/entity.js';
import type { Head } from '../../model/head.js';
import { mayBeEncoded, needsDecoding } from '../../transfer/encodings.js';
import { isSevenBit, widest } from '../../transfer/line-checker.js';
import { collides } from '../../model/boundary.js';
import { charsetFor } from './charset.js';
import { asItIs, encoded, endsAsNeeded, fitAsFile, fitContent } from './content.js';
import { type FittedBody, NO_CHANGES, relabelling, withChanges } from './fitted-body.js';
import { callersField, chosenEncoding, type Place, staysAsRead } from './place.js';
import { isFieldsType, withRestoredLineEnds } from './saved-with-lf.js';
import { decoded, withCrlf } from '../../model/recoded.js';
import { hasLeadingDot } from '../../model/parsed/tree-facts.js';

/** How a leaf's content goes. The first rule that applies counts. */
export function fitLeaf(entity: Entity, place: Place): FittedBody {
  const { head, body } = entity;
  const stays = staysAsRead(place);
  if (entity.children.length > 0)
    throw invalidArgument('A leaf cannot have children. Build a multipart around it.');
  // Its transfer encoding is ignored, as that of any multipart is.
  if (head.isUnopenedMultipart && (stays || !place.dialect.needsMailSafeContent)) return asRead(body, place);
  if ((!stays || head.isEdited) && wouldBeOpened(entity, place))
    return fitAsFile(decoded(body, head), head, place);
  if (!stays && isUnseenReport(entity, place)) return fitUnseenReport(entity, place);

  const restored = stays && head.dialect ? body : withRestoredLineEnds(entity, place);
  let fitted = keepsEncoding(entity, restored, place)
    ? withoutIdleLabel(asRead(restored, place), head, place)
    : fitContent(decoded(restored, head), head, place);
  if (restored !== body) fitted = { ...fitted, keeps: body.encoding === 'base64' ? 'content' : 'nothing' };
  const charset = head.dialect && charsetFor(entity, place, () => decoded(restored, head));
  return charset === undefined ? fitted : withChanges(fitted, { charset });
}

/** Whether content that was read stays in the transfer encoding that it was read in. */
function keepsEncoding({ head, mediaType }: Entity, body: Body, place: Place): boolean {
  if (!head.dialect) return false;
  if (body.encoding !== head.description.transferEncoding) return false; // An edit has named another.
  if (staysAsRead(place))
    return !needsDecoding(body.encoding) || mayBeEncoded(mediaType) || !callersField(head, 'content-type');
  if (!place.dialect.hasTransferEncodings && chosenEncoding(head, place) !== undefined) return false;
  return suitsAsEncoded(body, head, place);
}

/** Whether content that was read elsewhere is right here in the transfer encoding that it has. */
export function suitsAsEncoded({ content: { chunks }, encoding }: Body, head: Head, place: Place): boolean {
  const { dialect, lineEnd } = place;
  if (!dialect.hasTransferEncodings) return !needsDecoding(encoding);
  // The line ends in base64 are no part of the content, so they follow their new surroundings.
  if (!dialect.needsMailSafeContent) return encoding !== 'base64' || (head.lineEnd ?? lineEnd) === lineEnd;
  if (!chunks || !TOKEN.test(encoding) || widest('7bit', encoding) !== '7bit') return false;
  if (needsDecoding(encoding) && !mayBeEncoded(head.description.mediaType)) return false;
  if ((encoding !== 'base64' && !endsAsNeeded(chunks, place)) || hasLeadingDot(encoding, chunks))
    return false;
  return isSevenBit(chunks, lineEnd) && !collides(chunks, place.boundaries);
}

export function asRead({ content: source, encoding }: Body, place: Place): FittedBody {
  // Where it was read, the delimiter that followed it then follows it again.
  const mayEndInCr = !needsDecoding(encoding) && place.placement !== 'kept';
  const content = asItIs(source, place, place.newBoundaries, mayEndInCr);
  return { content, changes: NO_CHANGES, domain: '7bit', keeps: 'bytes' };
}

/** Where receivers undo no transfer encoding, a part that has moved there names none. */
function withoutIdleLabel(fitted: FittedBody, head: Head, place: Place): FittedBody {
  const isIdle = !staysAsRead(place) && !place.dialect.hasTransferEncodings;
  return isIdle ? withChanges(fitted, relabelling(head.declaredEncoding, undefined)) : fitted;
}

/** Whether a file's type would have a reader take its bytes for parts of the tree that it is written in. */
function wouldBeOpened({ head, body }: Entity, { dialect }: Place): boolean {
  const { mediaType, filename, disposition } = head.description;
  if (mediaType[0] !== 'm' || body.container || (body.copiedFrom ?? head).isUnopenedMultipart) return false;
  const isUpload = body.isUpload === true || head.dialect?.hasFields === true;
  if (mediaType === 'message/rfc822' || mediaType === 'message/global')
    return isUpload && !dialect.hasFields && !dialect.isBesideBody;
  if (!mediaType.startsWith('multipart/') || (dialect.hasFields && filename !== undefined)) return false;
  if (!isUpload && body.original && head.isEdited)
    throw invalidArgument(
      `A leaf cannot be written as ${mediaType}. Parse its bytes, and put that tree in its place.`,
    );
  // Bytes that are no file, with a type that the caller gave them, are a multipart that was made elsewhere.
  const isFile = filename !== undefined || disposition === 'attachment' || body.content.blob !== undefined;
  return isUpload || head.dialect !== undefined || (isFile && !dialect.isBesideBody);
}

/** Whether it is lines of fields, such as a delivery report, that a mail may not encode and that are not in memory. */
function isUnseenReport({ head, body, mediaType, filename }: Entity, place: Place): boolean {
  if (!place.dialect.needsMailSafeContent || !isFieldsType(mediaType) || mayBeEncoded(mediaType))
    return false;
  if (body.content.chunks || body.isUpload || chosenEncoding(head, place) !== undefined) return false;
  if (!head.dialect) return true;
  const isFile = head.dialect.hasFields || filename !== undefined || !/^[78]bit$/.test(body.encoding);
  // A sender's bytes must not make the writing fail, as 8-bit ones would where only 7bit is allowed.
  return !isFile && place.widestMessage !== '7bit';
}

/** It is labelled as widely as its place allows, and held to that while it is written. */
function fitUnseenReport({ body }: Entity, place: Place): FittedBody {
  const domain = place.widestMessage === '7bit' ? '7bit' : '8bit';
  const content = encoded(place.lineEnd === CRLF ? withCrlf(body.content) : body.content, domain, place);
  return { content, changes: { transferEncoding: domain }, domain, keeps: 'nothing' };
}
