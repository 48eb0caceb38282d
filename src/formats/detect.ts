import { binaryOf } from '../mime/bytes/bytes.js';
import { startsAs } from '../mime/bytes/signatures.js';
import type { Entity } from '../mime/model/entity.js';
import { startsMailbox } from '../mime/read/input/mbox-separator.js';

const FORMATS = ['compound-file', 'tnef', 'emlx', 'mbox', 'cms'] as const;
export type Format = (typeof FORMATS)[number];

/** Where an entity stands: in a multipart, at the top of a message, or alone as the file that the caller gave. */
export type Role = 'part' | 'message' | 'file';

/** How many bytes are looked at: enough for a mailbox's longest separator, and the start of the next line. */
export const SIGNATURE_BYTES = 1152;

/** Which of the formats that can be converted a file may be in, given its first bytes or their binary string. */
export function formatOf(start: Uint8Array | string): Format | undefined {
  const text = typeof start === 'string' ? start : binaryOf(start.subarray(0, SIGNATURE_BYTES));
  return FORMATS.find((format) => startsAs(format, text));
}

/** The two formats that are text could also be what somebody wrote, or pasted into a mail. */
export function isPlausible(format: Format, start: string, holder: Entity, role: Role): boolean {
  if (role === 'file' || (format !== 'mbox' && format !== 'emlx')) return true;
  if (isPlainBody(holder)) return false;
  return format === 'emlx' || (!holder.mediaType.startsWith('message/') && startsMailbox(start));
}

export function isPlainBody({ kind, mediaType, disposition, filename }: Entity): boolean {
  return kind === 'leaf' && mediaType === 'text/plain' && (disposition ?? 'inline') === 'inline' && !filename;
}

/** The bytes decide what is converted. A name decides only whether a failure is worth a defect. */
export function isCalledMsg({ filename = '', mediaType }: Entity): boolean {
  return /\.(?:msg|oft)$/i.test(filename) || /outlook|^message\//.test(mediaType);
}
