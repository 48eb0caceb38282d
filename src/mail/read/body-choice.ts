import { codingsOf, compressionNamed } from '../../mime/model/compression.js';
import type { Entity } from '../../mime/model/entity.js';
import { isCompressed } from '../../mime/model/part-base.js';
import { relatedRoot } from '../../mime/model/related/related.js';
import { isKnownBinary } from './binary-parts.js';

/** The two renderings of a message, as bits. */
export const TEXT = 1;
export const HTML = 2;

/** A leaf or an attached message, and what it is to the mail. */
export interface Placed {
  readonly entity: Entity;
  /** The renderings that it is a piece of; none if it is not in the body. */
  readonly shownIn: number;
  /** The nearest multipart/related around it. */
  readonly related: Entity | undefined;
  /** The place of the multipart that it is in. */
  readonly parent?: Placed;
}

/** These have one part for the reader, then parts for programs. */
const FIRST_IS_BODY = /^multipart\/(?:signed|report)$/;

/** Every leaf and attached message of a mail, in document order. Neither pass recurses, so any depth will do. */
export function placeParts(root: Entity): Placed[] {
  if (root.kind !== 'multipart')
    return [{ entity: root, shownIn: leafOffer(root, undefined, true), related: undefined }];
  const offers = findOffers(root);
  const placed: Placed[] = [];
  const pending: Placed[] = [{ entity: root, shownIn: offers.get(root) ?? 0, related: undefined }];
  for (let visit = pending.pop(); visit; visit = pending.pop()) {
    const { entity, shownIn } = visit;
    if (entity.kind !== 'multipart' || isUnsplit(entity)) {
      // Plain text can stand in an HTML body, but not the other way round.
      placed.push(offers.get(entity) === HTML ? { ...visit, shownIn: shownIn & HTML } : visit);
      continue;
    }
    const share = shareOut(entity, shownIn, offers);
    const related = entity.mediaType === 'multipart/related' ? entity : visit.related;
    for (const child of entity.children.toReversed()) {
      pending.push({ entity: child, shownIn: offers.get(child) ? share(child) : 0, related, parent: visit });
    }
  }
  return placed;
}

/** A multipart whose boundary never occurs has no children, but it has content. */
function isUnsplit({ children, defects }: Entity): boolean {
  return children.length === 0 && defects.some(({ code }) => code.includes('boundary'));
}

/** The renderings that each entity could supply, for those that stand where a body may. */
function findOffers(root: Entity): Map<Entity, number> {
  const offers = new Map<Entity, number>();
  const visits: { entity: Entity; parent?: Entity }[] = [];
  const pending: typeof visits = [{ entity: root }];
  let isFirstText = true;
  for (let visit = pending.pop(); visit; visit = pending.pop()) {
    const { entity, parent } = visit;
    const offer = leafOffer(entity, parent, isFirstText);
    isFirstText &&= offer === 0;
    offers.set(entity, offer);
    visits.push(visit);
    for (const child of bodyCandidates(entity, parent).toReversed())
      pending.push({ entity: child, parent: entity });
  }
  for (const { entity, parent } of visits.reverse()) {
    if (parent) offers.set(parent, (offers.get(parent) ?? 0) | (offers.get(entity) ?? 0));
  }
  return offers;
}

function bodyCandidates(entity: Entity, parent: Entity | undefined): Entity[] {
  const { kind, mediaType, children } = entity;
  if (kind !== 'multipart' || mediaType === 'multipart/encrypted') return [];
  if (isSetAside(entity, !parent)) return [];
  if (FIRST_IS_BODY.test(mediaType)) return children.slice(0, 1);
  const main = mediaType === 'multipart/related' ? relatedRoot(entity) : undefined;
  // Some senders say related where they mean mixed: nothing could refer to a part that has no address.
  return main ? children.filter((child) => child === main || !hasAddress(child)) : children;
}

export function hasAddress({ contentId, headers }: Entity): boolean {
  return contentId !== undefined || headers.has('content-location');
}

/** RFC 2183 §2.8: a disposition that is not known counts as `attachment`. Stray marks make no new one. */
export function isAttachment({ disposition }: Entity): boolean {
  return disposition !== undefined && !/^['"]?inline(?![\w-])/.test(disposition);
}

/** QUIRK: some programs put a description in a whole mail's disposition. That must not hide every word of it. */
export function isSetAside(multipart: Entity, isRoot: boolean): boolean {
  return isRoot ? multipart.disposition === 'attachment' : isAttachment(multipart);
}

function leafOffer(leaf: Entity, parent: Entity | undefined, isFirstText: boolean): number {
  const { mediaType, filename } = leaf;
  if (mediaType !== 'text/html' && mediaType !== 'text/plain') return 0;
  if (isAttachment(leaf) || (filename && !mayBeNamed(leaf, parent, isFirstText))) return 0;
  if (isStillCompressed(leaf) || isKnownBinary(leaf)) return 0;
  return mediaType === 'text/html' ? HTML : TEXT;
}

/** Such bytes cannot be shown, and stay an attachment. Content in a store is judged by its label. */
function isStillCompressed(leaf: Entity): boolean {
  if (!compressionNamed(codingsOf(leaf.head.contentEncoding).at(-1))) return false;
  return !leaf.body.content.chunks || isCompressed(leaf.head, leaf.sharedBytesSync());
}

/** Text with a filename is a file, unless its place says that it is the body. */
function mayBeNamed(leaf: Entity, parent: Entity | undefined, isFirstText: boolean): boolean {
  if (parent?.mediaType === 'multipart/alternative') return true;
  if (parent && parent.children[0] !== leaf) return false;
  if (leaf.disposition === 'inline' || parent?.mediaType === 'multipart/related') return true;
  // An invalid type reads as text/plain, so the name must not speak against it.
  const isNamedAsText = /^[^.]*$|\.(?:te?xt|x?html?)$/i.test(leaf.filename ?? '');
  return isFirstText && isNamedAsText && !leaf.headers.has('content-disposition');
}

/** Of alternatives, the last that can supply a rendering does (RFC 2046 §5.1.4). Other children all take part. */
function shareOut(parent: Entity, wanted: number, offers: Map<Entity, number>): (child: Entity) => number {
  if (parent.mediaType !== 'multipart/alternative') return () => wanted;
  const later = laterPlainTexts(parent.children, offers);
  const versions = parent.children.filter((child) => !later.has(child));
  const last = (offer: number): Entity | undefined =>
    versions.findLast((child) => offers.get(child) === offer);
  const text = last(TEXT) ?? last(TEXT | HTML);
  const html = versions.findLast((child) => (offers.get(child) ?? 0) & HTML) ?? text;
  return (child) => {
    if (later.has(child)) return child.filename ? 0 : wanted;
    return wanted & ((child === text ? TEXT : 0) | (child === html ? HTML : 0));
  };
}

/**
 * Plain text that follows the author's plain text. Lists and virus scanners append a footer to the top multipart
 * whatever its subtype, so this is no other version, unless it says that it is a translation.
 */
function laterPlainTexts(children: Entity[], offers: Map<Entity, number>): Set<Entity> {
  const first = children.findIndex((child) => (offers.get(child) ?? 0) & TEXT);
  const isAppended = (child: Entity): boolean =>
    offers.get(child) === TEXT && !child.headers.has('content-language');
  return new Set(children.slice(first + 1).filter(isAppended));
}
