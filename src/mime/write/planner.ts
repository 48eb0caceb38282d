import type { ByteSource } from '../byte-source.js';
import { CR } from '../bytes.js';
import { Entity } from '../entity.js';
import { MimeError } from '../errors.js';
import type { Head } from '../head.js';
import { type Gap, ParsedBody } from '../parsed-body.js';
import { ParsedHead } from '../parsed-head.js';
import { needsDecoding } from '../transfer/encodings.js';
import { checkBoundary, checkNesting, randomBoundary } from './boundary.js';
import { ContainerBody, type LateChildren, releaseTree } from './built-body.js';
import { BuiltHead } from './built-head.js';
import { sourceOfPieces } from './emit.js';
import { lineEndOf, type Needs, type Role, writeHead } from './head-writer.js';
import { decoded, domainOfPieces, encodeLeaf, verbatim } from './leaf-writer.js';
import type { Piece } from './pieces.js';
import type { Place } from './place.js';

/** Far beyond any real tree, and well within the call stack. */
const DEEPEST = 1000;
/** Adjacent strings are joined up to this length. */
const LONGEST_STRING = 8192;
const NO_NEEDS: Needs = {};

/** Is told what the head must say, before the body is planned. */
export type HeadHandler = (needs: Needs) => void;

/**
 * The one serializer: lays a tree out as a list of pieces, without reading any stream. What was read and not
 * edited keeps its bytes; all else is written in the line ends of its surroundings.
 */
export class Planner {
  readonly pieces: Piece[] = [];
  /** Whether a head or a delimiter line came last, so that a delimiter could follow without a line end. */
  #atLineStart = true;

  entity(entity: Entity, role: Role, place: Place): void {
    this.body(entity, role, place, (needs) => {
      const block = writeHead(entity.head, needs, role, place);
      this.#add(block);
      // Only a head that the input cut off lacks its line end.
      if (block !== '') this.#atLineStart = role !== 'kept' || block.endsWith('\n');
    });
  }

  body(entity: Entity, role: Role, place: Place, onHead: HeadHandler): void {
    if (place.depth > DEEPEST) throw invalid(`The tree is over ${DEEPEST} levels deep, or contains itself.`);
    if (entity.kind === 'multipart') this.#multipart(entity, role, place, onHead);
    else if (entity.kind === 'message') this.#message(entity, role, place, onHead);
    else this.#leaf(entity, place, onHead);
  }

