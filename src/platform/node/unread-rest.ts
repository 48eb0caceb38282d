// What becomes of the rest of a request that is refused. Destroying the request would take the connection with
// it before the handler has answered, and leaving it unread would stall the connection.
//
// Node has no public way to do this from a request alone, so this file reaches into it. Each use may fail:
// - `socket._httpMessage` leads to the response, and its `shouldKeepAlive` adds `Connection: close`. Without them the
//   bounded amount is still dropped, and a connection with more is left to the server's own timeouts.
// - `socket.destroySoon` is replaced until the request ends. If Node stops calling it, the socket closes as it would
//   without mimetree.
// - `request.resume` is replaced, to learn that the handler wants all the rest dropped.
import type { Platform } from '../seam.js';
import { isServerRequest } from '../server-request.js';
import type { Http1Socket, Http2Stream, NodeRequest } from './node-request.js';

/** How long a closing connection waits for a silent client. */
const IDLE_MS = 5000;
/** How long an answer has to arrive, before unread input resets the connection. */
const LINGER_MS = 500;

/** What a protocol does at each turn of the draining. */
interface Connection {
  /** Draining has stopped at its bound. */
  overflowed?(): void;
  /** All of the request will be read after all. */
  keep(): void;
}

/**
 * Drops up to `maxBytes` more of a request, of which `received` bytes are read, and sees that nothing stays stalled.
 * A client that listens only once it has sent everything then gets its answer.
 */
export function drainNodeRequest(request: NodeRequest, received: number, maxBytes: number): void {
  if (request.readableEnded || request.destroyed) return;
  const { resume } = request;
  const flow = resume.bind(request);
  const stream = [request, request.stream].find(isHttp2Stream);
  const unread = Number(request.headers?.['content-length']) - received;
  const connection = stream
    ? closeStreamAfterAnswer(stream, () => request.resume())
    : closeSocketAfterAnswer(request, unread <= maxBytes);
  let left = maxBytes;
  const drop = (chunk: { length: number }): void => {
    if ((left -= chunk.length) >= 0) return;
    request.pause();
    request.removeListener('data', drop);
    connection?.overflowed?.();
  };
  request.on('data', drop);
  request.on('error', () => undefined);
  request.on('end', () => connection?.keep());
  flow();
  // QUIRK: Express's error handler resumes the request and waits for its end, so the bound must then be lifted.
  // A stream that is flowing already has no event for that call.
  request.resume = () => {
    request.resume = resume;
    left = Infinity;
    connection?.keep();
    return flow();
  };
}

/** A request that is piped into `stream`, such as a gunzip, would stay paused for good once that is destroyed. */
export const drainWhenUnpiped: Platform['drainWhenUnpiped'] = (stream, maxDrainBytes) => {
  (stream as Pick<NodeRequest, 'on'>).on('unpipe', (source: NodeRequest | undefined) => {
    if (source && isServerRequest(source) && source.listenerCount('data') === 0)
      drainNodeRequest(source, 0, maxDrainBytes);
  });
};

function isHttp2Stream(stream: NodeRequest | Http2Stream | undefined): stream is Http2Stream {
  return typeof (stream as Partial<Http2Stream> | undefined)?.respond === 'function';
}

/** HTTP/1. `endsInBound` says whether all the rest is known to be dropped. */
function closeSocketAfterAnswer(request: NodeRequest, endsInBound: boolean): Connection | undefined {
  const { socket } = request;
  if (request.httpVersionMajor !== 1 || request.complete || !socket?.destroySoon) return undefined;
  closeInStages(request, socket, socket.destroySoon);
  const response = socket._httpMessage?.req === request ? socket._httpMessage : undefined;
  const wasKeptAlive = response?.shouldKeepAlive ?? false;
  // The answer must say so, or the client would send its next request into a connection that is closing.
  if (response && !endsInBound) response.shouldKeepAlive = false;
  let isKept = false;
  const close = (): void => {
    if (isKept) return;
    // Answers to earlier, pipelined requests go first.
    if (socket._httpMessage === null) endWriting(socket, LINGER_MS);
    else socket._httpMessage?.once('finish', close);
  };
  return {
    overflowed: close,
    keep() {
      isKept = true;
      if (response) response.shouldKeepAlive = wasKeptAlive;
    },
  };
}

/**
 * RFC 9112 §9.6. After `Connection: close`, Node closes the socket as soon as the answer is written; unread
 * input then resets the connection, and the client loses the answer. So until the request ends, only writing does.
 */
function closeInStages(request: NodeRequest, socket: Http1Socket, destroySoon: () => void): void {
  let isDue = false;
  socket.destroySoon = () => {
    isDue = true;
    endWriting(socket, IDLE_MS);
  };
  request.on('end', () => {
    socket.destroySoon = destroySoon;
    if (isDue) socket.destroySoon();
  });
}

function endWriting(socket: Http1Socket, patience: number): void {
  socket.end();
  socket.setTimeout(patience, () => socket.destroy());
}

/** RFC 9113 §8.1: after its whole answer, a server stops the request with a reset of NO_ERROR. */
function closeStreamAfterAnswer(stream: Http2Stream, discardBuffered: () => void): Connection {
  let isKept = false;
  const close = (): void => {
    if (isKept || stream.destroyed) return;
    // QUIRK: the frame that ends the answer may follow 'finish', with no event of its own. A reset would overtake it.
    if (!stream.closed && !stream.state.localClose) {
      setTimeout(close, 10);
      return;
    }
    stream.close();
    discardBuffered();
  };
  if (stream.writableFinished) setTimeout(close);
  else stream.once('finish', close);
  return { keep: () => void (isKept = true) };
}
