import { binaryOf } from '../mime/bytes/bytes.js';
import { startsAs } from '../mime/bytes/signatures.js';

const FORMATS = ['compound-file', 'tnef', 'emlx', 'mbox', 'cms'] as const;
export type Format = (typeof FORMATS)[number];

/** How many bytes are looked at: enough for a mailbox's longest separator, and the start of the next line. */
export const SIGNATURE_BYTES = 1152;

/** Which of the formats that can be converted a file may be in, given its first bytes or their binary string. */
export function formatOf(start: Uint8Array | string): Format | undefined {
  const text = typeof start === 'string' ? start : binaryOf(start.subarray(0, SIGNATURE_BYTES));
  return FORMATS.find((format) => startsAs(format, text));
}
