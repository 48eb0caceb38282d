import { invalidArgument } from '../../arguments.js';
import { isAscii } from '../../bytes/bytes.js';
import type { OriginalBody } from '../../model/body.js';
import { defaultTypeWithin, dialectWithin } from '../../model/dialect.js';
import type { Entity } from '../../model/entity.js';
import { startFor } from '../../model/related/root.js';
import { domainOf, widest } from '../../transfer/line-checker.js';
import { collision } from '../../transfer/guards.js';
import { bytesOf } from '../layout/lay-out.js';
import { checkBoundary, clashes, randomBoundary } from '../../model/boundary.js';
import { inheritsAlike } from './charset.js';
import { labelled, withinLabel } from './container-label.js';
import { asItIs, fitAsFile } from './content.js';
import { type FitChild, type FittedBody, withChanges } from './fitted-body.js';
import { fitKeptParts } from './parts/kept-parts.js';
import { fitNewParts } from './parts/new-parts.js';
import { type Place, staysAsRead, withinMultipart } from './place.js';
import { isSavedWithLf } from './saved-with-lf.js';
import { withCrlf } from '../../model/recoded.js';
import { hasChildrenAsRead, requireEntity } from '../../model/parsed/tree-facts.js';

/** How a multipart is divided, which is settled before its parts are fitted. */
interface Framing {
  /** The body as it was read, if its delimiters and its parts' bytes are kept. */
  readonly kept: OriginalBody | undefined;
  readonly boundary: string;
  /** Who the boundary is from. A caller's is new even to the parts that were read here. */
  readonly from: 'caller' | 'sender' | 'chance';
}

/** This is on the call stack once for each level of a tree, so it leaves the work to others. */
export function fitMultipart(entity: Entity, place: Place, fitChild: FitChild): FittedBody {
  const { head, body } = entity;
  const framing = framingOf(entity, place);
  const { kept, boundary, from } = framing;
  // A body in which no part was found has only its bytes to give.
  if (!kept && entity.children.length === 0 && body.original?.head.container?.isUnsplit)
    return fitAsFile(body.content, head, place);
  const inside = withinMultipart(withinLabel(head, place), head, from === 'chance' ? undefined : boundary);
  const newBoundaries = from === 'caller' ? [...place.newBoundaries, boundary] : place.newBoundaries;
  const parts = kept
    ? fitKeptParts(entity, { kept, boundary, newBoundaries }, inside, fitChild)
    : fitNewParts(entity, boundary, inside, fitChild);
  return finished(parts, entity, framing, place);
}

/** The boundary is the caller's, else the one that was read, else a random one. */
export function framingOf(entity: Entity, place: Place): Framing {
  const {
    mediaType,
    parameters,
    body: { original },
  } = entity;
  if (!mediaType.startsWith('multipart/'))
    throw invalidArgument(`An entity with children cannot be written as ${mediaType}.`);
  const kept = original && keepsParts(entity, original, place) ? original : undefined;
  const read = original?.head.container?.boundary;
  const named = place.promisedBoundary ?? parameters.get('boundary');
  const isSenders = named === (place.promisedBoundary === undefined ? original?.declaredBoundary : read);
  const nested = (boundary: string, from: Framing['from'], within: readonly string[]): Framing => {
    if (clashes(boundary, within)) throw collision(boundary, 'is also that of an enclosing multipart');
    return { kept, boundary, from };
  };

  if (named !== undefined && !isSenders) {
    checkBoundary(named);
    return nested(named, 'caller', place.boundaries);
  }
  if (
    original &&
    read !== undefined &&
    (kept || read === place.promisedBoundary || survivesRefitting(read, original, place))
  )
    return nested(read, 'sender', place.newBoundaries);
  return { kept, boundary: randomBoundary(), from: 'chance' };
}

/** In a mail, content that would collide can go as base64, unless it is signed. Elsewhere only a random boundary is safe. */
function survivesRefitting(
  boundary: string,
  { children }: OriginalBody,
  { dialect, boundaries, facts }: Place,
): boolean {
  if (!dialect.needsMailSafeContent || !/^[ -~]{1,200}$/.test(boundary) || clashes(boundary, boundaries))
    return false;
  return !children.some((child) => facts.holdsSigned(child) && facts.collides(child, [boundary]));
}

