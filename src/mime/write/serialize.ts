import type { ByteSource } from '../byte-source.js';
import { CRLF } from '../bytes.js';
import { Entity } from '../entity.js';
import { MimeError } from '../errors.js';
import { ParsedHead } from '../parsed-head.js';
import { releaseTree } from './built-body.js';
import { sourceOfPieces } from './emit.js';
import { headersBeside } from './head-writer.js';
import { checkWriteOptions, type WriteOptions } from './options.js';
import { type Payload, PiecesPayload } from './payload.js';
import type { Piece } from './pieces.js';
import type { Place } from './place.js';
import { Planner } from './planner.js';

/** For HTTP: the root's headers go beside the bytes, in `payload.headers`. */
export function serializeBody(entity: Entity, options: WriteOptions = {}): Payload {
  const { pieces, headers } = planBody(entity, options);
  return new PiecesPayload(pieces, headers, options);
}

/** For mail and files: the root's headers come first, and the content is made safe for mail servers. */
export function serializeMessage(entity: Entity, options: WriteOptions = {}): Payload {
  const pieces = plan(entity, options, true, (planner, place) => {
    const { head } = entity;
    const wasMessage = head instanceof ParsedHead && !head.outsideFields && head.parent?.kind !== 'multipart';
    planner.entity(entity, wasMessage ? 'kept' : 'message', place);
  });
  return new PiecesPayload(pieces, { 'content-type': 'message/rfc822' }, options);
}

/** A container's body as content for another entity, with the type that belongs to these bytes. */
export function serializeAsContent(entity: Entity): { source: ByteSource; contentType: string | undefined } {
  const { pieces, headers } = planBody(entity, {});
  return { source: sourceOfPieces(pieces), contentType: headers['content-type'] };
}

function planBody(
  entity: Entity,
  options: WriteOptions,
): { pieces: Piece[]; headers: Record<string, string> } {
  let headers: Record<string, string> = {};
  const pieces = plan(entity, options, false, (planner, place) => {
    planner.body(entity, 'part', place, (needs) => {
      // HTTP has no default type, so the header is always there.
      headers = headersBeside(entity.head, needs, { ...place, defaultType: '' });
    });
  });
  return { pieces, headers };
}

function plan(
  entity: Entity,
  options: WriteOptions,
  inMessage: boolean,
  run: (planner: Planner, place: Place) => void,
): Piece[] {
  if (!(entity instanceof Entity)) {
    throw new MimeError(
      'invalid-argument',
      'Only an Entity can be serialized. Make one with part, multipart or parse.',
    );
  }
  const planner = new Planner();
  try {
    checkWriteOptions(options);
    run(planner, {
      options,
      inMessage,
      folds: inMessage,
      lineEnd: CRLF,
      inForm: false,
      belowForm: false,
      defaultType: 'text/plain',
      enclosing: [],
      guarded: [],
      depth: 0,
    });
  } catch (error) {
    releaseTree(entity);
    throw error;
  }
  return planner.pieces;
}
