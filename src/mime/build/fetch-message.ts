import type { ByteSource } from '../bytes/byte-source.js';
import { asBytes, concat, NO_BYTES } from '../bytes/bytes.js';
import { consumed, has, isWebStream } from '../bytes/chunk-reader.js';
import { ignoreDefects } from '../defects.js';
import { MimeError, quote } from '../errors.js';
import { describe, type Description, MEDIA_TYPE } from '../headers/description.js';
import {
  codingsOf,
  COMPRESSION_SAMPLE_BYTES,
  compressionOf,
  isDecompressedByFetch,
} from '../model/compression.js';
import { sourceOf } from './content.js';

/** What a Response and a Request have in common, in any realm or library. Only a Response has a status. */
export interface FetchMessage {
  readonly headers: { get(name: string): string | null };
  readonly body?: unknown;
  readonly bodyUsed: boolean;
  readonly url?: string;
  readonly status?: number;
  readonly type?: string;
  arrayBuffer(): Promise<ArrayBuffer>;
}

export function isFetchMessage(value: unknown): value is FetchMessage {
  return has(value, 'arrayBuffer') && has((value as FetchMessage).headers, 'get');
}

/** The type that the sender gave, unless it is invalid. */
export function typeOfMessage(message: FetchMessage): Description | undefined {
  const [mediaType = ''] = message.headers.get('content-type')?.split(';') ?? [];
  return MEDIA_TYPE.test(mediaType.trim()) ? describeField(message, 'content-type') : undefined;
}

/** From Content-Disposition, else the last segment of the URL's path. */
export function filenameOfMessage(message: FetchMessage): string | undefined {
  const { filename } = describeField(message, 'content-disposition');
  if (filename) return filename;
  const path = /^(?:https?|file):\/\/[^/?#]*(\/[^?#]*)/i.exec(message.url ?? '')?.[1] ?? '';
  // Object stores escape the slashes of a key, so the path is decoded before it is split.
  const segment = unescaped(path.slice(path.lastIndexOf('/'))).replace(/^.*[/\\]/s, '');
  return segment === '' ? undefined : segment;
}

function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function describeField({ headers }: FetchMessage, name: string): Description {
  const value = headers.get(name);
  return describe(value === null ? [] : [{ name, value, raw: '' }], {
    defaultType: 'application/octet-stream',
    escapesNames: false,
    chosenCharset: undefined,
    inheritedCharset: undefined,
    report: ignoreDefects,
  });
}

/** The body, to be read once. `size` is the caller's, and wins over Content-Length. */
export function sourceOfMessage(message: FetchMessage, size: number | undefined): ByteSource {
  const { status, body } = message;
  if (status !== undefined && (status < 200 || status > 299)) {
    throw new MimeError(
      'invalid-source',
      `A response with status ${status} is no content. Check response.ok first, or pass its body to send it anyway.`,
    );
  }
  if (message.bodyUsed || (isWebStream(body) && body.locked)) throw consumed();
  if (body === null) return sourceOf(NO_BYTES, size);
  // QUIRK: Firefox's Request and some polyfills have no `body`, and node-fetch's may be a string or a Buffer.
  const isStream = typeof body === 'object' && asBytes(body) === undefined;
  const source = sourceOf(isStream ? body : wholeBody(message), size ?? declaredSize(message));
  const codings = isDecompressedByFetch(message) ? [] : codingsOf(message.headers.get('content-encoding'));
  return codings.length === 0 ? source : { ...source, open: () => refusingCompressed(source, codings) };
}

async function* wholeBody(message: FetchMessage): AsyncGenerator<Uint8Array> {
  yield new Uint8Array(await message.arrayBuffer());
}

/** `fetch` decompresses a body and leaves the old length. Across origins, it also hides Content-Encoding. */
function declaredSize({ headers, type }: FetchMessage): number | undefined {
  const length = headers.get('content-length') ?? '';
  const isCoded =
    codingsOf(headers.get('content-encoding')).length > 0 || headers.get('transfer-encoding') !== null;
  return /^\d{1,15}$/.test(length) && !isCoded && type !== 'cors' ? Number(length) : undefined;
}

/**
 * Fails if the bytes turn out to be compressed still, since the part's type is that of the plain content. It is no
 * generator, so that `return` lets go of the body even while a read waits.
 */
function refusingCompressed(source: ByteSource, codings: string[]): AsyncIterableIterator<Uint8Array> {
  const chunks = source.open()[Symbol.asyncIterator]();
  let start: Uint8Array = NO_BYTES;
  return {
    [Symbol.asyncIterator]() {
      return this;
    },
    async next() {
      const step = await chunks.next();
      if (start.length >= COMPRESSION_SAMPLE_BYTES || step.done) return step;
      start = concat([start, step.value.slice(0, COMPRESSION_SAMPLE_BYTES)]);
      if (!compressionOf(codings, start)) return step;
      await chunks.return?.();
      throw new MimeError(
        'content-encoded',
        `The body is still compressed as ${quote(codings.join(', '))}. Pass it through decompress from mimetree/http.`,
      );
    },
    return: async () => (await chunks.return?.()) ?? { done: true, value: undefined },
  };
}
