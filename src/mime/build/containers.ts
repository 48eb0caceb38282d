import { checkOptions, invalidArgument } from '../arguments.js';
import { type ChunkReader, has, isIterable, openReader } from '../bytes/chunk-reader.js';
import { MimeHeaders } from '../headers/headers.js';
import { checkToken } from '../headers/parameter-encoder.js';
import type { AsyncChildren } from '../model/body.js';
import type { BuiltHead } from '../model/built-head.js';
import { Entity } from '../model/entity.js';
import { PartBase } from '../model/part-base.js';
import { isPart, type Part } from '../model/part.js';
import { needsDecoding } from '../transfer/encodings.js';
import { builtContainer } from './container-body.js';
import { oneShot } from './content.js';
import { multipartType } from './multipart-type.js';
import type { MultipartOptions, PartOptions } from './options.js';
import { buildHead, type ContentType, readContentType } from './part-headers.js';
import { part } from './part.js';

/**
 * Builds `multipart/<subtype>`. Children that arrive asynchronously are written as they come, once, and are
 * not listed in `children`.
 */
export function multipart(
  subtype: string,
  children: Iterable<Part> | AsyncIterable<Part>,
  options: MultipartOptions = {},
): Entity {
  checkToken('multipart subtype', subtype);
  checkOptions(options);
  const headers = options.headers && new MimeHeaders(options.headers);
  const type = multipartType(`multipart/${subtype.toLowerCase()}`, options, headers);
  return multipartOf(buildMultipartHead(type, options, headers), [], children);
}

/**
 * Builds multipart/related (RFC 2387). Its `type` comes from the root, and so do `start`, if the root has a
 * content id, and `start-info`, if it is an XOP document. Resources may arrive asynchronously.
 */
export function related(
  root: Part,
  resources: Iterable<Part> | AsyncIterable<Part> = [],
  options: MultipartOptions = {},
): Entity {
  checkOptions(options);
  const first = adopt(root);
  const headers = options.headers && new MimeHeaders(options.headers);
  const type = multipartType('multipart/related', options, headers, first);
  const isChosen = Object.keys(options.parameters ?? {}).some((name) => name.toLowerCase() === 'start');
  const derivedStart = isChosen ? undefined : type.parameters.get('start');
  return multipartOf(buildMultipartHead(type, options, headers), [first], resources, derivedStart);
}

function buildMultipartHead(
  type: ContentType,
  { name, contentId }: MultipartOptions,
  headers?: MimeHeaders,
): BuiltHead {
  return buildHead(type, { name, contentId }, headers);
}

function multipartOf(
  head: BuiltHead,
  first: Entity[],
  rest: Iterable<Part> | AsyncIterable<Part>,
  derivedStart?: string,
): Entity {
  if (!isIterable(rest) || isPart(rest)) {
    throw invalidArgument('The children of a multipart must be a list or an async iterable of parts.');
  }
  const asyncChildren = has(rest, Symbol.asyncIterator) ? asyncChildrenOf(rest) : undefined;
  const children = asyncChildren ? first : [...first, ...Array.from(rest as Iterable<Part>, adopt)];
  return builtContainer('multipart', head, children, { asyncChildren, derivedStart });
}

/** Wraps a message as a message/rfc822 part. */
export function embed(message: Entity, options: PartOptions = {}): Entity {
  checkOptions(options);
  const headers = options.headers && new MimeHeaders(options.headers);
  const type = readContentType(options.contentType ?? headers?.get('content-type') ?? 'message/rfc822');
  const head = buildHead(type, options, headers);
  if (type.mediaType === 'message/rfc822' && needsDecoding(head.description.transferEncoding)) {
    throw invalidArgument('An embedded message cannot be transfer-encoded (RFC 2046 §5.2.1).');
  }
  return builtContainer('message', head, [adopt(message)]);
}

/** Any part as an entity that keeps its headers and its transfer encoding. */
function adopt(child: unknown): Entity {
  if (child instanceof Entity) return child;
  if (child instanceof PartBase) return new Entity('leaf', child.head, child.body);
  if (isPart(child)) return part(child, { headers: child.headers });
  throw invalidArgument('Every child must be a part. Wrap other content with part().');
}

function asyncChildrenOf(children: unknown): AsyncChildren {
  const { take, release } = oneShot(children);
  return { open: () => openReader(take()) as ChunkReader, adopt, release };
}
