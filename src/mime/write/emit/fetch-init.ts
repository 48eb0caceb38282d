import { has } from '../../bytes/chunk-reader.js';
import { isDigest } from '../../headers/fields.js';

/** What a Request has of RequestInit, apart from the members that need a second look. */
const REQUEST_MEMBERS = [
  'cache',
  'credentials',
  'integrity',
  'keepalive',
  'referrer',
  'referrerPolicy',
  'signal',
];

/** A Request or a Response, of any realm. Its members are getters, which a spread would lose. */
const isMessage = (init: unknown): boolean => has(init, 'arrayBuffer');

/** A Request's defaults are no choices of the caller's: GET cannot have a body, and following a redirect costs memory. */
export function plainRequestInit(init: RequestInit): RequestInit {
  if (!isMessage(init)) return init;
  const { method = 'GET', mode, redirect } = init;
  const members = REQUEST_MEMBERS.map((name) => [name, (init as Record<string, unknown>)[name]]);
  return {
    ...(Object.fromEntries(members.filter(([, value]) => value !== undefined)) as RequestInit),
    ...(!/^(?:GET|HEAD)$/.test(method) && { method }),
    ...(mode && mode !== 'navigate' && { mode }),
    ...(redirect && redirect !== 'follow' && { redirect }),
    headers: withoutOldBody(init.headers),
  };
}

export function plainResponseInit(init: ResponseInit): ResponseInit {
  if (!isMessage(init)) return init;
  const { status = 200, statusText = '' } = init;
  return { status, statusText, headers: withoutOldBody(init.headers) };
}

/** These describe the bytes that the Request or Response came with. */
function withoutOldBody(headers: RequestInit['headers']): [string, string][] {
  return [...new Headers(headers)].filter(
    ([name]) => !/^(?:transfer|content)-encoding$/.test(name) && !isDigest(name),
  );
}

/** `ours` over `others`, whose length would be wrong. */
export function mergeHeaders(
  others: RequestInit['headers'],
  ours: Record<string, string>,
): Record<string, string> | [string, string][] {
  const theirs = [...new Headers(others)].filter(
    ([name]) => name !== 'content-length' && !Object.hasOwn(ours, name),
  );
  // Set-Cookie is the one header that cannot be joined into a single value.
  const repeats = theirs.filter(([name]) => name === 'set-cookie').length > 1;
  return repeats ? [...theirs, ...Object.entries(ours)] : { ...Object.fromEntries(theirs), ...ours };
}

/** Firefox takes a stream for the text `[object ReadableStream]`, which shows in the Content-Type that it adds. */
export function canSendStreams(): boolean {
  try {
    // This request is only made, never sent.
    const init = { method: 'POST', body: new ReadableStream(), duplex: 'half' } as const;
    return !new Request('http://localhost/', init).headers.has('content-type');
  } catch {
    // A runtime that refuses a stream says so itself, and one without Request has another client.
    return true;
  }
}

/** A Blob puts its type in lower case, which would change a boundary that has capitals. Such a Blob gets no type. */
export function blobType(contentType = ''): string {
  const boundary = /; *boundary=(?:"[^"]*"|[^;]*)/i.exec(contentType)?.[0] ?? '';
  return boundary === boundary.toLowerCase() ? contentType : '';
}
