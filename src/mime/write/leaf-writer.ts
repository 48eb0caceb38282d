import { type ByteSource, MemorySource } from '../byte-source.js';
import { isAscii, NO_BYTES } from '../bytes.js';
import { UTF_8 } from '../charsets.js';
import { ignoreDefects } from '../defects.js';
import { MimeError, quote } from '../errors.js';
import { Base64Encoder, base64Size } from '../transfer/base64-encoder.js';
import type { Codec } from '../transfer/codec.js';
import { codeAll, codeStream, createDecoder, needsDecoding } from '../transfer/encodings.js';
import { type Domain, domainOf, LineChecker } from '../transfer/line-checker.js';
import { QuotedPrintableEncoder } from '../transfer/quoted-printable-encoder.js';
import { collisionGuard } from './boundary.js';
import { TextSource } from './content.js';
import { chunksOf } from './emit.js';
import type { Flow, Piece } from './pieces.js';
import type { Place } from './place.js';

/** Content as it is, watched for the boundaries that it could collide with. */
export function verbatim(source: ByteSource, place: Place, isEncoded = false): Piece {
  if (place.guarded.length === 0) {
    if (source instanceof TextSource && source.charset === UTF_8 && isAscii(source.text)) return source.text;
    const { chunks } = source;
    if (chunks && chunks.length <= 1) return chunks[0] ?? NO_BYTES;
  }
  return flow(source, [], source.size, isEncoded, place);
}

function flow(
  source: ByteSource,
  codecs: (() => Codec)[],
  size: number | undefined,
  isEncoded: boolean,
  place: Place,
): Flow {
  return {
    source,
    codecs: [...codecs, ...place.guarded.map((boundary) => () => collisionGuard(boundary))],
    size,
    isEncoded,
  };
}

/** `source` without its transfer encoding. */
export function decoded(source: ByteSource, encoding: string): ByteSource {
  if (!needsDecoding(encoding)) return source;
  const decoder = (): Codec => createDecoder(encoding, ignoreDefects);
  if (source.chunks) return new MemorySource(codeAll(decoder(), source.chunks));
  return {
    size: undefined,
    replayable: source.replayable,
    chunks: undefined,
    open: () => codeStream(decoder(), source.open()),
  };
}

/** Encodes content as `declared`; without that, as its place needs. `chosen` is set where the head must say more. */
export function encodeLeaf(
  content: ByteSource,
  mediaType: string,
  declared: string | undefined,
  place: Place,
): { piece: Piece; chosen?: string | undefined } {
  if (!place.inMessage && declared === undefined) return { piece: verbatim(content, place) };
  const { lineEnd } = place;
  const isText = /^(?:text|message)\//.test(mediaType);
  const source =
    place.inMessage && isText && content instanceof TextSource && declared !== 'binary'
      ? new TextSource(content.text.replace(/\r\n?|\n/g, lineEnd), content.charset)
      : content;
  const encoding = declared ?? choose(source, mediaType, lineEnd);
  const chosen = declared === undefined && encoding !== '7bit' ? encoding : undefined;
  if (encoding === 'base64') {
    const size = source.size === undefined ? undefined : base64Size(source.size, lineEnd);
    return { piece: flow(source, [() => new Base64Encoder(lineEnd)], size, true, place), chosen };
  }
  if (encoding === 'quoted-printable') {
    const encoder = (): Codec => new QuotedPrintableEncoder(lineEnd);
    // Its length depends on every byte, so content in memory is encoded now for the size to be known.
    const encoded = source.chunks && new MemorySource(codeAll(encoder(), source.chunks));
    return {
      piece: encoded ? verbatim(encoded, place, true) : flow(source, [encoder], undefined, true, place),
      chosen,
    };
  }
  if (encoding !== '7bit' && encoding !== '8bit' && encoding !== 'binary') {
    throw new MimeError('invalid-header', `mimetree cannot write the transfer encoding ${quote(encoding)}.`);
  }
  if (declared === undefined || encoding === 'binary' || !place.inMessage)
    return { piece: verbatim(source, place), chosen };
  return {
    piece: flow(source, [() => domainGuard(encoding, lineEnd)], source.size, encoding === '7bit', place),
  };
}

function choose(source: ByteSource, mediaType: string, lineEnd: string): string {
  const domain = source.chunks && domainOf(source.chunks, lineEnd);
  // RFC 2046 §5: what has a structure of its own is never encoded.
  if (/^(?:multipart\/|message\/(?:rfc822|partial|external-body)$)/.test(mediaType))
    return domain ?? 'binary';
  if (domain === '7bit') return domain;
  return domain !== undefined && mediaType.startsWith('text/') ? 'quoted-printable' : 'base64';
}

/** Passes content through, and throws if a mail server would have to alter it. */
function domainGuard(declared: Domain, lineEnd: string): Codec {
  const checker = new LineChecker(lineEnd);
  const check = (found: Domain, bytes: Uint8Array): Uint8Array => {
    if (found === declared || found === '7bit') return bytes;
    const fault = found === '8bit' ? '8-bit bytes' : 'a NUL, a bare CR or LF, or a line over 998 bytes';
    throw new MimeError(
      'unencodable',
      `Content declared as ${declared} has ${fault}. Leave out transferEncoding.`,
    );
  };
  return { write: (chunk) => check(checker.write(chunk), chunk), end: () => check(checker.end(), NO_BYTES) };
}

/** The narrowest label for an embedded message made of these pieces. */
export function domainOfPieces(pieces: readonly Piece[], lineEnd: string): Domain {
  const checker = new LineChecker(lineEnd);
  for (const piece of pieces) {
    // Children yet to come are encoded as they arrive.
    if (typeof piece === 'object' && ('plan' in piece || ('isEncoded' in piece && piece.isEncoded))) continue;
    const chunks = chunksOf(piece);
    if (!chunks) return 'binary';
    for (const chunk of chunks) checker.write(chunk);
  }
  return checker.end();
}
