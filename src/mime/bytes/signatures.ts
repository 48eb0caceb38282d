/* eslint-disable no-control-regex -- these are binary */
/** How each kind of file that mimetree tells apart starts, as a binary string. */
const SIGNATURES = {
  'compound-file': /^\xd0\xcf\x11\xe0/,
  tnef: /^\x78\x9f\x3e\x22/,
  // Apple Mail puts the message's length on a line of its own before it.
  emlx: /^\d{1,15}[ \t]*\r?\n(?:[!-9;-~]+:|From )/,
  mbox: /^(?:\xef\xbb\xbf)?[\r\n]*From (?![ \t]*:)/,
  pst: /^!BDN/,
  // A ContentInfo of signed, enveloped, compressed or authenticated enveloped data (RFC 5652, 3274 and 5083).
  cms: /^\x30[^]{1,5}\x06(?:\x09\x2a\x86\x48\x86\xf7\x0d\x01\x07[\x02\x03]|\x0b\x2a\x86\x48\x86\xf7\x0d\x01\x09\x10\x01[\x09\x17])/,
  // RFC 1952 §2.3.1.
  gzip: /^\x1f\x8b/,
  // RFC 1950 §2.2, with the usual window and no dictionary. Other headers are also the start of text, such as "80".
  zlib: /^\x78[\x01\x9c\xda]/,
  // RFC 8878 §3.1: a frame, or a skippable frame.
  zstd: /^(?:\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18)/,
  // As the Unix program `compress` writes it.
  lzw: /^\x1f\x9d/,
  zip: /^PK\x03\x04/,
  pdf: /^%PDF-/,
  png: /^\x89PNG/,
  jpeg: /^\xff\xd8\xff/,
  gif: /^GIF8/,
  'json-or-rtf': /^\{/,
  markup: /^</,
};
/* eslint-enable no-control-regex */

export type FileKind = keyof typeof SIGNATURES;

/** The signatures of the compressions are no longer than this. */
export const SHORT_SIGNATURE_BYTES = 4;

/** Whether a file that starts with this binary string may be of this kind. */
export function startsAs(kind: FileKind, start: string): boolean {
  return SIGNATURES[kind].test(start);
}
