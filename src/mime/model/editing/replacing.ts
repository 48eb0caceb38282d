// What `Entity.replace` needs. It knows entities only by their shape, since `Entity` imports it.
import { invalidArgument } from '../../arguments.js';
import { describe } from '../../headers/description.js';
import { MimeHeaders } from '../../headers/headers.js';
import type { Body } from '../body.js';
import { BuiltHead } from '../built-head.js';
import { DEFAULT_FIELD_CONTEXT, type Head } from '../head.js';
import { PartBase } from '../part-base.js';
import { isPart } from '../part.js';

interface Tree<Node> {
  readonly kind: string;
  readonly body: Body;
  readonly children: Node[];
}

/** An entity in a tree, and its parent. The root has none. */
interface Found<Node> {
  readonly entity: Node;
  readonly parent: Node | undefined;
}

/**
 * Finds `old` in a tree. Failing that, it finds the root of a message whose content `old` has: so the attachment of a
 * mail that consists of one attached mail stands for that mail's root.
 */
export function locate<Node extends Tree<Node>>(root: Node, old: Node): Found<Node> {
  if (old === root) return { entity: root, parent: undefined };
  let sameContent: Found<Node> | undefined =
    root.body === old.body ? { entity: root, parent: undefined } : undefined;
  // A set, since an edit can make a tree contain itself.
  const containers = new Set([root]);
  for (const parent of containers) {
    if (parent.children.includes(old)) return { entity: old, parent };
    for (const entity of parent.children) {
      if (parent.kind === 'message' && entity.body === old.body) sameContent ??= { entity, parent };
      if (entity.kind !== 'leaf') containers.add(entity);
    }
  }
  if (sameContent) return sameContent;
  throw invalidArgument(
    'The entity to replace is not in this tree. After a root is replaced, use the new one.',
  );
}

/** What a leaf needs to stand for a part that is no Entity: a streamed one, or a caller's own. */
export function headAndBodyOf(part: unknown): [Head, Body] {
  if (part instanceof PartBase) return [part.head, part.body];
  if (!isPart(part)) throw invalidArgument('The replacement must be a part. Wrap other content with part().');
  const { mediaType, parameters, disposition, name, filename, contentId } = part;
  const facts = { mediaType, parameters, label: part.charset, disposition, name, filename, contentId };
  const head = new BuiltHead({ ...describe([], DEFAULT_FIELD_CONTEXT), ...facts });
  head.addHeaders(new MimeHeaders(part.headers), ['content-type', 'content-disposition']);
  const content = { size: undefined, replayable: false, chunks: undefined, open: () => part };
  return [head, { content, encoding: 'binary' }];
}
