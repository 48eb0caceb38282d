import { MimeError } from '../../errors.js';
import { Entity } from '../entity.js';
import { type LinkResolver, resolverAmong } from './link-resolver.js';
import { rootOf } from './root.js';
import { TreeSnapshot } from './tree-snapshot.js';

interface KeptResolver {
  readonly root: Entity | undefined;
  readonly resolve: LinkResolver;
  readonly snapshot: TreeSnapshot;
}

/** Callers ask for one link after another, so each tree's resolver is kept until the tree is edited. */
const resolvers = /* @__PURE__ */ new WeakMap<Entity, KeptResolver>();

/** The root of a multipart/related (RFC 2387): the child that `start` names, else the first of its `type`, else the first. */
export function relatedRoot(related: Entity): Entity | undefined {
  if (!(related instanceof Entity)) {
    throw new MimeError('invalid-argument', 'Expected a multipart/related Entity, as parse returns it.');
  }
  return rootOf(related);
}

/**
 * The entity that a link in the root points to: a `cid:` address (RFC 2392), or one that is a
 * Content-Location (RFC 2557), relative to the root's if need be.
 */
export function resolveReference(related: Entity, uri: string): Entity | undefined {
  if (typeof uri !== 'string') throw new MimeError('invalid-argument', 'The reference must be a string.');
  const kept = resolvers.get(related);
  const found = kept?.resolve(uri);
  if (kept?.snapshot.confirms(found, kept.root)) return found;
  const root = relatedRoot(related);
  const candidates = nearestFirst(related);
  const resolve = resolverAmong(related, root, candidates);
  resolvers.set(related, { root, resolve, snapshot: new TreeSnapshot([related, ...candidates]) });
  return resolve(uri);
}

/** A nested multipart/related may reuse an id for a resource of its own. An attached message's are out of reach. */
function nearestFirst(related: Entity): Entity[] {
  const found = [...related.children];
  for (const { kind, children } of found) {
    if (kind === 'multipart') for (const child of children) found.push(child);
  }
  return found;
}
