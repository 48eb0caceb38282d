import { has, type NodeStream } from '../../bytes/chunk-reader.js';

export interface Http2Stream {
  readonly closed: boolean;
  readonly destroyed: boolean;
  readonly writableFinished: boolean;
  readonly state: { readonly localClose?: number };
  close(): void;
  once(event: 'finish', listener: () => void): unknown;
}

export interface Http1Socket {
  /** The response that is being written, or null once it is sent. Node has no public way from a request to it. */
  readonly _httpMessage?: {
    readonly req: unknown;
    shouldKeepAlive: boolean;
    once(event: 'finish', listener: () => void): unknown;
  } | null;
  destroySoon?: () => void;
  end(): unknown;
  destroy(): unknown;
  setTimeout(milliseconds: number, listener: () => void): unknown;
}

/** As much as is needed here of what a Node server hands its handler: a request, or an HTTP/2 stream. */
export interface NodeRequest extends NodeStream {
  readonly headers?: Readonly<Record<string, unknown>>;
  readonly aborted?: boolean;
  readonly complete?: boolean;
  readonly destroyed?: boolean;
  readonly readableFlowing?: boolean | null;
  readonly httpVersionMajor?: number;
  readonly socket?: Http1Socket | null;
  readonly stream?: Http2Stream;
  on(event: string, listener: (value: never) => void): unknown;
  removeListener(event: string, listener: (value: never) => void): unknown;
  listenerCount(event: string): number;
  read(): unknown;
  pause(): unknown;
  resume: () => unknown;
}

/** A client's response is of the same class as a server's request, but has no method. */
export function isServerRequest(stream: NodeStream): stream is NodeRequest {
  const { method, resume } = stream as { method?: unknown; resume?: unknown };
  return typeof resume === 'function' && (typeof method === 'string' || has(stream, 'respond'));
}
