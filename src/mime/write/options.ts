import { checkChoice, checkOptions, invalidArgument } from '../arguments.js';
import { has } from '../bytes/chunk-reader.js';
import { requireCharset } from '../charsets/charsets.js';
import { FILENAME_ENCODINGS } from '../headers/filename-encoder.js';
import { checkToken } from '../headers/parameter-encoder.js';

/** Options of `serializeBody` and `serializeMessage`. */
export interface WriteOptions {
  /** How a filename that is not ASCII is written. Default: `utf8` in form-data, `rfc2231` elsewhere in HTTP, `both` in a mail. */
  filenameEncoding?: 'utf8' | 'rfc2231' | 'utf8+rfc2231' | 'rfc2047' | 'both' | undefined;
  /** Default UTF-8. */
  filenameCharset?: string | undefined;
  signal?: AbortSignal | undefined;
  /** Called for each chunk that is handed on, with the bytes so far and their total where that is known. */
  onProgress?: ((progress: { bytes: number; total: number | undefined }) => void) | undefined;
}

export function checkWriteOptions(options: WriteOptions): void {
  checkOptions(options);
  const { filenameEncoding, filenameCharset, signal, onProgress } = options;
  if (signal && !has(signal, 'addEventListener'))
    throw invalidArgument('The option signal must be an AbortSignal.');
  if (onProgress && typeof onProgress !== 'function')
    throw invalidArgument('The option onProgress must be a function.');
  checkChoice('filenameEncoding', filenameEncoding, FILENAME_ENCODINGS);
  if (filenameCharset === undefined) return;
  requireCharset(filenameCharset);
  checkToken('charset', filenameCharset);
}
