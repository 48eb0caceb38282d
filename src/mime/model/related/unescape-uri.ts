import { percentDecode, utf8Binary } from '../../bytes/bytes.js';
import { decodeHeaderBytes } from '../../charsets/charsets.js';

/** Undoes percent escapes. Unlike `decodeURIComponent`, it never fails. */
export function unescapeUri(text: string): string {
  return text.includes('%') ? decodeHeaderBytes(percentDecode(utf8Binary(text)), undefined) : text;
}
