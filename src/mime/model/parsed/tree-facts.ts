import { fromBinary } from '#platform';
import { invalidArgument } from '../../arguments.js';
import type { OriginalBody } from '../body.js';
import { Entity } from '../entity.js';
import { mayBeEncoded, needsDecoding } from '../../transfer/encodings.js';
import { type Domain, DOMAINS, domainOf, widest } from '../../transfer/line-checker.js';
import { startsLine } from '../boundary.js';

export function requireEntity(child: unknown): Entity {
  if (child instanceof Entity) return child;
  throw invalidArgument('Every child must be an Entity. Wrap other content with part().');
}

/** Whether an entity was read, and has the same children still. */
export function hasChildrenAsRead({ body, children }: Entity): boolean {
  const read = body.original?.children;
  return (
    children.length === read?.length &&
    children.every((child, index) => requireEntity(child).body.original === read[index])
  );
}

/** QUIRK: some relays lose or double a dot that starts a line (RFC 2049 §3). Quoted-printable can escape it. */
export function hasLeadingDot(encoding: string, chunks: readonly Uint8Array[] | undefined): boolean {
  return encoding === 'quoted-printable' && startsLine(chunks ?? [], '.');
}

/**
 * What holds anywhere in a subtree. A container asks before its children do, so each answer is kept for the length
 * of one write: every entity and every byte is looked at once for each question, at any depth.
 */
export class TreeFacts {
  #known: Map<string, Map<object, number>> | undefined;

  /** Whether nothing below `root` has been edited. Its own headers may have been. */
  isAsRead(root: Entity): boolean {
    const below = (entity: Entity): Entity[] => (hasChildrenAsRead(entity) ? entity.children : []);
    const isEdited = (entity: Entity): boolean =>
      !hasChildrenAsRead(entity) || entity.children.some(({ head }) => head.isEdited);
    return this.#highest('edited', root, below, isEdited) === 0;
  }

  /** Whether an entity in it names a transfer encoding. */
  namesEncoding(root: OriginalBody): boolean {
    return this.#highest('named', root, allBelow, ({ head }) => head.declaredEncoding !== undefined) > 0;
  }

  holdsSigned(root: OriginalBody): boolean {
    const isSigned = ({ head }: OriginalBody): boolean => head.description.mediaType === 'multipart/signed';
    return this.#highest('signed', root, allBelow, isSigned) > 0;
  }

  /** Whether a message/* entity in it has a transfer encoding that MIME forbids. */
  holdsEncodedMessage(root: OriginalBody): boolean {
    const test = (body: OriginalBody): boolean =>
      body.head.description.mediaType.startsWith('message/') && isWronglyEncoded(body);
    return this.#highest('encoded message', root, allBelow, test) > 0;
  }

  /** Whether a part of it must be mended for a mail, even if its bytes are 7-bit. */
  needsMending(root: OriginalBody): boolean {
    const hasBadField = (body: OriginalBody): boolean => {
      const { description, dialect, contentEncoding } = body.head;
      const isCompressed = !dialect.needsMailSafeContent && (contentEncoding?.length ?? 0) > 0;
      return isWronglyEncoded(body) || description.contentId === '' || isCompressed;
    };
    // An attached message travels as it is, dots and all.
    const partsBelow = (body: OriginalBody) => (body.head.kind === 'multipart' ? body.children : []);
    const hasDot = ({ head, own }: OriginalBody): boolean => hasLeadingDot(head.bodyEncoding, own?.chunks);
    return (
      this.#highest('field', root, allBelow, hasBadField) > 0 ||
      this.#highest('dot', root, partsBelow, hasDot) > 0
    );
  }

  /** The widest of 7bit, 8bit and binary that an entity in it is labelled as. */
  widestLabel(root: OriginalBody): Domain {
    const rankOf = ({ head }: OriginalBody): number =>
      DOMAINS.indexOf(widest('7bit', head.description.transferEncoding));
    return DOMAINS[this.#highest('label', root, allBelow, rankOf)] ?? 'binary';
  }

  /** The label that both its bytes and the labels in it need. Undefined if it is not all in memory. */
  domain(root: OriginalBody, lineEnd: string): Domain | undefined {
    const rankOf = (body: OriginalBody): number => {
      const chunks = ownBytes(body);
      return chunks ? DOMAINS.indexOf(domainOf(chunks, lineEnd)) : DOMAINS.length;
    };
    const ofBytes = DOMAINS[this.#highest(`domain ${lineEnd}`, root, visibleBelow, rankOf)];
    return ofBytes && widest(ofBytes, this.widestLabel(root));
  }

  /** Whether a line of it starts with the delimiter of one of these boundaries. */
  collides(root: OriginalBody, boundaries: readonly string[]): boolean {
    const starts = (body: OriginalBody, prefix: string, below = visibleBelow): boolean =>
      this.#highest(`line ${prefix}`, body, below, (each) => startsLine(ownBytes(each) ?? [], prefix)) > 0;
    const withHyphens = (body: OriginalBody) => visibleBelow(body).filter((child) => starts(child, '--'));
    return boundaries.some((boundary) => starts(root, `--${boundary}`, withHyphens));
  }

  /** The highest value of any node in a subtree. It does not recurse, since a tree may be deeper than the stack. */
  #highest<Node extends object>(
    question: string,
    root: Node,
    below: (node: Node) => readonly Node[],
    valueOf: (node: Node) => number | boolean,
  ): number {
    const known =
      (this.#known ??= new Map<string, Map<object, number>>()).get(question) ?? new Map<object, number>();
    this.#known.set(question, known);
    const unknown = known.has(root) ? [] : [root];
    for (const node of unknown) for (const child of below(node)) if (!known.has(child)) unknown.push(child);
    for (const node of unknown.reverse()) {
      const highestBelow = below(node).reduce(
        (highest, child) => Math.max(highest, known.get(child) ?? 0),
        0,
      );
      known.set(node, Math.max(highestBelow, Number(valueOf(node))));
    }
    return known.get(root) ?? 0;
  }
}

const allBelow = ({ children }: OriginalBody): readonly OriginalBody[] => children;
/** The parts of a transfer-encoded message are no bytes of the input. */
const visibleBelow = ({ own, children }: OriginalBody): readonly OriginalBody[] => (own ? [] : children);

function isWronglyEncoded({ head: { description } }: OriginalBody): boolean {
  return needsDecoding(description.transferEncoding) && !mayBeEncoded(description.mediaType);
}

/** The bytes of a body without the bodies of its children, if they are in memory. */
export function ownBytes({
  own,
  children,
  closing,
  epilogue,
}: OriginalBody): readonly Uint8Array[] | undefined {
  if (own) return own.chunks;
  const lines = (separator: typeof closing, block = '') => [
    ...(separator?.text ? (separator.text.chunks ?? [undefined]) : []),
    fromBinary(separator ? separator.lineEnd + separator.delimiter + block : block),
  ];
  const chunks = [
    ...children.flatMap(({ lead, head }) => lines(lead, head.block)),
    ...lines(closing),
    ...(epilogue ? (epilogue.chunks ?? [undefined]) : []),
  ];
  return chunks.every((chunk) => chunk !== undefined) ? chunks : undefined;
}
