import type { OriginalBody, Separator } from '../../../model/body.js';
import type { Entity } from '../../../model/entity.js';
import { type Domain, widest } from '../../../transfer/line-checker.js';
import type { Ending, FittedMultipart, FittedPart, FittedSeparator } from '../../layout/fitted.js';
import { asItIs } from '../content.js';
import { type FitChild, type FittedBody, NO_CHANGES } from '../fitted-body.js';
import type { Place } from '../place.js';
import { hasChildrenAsRead, requireEntity } from '../../../model/parsed/tree-facts.js';
import { isHalfLineEnd, readsCrAsContent } from './new-parts.js';

interface KeptFraming {
  readonly kept: OriginalBody;
  readonly boundary: string;
  /** The boundaries that are new even to what was read here. */
  readonly newBoundaries: readonly string[];
}

/** The parts of a multipart that was read. A child that was read in it keeps its bytes, and the separator before it. */
export function fitKeptParts(
  entity: Entity,
  framing: KeptFraming,
  inside: Place,
  fitChild: FitChild,
): FittedBody {
  const { kept, boundary, newBoundaries } = framing;
  const newPlace: Place = { ...inside, lineEnd: lineEndWithin(kept) ?? inside.lineEnd };
  const keptPlace: Place = { ...newPlace, placement: 'kept', newBoundaries };
  const separators = new Separators(entity, framing, keptPlace);
  const parts: FittedPart[] = [];
  let domain: Domain = '7bit';
  let isAsRead = boundary === kept.head.container?.boundary && hasChildrenAsRead(entity);
  for (const child of entity.children) {
    const { original } = requireEntity(child).body;
    const read = original?.parent === kept ? original.lead : undefined;
    const lead = separators.before(read);
    const fitted = fitChild(child, read ? keptPlace : newPlace);
    parts.push({ lead, entity: fitted });
    domain = widest(domain, fitted.domain);
    isAsRead &&= fitted.isAsRead;
  }
  const closing = separators.closing();
  const text = kept.epilogue;
  const epilogue = text && (isHalfLineEnd(text) ? '\r' : asItIs(text, keptPlace, newBoundaries));
  const content: FittedMultipart = { kind: 'multipart', parts, closing, epilogue: epilogue ?? '' };
  return { content, changes: NO_CHANGES, domain, keeps: isAsRead ? 'bytes' : 'nothing' };
}

/** Gives a multipart's separators in order: each as it was read, as far as the edits around it allow. */
class Separators {
  readonly #framing: KeptFraming;
  readonly #place: Place;
  readonly #hasSameBoundary: boolean;
  readonly #hasSameChildren: boolean;
  #count = 0;
  #isFramedWithLf = true;

  constructor(entity: Entity, framing: KeptFraming, place: Place) {
    this.#framing = framing;
    this.#place = place;
    this.#hasSameBoundary = framing.boundary === framing.kept.head.container?.boundary;
    this.#hasSameChildren = hasChildrenAsRead(entity);
  }

  /** `read` is the separator that the next child was read after, if it was read here. */
  before(read: Separator | undefined): FittedSeparator {
    return this.#next(read, this.#reused(read) ?? `--${this.#framing.boundary}${this.#place.lineEnd}`);
  }

  closing(): FittedSeparator {
    const { closing, isClosed, children } = this.#framing.kept;
    const end = `--${this.#framing.boundary}--`;
    if (isClosed) return this.#next(closing, this.#reused(closing) ?? end);
    // A body that was cut off stays so, until an edit gives it a new end.
    const staysCut = this.#hasSameChildren && (this.#hasSameBoundary || children.length === 0);
    return this.#next(closing, staysCut ? (closing?.delimiter ?? '') : end + this.#place.lineEnd);
  }

  #reused(read: Separator | undefined): string | undefined {
    if (!read || !this.#hasSameBoundary) return undefined;
    // QUIRK: a camera's frame whose length runs into the next delimiter leaves only the rest of that line.
    return this.#hasSameChildren || read.delimiter.startsWith(`--${this.#framing.boundary}`)
      ? read.delimiter
      : undefined;
  }

  #next(own: Separator | undefined, delimiter: string): FittedSeparator {
    const { kept, newBoundaries } = this.#framing;
    const index = this.#count++;
    // The preamble stays first, whichever child comes after it now.
    const preamble = kept.children[0]?.lead ?? kept.closing;
    const read = index === 0 ? preamble : own === preamble ? undefined : own;
    // Stray text could be told from content only after the part that it followed.
    const source = index === 0 || this.#hasSameChildren ? read?.text : undefined;
    const text = source && asItIs(source, this.#place, newBoundaries);
    this.#isFramedWithLf &&= !delimiter.endsWith('\r\n');
    const isExact = read !== undefined && this.#isExact(read, index);
    const lineEnd = read && (isExact || read.lineEnd !== '') ? read.lineEnd : this.#place.lineEnd;
    const isFramedWithLf = this.#isFramedWithLf || this.#hasSameChildren;
    const protectsCr = !isExact && !readsCrAsContent(lineEnd, this.#place, isFramedWithLf);
    // After another delimiter, a line end would make an empty part where there was none.
    const sharesLineEndWith: Ending[] = read?.lineEnd === '' ? ['delimiter', 'header'] : ['delimiter'];
    return { text, lineEnd, delimiter, sharesLineEndWith, protectsCr };
  }

  /** Whether a separator's line end is right as it was read, even if that was none. */
  #isExact({ text, lineEnd }: Separator, index: number): boolean {
    const { head, children } = this.#framing.kept;
    if (index === 0 && lineEnd === '' && !text) return true;
    if (!this.#hasSameChildren) return false;
    // QUIRK: a camera's frame ends at its length, so the delimiter after it may have had no line end.
    if (head.container?.isLive === true || endsInFrame(children[index - 1])) return true;
    // QUIRK: a byte order mark or blanks may stand directly before a delimiter.
    return lineEnd === '' && text !== undefined && this.#hasSameBoundary;
  }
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
