import type { Head } from '../../../model/head.js';
import { needsDecoding } from '../../../transfer/encodings.js';
import { type Domain, widest } from '../../../transfer/line-checker.js';
import { type BodyPlan, NOTHING_REQUIRED } from '../body-plan.js';
import type { PieceList } from '../piece-list.js';
import { type Placement, staysAsRead, type WriteContext } from '../write-context.js';
import { chosenWithin } from './original-bytes.js';

/** A label that the caller gave a container says how wide the messages in it may be. */
export function withinLabel(head: Head, context: WriteContext): WriteContext {
  const chosen = chosenWithin(head, context);
  return chosen === undefined ? context : { ...context, widestMessage: widest('7bit', chosen) };
}

/** RFC 2045 §6.4: a container is not encoded, and in a mail it is labelled as widely as what it holds. */
export function labelled(body: PieceList, head: Head, placement: Placement, context: WriteContext): BodyPlan {
  const { dialect } = context;
  const isChosen = chosenWithin(head, context) !== undefined;
  const stays = staysAsRead(placement) && !isChosen;
  if (stays && body.domain === '7bit') return { required: NOTHING_REQUIRED, body };
  const declared = head.declaredEncoding;
  let domain: Domain = '7bit';
  let label: string | undefined;
  if (dialect.needsMailSafeContent) {
    domain = stays || isChosen ? widest(body.domain, declared) : body.domain;
    label = domain === '7bit' && declared !== '7bit' ? undefined : domain;
  } else if (stays || ((isChosen || dialect.hasTransferEncodings) && !needsDecoding(declared ?? ''))) {
    label = declared;
  }
  return {
    required: label === declared ? NOTHING_REQUIRED : { transferEncoding: label ?? null },
    body,
    domain,
  };
}
