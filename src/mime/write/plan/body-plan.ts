import { invalidArgument } from '../../arguments.js';
import { Entity } from '../../model/entity.js';
import type { Domain } from '../../transfer/line-checker.js';
import type { Piece } from '../emit/pieces.js';
import type { PieceList } from './piece-list.js';
import type { Placement, WriteContext } from './write-context.js';

/** What a body, as it will be written, needs its head to say. */
export interface RequiredHeaders {
  readonly boundary?: string | undefined;
  /** Null if the field must go. */
  readonly transferEncoding?: string | null | undefined;
  readonly charset?: string | undefined;
  /** Where it cannot travel under its own type. */
  readonly mediaType?: string;
  readonly filename?: string;
  /** Of a multipart/related. Null if it must go. */
  readonly start?: string | null | undefined;
  /** Null if the field must go. */
  readonly contentLength?: number | null | undefined;
  readonly dropsDigests?: boolean | undefined;
  readonly dropsContentEncoding?: boolean | undefined;
  /** Whether its line ends were changed, even as it reads once decoded. */
  readonly isAltered?: boolean | undefined;
  /** Whether its bytes are not those that a Content-Length was counted on. */
  readonly isRecoded?: boolean;
}

export const NOTHING_REQUIRED: RequiredHeaders = {};

/** A body is planned before its head, which depends on it. */
export interface BodyPlan {
  readonly required: RequiredHeaders;
  readonly body: Piece | PieceList;
  /** What the entities around it must be labelled as in a mail, where that is wider than 7bit. */
  readonly domain?: Domain;
}

/** The same plan with further needs. What is undefined among them is no need. */
export function requiring(plan: BodyPlan, more: RequiredHeaders): BodyPlan {
  if (more === NOTHING_REQUIRED) return plan;
  const needs = Object.entries(more).filter(([, value]) => value !== undefined);
  return needs.length === 0
    ? plan
    : { ...plan, required: { ...plan.required, ...Object.fromEntries(needs) } };
}

/** Adds a child's head and body to a list. */
export type PlanChild = (list: PieceList, child: Entity, placement: Placement, context: WriteContext) => void;

export function requireEntity(child: unknown): Entity {
  if (child instanceof Entity) return child;
  throw invalidArgument('Every child must be an Entity. Wrap other content with part().');
}

/** Whether an entity was read, and has the same children still. */
export function hasChildrenAsRead({ body, children }: Entity): boolean {
  const read = body.original?.children;
  return (
    children.length === read?.length &&
    children.every((child, index) => requireEntity(child).body.original === read[index])
  );
}

/** Whether nothing below `root` has been edited. */
export function isAsRead(root: Entity): boolean {
  // A set, since an edited tree may contain itself.
  const seen = new Set([root]);
  for (const entity of seen) {
    if (!hasChildrenAsRead(entity) || (entity !== root && entity.head.isEdited)) return false;
    for (const child of entity.children) seen.add(child);
  }
  return true;
}
