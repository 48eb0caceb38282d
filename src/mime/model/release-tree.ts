import { Entity } from './entity.js';

/** Lets go of every one-shot source in a tree that will not be written, whatever else is wrong with it. */
export function releaseTree(root: unknown): void {
  // A set, since a tree that contains itself is one reason not to be written.
  const seen = new Set([root]);
  for (const entity of seen) {
    if (!(entity instanceof Entity)) continue;
    entity.body.asyncChildren?.release();
    if (entity.body.container) seen.add(entity.body.container);
    else if (entity.kind === 'leaf') entity.body.content.release?.();
    for (const child of entity.children) seen.add(child);
  }
}
