import { invalidArgument } from '../../arguments.js';
import { CRLF } from '../../bytes/bytes.js';
import type { Entity } from '../../model/entity.js';
import { needsDecoding } from '../../transfer/encodings.js';
import { widest } from '../../transfer/line-checker.js';
import { sourceOfPieces } from '../emit/piece-reader.js';
import {
  type BodyPlan,
  isAsRead,
  NOTHING_REQUIRED,
  type PlanChild,
  requireEntity,
  requiring,
} from './body-plan.js';
import { collides } from './boundary.js';
import { labelled, withinLabel } from './moving/container-label.js';
import {
  chosenWithin,
  holdsEncodedMessage,
  inheritsAlike,
  isSavedWithLf,
  mayBeEncoded,
  messageDomain,
  suitsAsEncoded,
} from './moving/original-bytes.js';
import { PieceList } from './piece-list.js';
import { encode, planOpaque, verbatim } from './plan-content.js';
import { type Placement, staysAsRead, withinMessage, type WriteContext } from './write-context.js';

/** The body of an embedded message, in the transfer encoding that it may have here. */
export function planMessage(
  entity: Entity,
  placement: Placement,
  context: WriteContext,
  planChild: PlanChild,
): BodyPlan {
  const { head, body } = entity;
  const { dialect } = context;
  const chosen = chosenWithin(head, context);
  const stays = staysAsRead(placement) && chosen === undefined;
  const mayStayEncoded = dialect.needsMailSafeContent
    ? mayBeEncoded(entity.mediaType)
    : dialect.hasTransferEncodings || chosen !== undefined;
  // An encoding hides what is inside from the boundaries and the transport outside.
  const hidden = (): PieceList =>
    planEmbedded(
      entity,
      placement,
      { ...context, enclosing: [], guarded: [], widestMessage: 'binary', sentLabel: 'binary' },
      planChild,
    );

  if (needsDecoding(entity.transferEncoding) && (stays || mayStayEncoded)) {
    const isUnchanged = body.encoding === entity.transferEncoding && isAsRead(entity);
    if (isUnchanged && (stays || (suitsAsEncoded(body, head, context) && inheritsAlike(entity, context))))
      return { required: NOTHING_REQUIRED, body: verbatim(body.content, context, true) };
    const source = sourceOfPieces(hidden().pieces);
    // mimetree reads uuencode, but does not write it.
    const encoding =
      chosen ?? (entity.transferEncoding === 'x-uuencode' ? 'base64' : entity.transferEncoding);
    return {
      required: {
        isRecoded: true,
        transferEncoding: encoding === entity.transferEncoding ? undefined : encoding,
      },
      body: encode(source, encoding, { ...context, guarded: context.enclosing }),
    };
  }
  const list = planEmbedded(entity, placement, withinLabel(head, context), planChild);
  // Only a signed part stays binary of itself, since encoding it would break its signature.
  const cannotTravel = list.domain === 'binary' && dialect.needsMailSafeContent && chosen === undefined;
  if (cannotTravel && entity.children.every((child) => !child.head.isEdited && isAsRead(child)))
    return planOpaque(sourceOfPieces(hidden().pieces), head, context);
  const plan = labelled(list, head, placement, context);
  return needsDecoding(body.encoding) ? requiring(plan, { isRecoded: true }) : plan;
}

/** Its one child, head and all: as it was read where that suits the place, else with each of its parts fitted. */
export function planEmbedded(
  entity: Entity,
  placement: Placement,
  around: WriteContext,
  planChild: PlanChild,
): PieceList {
  const { head, body, children } = entity;
  if (children.length !== 1) throw invalidArgument('An embedded message has exactly one child.');
  const child = requireEntity(children[0]);
  const isKept = body.original !== undefined && child.body.original?.parent === body.original;
  const wasInTheClear = isKept && !needsDecoding(body.encoding);
  const context = {
    ...withinMessage(around, head.label),
    guarded: wasInTheClear ? around.guarded : around.enclosing,
  };
  const list = new PieceList();
  const planAs = (place: Placement, inside: WriteContext): PieceList => {
    planChild(list, child, place, inside);
    return list;
  };
  if (staysAsRead(placement) && isKept && (wasInTheClear || around.widestMessage === 'binary'))
    return planAs('kept', context);
  if (!child.head.wasMessage) return planAs('message', context);

  // A message that comes from an HTTP body has never been through a mail server.
  const widestHere = head.dialect?.needsMailSafeContent === false ? '7bit' : around.widestMessage;
  const isChecked = around.dialect.needsMailSafeContent && around.widestMessage !== 'binary';
  const lineEnd = around.lineEnd === CRLF ? CRLF : (child.head.lineEnd ?? around.lineEnd);
  const domain = isChecked ? messageDomain(child, lineEnd) : '7bit';
  const isClear =
    !isChecked || !(collides(child.body.content.chunks ?? [], context.guarded) || holdsEncodedMessage(child));
  if (
    isClear &&
    domain !== undefined &&
    widest(domain, widestHere) === widestHere &&
    inheritsAlike(child, context)
  ) {
    list.widen(domain);
    return planAs(isKept ? 'kept' : 'whole', context);
  }
  const restoresCrlf = isSavedWithLf(child, around);
  return planAs('message', { ...context, guarded: around.enclosing, widestMessage: '7bit', restoresCrlf });
}
