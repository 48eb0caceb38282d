import type { Description } from './description.js';
import type { Field } from './fields.js';

const BASE64_LINE = /^[a-z\d+/]+={0,2}[ \t]*\r?$/im;
/** So many digits in a row are base64 even in a damaged line, unless that has the marks of a header. */
const BASE64_RUN = /[a-z\d+/]{40}/i;
const HEADER_MARK = /[:;"?]/;

/**
 * Whether the lines between the last field and a blank line belong to the header block. They do if they cannot be
 * content. Any text may be that in the other transfer encodings, and uuencode passes over it anyway.
 */
export function endHeaderBlock(
  lines: readonly Field[],
  { mediaType, transferEncoding }: Description,
): boolean {
  if (transferEncoding !== 'base64' || mediaType.startsWith('multipart/')) return false;
  return !lines.some(
    ({ raw = '' }) => BASE64_LINE.test(raw) || (BASE64_RUN.test(raw) && !HEADER_MARK.test(raw)),
  );
}
