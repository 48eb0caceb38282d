import { concat } from '../../../bytes/bytes.js';
import {
  codingsOf,
  type Compression,
  COMPRESSION_SAMPLE_BYTES,
  compressionNamed,
  compressionOf,
} from '../../../model/compression.js';
import type { Entity } from '../../../model/entity.js';
import { decoded } from '../plan-content.js';

/**
 * What a Content-Encoding says of an entity: the compression that its bytes are still under, or `undone` where
 * they are known not to be. Undefined where it names no known compression.
 */
export function compressionIn({ kind, head, body }: Entity): Compression | 'undone' | undefined {
  const field = head.asBuilt ? undefined : head.headers.getAll('content-encoding');
  const named = compressionNamed(codingsOf(field).at(-1));
  if (!named) return undefined;
  if (kind !== 'leaf' || head.contentEncoding === undefined) return 'undone';
  const { chunks } = decoded(body, head);
  // A stream cannot be examined, so its label is believed.
  if (!chunks) return named;
  const start = concat(chunks.map((chunk) => chunk.subarray(0, COMPRESSION_SAMPLE_BYTES)));
  if (compressionOf(field, start)) return named;
  return head.isBareBody || named.hasSignature(start) === false ? 'undone' : undefined;
}

/** The name of compressed bytes as a file of their own, such as `note.txt.gz`. */
export function compressedName(filename: string | undefined, { extension }: Compression): string {
  const name = filename === undefined || filename === '' ? 'blob' : filename;
  return name.toLowerCase().endsWith(extension.toLowerCase()) ? name : name + extension;
}
