import { asBytes } from '../../bytes/bytes.js';
import { MimeError } from '../../errors.js';
import { headerPairs, type HeadersLike } from '../../headers/headers.js';
import type { Entity } from '../../model/entity.js';
import type { Source } from '../input/source.js';
import { gatewayHeaders, isGatewayEvent } from '../input/wrapped-body.js';
import { type ReadOptions, TREE_LIMITS } from '../options.js';
import { endOfStep, ReadLoop, type ReadRequest, STEP_BYTES } from '../read-loop.js';
import { TreeBuilder } from './tree-builder.js';

/** Keeps every index into a chunk within 32 bits, and every chunk short enough to be a string. */
const LARGEST_STEP = 256 * 1024 * 1024;

/** Reads a whole source into a tree. A body that is not multipart is a tree of one leaf. */
export function parse(source: Source, options: ReadOptions = {}): Promise<Entity> {
  return readTree({ source, options, limits: TREE_LIMITS });
}

/** Like `parse`, for input that is in memory. Content is a view of `source`, and `store` is not used. */
export function parseSync(source: string | Uint8Array | ArrayBuffer, options: ReadOptions = {}): Entity {
  if (typeof source !== 'string' && !asBytes(source)) {
    throw new MimeError(
      'invalid-source',
      'parseSync takes a string or bytes. Use parse for any other source.',
    );
  }
  return readTreeSync({ source, options, limits: TREE_LIMITS });
}

/** For a source that is in memory. */
export function readTreeSync(setup: ReadRequest): Entity {
  const loop = new ReadLoop(setup);
  const builder = new TreeBuilder(loop.state, undefined);
  try {
    loop.start(builder);
    while (!loop.done) loop.step(LARGEST_STEP);
    return rootOf(builder, setup.options);
  } finally {
    loop.release();
  }
}

export async function readTree(setup: ReadRequest): Promise<Entity> {
  const loop = new ReadLoop(setup);
  const { store } = setup.options;
  const builder = new TreeBuilder(loop.state, store);
  try {
    loop.start(builder);
    while (!loop.done) {
      if (!loop.step(store ? STEP_BYTES : LARGEST_STEP)) await endOfStep(loop);
      const storing = builder.spill();
      if (storing) await storing;
    }
    return rootOf(builder, setup.options);
  } catch (error) {
    loop.release();
    await builder.abandon();
    throw error;
  }
}

function rootOf({ root }: TreeBuilder, { signal }: ReadOptions): Entity {
  // An abort ends the loop as well, and what was read by then must not pass for the whole.
  signal?.throwIfAborted();
  if (root) return root;
  throw new MimeError('not-mime', 'The input is empty.');
}

/** Whether a Content-Type, or that of a request, response, part or API Gateway event, is any `multipart/*`. */
export function isMultipart(
  contentTypeOrMessage:
    | string
    | null
    | undefined
    | { headers: HeadersLike }
    | { headers?: HeadersLike | null | undefined; isBase64Encoded: boolean },
): boolean {
  const given = contentTypeOrMessage;
  const contentType =
    typeof given === 'object' && given !== null
      ? headerPairs(isGatewayEvent(given) ? gatewayHeaders(given) : (given.headers as HeadersLike)).find(
          ([name]) => name.toLowerCase() === 'content-type',
        )?.[1]
      : given;
  return /^\s*multipart\/[\w!#$%&'*+.^`|~-]/i.test(contentType ?? '');
}
