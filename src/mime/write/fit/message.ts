import { fromBinary } from '#platform';
import { invalidArgument } from '../../arguments.js';
import { CRLF } from '../../bytes/bytes.js';
import { collides } from '../../model/boundary.js';
import type { Entity } from '../../model/entity.js';
import { mayBeEncoded, needsDecoding } from '../../transfer/encodings.js';
import { type Domain, domainOf, widest } from '../../transfer/line-checker.js';
import { bytesOf } from '../layout/lay-out.js';
import { inheritsAlike } from './charset.js';
import { labelled, withinLabel } from './container-label.js';
import { encoded, fitAsFile } from './content.js';
import { type FitChild, type FittedBody, NO_CHANGES, relabelling } from './fitted-body.js';
import { asRead, suitsAsEncoded } from './leaf.js';
import { chosenEncoding, type Place, staysAsRead, withinMessage } from './place.js';
import { isSavedWithLf } from './saved-with-lf.js';
import { requireEntity } from '../../model/parsed/tree-facts.js';

/** How an embedded message goes. The first rule that applies counts. */
export function fitMessage(entity: Entity, place: Place, fitChild: FitChild): FittedBody {
  const { head, body, transferEncoding } = entity;
  const { dialect, facts } = place;
  const chosen = chosenEncoding(head, place);
  const stays = staysAsRead(place) && chosen === undefined;
  const allowsEncoding = dialect.needsMailSafeContent
    ? mayBeEncoded(entity.mediaType)
    : dialect.hasTransferEncodings || chosen !== undefined;

  if (needsDecoding(transferEncoding) && (stays || allowsEncoding)) {
    const isUnchanged = body.encoding === transferEncoding && facts.isAsRead(entity);
    if (isUnchanged && (stays || (suitsAsEncoded(body, head, place) && inheritsAlike(entity, place))))
      return asRead(body, place);
    // mimetree reads uuencode, but does not write it.
    const encoding = chosen ?? (transferEncoding === 'x-uuencode' ? 'base64' : transferEncoding);
    const content = encoded(bytesOf(fitInner(entity, hidden(place), fitChild).content), encoding, place);
    return { content, changes: relabelling(transferEncoding, encoding), domain: '7bit', keeps: 'nothing' };
  }
  const inTheClear = fitInner(entity, withinLabel(head, place), fitChild);
  // Only a signed part is still binary by now, since encoding it would break its signature.
  const cannotTravel = inTheClear.domain === 'binary' && dialect.needsMailSafeContent && chosen === undefined;
  if (cannotTravel && entity.children.every((child) => !child.head.isEdited && facts.isAsRead(child)))
    return fitAsFile(bytesOf(fitInner(entity, hidden(place), fitChild).content), head, place);
  return labelled(inTheClear, head, place);
}

/** An encoding hides a message from the boundaries and the transport outside it. */
function hidden(place: Place): Place {
  return { ...place, boundaries: [], newBoundaries: [], widestMessage: 'binary', widestPart: 'binary' };
}

/** The message inside, head and all. */
export function fitInner(entity: Entity, around: Place, fitChild: FitChild): FittedBody {
  if (entity.children.length !== 1) throw invalidArgument('An embedded message has exactly one child.');
  const message = requireEntity(entity.children[0]);
  const { place, domain = '7bit' } = placeOfInner(entity, message, around);
  const content = fitChild(message, place);
  const isAsRead = content.isAsRead && content.isKept && !needsDecoding(entity.body.encoding);
  return {
    content,
    changes: NO_CHANGES,
    domain: widest(domain, content.domain),
    keeps: isAsRead ? 'bytes' : 'nothing',
  };
}

/** The message goes as it was read where that suits the place, and else has each of its parts fitted. */
function placeOfInner(
  { head, body }: Entity,
  message: Entity,
  around: Place,
): { place: Place; domain?: Domain } {
  const inside = withinMessage(around, head);
  const wasReadHere = body.original !== undefined && message.body.original?.parent === body.original;
  const wasInTheClear = wasReadHere && !needsDecoding(body.encoding);
  const newBoundaries = wasInTheClear ? around.newBoundaries : around.boundaries;
  const unchanged: Place = { ...inside, newBoundaries, placement: wasReadHere ? 'kept' : 'whole' };

  if (staysAsRead(around) && wasReadHere && (wasInTheClear || around.widestMessage === 'binary'))
    return { place: unchanged };
  if (!message.head.wasMessage) return { place: { ...inside, newBoundaries } };
  const domain = around.dialect.needsMailSafeContent ? domainAsRead(message, unchanged) : '7bit';
  // A message that comes from an HTTP body has never been through a mail server.
  const allowed = head.dialect?.needsMailSafeContent === false ? '7bit' : around.widestMessage;
  if (domain && widest(domain, allowed) === allowed && inheritsAlike(message, inside))
    return { place: unchanged, domain };
  return { place: { ...inside, widestMessage: '7bit', restoresCrlf: isSavedWithLf(message, around) } };
}

/** The label that a whole message needs as it was read. Undefined if it cannot go so, or cannot be examined. */
function domainAsRead({ head, body: { original } }: Entity, place: Place): Domain | undefined {
  const { facts, newBoundaries } = place;
  const header = [fromBinary(head.originalBlock?.slice(head.prelude.length) ?? '')];
  if (collides(header, newBoundaries) || (original && facts.collides(original, newBoundaries)))
    return undefined;
  if (place.widestMessage === 'binary') return '7bit'; // The label around it allows anything, so it asks for none.
  if (!original || facts.holdsEncodedMessage(original)) return undefined;
  const lineEnd = place.lineEnd === CRLF ? CRLF : (head.lineEnd ?? place.lineEnd);
  const ofBody = facts.domain(original, lineEnd);
  return ofBody && widest(ofBody, domainOf(header, lineEnd));
}
