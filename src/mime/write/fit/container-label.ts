// RFC 2045 §6.4: a container is not encoded, and in a mail it is labelled as widely as what it holds.
import type { Head } from '../../model/head.js';
import { needsDecoding } from '../../transfer/encodings.js';
import { widest } from '../../transfer/line-checker.js';
import { type FittedBody, relabelling, withChanges } from './fitted-body.js';
import { chosenEncoding, type Place, staysAsRead } from './place.js';

/** A label that the caller gave a container says how wide the messages in it may be. */
export function withinLabel(head: Head, place: Place): Place {
  const chosen = chosenEncoding(head, place);
  return chosen === undefined ? place : { ...place, widestMessage: widest('7bit', chosen) };
}

export function labelled(body: FittedBody, head: Head, place: Place): FittedBody {
  const { needsMailSafeContent, hasTransferEncodings } = place.dialect;
  const isChosen = chosenEncoding(head, place) !== undefined;
  const stays = staysAsRead(place) && !isChosen;
  if (stays && body.domain === '7bit') return body;
  const declared = head.declaredEncoding;
  if (!needsMailSafeContent) {
    const keepsLabel = stays || ((isChosen || hasTransferEncodings) && !needsDecoding(declared ?? ''));
    return withChanges({ ...body, domain: '7bit' }, relabelling(declared, keepsLabel ? declared : undefined));
  }
  const domain = stays || isChosen ? widest(body.domain, declared) : body.domain;
  const label = domain === '7bit' && declared !== '7bit' ? undefined : domain;
  return withChanges({ ...body, domain }, relabelling(declared, label));
}
