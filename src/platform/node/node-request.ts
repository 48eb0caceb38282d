// The members of Node's objects that reading and draining a request use. Frameworks and mocks may lack the optional ones.

export interface Http2Stream {
  readonly closed: boolean;
  readonly destroyed: boolean;
  readonly writableFinished: boolean;
  readonly state: { readonly localClose?: number };
  respond(): void;
  close(): void;
  once(event: 'finish', listener: () => void): unknown;
}

export interface Http1Socket {
  /** Private to Node: the response that is being written, or null once it is sent. */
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
export interface NodeRequest extends AsyncIterable<unknown> {
  readonly headers?: Readonly<Record<string, unknown>>;
  readonly aborted?: boolean;
  readonly complete?: boolean;
  readonly destroyed?: boolean;
  readonly readableEnded?: boolean;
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
