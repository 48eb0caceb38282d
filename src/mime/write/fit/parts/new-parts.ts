import type { ByteSource } from '../../../bytes/byte-source.js';
import { CR } from '../../../bytes/bytes.js';
import { MimeError } from '../../../errors.js';
import type { AsyncChildren, OriginalBody } from '../../../model/body.js';
import { releaseTree } from '../../../model/release-tree.js';
import type { Entity } from '../../../model/entity.js';
import { type Domain, isSevenBit, widest } from '../../../transfer/line-checker.js';
import type {
  FittedBytes,
  FittedMultipart,
  FittedPart,
  FittedSeparator,
  LateParts,
} from '../../layout/fitted.js';
import { collides } from '../../../model/boundary.js';
import { asItIs } from '../content.js';
import { type FitChild, type FittedBody, type FittedChild, NO_CHANGES } from '../fitted-body.js';
import { chosenEncoding, type Place } from '../place.js';
import { withCrlf } from '../../../model/recoded.js';
import { requireEntity, TreeFacts } from '../../../model/parsed/tree-facts.js';

/** Every child is new here: those of a multipart that was built, and those of one that does not keep its parts. */
export function fitNewParts(entity: Entity, boundary: string, inside: Place, fitChild: FitChild): FittedBody {
  const { original, asyncChildren } = entity.body;
  const fitPart = !original && entity.mediaType === 'multipart/signed' ? signing(fitChild) : fitChild;
  const between = separator(`--${boundary}${inside.lineEnd}`, inside);
  const parts: FittedPart[] = [];
  let domain: Domain = '7bit';
  let place = inside;
  for (const child of entity.children) {
    place = placeFrom(requireEntity(child), place);
    const fitted = fitPart(child, place);
    parts.push({ lead: parts.length > 0 ? between : asFirst(between, original, inside), entity: fitted });
    domain = widest(domain, fitted.domain);
  }
  const end = separator(asyncChildren ? `--${boundary}` : `--${boundary}--`, inside);
  const closing = parts.length > 0 ? end : asFirst(end, original, inside);
  // The label goes out before late parts do, and their filenames may be 8-bit.
  if (asyncChildren && place.options.filenameEncoding?.startsWith('utf8')) domain = widest(domain, '8bit');
  const late = asyncChildren && lateParts(asyncChildren, end, latePlace(entity, domain, place), fitPart);
  const epilogue = late ? `--${inside.lineEnd}` : epilogueOf(original, inside);
  const content: FittedMultipart = { kind: 'multipart', parts, closing, late, epilogue };
  return { content, changes: NO_CHANGES, domain, keeps: 'nothing' };
}

function separator(delimiter: string, place: Place): FittedSeparator {
  const { lineEnd } = place;
  const protectsCr = !readsCrAsContent(lineEnd, place);
  return { text: undefined, lineEnd, delimiter, sharesLineEndWith: [], protectsCr };
}

/** The first delimiter follows the preamble, or else starts the body. */
function asFirst(first: FittedSeparator, original: OriginalBody | undefined, place: Place): FittedSeparator {
  const text = suitableText((original?.children[0]?.lead ?? original?.closing)?.text, place);
  return { ...first, text, lineEnd: text ? first.lineEnd : '', protectsCr: false };
}

/** The place of `child` and of the parts after it. */
function placeFrom({ head, name }: Entity, place: Place): Place {
  return head.dialect?.hasFields && name === '_charset_' ? { ...place, hasFormCharset: true } : place;
}

/** In a form, and in any other HTTP body that is framed with LF alone, a CR before that LF is content. */
export function readsCrAsContent(lineEnd: string, { dialect }: Place, isFramedWithLf = true): boolean {
  return lineEnd === '\n' && (dialect.fixesLineEnd || (isFramedWithLf && dialect.keepsLastCr));
}

/** QUIRK: an input may end between the CR and the LF of its closing delimiter, which leaves that CR as its epilogue. */
export function isHalfLineEnd(text: ByteSource): boolean {
  return text.size === 1 && text.chunks?.[0]?.[0] === CR;
}

/** A part that was read, and is to be signed as it is, must not be fitted. */
function signing(fitChild: FitChild): FitChild {
  return (child, place) => {
    const { original } = child.body;
    // An upload is no signed part of a mail, and its type must not bring parts of its own along.
    if (!original || child.head.lineEnd !== place.lineEnd || child.head.dialect?.hasFields)
      return fitChild(child, place);
    const fitted = fitChild(child, { ...place, placement: 'whole' });
    const asRead = place.facts.domain(original, place.lineEnd) ?? place.facts.widestLabel(original);
    return { ...fitted, domain: widest(fitted.domain, asRead) };
  };
}

/** Late parts must fit within the label that their multipart has by then. */
function latePlace({ head }: Entity, domain: Domain, place: Place): Place {
  const widestPart = place.dialect.needsMailSafeContent
    ? widest(domain, chosenEncoding(head, place))
    : 'binary';
  return { ...place, widestPart, ...(head.declaredEncoding === undefined && { widestMessage: '7bit' }) };
}

function lateParts(
  children: AsyncChildren,
  after: FittedSeparator,
  place: Place,
  fitPart: FitChild,
): LateParts {
  const fit = (arrived: unknown): FittedChild => {
    const child = requireEntity(children.adopt(arrived));
    try {
      place = placeFrom(child, place);
      // Each gets facts of its own, since those would keep earlier parts in memory.
      const fitted = fitPart(child, { ...place, facts: new TreeFacts() });
      if (widest(place.widestPart, fitted.domain) === place.widestPart) return fitted;
      const fault = `A part that arrived late is ${fitted.domain}, but its multipart has gone out as ${place.widestPart}.`;
      const advice = `Give the multipart the header Content-Transfer-Encoding: ${fitted.domain}.`;
      throw new MimeError('unencodable', `${fault} ${advice}`);
    } catch (error) {
      releaseTree(child);
      throw error;
    }
  };
  return { children, after, fit };
}

function epilogueOf(original: OriginalBody | undefined, place: Place): FittedBytes | string {
  // One that ends at its closing delimiter does so again, and its parent's delimiter brings the line end.
  if (original?.isClosed && !original.epilogue && original.parent && place.depth > 1) return '';
  return suitableText(original?.epilogue, place) ?? place.lineEnd;
}

/** Readers ignore a preamble and an epilogue (RFC 2046 §5.1.1), so these go along only where they suit the place. */
function suitableText(text: ByteSource | undefined, place: Place): FittedBytes | undefined {
  if (!text?.chunks || isHalfLineEnd(text)) return undefined;
  const source = place.lineEnd === '\n' ? text : withCrlf(text);
  const chunks = source.chunks ?? [];
  const isSafe = !place.dialect.needsMailSafeContent || isSevenBit(chunks, place.lineEnd);
  return isSafe && !collides(chunks, place.boundaries) ? asItIs(source, place, []) : undefined;
}
