import { CR } from '../../../bytes/bytes.js';
import type { OriginalBody, Separator } from '../../../model/body.js';
import type { Entity } from '../../../model/entity.js';
import { hasChildrenAsRead, type PlanChild, requireEntity } from '../body-plan.js';
import { PieceList } from '../piece-list.js';
import { verbatim } from '../plan-content.js';
import type { WriteContext } from '../write-context.js';

/** How a multipart that was read is to be written. */
export interface KeptParts {
  readonly parsed: OriginalBody;
  readonly boundary: string;
  /** The context of a child that is new here. */
  readonly inside: WriteContext;
  /** The boundaries that are new even to what was read here. */
  readonly guardedIfKept: readonly string[];
}

/** The body of a multipart that was read. A child that was read in it keeps the separator that stood before it. */
export function planParsedParts(entity: Entity, kept: KeptParts, planChild: PlanChild): PieceList {
  const { parsed, boundary, inside } = kept;
  const lineEnd = lineEndWithin(parsed) ?? inside.lineEnd;
  const newContext = { ...inside, lineEnd };
  const keptContext = { ...newContext, guarded: kept.guardedIfKept };
  const sameBoundary = boundary === parsed.head.container?.boundary;
  const sameChildren = hasChildrenAsRead(entity);
  // A camera's frame ends at its length, so even after content its delimiter may have had no line end.
  const isCounted = (index: number): boolean =>
    sameChildren && (parsed.head.container?.isLive === true || endsInFrame(parsed.children[index - 1]));
  const list = new PieceList();

  // A byte order mark or blanks may stand directly before the first delimiter.
  const followsText = ({ text }: Separator): boolean => sameChildren && sameBoundary && text !== undefined;
  // A frame whose length runs into the next delimiter leaves only the rest of that line.
  const isReusable = ({ delimiter }: Separator): boolean =>
    sameBoundary && (sameChildren || delimiter.startsWith(`--${boundary}`));

  let isLfFramed = true;
  const addSeparator = (index: number, separator: Separator | undefined, delimiter: string): void => {
    isLfFramed &&= !delimiter.endsWith('\r\n');
    if (separator?.text) list.add(verbatim(separator.text, keptContext));
    if (delimiter === '') return;
    if (list.endsInDelimiter) {
      list.addLines(delimiter, true);
      return;
    }
    const isSettled =
      separator !== undefined &&
      (isCounted(index) || (separator.lineEnd === '' && (list.atLineStart || followsText(separator))));
    const before = isSettled || separator?.lineEnd ? separator.lineEnd : lineEnd;
    if (!isSettled) list.endContent(before, newContext, isLfFramed || sameChildren);
    list.add(before);
    list.addLines(delimiter, true);
  };
  // The preamble stays first, whichever child comes after it now.
  const preamble = parsed.children[0]?.lead ?? parsed.closing;
  const separatorAt = (index: number, own: Separator | undefined): Separator | undefined => {
    if (index === 0) return preamble;
    if (own === undefined || own === preamble) return undefined;
    // Stray text could be told from content only after the part that it followed.
    return sameChildren ? own : { ...own, text: undefined };
  };

  for (const [index, child] of entity.children.entries()) {
    const { original } = requireEntity(child).body;
    const lead = original?.parent === parsed ? original.lead : undefined;
    addSeparator(
      index,
      separatorAt(index, lead),
      lead && isReusable(lead) ? lead.delimiter : `--${boundary}${lineEnd}`,
    );
    planChild(list, child, lead ? 'kept' : 'part', lead ? keptContext : newContext);
  }

  // A body that was cut off stays so, until an edit gives it a new end.
  const { closing, isClosed } = parsed;
  const endsAsRead = isClosed
    ? closing !== undefined && isReusable(closing)
    : sameChildren && (sameBoundary || parsed.children.length === 0);
  const newEnd = `--${boundary}--${isClosed ? '' : lineEnd}`;
  addSeparator(
    entity.children.length,
    separatorAt(entity.children.length, closing),
    endsAsRead ? (closing?.delimiter ?? '') : newEnd,
  );
  const { epilogue } = parsed;
  // An input may end between the CR and the LF of its closing delimiter.
  if (epilogue?.size === 1 && epilogue.chunks?.[0]?.[0] === CR) list.addLines('\r');
  else if (epilogue) list.add(verbatim(epilogue, keptContext));
  return list;
}

/** Whether the last bytes of a body may be those of a camera's frame. */
function endsInFrame(body: OriginalBody | undefined): boolean {
  for (let last = body; last && !last.isClosed; last = last.children.at(-1)) {
    if (last.head.container?.isLive) return true;
  }
  return false;
}

function lineEndWithin({ children, head }: OriginalBody): string | undefined {
  const delimiter = children[0]?.lead?.delimiter;
  if (delimiter === undefined) return head.lineEnd;
  return delimiter.endsWith('\r\n') ? '\r\n' : '\n';
}
