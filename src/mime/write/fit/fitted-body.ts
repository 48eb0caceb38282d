import type { Entity } from '../../model/entity.js';
import type { Domain } from '../../transfer/line-checker.js';
import type { FittedContent, FittedEntity } from '../layout/fitted.js';
import type { Place } from './place.js';

/** What a body, as it will be written, needs its headers to say. Undefined leaves a thing as it is; null removes it. */
export interface HeaderChanges {
  /** For content that cannot travel under its own type. The old type's parameters go with it. */
  readonly mediaType?: string;
  readonly filename?: string;
  readonly boundary?: string | undefined;
  readonly charset?: string | undefined;
  readonly start?: string | null | undefined;
  readonly transferEncoding?: string | null | undefined;
  readonly contentLength?: number | null;
  readonly contentEncoding?: null;
  readonly digests?: null;
}

export const NO_CHANGES: HeaderChanges = {};

/** A body is fitted before its head, which depends on it. */
export interface FittedBody {
  readonly content: FittedContent;
  readonly changes: HeaderChanges;
  /** What the containers around it must be labelled as in a mail. What stays where it was read asks for nothing. */
  readonly domain: Domain;
  /** What is left of the body that it was made from: its very bytes, its content once decoded, or neither. */
  readonly keeps: 'bytes' | 'content' | 'nothing';
}

/** A fitted entity, with what its container needs to know about it. */
export interface FittedChild extends FittedEntity {
  readonly domain: Domain;
  /** Whether every byte of it is the one that was read. */
  readonly isAsRead: boolean;
}

/** `fitEntity`, which the containers are handed, since it calls them in turn. */
export type FitChild = (child: Entity, place: Place) => FittedChild;

export function withChanges(body: FittedBody, changes: HeaderChanges): FittedBody {
  return { ...body, changes: { ...body.changes, ...changes } };
}

/** The change that makes a head with the transfer encoding `declared` name `encoding`. */
export function relabelling(declared: string | undefined, encoding: string | undefined): HeaderChanges {
  return encoding === declared ? NO_CHANGES : { transferEncoding: encoding ?? null };
}
