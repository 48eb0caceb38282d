import { TextMap } from '../../mime/bytes/text-map.js';
import type { Entity } from '../../mime/model/entity.js';
import { type LinkResolver, withoutFragment } from '../../mime/model/related/link-resolver.js';
import { unescapeUri } from '../../mime/model/related/unescape-uri.js';

const PICTURE_NAME = /\.(?:avif|bmp|gif|jpe?g|png|svg|tiff?|webp)$/i;

export function isNamedPicture({ mediaType, filename, contentId }: Entity): boolean {
  if (mediaType.startsWith('image/')) return (filename ?? contentId) !== undefined;
  return !mediaType.startsWith('text/') && PICTURE_NAME.test(filename ?? '');
}

/**
 * QUIRK: some senders link to a picture by its filename, or by its id without `cid:`. That is the last resort, and
 * a name that several parts share leads nowhere.
 */
export function resolverByName(parts: readonly Entity[]): LinkResolver {
  const bearers = new TextMap<Entity[]>();
  for (const part of parts) {
    for (const name of new Set([part.contentId, part.filename])) {
      if (!name) continue;
      bearers.add(name, []);
      bearers.get(name)?.push(part);
    }
  }
  const named = (name: string): Entity[] | undefined => bearers.get(name) ?? bearers.get(unescapeUri(name));
  return (uri) => {
    const name = uri.replace(/^(?:cid:|\.\/)/i, '');
    const [only, other] = named(name) ?? named(withoutFragment(name)) ?? [];
    return only && !other && isNamedPicture(only) ? only : undefined;
  };
}
