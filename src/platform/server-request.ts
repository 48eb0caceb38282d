/** What tells the request of a Node server, or an HTTP/2 stream, from other Node streams. All of it is public. */
interface Signs {
  readonly method?: unknown;
  readonly respond?: unknown;
  readonly resume?: unknown;
  readonly readableEnded?: boolean;
  readonly readableDidRead?: boolean;
  readonly readableFlowing?: boolean | null;
}

/** A client's response is of the same class as a server's request, but has no method. */
export function isServerRequest(stream: object): boolean {
  const { method, respond, resume } = stream as Signs;
  return typeof resume === 'function' && (typeof method === 'string' || typeof respond === 'function');
}

/** A caller may have peeked and put the bytes back, but those that have flowed or been drained are gone. */
export function hasLostBytes(request: object): boolean {
  const { readableEnded, readableDidRead, readableFlowing } = request as Signs;
  // Draining gives a request a `resume` of its own.
  const hasFlowed = readableFlowing === true || Object.hasOwn(request, 'resume');
  return readableEnded === true || (readableDidRead === true && hasFlowed);
}
