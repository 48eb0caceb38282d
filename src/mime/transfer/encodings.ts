import { type Bytes, concat, ownedCopy } from '../bytes/bytes.js';
import type { ReportDefect } from '../defects.js';
import { Base64Decoder } from './base64-decoder.js';
import type { Codec } from './codec.js';
import { QuotedPrintableDecoder } from './quoted-printable-decoder.js';
import { UuDecoder } from './uu-decoder.js';

const SPELLINGS: readonly (readonly [RegExp, string])[] = [
  [/^(?:7bits?)?$/, '7bit'],
  [/^8bits?$/, '8bit'],
  [/^binary$/, 'binary'],
  [/^base64$/, 'base64'],
  [/^quoted?printable$/, 'quoted-printable'],
  [/^x?uue(?:ncoded?)?$/, 'x-uuencode'],
];

/** The usual name for a Content-Transfer-Encoding value, however it is spelt. */
export function readTransferEncoding(value: string, report: ReportDefect): string {
  const usual = SPELLINGS.find(([, name]) => name === value);
  if (usual) return usual[1];
  const written = value
    .toLowerCase()
    .replace(/\([^()]*\)/g, '')
    .trim();
  // Whatever runs on after the name, such as a parameter or the next field, is no part of it.
  const [first = '', second = ''] = written.split(/[\s;,]+/, 2).map((word) => word.replace(/[^a-z\d]/g, ''));
  const name = SPELLINGS.find(
    ([pattern]) => pattern.test(first + second) || (first !== '' && pattern.test(first)),
  )?.[1];
  if (name === undefined) report('unknown-transfer-encoding');
  else if (name !== written && written !== 'x-uue') report('misspelt-transfer-encoding');
  return name ?? written;
}

/** Whether content in this transfer encoding differs from its decoded form. */
export function needsDecoding(encoding: string): boolean {
  return encoding === 'base64' || encoding === 'quoted-printable' || encoding === 'x-uuencode';
}

/** RFC 2045 §6.4 forbids encoding what has a structure of its own. RFC 6532 and 6533 except message/global and its kin. */
export function mayBeEncoded(mediaType: string): boolean {
  return !/^(?:multipart\/|message\/(?!global(?:-|$)))/.test(mediaType);
}

/** For an encoding that `needsDecoding`. */
export function createDecoder(encoding: string, report: ReportDefect): Codec {
  if (encoding === 'base64') return new Base64Decoder(report);
  return encoding === 'quoted-printable' ? new QuotedPrintableDecoder(report) : new UuDecoder(report);
}

function codeChunks(codec: Codec, chunks: readonly Uint8Array[]): Uint8Array[] {
  const output = chunks.map((chunk) => codec.write(chunk));
  output.push(codec.end());
  return output.filter((chunk) => chunk.length > 0);
}

/** Passes all of `chunks` through a codec. */
export function codeAll(codec: Codec, chunks: readonly Uint8Array[]): Bytes {
  return concat(codeChunks(codec, chunks));
}

/** The same, with a result that is all of its own buffer. It is copied only if the codec's output is not that. */
export function codeAllOwned(codec: Codec, chunks: readonly Uint8Array[]): Bytes {
  const output = codeChunks(codec, chunks);
  const only = output.length === 1 ? output[0] : undefined;
  const isOwned =
    only && only.length === only.buffer.byteLength && chunks.every(({ buffer }) => buffer !== only.buffer);
  return isOwned ? (only as Bytes) : ownedCopy(output);
}

/** Passes a stream through a codec. */
export async function* codeStream(
  codec: Codec,
  chunks: AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  for await (const chunk of chunks) {
    const output = codec.write(chunk);
    if (output.length > 0) yield output;
  }
  const rest = codec.end();
  if (rest.length > 0) yield rest;
}
