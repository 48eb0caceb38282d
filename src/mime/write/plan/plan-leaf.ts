import { invalidArgument } from '../../arguments.js';
import { CRLF } from '../../bytes/bytes.js';
import { UTF_8 } from '../../charsets/charsets.js';
import { WINDOWS_1252 } from '../../charsets/labels.js';
import type { Body } from '../../model/body.js';
import type { Entity } from '../../model/entity.js';
import type { Head } from '../../model/head.js';
import { needsDecoding } from '../../transfer/encodings.js';
import { isStreamPiece } from '../emit/pieces.js';
import { type BodyPlan, NOTHING_REQUIRED, requiring } from './body-plan.js';
import { charsetAfterTranscoding, travellingCharset } from './moving/charset.js';
import {
  chosenEncoding,
  hasFieldsSavedWithLf,
  isFieldsType,
  mayBeEncoded,
  suitsAsEncoded,
  withCrlf,
} from './moving/original-bytes.js';
import { decoded, encode, planContent, planOpaque, verbatim } from './plan-content.js';
import { type Placement, staysAsRead, type WriteContext } from './write-context.js';

/** Content that was read stays in its transfer encoding, while its head names that and its place can take it. */
export function planLeaf(entity: Entity, placement: Placement, context: WriteContext): BodyPlan {
  const { head, body, children } = entity;
  if (children.length > 0) throw invalidArgument('A leaf cannot have children. Build a multipart around it.');
  const stays = staysAsRead(placement);
  if (head.isUnopenedMultipart && (stays || !context.dialect.needsMailSafeContent))
    return planAsEncoded(body, context, placement === 'kept');
  if ((!stays || head.isEdited) && wouldBeOpened(entity, context))
    return planOpaque(decoded(body, head), head, context);
  if (!stays && isUnseenReport(entity, context)) return planUnseenReport(entity, context);
  if (head.dialect === undefined || !stays) {
    const restored = withRestoredLineEnds(entity, context);
    const plan = head.dialect
      ? planMovedLeaf(head, restored, context)
      : planContent(decoded(restored, head), head, context);
    return restored === body || body.encoding === 'base64' ? plan : requiring(plan, { isAltered: true });
  }
  const plan =
    body.encoding === head.description.transferEncoding && !isRetypedAsMessage(entity)
      ? planAsEncoded(body, context, placement === 'kept')
      : requiring(planContent(decoded(body, head), head, context), { isRecoded: true });
  const charset = charsetAfterTranscoding(entity, () => decoded(body, head));
  return charset === undefined ? plan : requiring(plan, { charset });
}

/** Whether it is lines of fields, such as a delivery report, that a mail may not encode and that cannot be examined. */
function isUnseenReport({ head, body, mediaType, filename }: Entity, context: WriteContext): boolean {
  if (!context.dialect.needsMailSafeContent || !isFieldsType(mediaType) || mayBeEncoded(mediaType))
    return false;
  if (body.content.chunks || body.isUpload || chosenEncoding(head) !== undefined) return false;
  // A sender's bytes must not make the writing fail, as 8-bit ones would where only 7bit is allowed.
  const isSendersText = !head.dialect?.hasFields && filename === undefined && !needsDecoding(body.encoding);
  return (
    head.dialect === undefined ||
    (isSendersText && body.encoding !== 'binary' && context.widestMessage !== '7bit')
  );
}

/** It is labelled as widely as its place allows, and held to that while it is written. */
function planUnseenReport({ body }: Entity, context: WriteContext): BodyPlan {
  const domain = context.widestMessage === '7bit' ? '7bit' : '8bit';
  const lines = context.lineEnd === CRLF ? withCrlf(body.content) : body.content;
  return {
    required: { transferEncoding: domain, isAltered: true },
    body: encode(lines, domain, { ...context, guarded: context.enclosing }),
    domain,
  };
}

/** Whether an edit gave encoded content a type that may not be encoded. */
function isRetypedAsMessage({ head, body, mediaType }: Entity): boolean {
  if (!head.isEdited || !needsDecoding(body.encoding) || mayBeEncoded(mediaType)) return false;
  return head.headers.fieldsNamed('content-type').some(({ raw }) => raw === undefined);
}

function planMovedLeaf(head: Head, body: Body, context: WriteContext): BodyPlan {
  const { dialect } = context;
  const chosen = chosenEncoding(head);
  const isReused =
    body.encoding === head.description.transferEncoding &&
    (chosen === undefined || dialect.hasTransferEncodings) &&
    suitsAsEncoded(body, head, context);
  const dropsLabel = !dialect.hasTransferEncodings && head.declaredEncoding !== undefined;
  const plan = isReused
    ? requiring(planAsEncoded(body, context, false), { transferEncoding: dropsLabel ? null : undefined })
    : requiring(planContent(decoded(body, head), head, context), { isRecoded: true });
  // A form's field is UTF-8 without saying so, which nobody assumes elsewhere.
  const leavesForm = head.textRules.keepsMark && dialect.needsAsciiHeaders && !dialect.hasFields;
  const assumed = leavesForm ? UTF_8 : context.label ? WINDOWS_1252 : undefined;
  return requiring(plan, { charset: travellingCharset(head, () => decoded(body, head), assumed) });
}

function planAsEncoded({ content, encoding }: Body, context: WriteContext, staysPut: boolean): BodyPlan {
  const piece = verbatim(content, context, needsDecoding(encoding));
  return { required: NOTHING_REQUIRED, body: isStreamPiece(piece) ? { ...piece, staysPut } : piece };
}

/** A saved mail's own text gets its CRLF back, and so do the lines of base64. A file's bytes never change. */
function withRestoredLineEnds(entity: Entity, { dialect, lineEnd, restoresCrlf }: WriteContext): Body {
  if (!dialect.needsMailSafeContent || lineEnd !== CRLF) return entity.body;
  const { head, body, mediaType, filename, disposition } = entity;
  const { encoding } = body;
  // With LF these could not travel under their own type, so they need no saved message around them.
  if (hasFieldsSavedWithLf(head, body)) return { encoding, content: withCrlf(body.content) };
  if (head.dialect === undefined || head.lineEnd !== '\n') return body;
  const isText =
    /^(?:text|message)\//.test(mediaType) && filename === undefined && disposition !== 'attachment';
  const converts =
    encoding === 'base64'
      ? body.content.chunks !== undefined
      : restoresCrlf && isText && encoding !== 'binary' && !head.dialect.hasFields;
  return converts ? { encoding, content: withCrlf(body.content) } : body;
}

/** Whether a file's type would have a reader take its bytes for parts of the tree that it is written in. */
function wouldBeOpened({ head, body }: Entity, { dialect }: WriteContext): boolean {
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
