import { fromBinary } from '#platform';
import { invalidArgument } from '../../arguments.js';
import { isAscii } from '../../bytes/bytes.js';
import { Entity } from '../../model/entity.js';
import type { Head } from '../../model/head.js';
import { needsDecoding } from '../../transfer/encodings.js';
import { isSevenBit } from '../../transfer/line-checker.js';
import { type BodyPlan, requiring } from './body-plan.js';
import { checkContent } from './boundary.js';
import { writeHeaderBlock } from './header-writer.js';
import { charsetAfterTranscoding } from './moving/charset.js';
import { withTrueClaims } from './moving/claims.js';
import { compressedName, compressionIn } from './moving/compressed.js';
import {
  holdsEncodedMessage,
  holdsLeadingDot,
  impliesEncoding,
  mayBeEncoded,
} from './moving/original-bytes.js';
import type { PieceList } from './piece-list.js';
import { decoded, planContent } from './plan-content.js';
import { planLeaf } from './plan-leaf.js';
import { planMessage } from './plan-message.js';
import { planMultipart } from './plan-multipart.js';
import { type Placement, staysAsRead, type WriteContext } from './write-context.js';

/** Far beyond any real tree, and within the call stack. */
const DEEPEST = 1000;

/**
 * The one serializer: lays a tree out as a list of pieces, without reading any stream. What was read and not
 * edited keeps its bytes while they suit their place; all else is written in the dialect and the line ends of its
 * surroundings.
 */
export function planEntity(
  list: PieceList,
  entity: Entity,
  placement: Placement,
  around: WriteContext,
): void {
  const { head } = entity;
  const lineEnd = (staysAsRead(placement) ? head.lineEnd : undefined) ?? around.lineEnd;
  const context = lineEnd === around.lineEnd ? around : { ...around, lineEnd };
  addEntity(list, head, planBody(entity, placement, context), placement, context);
}

function addEntity(
  list: PieceList,
  head: Head,
  { required, body, domain }: BodyPlan,
  placement: Placement,
  context: WriteContext,
): void {
  const block = writeHeaderBlock(head, required, placement, context);
  // Only a head that was read can have a line that starts with two hyphens.
  if (context.guarded.length > 0 && block.includes('--')) checkContent([fromBinary(block)], context.guarded);
  if (placement === 'kept') list.addLines(block);
  else list.add(block);
  list.add(body);
  list.widen(domain);
  if (context.dialect.needsMailSafeContent && !staysAsRead(placement) && !isAscii(block)) list.widen('8bit');
}

export function planBody(entity: Entity, placement: Placement, context: WriteContext): BodyPlan {
  if (context.depth > DEEPEST)
    throw invalidArgument(`The tree is over ${DEEPEST} levels deep, or contains itself.`);
  if (entity.kind === 'leaf') return planContentOf(entity, placement, context);
  const planKind = entity.kind === 'multipart' ? planMultipart : planMessage;
  return finishContainer(entity, planKind(entity, placement, context, planEntity), placement, context);
}

const DECOMPRESSED = { dropsContentEncoding: true, dropsDigests: true };

function compressionHere(
  entity: Entity,
  placement: Placement,
  { dialect }: WriteContext,
): ReturnType<typeof compressionIn> {
  return staysAsRead(placement) && !dialect.isBesideBody ? undefined : compressionIn(entity);
}

function finishContainer(
  entity: Entity,
  plan: BodyPlan,
  placement: Placement,
  context: WriteContext,
): BodyPlan {
  const charset = charsetAfterTranscoding(entity, () => entity.body.content);
  const required = { charset, ...(compressionHere(entity, placement, context) && DECOMPRESSED) };
  return withTrueClaims(entity, requiring(plan, required), placement, context);
}

function planContentOf(entity: Entity, placement: Placement, context: WriteContext): BodyPlan {
  const { head, body } = entity;
  const container = body.container ? containerToRefit(entity, context) : undefined;
  if (container) return planBody(container, placement, context);
  const compression = compressionHere(entity, placement, context);
  // Receivers of a mail or a form ignore Content-Encoding, so there the bytes go as the file that they are.
  const plan =
    typeof compression === 'object' && (context.dialect.needsMailSafeContent || context.dialect.hasFields)
      ? requiring(planContent(decoded(body, head), head, context, compression.mediaType), {
          mediaType: compression.mediaType,
          filename: compressedName(entity.filename, compression),
          dropsContentEncoding: true,
          isRecoded: true,
        })
      : planLeaf(entity, placement, context);
  return withTrueClaims(
    entity,
    compression === 'undone' ? requiring(plan, DECOMPRESSED) : plan,
    placement,
    context,
  );
}

/** `part` holds a container as bytes. Where those do not suit the place, the container is written under the part's head. */
function containerToRefit(
  { head, body, children }: Entity,
  { dialect, lineEnd }: WriteContext,
): Entity | undefined {
  const { container } = body;
  if (!(container instanceof Entity) || children.length > 0) return undefined;
  const { mediaType, transferEncoding, filename } = head.description;
  if (container.mediaType !== mediaType || (needsDecoding(transferEncoding) && mayBeEncoded(mediaType)))
    return undefined;
  // In a form, a file is bytes whatever its type, and a multipart without a filename holds parts of the form.
  const isOpenedByForm = dialect.hasFields && filename === undefined && container.kind === 'multipart';
  const isSafe = (chunks = body.content.chunks): boolean =>
    chunks !== undefined && !needsDecoding(transferEncoding) && isSevenBit(chunks, lineEnd);
  const isUnsafe =
    dialect.needsMailSafeContent &&
    (!isSafe() ||
      holdsEncodedMessage(container) ||
      holdsLeadingDot(container) ||
      holdsImpliedEncoding(container));
  return isOpenedByForm || isUnsafe
    ? new Entity(container.kind, head, container.body, container.children)
    : undefined;
}

function holdsImpliedEncoding(container: Entity): boolean {
  return [...container.leaves()].some(
    ({ head, body }) =>
      impliesEncoding(head) || (body.container instanceof Entity && holdsImpliedEncoding(body.container)),
  );
}
