import { invalidArgument } from '../../arguments.js';
import type { Entity } from '../../model/entity.js';
import { startFor } from '../../model/related/start.js';
import { sourceOfPieces } from '../emit/piece-reader.js';
import {
  type BodyPlan,
  hasChildrenAsRead,
  NOTHING_REQUIRED,
  type PlanChild,
  type RequiredHeaders,
  requiring,
} from './body-plan.js';
import { checkBoundary, checkNesting, clashes, randomBoundary } from './boundary.js';
import { labelled, withinLabel } from './moving/container-label.js';
import { domainAsRead, isSavedWithLf, isSealed, keepsParts, withCrlf } from './moving/original-bytes.js';
import { planNewParts } from './parts/plan-new-parts.js';
import { type KeptParts, planParsedParts } from './parts/plan-parsed-parts.js';
import { PieceList } from './piece-list.js';
import { planOpaque, verbatim } from './plan-content.js';
import { type Placement, staysAsRead, withinMultipart, type WriteContext } from './write-context.js';

/** How a multipart is written, as far as that is known before its parts are. */
interface Outline {
  readonly boundary: string;
  /** The context of a child that is new here. */
  readonly inside: WriteContext;
  readonly required: RequiredHeaders;
  /** Where it keeps its delimiters and its parts' bytes. */
  readonly kept: KeptParts | undefined;
}

/** This is on the call stack once for each level of a tree, so it leaves the work to others. */
export function planMultipart(
  entity: Entity,
  placement: Placement,
  context: WriteContext,
  planChild: PlanChild,
): BodyPlan {
  const outline = outlineOf(entity, placement, withinLabel(entity.head, context));
  // A body in which no part was found has only its bytes to give.
  if (!outline.kept && entity.children.length === 0 && entity.body.original?.head.container?.isUnsplit)
    return planOpaque(entity.body.content, entity.head, context);
  let list = outline.kept
    ? planParsedParts(entity, outline.kept, planChild)
    : planNewParts(entity, outline.boundary, outline.inside, planChild);
  if (outline.kept && !staysAsRead(placement)) list = forMail(list, entity, context);
  const plan = requiring(labelled(list, entity.head, placement, context), outline.required);
  return requiring(plan, { start: followedStart(entity) });
}

/** A `start` that came from the root follows it, should its id have changed since. Null if it has none now. */
function followedStart({ body, parameters, children: [root] }: Entity): string | null | undefined {
  const start = parameters.get('start');
  if (start === undefined || start !== body.derivedStart) return undefined;
  const now = root && startFor(root);
  return now === start ? undefined : (now ?? null);
}

/** The boundary is the caller's, else the one that was read, else a random one. */
function outlineOf(entity: Entity, placement: Placement, context: WriteContext): Outline {
  const { head, body } = entity;
  const { mediaType, parameters, label } = head.description;
  if (!mediaType.startsWith('multipart/')) {
    throw invalidArgument(`An entity with children cannot be written as ${mediaType}.`);
  }
  const parsed = body.original;
  const isKept = parsed !== undefined && keepsParts(entity, parsed, placement, context);
  const declared = parameters.get('boundary');
  const chosen = declared === parsed?.declaredBoundary ? undefined : declared;
  const read = parsed?.head.container?.boundary;
  const fixed = chosen ?? (isKept || survivesRefitting(read ?? '', context) ? read : undefined);
  if (chosen !== undefined) checkBoundary(chosen);
  if (fixed !== undefined) checkNesting(fixed, chosen === undefined ? context.guarded : context.enclosing);
  const boundary = fixed ?? randomBoundary();
  const required = declared?.trimEnd() === boundary ? NOTHING_REQUIRED : { boundary };
  const inside = withinMultipart(context, mediaType, fixed, label);
  if (!isKept)
    return {
      boundary,
      inside,
      required: parsed ? { ...required, isRecoded: true } : required,
      kept: undefined,
    };

  const guardedIfKept = chosen === undefined ? context.guarded : [...context.guarded, chosen];
  // A boundary parameter that was wrong or missing is mended only where an edit or a move depends on it.
  const standsAsRead = placement === 'kept' && (declared !== undefined || !head.isEdited);
  const keepsHead = hasChildrenAsRead(entity) && (fixed === undefined || standsAsRead);
  const kept = { parsed, boundary, inside, guardedIfKept };
  return { boundary, inside, required: keepsHead ? NOTHING_REQUIRED : required, kept };
}

/** In a mail, content that would collide can go as base64. Elsewhere only a random boundary is safe. */
function survivesRefitting(boundary: string, { dialect, enclosing }: WriteContext): boolean {
  return dialect.needsMailSafeContent && /^[ -~]{1,200}$/.test(boundary) && !clashes(boundary, enclosing);
}

/** A signature is made over CRLF line ends, so a signed multipart that was saved with LF gets them back throughout. */
function forMail(parts: PieceList, entity: Entity, context: WriteContext): PieceList {
  if (!context.dialect.needsMailSafeContent || !isSealed(entity)) return parts;
  const converts = isSavedWithLf(entity, context) && domainAsRead(entity, undefined) !== 'binary';
  const source = converts ? withCrlf(sourceOfPieces(parts.pieces)) : entity.body.content;
  const list = converts ? new PieceList() : parts;
  if (converts) list.add(verbatim(source, { ...context, guarded: [] }));
  list.widen(domainAsRead(entity, source.chunks, context.lineEnd));
  return list;
}
