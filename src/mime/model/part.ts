import type { Bytes } from '../bytes/bytes.js';
import { has } from '../bytes/chunk-reader.js';
import type { Defect } from '../defects.js';
import type { MimeHeaders } from '../headers/headers.js';

/** What an entity's headers say. */
export interface PartHead {
  /** Every field, in order. */
  readonly headers: MimeHeaders;
  /** Lower-case `type/subtype`, with the defaults applied. */
  readonly mediaType: string;
  /** Of Content-Type: lower-case keys, decoded values. */
  readonly parameters: ReadonlyMap<string, string>;
  /** Lower-case, such as `attachment`, `inline` or `form-data`. */
  readonly disposition: string | undefined;
  /** Content-Disposition's `name`: the field name in a form. */
  readonly name: string | undefined;
  /** Decoded, as the sender meant it. Untrusted: it may hold a path. */
  readonly filename: string | undefined;
  /** The filename as one path segment that is safe on Linux, macOS and Windows. */
  readonly safeFilename: string | undefined;
  /** Without angle brackets. */
  readonly contentId: string | undefined;
  /** The declared label, in lower case. */
  readonly charset: string | undefined;
  /** Lower-case; `7bit` where none is named. */
  readonly transferEncoding: string;
  /** The repairs made to this entity and all below it. Those in content appear once it is read. */
  readonly defects: readonly Defect[];
}

/** Headers and content. Iterating gives the transfer-decoded bytes. */
export interface Part extends PartHead, AsyncIterable<Uint8Array> {
  /** Transfer-decoded, never transcoded. Each call gives a copy that is all of its own buffer. */
  bytes(): Promise<Bytes>;
  /** Decoded by `charset` if given, else by the part's label. Line ends stay as they are. Compressed bytes are refused. */
  text(options?: { charset?: string }): Promise<string>;
  /** The text, parsed as JSON. */
  json(): Promise<unknown>;
  /** The same, typed as the caller says. Nothing checks that. */
  json<T>(): Promise<T>;
  /** Named by `filename`, or `blob`. */
  file(): Promise<File>;
  /** The transfer-decoded bytes, read on demand. */
  stream(): ReadableStream<Uint8Array>;
}

/** A leaf at any depth, as `streamParts` meets it. It can be read once, before the loop moves on. */
export interface StreamedPart extends Part {
  /** The child indexes that lead to it from the root. */
  readonly path: readonly number[];
  /** The entities that enclose it, root first. */
  readonly parents: readonly PartHead[];
  /** For logs: its type, names and id, without content. */
  toJSON(): object;
}

export function isPart(value: unknown): value is Part {
  return has(value, 'bytes') && has(value, Symbol.asyncIterator) && 'mediaType' in (value as object);
}
