// entity ──fit──▶ fitted entity ──lay out──▶ pieces ──emit──▶ chunks
import { invalidArgument } from '../arguments.js';
import type { ByteSource } from '../bytes/byte-source.js';
import { MimeError } from '../errors.js';
import { releaseTree } from '../model/release-tree.js';
import { MAIL } from '../model/dialect.js';
import { Entity } from '../model/entity.js';
import { type Payload, PiecesPayload } from './emit/payload.js';
import { sizeOf } from './emit/pieces.js';
import { bodyPlace, fitAsContent, fitBody, fitEntity } from './fit/fit.js';
import { headersBeside } from './fit/head/header-block.js';
import { framingOf } from './fit/multipart.js';
import { rootPlace } from './fit/place.js';
import { bytesOf, layOut } from './layout/lay-out.js';
import { checkWriteOptions, type WriteOptions } from './options.js';

/** For HTTP: the root's headers go beside the bytes, in `payload.headers`. */
export function serializeBody(entity: Entity, options: WriteOptions = {}): Payload {
  return writing(entity, options, () => {
    const place = bodyPlace(entity, options);
    const { content, changes } = fitBody(entity, place);
    return new PiecesPayload(layOut(content), headersBeside(entity, changes, place), options);
  });
}

/** For mail and files: the root's headers come first, and the content is made safe for mail servers. */
export function serializeMessage(entity: Entity, options: WriteOptions = {}): Payload {
  return writing(entity, options, () => {
    const { kind, head, body, filename } = entity;
    // A signature covers every byte of its part, so whoever checks it needs that part as it was read.
    const place = rootPlace(head.wasMessage || head.isSigned ? 'kept' : 'message', MAIL, options);
    const needsLastLineEnd = kind === 'leaf' && filename !== undefined && !body.container;
    const pieces = layOut(fitEntity(entity, { ...place, needsLastLineEnd }));
    return new PiecesPayload(pieces, { 'content-type': 'message/rfc822' }, options);
  });
}

/** A container's body as bytes, with the type that belongs to just these. `boundary` is from `boundaryFor`. */
export function serializeAsContent(
  container: Entity,
  boundary?: string,
): { source: ByteSource; contentType: string | undefined } {
  return writing(container, {}, () => {
    const { content, changes } = fitAsContent(container, boundary);
    const headers =
      container.kind === 'message' ? {} : headersBeside(container, changes, bodyPlace(container));
    return { source: bytesOf(content), contentType: headers['content-type'] };
  });
}

/** The size of those bytes. A tree that cannot be written has none, and is left as it is. */
export function measureContent(container: Entity, boundary?: string): number | undefined {
  try {
    return sizeOf(layOut(fitAsContent(container, boundary).content));
  } catch (error) {
    if (error instanceof MimeError) return undefined;
    throw error;
  }
}

/** A boundary for those bytes of a multipart, for whoever must name it before they are made. */
export function boundaryFor(multipart: Entity): string {
  return framingOf(multipart, bodyPlace(multipart)).boundary;
}

/** A tree that cannot be written has its sources let go, as if writing had failed. */
function writing<Result>(entity: Entity, options: WriteOptions, write: () => Result): Result {
  if (!(entity instanceof Entity)) {
    throw invalidArgument('Only an Entity can be serialized. Make one with part, multipart or parse.');
  }
  try {
    checkWriteOptions(options);
    return write();
  } catch (error) {
    releaseTree(entity);
    throw error;
  }
}
