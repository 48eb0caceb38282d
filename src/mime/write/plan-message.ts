import type { Entity } from '../entity.js';
import { ParsedBody } from '../parsed-body.js';
import { needsDecoding } from '../transfer/encodings.js';
import { type Domain, LineChecker } from '../transfer/line-checker.js';
import { sourceOfPieces } from './emission.js';
import { chunksOf } from './flow.js';
import { invalidArgument } from './options.js';
import { PieceList } from './piece-list.js';
import { isBytes, isFlow, type Piece } from './pieces.js';
import { type Place, withinMessage } from './place.js';
import { planContent, verbatim } from './plan-leaf.js';
import {
  type BodyPlan,
  declaredEncoding,
  hasChildrenAsRead,
  NO_NEEDS,
  type PlanChild,
  requireEntity,
} from './plan.js';

/** The body of an embedded message: its one child, head and all. */
export function planMessage(entity: Entity, place: Place, planChild: PlanChild): BodyPlan {
  const { head, body, children } = entity;
  if (children.length !== 1) throw invalidArgument('An embedded message has exactly one child.');
  const child = requireEntity(children[0]);
  const isKept = child.body instanceof ParsedBody && child.body.parent === body;
  const role = isKept ? 'kept' : 'message';
  const declared = declaredEncoding(head);
  const list = new PieceList();

  if (declared !== undefined && needsDecoding(declared)) {
    if (body instanceof ParsedBody && body.own && declared === body.encoding && isAsRead(entity)) {
      return { needs: NO_NEEDS, body: verbatim(body.own, place, true) };
    }
    // The encoding hides what is inside from the boundaries outside.
    planChild(list, child, role, { ...withinMessage(place), enclosing: [], guarded: [] });
    return planContent(sourceOfPieces(list.pieces), head, place);
  }

  const wasInTheClear = isKept && !needsDecoding(body.encoding);
  planChild(list, child, role, {
    ...withinMessage(place),
    guarded: wasInTheClear ? place.guarded : place.enclosing,
  });
  const needsLabel = place.inMessage && declared === undefined && !wasInTheClear;
  const domain = needsLabel ? domainOfPieces(list.pieces, place.lineEnd) : '7bit';
  return { needs: domain === '7bit' ? NO_NEEDS : { transferEncoding: domain }, body: list };
}

/** Whether nothing below `root` has been edited. */
function isAsRead(root: Entity): boolean {
  for (const { entity } of root.walk()) {
    if (!hasChildrenAsRead(entity) || (entity !== root && entity.head.isEdited)) return false;
  }
  return true;
}

/** The narrowest label for a message made of these pieces. */
function domainOfPieces(pieces: readonly Piece[], lineEnd: string): Domain {
  const checker = new LineChecker(lineEnd);
  // Children yet to come are encoded as they arrive.
  const unencoded = pieces.filter((piece) => isBytes(piece) || (isFlow(piece) && !piece.isEncoded));
  for (const piece of unencoded) {
    const chunks = chunksOf(piece);
    if (!chunks) return 'binary';
    for (const chunk of chunks) checker.write(chunk);
  }
  return checker.end();
}