/** Whether a multipart that was read keeps its delimiters and its parts' bytes. The first rule that applies counts. */
function keepsParts(entity: Entity, original: OriginalBody, place: Place): boolean {
  const { head, mediaType } = entity;
  const { facts, boundaries } = place;
  const { container } = original.head;
  if (!container) return true;
  const read = container.forChildren;
  const dialect = dialectWithin(place.dialect, mediaType);
  const readsAlike =
    read.defaultType === defaultTypeWithin(mediaType) && read.dialect.requiresName === dialect.requiresName;

  if (losesFormCharset(entity, read.formCharset) || losesBoundary(head, container.boundary)) return false;
  if (staysAsRead(place))
    return !head.isEdited || (readsAlike && (head.formCharset !== undefined || inheritsAlike(entity, place)));
  if (isSignedAsRead(entity, place)) return true; // Any change would break the signature.
  if (place.dialect.hasFields && entity.filename !== undefined) return true; // In a form it is a file.
  if (!readsAlike || read.dialect.hasFields !== dialect.hasFields || !inheritsAlike(entity, place))
    return false;
  if (!dialect.hasTransferEncodings) return !facts.namesEncoding(original);
  if (!dialect.needsMailSafeContent) return true;
  if (facts.needsMending(original) || clashes(container.boundary ?? '', boundaries)) return false;
  return facts.domain(original, place.lineEnd) === '7bit' && !facts.collides(original, boundaries);
}

/** Whether an edit has taken away the `_charset_` field that a form's other fields were read by. */
function losesFormCharset(entity: Entity, formCharset: string | undefined): boolean {
  if (formCharset === undefined || formCharset === entity.head.formCharset || hasChildrenAsRead(entity))
    return false;
  return !entity.children.some((child) => requireEntity(child).name === '_charset_');
}

/** A sender's boundary that is not ASCII has no spelling in a Content-Type that is written anew. */
function losesBoundary(head: Entity['head'], boundary = ''): boolean {
  return (
    head.isEdited && !isAscii(boundary) && head.headers.fieldsNamed('content-type')[0]?.raw === undefined
  );
}

function isSignedAsRead(entity: Entity, { facts }: Place): boolean {
  return entity.mediaType === 'multipart/signed' && facts.isAsRead(entity);
}

/** The parts with the label and the parameters that they need. */
function finished(
  parts: FittedBody,
  entity: Entity,
  { kept, boundary, from }: Framing,
  place: Place,
): FittedBody {
  const { head, parameters } = entity;
  const isSignedMail =
    kept && !staysAsRead(place) && place.dialect.needsMailSafeContent && isSignedAsRead(entity, place);
  const declared = parameters.get('boundary');
  // A boundary parameter that was wrong or missing is mended only where an edit or a move depends on it.
  const isUndisturbed = place.placement === 'kept' && (declared !== undefined || !head.isEdited);
  const keepsParameter = kept && hasChildrenAsRead(entity) && (from === 'chance' || isUndisturbed);
  return withChanges(labelled(isSignedMail ? asSigned(parts, entity, kept, place) : parts, head, place), {
    boundary: keepsParameter || declared?.trimEnd() === boundary ? undefined : boundary,
    start: followedStart(entity),
  });
}

/** A signature is made over CRLF line ends, so a signed multipart that was saved with LF gets them back throughout. */
function asSigned(parts: FittedBody, entity: Entity, original: OriginalBody, place: Place): FittedBody {
  const { facts, lineEnd } = place;
  const label = facts.widestLabel(original);
  if (!isSavedWithLf(entity, place) || label === 'binary')
    return { ...parts, domain: widest(parts.domain, facts.domain(original, lineEnd) ?? label) };
  const source = withCrlf(bytesOf(parts.content));
  const domain = widest(label, source.chunks && domainOf(source.chunks, lineEnd));
  return { ...parts, content: asItIs(source, place, []), domain, keeps: 'nothing' };
}

/** A `start` that came from the root follows it, should its id have changed since. Null if it has none now. */
function followedStart({ body, parameters, children: [root] }: Entity): string | null | undefined {
  const start = parameters.get('start');
  if (start === undefined || start !== body.derivedStart) return undefined;
  const now = root && startFor(root);
  return now === start ? undefined : (now ?? null);
}