  #add(piece: Piece): void {
    if (typeof piece === 'string' ? piece === '' : piece instanceof Uint8Array && piece.length === 0) return;
    const { pieces } = this;
    const last = pieces[pieces.length - 1];
    const joins =
      typeof piece === 'string' && typeof last === 'string' && last.length + piece.length < LONGEST_STRING;
    if (joins) pieces[pieces.length - 1] = last + piece;
    else pieces.push(piece);
    this.#atLineStart = false;
  }

  #leaf({ head, body, children }: Entity, place: Place, onHead: HeadHandler): void {
    if (children.length > 0) throw invalid('A leaf cannot have children. Build a multipart around it.');
    if (head instanceof ParsedHead && head.description.transferEncoding === body.encoding) {
      onHead(NO_NEEDS);
      this.#add(verbatim(body.content, place, needsDecoding(body.encoding)));
    } else {
      this.#encode(decoded(body.content, body.encoding), head, declaredEncoding(head), place, onHead);
    }
  }

  #encode(
    source: ByteSource,
    head: Head,
    declared: string | undefined,
    place: Place,
    onHead: HeadHandler,
  ): void {
    const { piece, chosen } = encodeLeaf(source, head.description.mediaType, declared, place);
    onHead(chosen === undefined ? NO_NEEDS : { transferEncoding: chosen });
    this.#add(piece);
  }

  #message(entity: Entity, role: Role, place: Place, onHead: HeadHandler): void {
    const { head, body, children } = entity;
    const [child] = children;
    if (!(child instanceof Entity) || children.length > 1)
      throw invalid('An embedded message has exactly one child.');
    const declared = declaredEncoding(head);
    const isEncoded = declared !== undefined && needsDecoding(declared);
    if (body instanceof ParsedBody && body.own && declared === body.encoding && isAsRead(entity)) {
      onHead(NO_NEEDS);
      this.#add(verbatim(body.own, place, true));
      return;
    }
    const kept = child.body instanceof ParsedBody && child.body.parent === body;
    const inside = inner(place, {
      inMessage: true,
      folds: true,
      inForm: false,
      belowForm: false,
      defaultType: 'text/plain',
    });
    const guards = isEncoded
      ? { enclosing: [], guarded: [] }
      : { guarded: kept && body.encoding === (declared ?? '7bit') ? place.guarded : place.enclosing };
    const lineEnd = (role === 'kept' ? lineEndOf(head) : undefined) ?? place.lineEnd;
    const plan = (planner: Planner): Planner => {
      planner.entity(child, kept ? 'kept' : 'message', { ...inside, ...guards, lineEnd });
      return planner;
    };
    if (kept && !isEncoded) {
      onHead(NO_NEEDS);
      plan(this);
    } else if (isEncoded) {
      this.#encode(sourceOfPieces(plan(new Planner()).pieces), head, declared, place, onHead);
    } else {
      const { pieces } = plan(new Planner());
      const domain = place.inMessage && declared === undefined ? domainOfPieces(pieces, lineEnd) : '7bit';
      onHead(domain === '7bit' ? NO_NEEDS : { transferEncoding: domain });
      for (const piece of pieces) this.#add(piece);
    }
  }

  #multipart(entity: Entity, role: Role, place: Place, onHead: HeadHandler): void {
    const { head, body } = entity;
    const { mediaType, parameters } = head.description;
    const parsed = body instanceof ParsedBody ? body : undefined;
    const declared = parameters.get('boundary');
    const isChosen = declared !== undefined && declared !== parsed?.declaredBoundary;
    if (!mediaType.startsWith('multipart/'))
      throw invalid(`An entity with children cannot be written as ${mediaType}.`);
    if (isChosen) checkBoundary(declared);
    const known = isChosen ? declared : parsed?.head.boundary;
    const boundary = known ?? randomBoundary();
    if (known !== undefined) checkNesting(known, isChosen ? place.enclosing : place.guarded);

    const sameChildren = parsed !== undefined && hasChildrenAsRead(entity, parsed);
    const untouched = sameChildren && (known === undefined || (role === 'kept' && !head.isEdited));
    onHead(untouched || declared?.trimEnd() === boundary ? NO_NEEDS : { boundary });

    const inForm = mediaType === 'multipart/form-data';
    const enclosing = known === undefined ? place.enclosing : [...place.enclosing, known];
    const inside = inner(place, {
      inForm,
      belowForm: inForm || place.belowForm,
      defaultType: mediaType === 'multipart/digest' ? 'message/rfc822' : 'text/plain',
      lineEnd: (parsed && lineEndWithin(parsed)) ?? place.lineEnd,
      enclosing,
      guarded: enclosing,
    });
    if (parsed)
      this.#parsedChildren(
        entity,
        parsed,
        boundary,
        { ...inside, guarded: isChosen ? [...place.guarded, boundary] : place.guarded },
        inside,
      );
    else this.#builtChildren(entity, boundary, inside);
  }

  #builtChildren({ body, children }: Entity, boundary: string, place: Place): void {
    const delimiter = `${place.lineEnd}--${boundary}`;
    this.#add(`--${boundary}`);
    for (const child of children) this.#builtChild(child, delimiter, place);
    if (body instanceof ContainerBody && body.late) this.#addLate(body.late, delimiter, place);
    this.#add(`--${place.lineEnd}`);
  }

  /** Ends with the next delimiter but not its line end, so that a live reader knows that the part is whole. */
  #builtChild(child: Entity, delimiter: string, place: Place): void {
    this.#add(place.lineEnd);
    this.entity(requireEntity(child), 'part', place);
    if (place.lineEnd === '\n') this.#protectFinalCr(place);
    this.#add(delimiter);
  }

  #addLate(late: LateChildren, delimiter: string, place: Place): void {
    const plan = (arrived: unknown): Piece[] => {
      const child = late.adopt(arrived);
      const planner = new Planner();
      try {
        planner.#builtChild(child, delimiter, place);
      } catch (error) {
        releaseTree(child);
        throw error;
      }
      return planner.pieces;
    };
    this.#add({ ...late, plan });
  }

  /** `keptPlace` is for the children that were read here, and `newPlace` for the others. */
  #parsedChildren(
    entity: Entity,
    parsed: ParsedBody,
    boundary: string,
    keptPlace: Place,
    newPlace: Place,
  ): void {
    const { lineEnd } = newPlace;
    const first = parsed.children[0]?.lead ?? parsed.closing;
    const sameBoundary = boundary === parsed.head.boundary;
    const sameChildren = hasChildrenAsRead(entity, parsed);
    // A camera's frame ends at its length, so even after content its delimiter may have had no line end.
    const counted = sameChildren && parsed.head.description.mediaType === 'multipart/x-mixed-replace';
    const addGap = (gap: Gap | undefined, index: number, fresh: string | undefined): void => {
      const framing = index === 0 ? first : gap === first ? undefined : gap;
      if (framing?.text) this.#add(verbatim(framing.text, keptPlace));
      const delimiter = fresh ?? gap?.delimiter ?? '';
      if (delimiter === '') return;
      const asRead =
        framing && (framing.lineEnd !== '' || this.#atLineStart || counted) ? framing.lineEnd : undefined;
      if (asRead === undefined && lineEnd === '\n') this.#protectFinalCr(newPlace);
      this.#add((asRead ?? lineEnd) + delimiter);
      this.#atLineStart = delimiter.endsWith('\n');
    };

    entity.children.forEach((child, index) => {
      const { body } = requireEntity(child);
      const lead = body instanceof ParsedBody && body.parent === parsed ? body.lead : undefined;
      addGap(lead, index, lead && sameBoundary ? undefined : `--${boundary}${lineEnd}`);
      this.entity(child, lead ? 'kept' : 'part', lead ? keptPlace : newPlace);
    });
    const closesAsRead = parsed.isClosed
      ? sameBoundary
      : sameChildren && (sameBoundary || parsed.children.length === 0);
    addGap(
      parsed.closing,
      entity.children.length,
      closesAsRead ? undefined : `--${boundary}--${parsed.isClosed ? '' : lineEnd}`,
    );
    if (parsed.epilogue) this.#add(verbatim(parsed.epilogue, keptPlace));
  }

  /** Outside a form, a reader would take content's last CR and the LF after it for one line end. */
  #protectFinalCr(place: Place): void {
    const last = this.pieces.at(-1);
    const bytes =
      typeof last === 'object' && 'source' in last
        ? last.isEncoded
          ? undefined
          : last.source.chunks?.at(-1)
        : last;
    const endsInCr =
      typeof bytes === 'string' ? bytes.endsWith('\r') : bytes instanceof Uint8Array && bytes.at(-1) === CR;
    if (endsInCr && !place.inForm) this.#add('\r');
  }
}

