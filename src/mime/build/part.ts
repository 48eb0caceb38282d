import { mediaTypeOfExtension } from '#platform';
import { checkOptions, checkText } from '../arguments.js';
import { blobName, isAnyBlob } from '../bytes/blobs.js';
import { requireCharset, UTF_8 } from '../charsets/charsets.js';
import { NO_PARAMETERS } from '../headers/description.js';
import { MimeHeaders } from '../headers/headers.js';
import { partsOf } from '../headers/parameter-field.js';
import type { Body } from '../model/body.js';
import type { BuiltHead } from '../model/built-head.js';
import { codingsOf, compressionNamed } from '../model/compression.js';
import { Entity } from '../model/entity.js';
import { PartBase } from '../model/part-base.js';
import { isPart, type Part } from '../model/part.js';
import { TextSource } from '../model/text-source.js';
import { travellingCharset } from '../write/plan/moving/charset.js';
import { writableParameters, writableType } from '../write/plan/moving/moved-fields.js';
import { type CopiedBody, hasFieldsSavedWithLf } from '../write/plan/moving/original-bytes.js';
import { decoded } from '../write/plan/plan-content.js';
import { serializeAsContent } from '../write/serialize.js';
import { type Content, sourceOf } from './content.js';
import {
  type FetchMessage,
  filenameOfMessage,
  isFetchMessage,
  sourceOfMessage,
  typeOfMessage,
} from './fetch-message.js';
import type { PartOptions } from './options.js';
import { buildHead, type ContentType, readContentType } from './part-headers.js';

const PLAIN_TEXT: ContentType = {
  mediaType: 'text/plain',
  parameters: /* @__PURE__ */ new Map([['charset', UTF_8]]),
  implied: true,
};
const OCTET_STREAM: ContentType = { mediaType: 'application/octet-stream', parameters: NO_PARAMETERS };

/** What content brings of its own. */
interface ContentDefaults {
  type?: ContentType | undefined;
  name?: string | undefined;
  filename?: string | undefined;
  /** Only another part, a Response or a Request has this: its content, and what the writer must know about that. */
  body?: Body;
  /** The Content-Encoding of another part, whose bytes make no sense without it. */
  compression?: string | undefined;
}

/**
 * Builds a leaf. Given another part, it copies that part's type, name and filename, and encodes its content afresh.
 * With `filename: null` the part has no filename, even if its content has one.
 */
export function part(
  content: Content,
  options: Omit<PartOptions, 'filename'> & { filename?: string | null | undefined } = {},
): Entity {
  checkOptions(options);
  const headers = options.headers && new MimeHeaders(options.headers);
  const contentType = options.contentType ?? headers?.get('content-type');
  const given = contentType === undefined ? undefined : readContentType(contentType);
  const defaults =
    typeof content === 'string' ? undefined : defaultsOf(content, options.size, given?.mediaType);
  const known = given ?? defaults?.type ?? typeByName(options.filename ?? defaults?.filename);
  const type = withCharset(known ?? (defaults ? OCTET_STREAM : PLAIN_TEXT), options.charset, !defaults);
  const charset = type === PLAIN_TEXT ? UTF_8 : (type.parameters.get('charset') ?? UTF_8);
  const body = defaults?.body ?? {
    content:
      typeof content === 'string'
        ? new TextSource(content, charset)
        : sourceOf(content, options.size, charset),
    encoding: 'binary',
  };
  const refusesFilename = options.filename === null;
  const head = refusesFilename
    ? headWithoutFilename(type, options, headers, defaults?.name)
    : buildHead(type, options as PartOptions, headers, defaults);
  if (defaults?.compression && !head.headers.has('content-encoding'))
    head.headers.append('Content-Encoding', defaults.compression);
  const isUpload = options.contentType === undefined && headers !== undefined && hasUploadsType(headers);
  const marks: Partial<Body> = {
    ...(isUpload && { isUpload }),
    ...(refusesFilename && { refusesFilename }),
  };
  return new Entity('leaf', head, isUpload || refusesFilename ? { ...body, ...marks } : body);
}

/** A filename may also stand in the caller's Content-Disposition, or in the type's `name`, which readers take for one. */
function headWithoutFilename(
  type: ContentType,
  options: Omit<PartOptions, 'filename'>,
  headers: MimeHeaders | undefined,
  ownName: string | undefined,
): BuiltHead {
  const unnamed = { ...options, filename: undefined };
  const { name, disposition } = buildHead(type, unnamed, headers, { name: ownName }).description;
  const parameters = new Map(type.parameters);
  parameters.delete('name');
  headers?.delete('content-disposition');
  return buildHead({ ...type, parameters }, { ...unnamed, name, disposition }, headers);
}

/** Whether these headers were read from a part of a form, and still have the type that its sender wrote. */
function hasUploadsType(headers: MimeHeaders): boolean {
  const [type] = headers.fieldsNamed('content-type');
  return type?.raw !== undefined && /^form-data\b/i.test(headers.get('content-disposition') ?? '');
}

