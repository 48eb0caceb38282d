// The one decision behind moving a part: whether the bytes that it was read as are right where it is written.
// It compares the rules of the two dialects, and for a mail it looks at the bytes themselves.
import { fromBinary } from '#platform';
import { type ByteSource, MemorySource } from '../../../bytes/byte-source.js';
import { CRLF, LF } from '../../../bytes/bytes.js';
import { TOKEN } from '../../../headers/parameter-encoder.js';
import type { Body, OriginalBody } from '../../../model/body.js';
import { defaultTypeWithin, dialectWithin } from '../../../model/dialect.js';
import type { Entity } from '../../../model/entity.js';
import type { Head } from '../../../model/head.js';
import { codeAll, codeStream, needsDecoding } from '../../../transfer/encodings.js';
import { type Domain, domainOf, isSevenBit, widest } from '../../../transfer/line-checker.js';
import { crlfEncoder } from '../../../transfer/line-ends.js';
import { hasChildrenAsRead, isAsRead, requireEntity } from '../body-plan.js';
import { clashes, collides, startsLine } from '../boundary.js';
import { labelWithin, type Placement, staysAsRead, type WriteContext } from '../write-context.js';

/** The transfer encoding that the caller named, which is honoured. One that was read holds only while it suits. */
export function chosenEncoding(head: Head): string | undefined {
  if (head.asBuilt) return head.declaredEncoding;
  if (!head.isEdited) return undefined;
  const [field] = head.headers.fieldsNamed('content-transfer-encoding');
  return field && field.raw === undefined ? head.declaredEncoding : undefined;
}

/** The same, unless it is wider than a label that has been sent. */
export function chosenWithin(head: Head, { sentLabel }: WriteContext): string | undefined {
  const chosen = chosenEncoding(head);
  return widest(sentLabel, chosen) === sentLabel ? chosen : undefined;
}

/** Whether the transfer encoding is a builder's default for HTTP, which gives way to what a mail needs. */
export function impliesEncoding(head: Head): boolean {
  return head.isEdited && head.headers.fieldsNamed('content-transfer-encoding')[0]?.implied === true;
}

/** RFC 2045 §6.4 forbids encoding what has a structure of its own. RFC 6532 and 6533 except message/global and its kin. */
export function mayBeEncoded(mediaType: string): boolean {
  return !/^(?:multipart\/|message\/(?!global(?:-|$)))/.test(mediaType);
}

/** Whether content that was read elsewhere is right here in the transfer encoding that it has. */
export function suitsAsEncoded({ content, encoding }: Body, head: Head, context: WriteContext): boolean {
  const { dialect, lineEnd } = context;
  const isEncoded = needsDecoding(encoding);
  if (!dialect.hasTransferEncodings) return !isEncoded;
  // The line ends in base64 are no part of the content, so they follow new surroundings.
  if (!dialect.needsMailSafeContent) return encoding !== 'base64' || (head.lineEnd ?? lineEnd) === lineEnd;
  const { chunks } = content;
  if (!chunks || !TOKEN.test(encoding) || widest('7bit', encoding) !== '7bit') return false;
  if (isEncoded && !mayBeEncoded(head.description.mediaType)) return false;
  if (encoding !== 'base64' && !endsWell(chunks, context)) return false;
  if (hasLeadingDot(encoding, content)) return false;
  return isSevenBit(chunks, lineEnd) && !collides(chunks, context.enclosing);
}

/** Some relays lose or double a dot that starts a line (RFC 2049 §3), which quoted-printable can escape. */
function hasLeadingDot(encoding: string, content: ByteSource | undefined): boolean {
  return encoding === 'quoted-printable' && startsLine(content?.chunks ?? [], '.');
}

/** The same for the parts of a multipart. An attached message is not looked into, since it travels as it is. */
export function holdsLeadingDot({ kind, children }: Entity): boolean {
  // A set, since an edited tree may contain itself.
  const parts = new Set(kind === 'multipart' ? children : []);
  for (const part of parts) {
    if (hasLeadingDot(requireEntity(part).body.encoding, part.body.original?.own)) return true;
    if (part.kind === 'multipart') for (const child of part.children) parts.add(child);
  }
  return false;
}

/** Whether the transport would leave the end of these bytes alone. */
export function endsWell(chunks: readonly Uint8Array[], { needsLastLineEnd }: WriteContext): boolean {
  return !needsLastLineEnd || (chunks.findLast(({ length }) => length > 0)?.at(-1) ?? LF) === LF;
}

/** Whether a parsed multipart keeps its delimiters and its parts' bytes. If not, each part is fitted on its own. */
export function keepsParts(
  entity: Entity,
  parsed: OriginalBody,
  placement: Placement,
  context: WriteContext,
): boolean {
  const { head, mediaType } = entity;
  const read = parsed.head.container?.forChildren;
  if (!read) return true;
  const dialect = dialectWithin(context.dialect, mediaType);
  const readsAlike =
    read.defaultType === defaultTypeWithin(mediaType) && read.dialect.requiresName === dialect.requiresName;
  if (losesFormCharset(entity, read.formCharset)) return false;
  if (staysAsRead(placement))
    return (
      !head.isEdited || (readsAlike && (head.formCharset !== undefined || inheritsAlike(entity, context)))
    );
  if (isSealed(entity) || (context.dialect.hasFields && entity.filename !== undefined)) return true;
  if (!readsAlike || read.dialect.hasFields !== dialect.hasFields || !inheritsAlike(entity, context))
    return false;
  if (!dialect.hasTransferEncodings)
    return bodiesIn(parsed).every((body) => body.head.declaredEncoding === undefined);
  if (!dialect.needsMailSafeContent) return true;
  const isUnfit = (body: OriginalBody): boolean =>
    isWronglyEncoded(body) ||
    body.head.description.contentId === '' ||
    (!read.dialect.needsMailSafeContent && body.head.headers.has('content-encoding'));
  if (bodiesIn(parsed).some(isUnfit) || holdsLeadingDot(entity)) return false;
  const { chunks } = entity.body.content;
  if (!chunks || clashes(parsed.head.container.boundary ?? '', context.enclosing)) return false;
  return domainAsRead(entity, chunks, context.lineEnd) === '7bit' && !collides(chunks, context.enclosing);
}

