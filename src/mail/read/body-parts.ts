import type { Entity } from '../../mime/model/entity.js';
import { relatedRoot } from '../../mime/model/related/related.js';
import { isPage } from '../html/resources.js';
import { HTML, isAttachment, isSetAside, type Placed, placeParts, TEXT } from './body-choice.js';
import { checkMail, type Mail } from './parse.js';

/** What is shown where it stands, besides text: the media of RFC 8621 §4.1.4, and messages. */
const SHOWN_IN_PLACE = /^(?:image|audio|video)\/|^message\/(?:rfc822|global)$/;

/**
 * What a reader is shown, in order: the pieces of the HTML body, or else of the plain one, with the pictures, sound,
 * video and messages that stand among them. A picture that the HTML links to is shown there, and is not listed.
 */
export function bodyParts(mail: Mail): Entity[] {
  checkMail('bodyParts', mail);
  const { root, attachments, inline } = mail;
  const withText = holdersOfText(placeParts(root));
  const linked = new Set(inline);
  const parts: Entity[] = [];
  const pending = [root];
  for (let entity = pending.pop(); entity; entity = pending.pop()) {
    if (entity.kind === 'multipart') {
      if (isSetAside(entity, entity === root)) continue;
      for (const child of shownChildren(entity, withText).toReversed()) pending.push(child);
    } else if (withText.has(entity) || (isShownInPlace(entity) && !linked.has(entity))) {
      parts.push(entity);
    }
  }
  // A message that is the whole mail opens only as the attachment that stands for it.
  return parts[0] === root ? [attachments.find(({ body }) => body === root.body) ?? root] : parts;
}

function isShownInPlace(entity: Entity): boolean {
  return SHOWN_IN_PLACE.test(entity.mediaType) && !isAttachment(entity);
}

/** The pieces of the preferred body, and the multiparts around them. */
function holdersOfText(places: readonly Placed[]): Set<Entity> {
  const rendering = places.some(isPage) ? HTML : TEXT;
  const holders = new Set<Entity>();
  for (const piece of places.filter(({ shownIn }) => shownIn & rendering)) {
    for (let place: Placed | undefined = piece; place && !holders.has(place.entity); place = place.parent)
      holders.add(place.entity);
  }
  return holders;
}

function shownChildren(multipart: Entity, withText: ReadonlySet<Entity>): Entity[] {
  const { mediaType, children } = multipart;
  switch (mediaType) {
    case 'multipart/encrypted':
      return [];
    case 'multipart/signed':
      return children.slice(0, 1);
    case 'multipart/related': {
      const main = relatedRoot(multipart);
      return children.filter((child) => child === main || withText.has(child));
    }
    case 'multipart/alternative':
      return withText.has(multipart)
        ? children.filter((child) => withText.has(child))
        : children.filter(({ kind }) => kind === 'multipart').slice(-1);
    default:
      return children;
  }
}
