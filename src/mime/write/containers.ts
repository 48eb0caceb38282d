import { Entity } from '../entity.js';
import { MimeError } from '../errors.js';
import { MimeHeaders } from '../headers/headers.js';
import { PartBase } from '../part-base.js';
import type { Part } from '../part.js';
import { has, isIterable, pull, type Puller } from '../puller.js';
import { checkBoundary } from './boundary.js';
import { ContainerBody, type LateChildren } from './built-body.js';
import { isPart, oneShot } from './content.js';
import { checkText, checkToken, type MultipartOptions, type PartOptions } from './options.js';
import { buildHead, readContentType } from './part-head.js';
import { part } from './part.js';
import { serializeAsContent } from './serialize.js';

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
  const parameters = new Map<string, string>();
  for (const [name, value] of Object.entries({
    ...options.parameters,
    ...(options.boundary !== undefined && { boundary: options.boundary }),
  })) {
    checkToken('parameter name', name);
    checkText(`parameters.${name}`, value);
    if (name.toLowerCase() === 'boundary') checkBoundary(value);
    parameters.set(name.toLowerCase(), value);
  }
  if (!isIterable(children) || isPart(children)) {
    throw new MimeError(
      'invalid-argument',
      'The children of a multipart must be a list or an async iterable of parts.',
    );
  }
  const type = { mediaType: `multipart/${subtype.toLowerCase()}`, parameters };
  const head = buildHead(type, { name: options.name }, options.headers && new MimeHeaders(options.headers));
  const late = has(children, Symbol.asyncIterator) ? lateChildren(children) : undefined;
  const body = new ContainerBody(() => serializeAsContent(entity).source, late);
  const entity: Entity = new Entity(
    'multipart',
    head,
    body,
    late ? [] : Array.from(children as Iterable<Part>, adopt),
  );
  return entity;
}

/** Builds multipart/related (RFC 2387), with `type` from the root, and `start` if the root has a content id. */
export function related(root: Part, resources: Iterable<Part>, options: MultipartOptions = {}): Entity {
  const first = adopt(root);
  const start = first.contentId === undefined ? undefined : { start: `<${first.contentId}>` };
  const parameters = { type: first.mediaType, ...start, ...options.parameters };
  return multipart('related', [first, ...resources], { ...options, parameters });
}

/** Wraps a message as a message/rfc822 part. */
export function embed(message: Entity, options: PartOptions = {}): Entity {
  const type = readContentType(options.contentType ?? 'message/rfc822');
  const encoded = options.transferEncoding === 'base64' || options.transferEncoding === 'quoted-printable';
  if (encoded && type.mediaType === 'message/rfc822') {
    throw new MimeError(
      'invalid-argument',
      'An embedded message cannot be transfer-encoded (RFC 2046 §5.2.1).',
    );
  }
  const head = buildHead(type, options, options.headers && new MimeHeaders(options.headers));
  const body = new ContainerBody(() => serializeAsContent(entity).source, undefined);
  const entity: Entity = new Entity('message', head, body, [adopt(message)]);
  return entity;
}

/** Any part as an entity that keeps its headers and its transfer encoding. */
function adopt(child: unknown): Entity {
  if (child instanceof Entity) return child;
  if (child instanceof PartBase) return new Entity('leaf', child.head, child.body);
  if (isPart(child)) return part(child, { headers: child.headers });
  throw new MimeError('invalid-argument', 'Every child must be a part. Wrap other content with part().');
}

function lateChildren(children: unknown): LateChildren {
  const { take, release } = oneShot(children);
  return { open: () => pull(take()) as Puller, adopt, release };
}
