// The objects that frameworks put around a request. Many have `headers`, and so compile as sources.
import { isServerRequest } from '#platform';
import { has, isNodeStream } from '../../bytes/chunk-reader.js';
import { MimeError } from '../../errors.js';

/** Where frameworks keep the request itself: h3; Koa; Fastify and Hono; hapi; Hono's context; SvelteKit and others. */
const PLACES = ['node.req', 'req', 'raw', 'raw.req', 'req.raw', 'request'];

type Wrapper = Record<string, unknown> | null | undefined;

function isRequest(value: unknown): boolean {
  return isNodeStream(value) ? isServerRequest(value) : has(value, 'blob') && has(value, 'clone');
}

/** The error for a source that holds a request but is none. Undefined for any other. */
export function wrappedRequestError(source: unknown): MimeError | undefined {
  if (isNodeStream(source) || isRequest(source)) return undefined;
  const valueAt = (place: string): unknown =>
    place.split('.').reduce((object, key) => (object as Wrapper)?.[key], source);
  const place = PLACES.find((candidate) => isRequest(valueAt(candidate)));
  if (place === undefined) return undefined;
  const message = `The source is a framework's object around the request. Pass its property ${place}.`;
  return new MimeError('invalid-source', message);
}

/** QUIRK: the `headers` of Koa's context are the request's, but its `body` is the response's. */
export function isKoaContext(source: object): boolean {
  return 'req' in source && 'request' in source && 'response' in source && isRequest(source.req);
}
