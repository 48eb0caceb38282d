import { type ByteSource, MemorySource } from '../../../bytes/byte-source.js';
import { CR, NO_BYTES } from '../../../bytes/bytes.js';
import { MimeError } from '../../../errors.js';
import type { AsyncChildren, OriginalBody } from '../../../model/body.js';
import { releaseTree } from '../../../model/built-body.js';
import type { Entity } from '../../../model/entity.js';
import { isSevenBit, widest } from '../../../transfer/line-checker.js';
import type { AsyncChildrenPiece } from '../../emit/pieces.js';
import { type PlanChild, requireEntity } from '../body-plan.js';
import { collides } from '../boundary.js';
import { chosenWithin, domainAsRead, withCrlf } from '../moving/original-bytes.js';
import { PieceList } from '../piece-list.js';
import { verbatim } from '../plan-content.js';
import type { WriteContext } from '../write-context.js';

/** Every child is written as new here: those of a built multipart, and those of a parsed one that is refitted. */
export function planNewParts(
  entity: Entity,
  boundary: string,
  inside: WriteContext,
  planChild: PlanChild,
): PieceList {
  const { body, children } = entity;
  const { lineEnd } = inside;
  const signs = !body.original && entity.mediaType === 'multipart/signed';
  let context = inside;
  // Joined rather than added, for a flat string, which is quicker to copy after each part.
  const delimiter = [lineEnd, '--', boundary].join('');
  // A part ends with the next delimiter but not its line end, so that a live reader knows that it is whole.
  const addPart = (list: PieceList, child: Entity): void => {
    const { head } = child;
    if (head.dialect?.hasFields && head.name === '_charset_') context = { ...context, hasFormCharset: true };
    const isSigned = signs && child.body.original !== undefined && head.lineEnd === lineEnd;
    if (isSigned) list.widen(domainAsRead(child, child.body.content.chunks, lineEnd));
    list.add(lineEnd);
    planChild(list, child, isSigned ? 'whole' : 'part', context);
    list.endContent(lineEnd, context);
    list.add(delimiter);
  };
  const list = new PieceList();
  const { preamble, epilogue } = textAround(body.original, context);
  if (preamble) list.add(verbatim(preamble, context));
  list.add(preamble ? delimiter : `--${boundary}`);
  for (const child of children) addPart(list, requireEntity(child));
  if (body.asyncChildren) {
    // The label is written before these arrive, so they must fit within it.
    if (entity.head.declaredEncoding === undefined) context = { ...context, widestMessage: '7bit' };
    if (context.options.filenameEncoding?.startsWith('utf8')) list.widen('8bit');
    const label = widest(list.domain, chosenWithin(entity.head, context));
    if (context.dialect.needsMailSafeContent) context = { ...context, sentLabel: label };
    list.add(
      asyncChildrenPiece(body.asyncChildren, (late, child) => {
        addPart(late, child);
        if (!context.dialect.needsMailSafeContent || widest(label, late.domain) === label) return;
        throw new MimeError(
          'unencodable',
          `A part that arrived late is ${late.domain}, but its multipart has gone out as ${label}. Give the multipart the header Content-Transfer-Encoding: ${late.domain}.`,
        );
      }),
    );
  }
  list.add('--');
  list.add(epilogue ? verbatim(epilogue, context) : lineEnd);
  return list;
}

/** The preamble and the epilogue, which readers ignore (RFC 2046 §5.1.1), where they suit the new place. */
function textAround(
  parsed: OriginalBody | undefined,
  context: WriteContext,
): { preamble?: ByteSource | undefined; epilogue?: ByteSource | undefined } {
  if (!parsed) return {};
  const suitable = (text: ByteSource | undefined): ByteSource | undefined => {
    // An input may end between the CR and the LF of its closing delimiter.
    if (!text?.chunks || (text.size === 1 && text.chunks[0]?.[0] === CR)) return undefined;
    const source = context.lineEnd === '\n' ? text : withCrlf(text);
    const chunks = source.chunks ?? [];
    const isSafe = !context.dialect.needsMailSafeContent || isSevenBit(chunks, context.lineEnd);
    return isSafe && !collides(chunks, context.enclosing) ? source : undefined;
  };
  const preamble = suitable((parsed.children[0]?.lead ?? parsed.closing)?.text);
  // One that ends at its closing delimiter does so again, and its parent's delimiter brings the line end.
  const isBare = parsed.isClosed && !parsed.epilogue && parsed.parent !== undefined && context.depth > 1;
  return { preamble, epilogue: isBare ? new MemorySource(NO_BYTES) : suitable(parsed.epilogue) };
}

function asyncChildrenPiece(
  asyncChildren: AsyncChildren,
  addPart: (list: PieceList, child: Entity) => void,
): AsyncChildrenPiece {
  return {
    ...asyncChildren,
    plan(arrived) {
      const child = requireEntity(asyncChildren.adopt(arrived));
      const list = new PieceList();
      try {
        addPart(list, child);
      } catch (error) {
        releaseTree(child);
        throw error;
      }
      return list.pieces;
    },
    discard: releaseTree,
  };
}
