import { blobName, isAnyBlob } from '../bytes/blobs.js';
import { MimeHeaders } from '../headers/headers.js';
import { partsOf, writableParameters, writableType } from '../headers/parameter-field.js';
import type { Body } from '../model/body.js';
import { codingsOf, compressionNamed } from '../model/compression.js';
import { Entity } from '../model/entity.js';
import { PartBase } from '../model/part-base.js';
import { isPart, type Part } from '../model/part.js';
import { transcodedCharset, travellingCharset } from '../write/fit/charset.js';
import { decoded } from '../model/recoded.js';
import { boundaryFor } from '../write/serialize.js';
import { WrappedBody } from './container-body.js';
import { sourceOf } from './content.js';
import {
  type FetchMessage,
  filenameOfMessage,
  isFetchMessage,
  sourceOfMessage,
  typeOfMessage,
} from './fetch-message.js';
import { type ContentType, readContentType } from './part-headers.js';

/** What content brings of its own. */
export interface ContentDefaults {
  type?: ContentType | undefined;
  name?: string | undefined;
  filename?: string | undefined;
  /** Only another part, a Response or a Request has this: its content, and what the writer must know about that. */
  body?: Body;
  /** The Content-Encoding of another part, whose bytes make no sense without it. */
  compression?: string | undefined;
}

/** `givenType` is the media type that the caller chose, if any. */
export function defaultsOf(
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

/** The part holds the container itself. Only the boundary is settled now, since the part's type must name it. */
function defaultsOfContainer(container: Entity): ContentDefaults {
  const { kind, name, filename, mediaType } = container;
  const parameters = new Map(container.parameters);
  const charset = transcodedCharset(container.head) ?? parameters.get('charset') ?? container.charset;
  if (charset !== undefined) parameters.set('charset', charset);
  const boundary = kind === 'multipart' ? boundaryFor(container) : undefined;
  if (boundary !== undefined) parameters.set('boundary', boundary);
  const type = copyOf({ mediaType, parameters, spellings: spellingsOf(container) });
  return { type, name, filename, body: new WrappedBody(container, boundary) };
}

function defaultsOfLeaf(
  original: Part,
  size: number | undefined,
  givenType: string | undefined,
): ContentDefaults {
  const { name, filename, mediaType } = original;
  const ours = original instanceof PartBase ? original : undefined;
  const body = copiedBody(original, size, (givenType ?? mediaType) === mediaType);
  const charset = (ours && travellingCharset(ours.head, () => body.content)) ?? original.charset;
  const parameters = new Map(original.parameters);
  if (charset !== undefined) parameters.set('charset', charset);
  const implied =
    mediaType === 'text/plain' && charset === undefined && !original.headers.has('content-type');
  const type = copyOf({ mediaType, parameters, implied, spellings: spellingsOf(original) });
  const codings = codingsOf(ours ? ours.head.contentEncoding : original.headers.getAll('content-encoding'));
  const compression = compressionNamed(codings.at(-1)) && codings.join(', ').replace(/[^ -~]/g, '');
  return { type, name, filename, body, compression };
}

/** A caller who only passes the sender's type on has chosen nothing, so under `keepsType` an upload stays one. */
function copiedBody(original: Part, size: number | undefined, keepsType: boolean): Body {
  if (!(original instanceof PartBase)) return { content: sourceOf(original, size), encoding: 'binary' };
  const { head, body, mediaType } = original;
  if (body instanceof WrappedBody) return new WrappedBody(body.container, body.boundary);
  // A streamed part has no size of its own, so it is read like any stream where the caller gives one.
  const content =
    original instanceof Entity || size === undefined ? decoded(body, head) : sourceOf(original, size);
  const hasSendersType = head.dialect
    ? head.dialect.hasFields || mediaType.startsWith('multipart/')
    : body.isUpload === true;
  return {
    content,
    encoding: 'binary',
    copiedFrom: body.copiedFrom ?? head,
    isUpload: hasSendersType && keepsType,
  };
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