const invalid = (message: string): MimeError => new MimeError('invalid-argument', message);

const inner = (place: Place, changes: Partial<Place>): Place => ({
  ...place,
  ...changes,
  depth: place.depth + 1,
});

function requireEntity(child: Entity): Entity {
  if (child instanceof Entity) return child;
  throw invalid('Every child must be an Entity. Wrap other content with part().');
}

function declaredEncoding(head: Head): string | undefined {
  const named =
    head instanceof BuiltHead && !head.isEdited
      ? head.namesEncoding
      : head.headers.has('content-transfer-encoding');
  return named ? head.description.transferEncoding : undefined;
}

function lineEndWithin(parsed: ParsedBody): string | undefined {
  const delimiter = parsed.children[0]?.lead?.delimiter;
  return delimiter === undefined ? lineEndOf(parsed.head) : delimiter.endsWith('\r\n') ? '\r\n' : '\n';
}

function hasChildrenAsRead({ children }: Entity, parsed: ParsedBody): boolean {
  return (
    children.length === parsed.children.length &&
    children.every((child, index) => requireEntity(child).body === parsed.children[index])
  );
}

/** Whether nothing below `root` has been edited. */
function isAsRead(root: Entity): boolean {
  for (const { entity } of root.walk()) {
    if (!(entity.body instanceof ParsedBody) || !hasChildrenAsRead(entity, entity.body)) return false;
    if (entity !== root && entity.head.isEdited) return false;
  }
  return true;
}
