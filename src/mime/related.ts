import { percentDecode, utf8Binary } from './bytes.js';
import { decodeHeaderBytes } from './charsets.js';
import type { Entity } from './entity.js';
import { withoutBrackets } from './headers/description.js';

/** RFC 2557 §5: the base where none is given. Its name is the RFC's, with the slashes that `URL` needs. */
const NO_BASE = 'thismessage://message/';

/** The root of a multipart/related (RFC 2387): the child that `start` names, else the first of its `type`, else the first. */
export function relatedRoot(related: Entity): Entity | undefined {
  const { children, parameters } = related;
  const start = parameters.get('start');
  const id = start === undefined ? undefined : withoutBrackets(start);
  const type = parameters.get('type')?.split(';', 1)[0]?.trim().toLowerCase();
  return (
    children.find((child) => id !== undefined && child.contentId === id) ??
    children.find((child) => child.mediaType === type) ??
    children[0]
  );
}

/**
 * The entity that a link in the root points to: a `cid:` address (RFC 2392), or one that is a
 * Content-Location (RFC 2557), relative to the root's if need be.
 */
export function resolveReference(related: Entity, uri: string): Entity | undefined {
  // Nearest first: a nested multipart/related may reuse an id for a resource of its own.
  const candidates = [...related.walk()]
    .slice(1)
    .sort((left, right) => left.path.length - right.path.length)
    .map(({ entity }) => entity);
  const reference = uri.trim();
  if (/^cid:/i.test(reference)) {
    const written = withoutBrackets(reference.slice('cid:'.length));
    const found = [withoutBrackets(unescapeUri(written)), written].flatMap((id) =>
      candidates.filter((entity) => entity.contentId === id),
    );
    if (found[0]) return found[0];
  }
  const base = locate(related, NO_BASE) ?? NO_BASE;
  const root = relatedRoot(related);
  const target = comparable(
    resolve(reference, (root && locate(root, base)) ?? base) ?? resolve(reference, base),
  );
  if (target === undefined) return undefined;
  return candidates.find(
    (entity) => entity.headers.has('content-location') && comparable(locate(entity, base)) === target,
  );
}

/** An entity's own address, else its base. */
function locate({ headers }: Entity, outerBase: string): string | undefined {
  const base = resolve(headers.getDecoded('content-base')?.replaceAll('"', ''), outerBase) ?? outerBase;
  const location = headers.getDecoded('content-location')?.replace(/^"(.*)"$/, '$1');
  return resolve(location, base) ?? base;
}

function resolve(reference: string | undefined, base: string): string | undefined {
  try {
    return reference === undefined ? undefined : new URL(reference, base).href;
  } catch {
    return undefined;
  }
}

/** Without the fragment, the escapes, and the blanks that folding leaves in a long address. */
function comparable(address: string | undefined): string | undefined {
  return address === undefined ? undefined : unescapeUri(address.split('#', 1)[0] ?? '').replace(/\s/g, '');
}

/** Undoes percent escapes. Unlike `decodeURIComponent`, it never fails. */
export function unescapeUri(text: string): string {
  return decodeHeaderBytes(percentDecode(utf8Binary(text)), undefined);
}
