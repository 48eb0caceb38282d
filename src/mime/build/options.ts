import type { HeadersLike } from '../headers/headers.js';

/** Options of `part` and `embed`. */
export interface PartOptions {
  /** Default: the content's own, else by the filename, else text/plain for a string and octet-stream for the rest. */
  contentType?: string | undefined;
  /** Content-Disposition's `name`: the field name in a form. */
  name?: string | undefined;
  /** Any text. Default: that of a `File` or another part. */
  filename?: string | undefined;
  /** With or without angle brackets. */
  contentId?: string | undefined;
  /** Default: `attachment` with a filename, but `inline` with a content id too. Always `form-data` in a form. */
  disposition?: string | undefined;
  /** What a string is encoded in, or what bytes are labelled as. Default UTF-8 for a string. */
  charset?: string | undefined;
  /** Default: none in a body; in a message, the lightest that is safe. */
  transferEncoding?: '7bit' | '8bit' | 'binary' | 'base64' | 'quoted-printable' | undefined;
  headers?: HeadersLike | undefined;
  /** Of a stream, where known; checked while writing. */
  size?: number | undefined;
}

/** Options of `multipart` and `related`. */
export interface MultipartOptions {
  /** Default: a random one for each payload. Content that collides with it is an error. */
  boundary?: string | undefined;
  /** Further parameters of Content-Type. */
  parameters?: Record<string, string> | undefined;
  /** Content-Disposition's `name`, for a multipart within a form. */
  name?: string | undefined;
  /** With or without angle brackets. */
  contentId?: string | undefined;
  /** The parameters of a Content-Type among these count, unless `parameters` or `boundary` has the same. */
  headers?: HeadersLike | undefined;
}
