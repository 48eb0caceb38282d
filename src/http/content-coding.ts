import { DIGEST_FIELDS } from '../mime/headers/fields.js';
import { codingsOf, compressionNamed, fetchUndoes } from '../mime/model/compression.js';

/** The fields that are true only of the compressed bytes. */
export const OF_CODED_BYTES = ['content-encoding', ...DIGEST_FIELDS];

/** The codings that a `fetch` may know. */
const COMMON = ['gzip', 'x-gzip', 'deflate', 'br', 'zstd'];

/**
 * The codings that `body` is still under, if `fetch` undid any that the response's Content-Encoding names.
 * It leaves the field as it came, and runtimes differ in what they undo, so the bytes are asked first.
 */
export function codingsLeft(response: Response, body: Uint8Array): string[] | undefined {
  const field = response.headers.get('content-encoding') ?? '';
  const codings = codingsOf(field);
  const outermost = codings.at(-1);
  if (outermost === undefined || !isUndone(response, body, field, outermost)) return undefined;
  // QUIRK: Firefox undoes a list as far as it knows the codings.
  return codings.slice(0, codings.slice(0, -1).findLastIndex((coding) => !COMMON.includes(coding)) + 1);
}

function isUndone({ headers, url }: Response, body: Uint8Array, field: string, outermost: string): boolean {
  const looksCoded = looksCodedAs(outermost, body);
  if (looksCoded === false) return true;
  // Only a fetched response has a URL; any other may be a copy of one, or its maker's own compressed bytes.
  const wasFetched = url !== '';
  const declared = headers.get('content-length');
  if (declared !== null && Number(declared) !== body.length) return wasFetched || !looksCoded;
  if (declared !== null && looksCoded) return false;
  // The bytes do not tell: br has no signature, and a decoded body may be a compressed file.
  return wasFetched && fetchUndoes(field);
}

/** Undefined where the start of the body does not tell. */
function looksCodedAs(coding: string, body: Uint8Array): boolean | undefined {
  if (coding === 'deflate') return isZlib(body) || undefined;
  return COMMON.includes(coding) ? compressionNamed(coding)?.hasSignature(body) : undefined;
}

/** Whether deflate data has the header of RFC 1950 §2.2. QUIRK: some servers leave it out. */
export function isZlib([method = 0, flags = 0]: Uint8Array): boolean {
  return (method & 0x8f) === 8 && (method * 256 + flags) % 31 === 0;
}