function defaultsOf(
  content: unknown,
  size: number | undefined,
  givenType: string | undefined,
): ContentDefaults {
  if (content instanceof Entity && content.kind !== 'leaf') return defaultsOfContainer(content);
  if (isPart(content)) return defaultsOfLeaf(content, size, givenType);
  if (isFetchMessage(content)) return defaultsOfMessage(content, size, givenType);
  if (!isAnyBlob(content)) return {};
  return {
    type: content.type === '' ? undefined : readContentType(content.type),
    filename: blobName(content),
  };
}

/** The type is the sender's, as an upload's is, so the bytes stay one leaf whatever it says. */
function defaultsOfMessage(
  message: FetchMessage,
  size: number | undefined,
  givenType: string | undefined,
): ContentDefaults {
  const content = sourceOfMessage(message, size);
  const sent = typeOfMessage(message);
  const isUpload = (givenType ?? sent?.mediaType) === sent?.mediaType;
  return {
    type: sent && copyOf({ mediaType: sent.mediaType, parameters: sent.parameters }),
    filename: filenameOfMessage(message),
    body: { content, encoding: 'binary', isUpload },
  };
}

/** A container is serialized, so that the edits in it are kept. */
function defaultsOfContainer(container: Entity): ContentDefaults {
  const { name, filename, mediaType, parameters } = container;
  const { source, contentType } = serializeAsContent(container);
  const type = contentType === undefined ? { mediaType, parameters } : readContentType(contentType);
  return {
    type: copyOf(type),
    name,
    filename,
    body: { content: source, encoding: 'binary', container },
  };
}

function defaultsOfLeaf(
  original: Part,
  size: number | undefined,
  givenType: string | undefined,
): ContentDefaults {
  const { name, filename, mediaType } = original;
  const ours = original instanceof PartBase ? original : undefined;
  // A streamed part has no size of its own, so it is read like any stream where the caller gives one.
  const isOpened = ours && (original instanceof Entity || size === undefined);
  const content = isOpened ? decoded(ours.body, ours.head) : sourceOf(original, size);
  const charset = (ours && travellingCharset(ours.head, () => content)) ?? original.charset;
  const parameters = new Map(original.parameters);
  if (charset !== undefined) parameters.set('charset', charset);
  const implied =
    mediaType === 'text/plain' && charset === undefined && !original.headers.has('content-type');
  const dialect = ours?.head.dialect;
  const isSendersType = dialect
    ? dialect.hasFields || mediaType.startsWith('multipart/')
    : ours?.body.isUpload;
  // A caller who only passes the sender's type on has chosen nothing.
  const isUpload = isSendersType === true && (givenType ?? mediaType) === mediaType;
  const body: CopiedBody = {
    content,
    encoding: 'binary',
    container: ours?.body.container,
    copiedFrom: ours && (ours.body.copiedFrom ?? ours.head),
    isUpload,
    hasFieldsSavedWithLf: ours && hasFieldsSavedWithLf(ours.head, ours.body),
  };
  const codings = codingsOf(ours ? ours.head.contentEncoding : original.headers.getAll('content-encoding'));
  const compression = compressionNamed(codings.at(-1)) && codings.join(', ').replace(/[^ -~]/g, '');
  const type = copyOf({ mediaType, parameters, implied, spellings: spellingsOf(original) });
  return { type, name, filename, body, compression };
}

function spellingsOf({ headers }: Part): ContentType['spellings'] {
  const [type] = headers instanceof MimeHeaders ? headers.fieldsNamed('content-type') : [];
  return type && partsOf(type).spellings;
}

/** Another part's type, without `name`: the filename may change, and writing repeats it where receivers need that. */
function copyOf(type: ContentType): ContentType {
  const mediaType = writableType(type.mediaType);
  const parameters = writableParameters(mediaType, type.parameters);
  parameters.delete('name');
  return { ...type, mediaType, parameters };
}

function typeByName(filename: string | undefined): ContentType | undefined {
  checkText('filename', filename);
  const extension = filename === undefined ? undefined : /\.([a-z\d]{1,20})$/i.exec(filename)?.[1];
  const mediaType = extension === undefined ? undefined : mediaTypeOfExtension(extension.toLowerCase());
  // A multipart type is of no use without its boundary, which a name does not tell.
  if (mediaType === undefined || mediaType.startsWith('multipart/')) return undefined;
  return { mediaType, parameters: NO_PARAMETERS };
}

/** A string of a text type is always labelled; other content only if the caller says what it is in. */
function withCharset(type: ContentType, chosen: string | undefined, isString: boolean): ContentType {
  if (type === PLAIN_TEXT && (chosen === undefined || requireCharset(chosen) === UTF_8)) return type;
  const needsLabel = isString && type.mediaType.startsWith('text/') && !type.parameters.has('charset');
  const charset = chosen ?? (needsLabel ? UTF_8 : undefined);
  if (charset === undefined) return type;
  requireCharset(charset);
  return { ...type, implied: false, parameters: new Map([...type.parameters, ['charset', charset]]) };
}
