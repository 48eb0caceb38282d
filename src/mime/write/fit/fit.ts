// The writer's first stage. It makes every choice about how an entity is written in a place, and reads no stream.
// What was read and not edited keeps its bytes while they suit the place. All else is written as the place needs.
import { fromBinary } from '#platform';
import { invalidArgument } from '../../arguments.js';
import type { ByteSource } from '../../bytes/byte-source.js';
import { isAscii, NO_BYTES } from '../../bytes/bytes.js';
import { onceStarted } from '../../bytes/read-ahead.js';
import { HTTP_ROOT } from '../../model/dialect.js';
import { Entity } from '../../model/entity.js';
import type { Head } from '../../model/head.js';
import { mayBeEncoded, needsDecoding } from '../../transfer/encodings.js';
import { widest } from '../../transfer/line-checker.js';
import type { WriteOptions } from '../options.js';
import { bytesOf } from '../layout/lay-out.js';
import { refuseCollision } from '../../model/boundary.js';
import { charsetFor } from './charset.js';
import { compressionIn, fitAsCompressedFile, waitsForStart, withTrueClaims } from './claims.js';
import { type FittedBody, type FittedChild, withChanges } from './fitted-body.js';
import { headerAsRead, writeHeader } from './head/header-block.js';
import { usualFormHeader } from './head/usual-form-header.js';
import { fitLeaf } from './leaf.js';
import { fitInner, fitMessage } from './message.js';
import { fitMultipart } from './multipart.js';
import { type Place, rootPlace, staysAsRead } from './place.js';

/** Far beyond any real tree, and within the call stack. */
const DEEPEST = 1000;

export function fitEntity(entity: Entity, around: Place): FittedChild {
  const lineEnd = (staysAsRead(around) ? entity.head.lineEnd : undefined) ?? around.lineEnd;
  const place = lineEnd === around.lineEnd ? around : { ...around, lineEnd };
  if (waitsForStart(entity, place)) return fitOnceStarted(entity, place);
  return withHeader(fitBody(entity, place), entity.head, place);
}

/** The choice is put off until the stream has started. Either outcome is tried now, for its faults and its domain. */
function fitOnceStarted({ head, body, children }: Entity, place: Place): FittedChild {
  const fit = (content: ByteSource): FittedChild =>
    withHeader(fitBody(new Entity('leaf', head, { ...body, content }, children), place), head, place);
  const compressed = fit(body.content);
  const plain = fit({ ...body.content, start: () => NO_BYTES });
  const source = onceStarted(body.content, (started) => bytesOf(fit(started)));
  return {
    ...compressed,
    header: '',
    content: { kind: 'bytes', source, lineEnd: place.lineEnd, mayEndInCr: true },
    domain: widest(compressed.domain, plain.domain),
  };
}

export function fitBody(given: Entity, place: Place): FittedBody {
  if (place.depth > DEEPEST)
    throw invalidArgument(`The tree is over ${DEEPEST} levels deep, or contains itself.`);
  const entity = given.body.container ? unwrapped(given, place) : given;
  const compression = compressionIn(entity, place);
  let fitted: FittedBody;
  // Receivers of a mail or a form ignore Content-Encoding.
  if (typeof compression === 'object' && (place.dialect.needsMailSafeContent || place.dialect.hasFields))
    fitted = fitAsCompressedFile(entity, compression, place);
  else if (entity.kind === 'leaf') fitted = fitLeaf(entity, place);
  else fitted = (entity.kind === 'multipart' ? fitMultipart : fitMessage)(entity, place, fitEntity);
  return described(fitted, entity, place, compression === 'undone');
}

/** The place of an entity that is the whole body of an HTTP message. */
export function bodyPlace({ head }: Entity, options: WriteOptions = {}): Place {
  return rootPlace(head.isBareBody ? 'whole' : 'part', HTTP_ROOT, options);
}

/** A container's body as plain bytes would hold it. `boundary` is one that has been named for those bytes. */
export function fitAsContent(container: Entity, boundary?: string, depth = 0): FittedBody {
  const place = { ...bodyPlace(container), promisedBoundary: boundary, depth };
  return container.kind === 'message' ? fitInner(container, place, fitEntity) : fitBody(container, place);
}

/** What stands for `part(container)`: the container under the part's head where its parts must be fitted, else its bytes. */
function unwrapped({ head, body, children, mediaType, filename }: Entity, { dialect, depth }: Place): Entity {
  const container = body.container as Entity;
  const isEncoded = needsDecoding(head.description.transferEncoding) && mayBeEncoded(mediaType);
  // In a form, a file is bytes whatever its type, and a multipart without a filename holds parts of the form.
  const isOpened =
    dialect.needsMailSafeContent ||
    (dialect.hasFields && filename === undefined && container.kind === 'multipart');
  if (isOpened && !isEncoded && container.mediaType === mediaType && children.length === 0)
    return new Entity(container.kind, head, container.body, container.children);
  const content = bytesOf(fitAsContent(container, body.boundary, depth + 1).content);
  return new Entity(
    'leaf',
    head,
    { content, encoding: 'binary', container, isUpload: body.isUpload === true },
    children,
  );
}

/** The body with the last changes that its headers need to be true of it. */
function described(body: FittedBody, entity: Entity, place: Place, isDecompressed: boolean): FittedBody {
  const charset = entity.kind === 'leaf' ? undefined : charsetFor(entity, place, () => entity.body.content);
  let fitted = charset === undefined ? body : withChanges(body, { charset });
  if (isDecompressed) fitted = withChanges(fitted, { contentEncoding: null, digests: null });
  return withTrueClaims(fitted, entity, place);
}

function withHeader({ content, changes, domain, keeps }: FittedBody, head: Head, place: Place): FittedChild {
  const asRead = headerAsRead(head, changes, place);
  const header = asRead ?? usualFormHeader(head, changes, place) ?? writeHeader(head, changes, place);
  // Only a head that was read can have a line that starts with two hyphens.
  if (place.newBoundaries.length > 0 && header.includes('--'))
    refuseCollision([fromBinary(header)], place.newBoundaries);
  const hasNewEightBit = place.dialect.needsMailSafeContent && !staysAsRead(place) && !isAscii(header);
  return {
    kind: 'entity',
    header,
    content,
    isKept: place.placement === 'kept',
    domain: hasNewEightBit ? widest(domain, '8bit') : domain,
    isAsRead: asRead !== undefined && keeps === 'bytes',
  };
}