function isWronglyEncoded({ head: { description } }: OriginalBody): boolean {
  return needsDecoding(description.transferEncoding) && !mayBeEncoded(description.mediaType);
}

/** Whether an entity was read with a message/* part in it that has a forbidden transfer encoding. */
export function holdsEncodedMessage({ body: { original } }: Entity): boolean {
  const isMessage = ({ head }: OriginalBody): boolean => head.description.mediaType.startsWith('message/');
  return original !== undefined && bodiesIn(original).filter(isMessage).some(isWronglyEncoded);
}

/** Whether an edit has taken away the `_charset_` field that a form's other fields were read by. */
function losesFormCharset(entity: Entity, formCharset: string | undefined): boolean {
  if (formCharset === undefined || formCharset === entity.head.formCharset || hasChildrenAsRead(entity))
    return false;
  return !entity.children.some((child) => requireEntity(child).name === '_charset_');
}

/** Whether unlabelled bytes in a parsed entity would be read here in the charset that they were read in. */
export function inheritsAlike({ head, body }: Entity, context: WriteContext): boolean {
  const read = body.original?.head;
  const label = (read?.container ?? read?.parent?.container)?.forChildren.label;
  const before = labelWithin(labelWithin(undefined, label), read?.container ? undefined : head.label);
  return labelWithin(before, head.formCharset) === labelWithin(context.label, head.label);
}

/** A signed multipart that is as it was read. No byte in it may change, wherever it goes. */
export function isSealed(entity: Entity): boolean {
  return entity.mediaType === 'multipart/signed' && isAsRead(entity);
}

/** The label that an entity needs for its headers, for the labels in it, and for its body if `chunks` has that. */
export function domainAsRead(
  entity: Entity,
  chunks: readonly Uint8Array[] | undefined,
  lineEnd = CRLF,
): Domain {
  const { original } = entity.body;
  const labels = (original ? bodiesIn(original) : []).map(({ head }) => head.description.transferEncoding);
  return labels.reduce(widest, chunks ? domainOf(chunks, lineEnd) : '7bit');
}

/** The same for a whole message, head and all. Undefined if it is not in memory, and so cannot be checked. */
export function messageDomain(message: Entity, lineEnd: string): Domain | undefined {
  const { head, body } = message;
  const { chunks } = body.content;
  const block = fromBinary(head.originalBlock?.slice(head.prelude.length) ?? '');
  return chunks && domainAsRead(message, [block, ...chunks], lineEnd);
}

function bodiesIn(root: OriginalBody): OriginalBody[] {
  const bodies = [root];
  for (const { children } of bodies) for (const child of children) bodies.push(child);
  return bodies;
}

/** Whether an entity has the line ends of a file on disk, where its place has those of mail. */
export function isSavedWithLf({ head, body }: Entity, { lineEnd }: WriteContext): boolean {
  // Under `part`, the head is new and the body is not.
  return (body.original?.head ?? head).lineEnd === '\n' && lineEnd === CRLF;
}

/** The body that `part` makes from another part. */
export interface CopiedBody extends Body {
  /** Whether `hasFieldsSavedWithLf` held for that part. */
  readonly hasFieldsSavedWithLf?: boolean | undefined;
}

/** The message types whose content is lines of fields, such as a delivery report. */
export const isFieldsType = (mediaType: string): boolean =>
  /^message\/(?:(?:global-)?(?:delivery-status|disposition-notification)|global-headers|external-body|feedback-report|tracking-status)$/.test(
    mediaType,
  );

/** Whether a leaf is such fields from a mail that was saved with LF. A file is not, since its bytes never change. */
export function hasFieldsSavedWithLf(head: Head, body: CopiedBody): boolean {
  const { mediaType, filename, disposition } = head.description;
  if (!isFieldsType(mediaType) || !body.content.chunks) return false;
  if (head.dialect === undefined) return body.hasFieldsSavedWithLf === true;
  const isFile = filename !== undefined || disposition === 'attachment' || head.dialect.hasFields;
  const isExact = body.encoding === 'binary' || body.encoding === 'base64';
  return head.lineEnd === '\n' && head.dialect.needsMailSafeContent && !isFile && !isExact;
}

/** The same bytes with CRLF for each bare LF. */
export function withCrlf(source: ByteSource): ByteSource {
  if (source.chunks) return new MemorySource(codeAll(crlfEncoder(LF), source.chunks));
  return recoded(source, () => codeStream(crlfEncoder(LF), source.open()));
}

/** Content that is made from `source` as it is read. */
export function recoded(source: ByteSource, open: ByteSource['open']): ByteSource {
  return {
    size: undefined,
    replayable: source.replayable,
    chunks: undefined,
    open,
    release: () => source.release?.(),
  };
}
