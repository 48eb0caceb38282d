import { toBinary } from '#platform';
import { START_BYTES } from '../bytes/byte-source.js';
import { has, isWebStream } from '../bytes/chunk-reader.js';
import { type FileKind, SHORT_SIGNATURE_BYTES, startsAs } from '../bytes/signatures.js';

/** One way of compressing that Content-Encoding can name. */
export interface Compression {
  /** Its usual name in Content-Encoding. */
  readonly coding: 'gzip' | 'deflate' | 'br' | 'zstd' | 'compress';
  /** What the compressed bytes are, as a file of their own. */
  readonly mediaType: string;
  /** What such a file adds to its name. */
  readonly extension: string;
  /** Whether content starts as this compression's data does. Undefined where its start cannot tell. */
  readonly hasSignature: (start: Uint8Array) => boolean | undefined;
}

/** How much of the content `compressionOf` looks at. Compressed data is as good as never text for this long. */
export const COMPRESSION_SAMPLE_BYTES = START_BYTES;

const COMPRESSIONS: readonly Compression[] = [
  {
    coding: 'gzip',
    mediaType: 'application/gzip',
    extension: '.gz',
    hasSignature: (start) => hasStartOf('gzip', start),
  },
  // QUIRK: some servers send deflate with no header, so its absence proves nothing.
  {
    coding: 'deflate',
    mediaType: 'application/zlib',
    extension: '.zz',
    hasSignature: (start) => hasStartOf('zlib', start) || undefined,
  },
  { coding: 'br', mediaType: 'application/x-brotli', extension: '.br', hasSignature: () => undefined },
  {
    coding: 'zstd',
    mediaType: 'application/zstd',
    extension: '.zst',
    hasSignature: (start) => hasStartOf('zstd', start),
  },
  {
    coding: 'compress',
    mediaType: 'application/x-compress',
    extension: '.Z',
    hasSignature: (start) => hasStartOf('lzw', start),
  },
];

/* eslint-disable no-control-regex -- these tell binary data from text */
/** Text in any 8-bit charset lacks these. It may have a form feed, and ISO-2022 has escapes. */
const CONTROL_BYTE = /[\0-\x08\x0b\x0e-\x1a\x1c-\x1f]/;
/* eslint-enable no-control-regex */
const UTF_16_MARK = /^(?:\xff\xfe|\xfe\xff)/;

/** The codings that a Content-Encoding names, in lower case and in the order applied. `identity` is none. */
export function codingsOf(contentEncoding: string | readonly string[] | null | undefined): string[] {
  if (!contentEncoding?.length) return [];
  return (typeof contentEncoding === 'string' ? contentEncoding : contentEncoding.join(','))
    .split(',')
    .map((coding) => coding.trim().toLowerCase())
    .filter((coding) => coding !== '' && coding !== 'identity');
}

/** The compression that one of `codingsOf` stands for, if it is a known one. */
export function compressionNamed(coding: string | undefined): Compression | undefined {
  return COMPRESSIONS.find((known) => known.coding === coding || `x-${known.coding}` === coding);
}

/**
 * The compression that content is still under, given its Content-Encoding and its first bytes. The field alone
 * cannot tell: `fetch` and middleware decompress a body and leave the field in place, and some senders put a
 * charset there. Brotli and raw deflate have no signature, so under those names all that is not text counts.
 */
export function compressionOf(
  contentEncoding: string | readonly string[] | null | undefined,
  start: Uint8Array,
): Compression | undefined {
  const outermost = compressionNamed(codingsOf(contentEncoding).at(-1));
  return outermost && (outermost.hasSignature(start) ?? !startsAsText(start)) ? outermost : undefined;
}

/** Whether `source` is a response of `fetch`, and this runtime's `fetch` undoes all of its Content-Encoding. */
export function isDecompressedByFetch(source: unknown): boolean {
  const { status, url, headers, body } = source as Partial<Response>;
  // Only a fetched response has a URL; any other may hold its maker's own compressed bytes.
  if (status === undefined || !url || !isWebStream(body) || !has(headers, 'get')) return false;
  return fetchUndoes(headers?.get('content-encoding') ?? '');
}

/** QUIRK: runtimes differ in which values of Content-Encoding their `fetch` undoes. */
export function fetchUndoes(contentEncoding: string): boolean {
  if (contentEncoding === 'gzip' || contentEncoding === 'br') return true;
  const agent = (globalThis as { navigator?: { userAgent?: string } }).navigator?.userAgent ?? '';
  const isList = contentEncoding.includes(',');
  // Deno and workerd undo little else, and Bun no list.
  if (/^(?:Deno|Cloudflare-Workers)/.test(agent) || (agent.startsWith('Bun') && isList)) return false;
  // Only some versions know zstd, and a list is left alone for one coding that is not known.
  return contentEncoding.split(',').every((coding) => /^(?:(?:x-)?gzip|deflate|br)$/i.test(coding.trim()));
}

function startsAsText(start: Uint8Array): boolean {
  const sample = toBinary(start, 0, Math.min(start.length, COMPRESSION_SAMPLE_BYTES));
  return UTF_16_MARK.test(sample) || !CONTROL_BYTE.test(sample);
}

function hasStartOf(kind: FileKind, start: Uint8Array): boolean {
  return startsAs(kind, toBinary(start, 0, Math.min(start.length, SHORT_SIGNATURE_BYTES)));
}
