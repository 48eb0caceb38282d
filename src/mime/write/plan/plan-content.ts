import { type ByteSource, MemorySource } from '../../bytes/byte-source.js';
import { concat, isAscii, NO_BYTES } from '../../bytes/bytes.js';
import { UTF_8 } from '../../charsets/charsets.js';
import { MimeError, quote } from '../../errors.js';
import type { Body } from '../../model/body.js';
import type { Head } from '../../model/head.js';
import { TextSource } from '../../model/text-source.js';
import { Base64Encoder, base64Size } from '../../transfer/base64-encoder.js';
import type { Codec } from '../../transfer/codec.js';
import { codeAll, codeStream, needsDecoding } from '../../transfer/encodings.js';
import { type Domain, domainOf, isSevenBit, LineChecker, widest } from '../../transfer/line-checker.js';
import { withLineEnds } from '../../transfer/line-ends.js';
import { QuotedPrintableEncoder } from '../../transfer/quoted-printable-encoder.js';
import { chunksOf } from '../emit/codec-chain.js';
import type { Piece, StreamPiece } from '../emit/pieces.js';
import { type BodyPlan, NOTHING_REQUIRED, type RequiredHeaders, requiring } from './body-plan.js';
import { checkContent, collides, collisionGuard } from './boundary.js';
import { chosenWithin, endsWell, impliesEncoding, mayBeEncoded, recoded } from './moving/original-bytes.js';
import type { WriteContext } from './write-context.js';

/** Encodes content as the caller chose; where they did not, as its place needs. */
export function planContent(
  content: ByteSource,
  head: Head,
  around: WriteContext,
  mediaType = head.description.mediaType,
): BodyPlan {
  // Bytes that are made anew never stood within any of the boundaries around them.
  const context = around.guarded === around.enclosing ? around : { ...around, guarded: around.enclosing };
  if (context.dialect.needsMailSafeContent) return planForMail(content, head, context, mediaType);
  const declared = head.declaredEncoding;
  if (declared === undefined) return { required: NOTHING_REQUIRED, body: verbatim(content, context) };
  const staysBase64 = context.dialect.hasTransferEncodings && declared === 'base64';
  const encoding = chosenWithin(head, context) ?? (staysBase64 ? declared : undefined);
  return { required: labelling(encoding, head), body: encode(content, encoding ?? 'binary', context) };
}

function labelling(encoding: string | undefined, head: Head): RequiredHeaders {
  return encoding === head.declaredEncoding ? NOTHING_REQUIRED : { transferEncoding: encoding ?? null };
}

/** The lightest encoding that plain SMTP carries, unless the caller chose one. */
function planForMail(content: ByteSource, head: Head, context: WriteContext, mediaType: string): BodyPlan {
  const { lineEnd } = context;
  const chosen = impliesEncoding(head) ? undefined : chosenWithin(head, context);
  const isText =
    chosen !== 'binary' && content instanceof TextSource && /^(?:text|message)\//.test(mediaType);
  // Only a string is changed: bytes are the caller's exact content.
  const source = isText ? new TextSource(withLineEnds(content.text, lineEnd), content.charset) : content;
  const isAltered = (isText && source.size !== content.size) || undefined;
  const planAs = (encoding: string | undefined, body: Piece): BodyPlan =>
    requiring({ required: labelling(encoding, head), body, domain: widest('7bit', encoding) }, { isAltered });
  if (chosen !== undefined) {
    if (needsDecoding(chosen) && !mayBeEncoded(mediaType)) return planOpaque(source, head, context);
    return planAs(chosen, encode(source, chosen, context));
  }
  const { chunks } = source;
  // A part that was read is not the caller's to mend, so base64 takes it past a boundary that it collides with.
  const isClear = (bytes: readonly Uint8Array[]): boolean =>
    endsWell(bytes, context) && (head.dialect === undefined || !collides(bytes, context.enclosing));
  if (chunks && isSevenBit(chunks, lineEnd) && isClear(chunks))
    return planAs(undefined, verbatim(source, context));
  if (!mayBeEncoded(mediaType)) {
    const domain = chunks && isClear(chunks) ? domainOf(chunks, lineEnd) : 'binary';
    // Only a caller's own multipart gets here, and it would be none under another type.
    const travels =
      mediaType.startsWith('multipart/') || (domain === '8bit' && context.widestMessage !== '7bit');
    return travels ? planAs(domain, verbatim(source, context)) : planOpaque(source, head, context);
  }
  const printable =
    chunks &&
    mediaType.startsWith('text/') &&
    head.declaredEncoding !== 'base64' &&
    quotedPrintable(source, lineEnd);
  return printable && isClear([printable])
    ? planAs('quoted-printable', verbatim(new MemorySource(printable), context))
    : planAs('base64', encode(source, 'base64', context));
}

/** Content that cannot travel under its own type goes byte for byte as application/octet-stream. */
export function planOpaque(content: ByteSource, head: Head, context: WriteContext): BodyPlan {
  return requiring(planContent(content, head, context, 'application/octet-stream'), {
    mediaType: 'application/octet-stream',
    isRecoded: true,
  });
}

/** Content as it is. A collision with a boundary is found now if it is in memory, and else while writing. */
export function verbatim(source: ByteSource, context: WriteContext, isEncoded = false): Piece {
  const isUnguardedText = context.guarded.length === 0 && source instanceof TextSource;
  if (isUnguardedText && source.charset === UTF_8 && isAscii(source.text)) return source.text;
  const { chunks, size } = source;
  if (!chunks) return guarded({ source, codecs: [], size, isEncoded }, context);
  if (context.guarded.length > 0) checkContent(chunks, context.guarded);
  return chunks.length > 1 ? { source, codecs: [], size, isEncoded } : (chunks[0] ?? NO_BYTES);
}

/** A body without its transfer encoding. Damage in it is reported to its head, as on any other read. */
export function decoded({ content: source, encoding }: Body, head: Head): ByteSource {
  if (!needsDecoding(encoding)) return source;
  const decoder = (): Codec => head.decoder(encoding);
  if (source.chunks) return new MemorySource(codeAll(decoder(), source.chunks));
  return recoded(source, () => codeStream(decoder(), source.open()));
}

/** Its length depends on every byte, so content in memory is encoded at once for the size to be known. */
function quotedPrintable(source: ByteSource, lineEnd: string): Uint8Array {
  const codecs = [() => new QuotedPrintableEncoder(lineEnd)];
  return concat(chunksOf({ source, codecs, size: undefined, isEncoded: true }) ?? []);
}

/** Every way from content to new bytes ends here or in `verbatim`, where they are checked against the boundaries. */
export function encode(source: ByteSource, encoding: string, context: WriteContext): Piece {
  const { lineEnd } = context;
  switch (encoding) {
    case 'base64': {
      // It has no hyphens, so it needs no guard.
      const size = source.size === undefined ? undefined : base64Size(source.size, lineEnd);
      return { source, codecs: [() => new Base64Encoder(lineEnd)], size, isEncoded: true };
    }
    case 'quoted-printable': {
      if (source.chunks) return verbatim(new MemorySource(quotedPrintable(source, lineEnd)), context);
      const codecs = [() => new QuotedPrintableEncoder(lineEnd)];
      return guarded({ source, codecs, size: undefined, isEncoded: true }, context);
    }
    case '7bit':
    case '8bit': {
      if (!context.dialect.needsMailSafeContent) return verbatim(source, context);
      const codecs = [() => domainGuard(encoding, lineEnd)];
      return guarded({ source, codecs, size: source.size, isEncoded: encoding === '7bit' }, context);
    }
    case 'binary':
      return verbatim(source, context);
    default:
      throw new MimeError(
        'invalid-header',
        `mimetree cannot write the transfer encoding ${quote(encoding)}.`,
      );
  }
}

function guarded(piece: StreamPiece, context: WriteContext): StreamPiece {
  const guards = context.guarded.map((boundary) => () => collisionGuard(boundary));
  return { ...piece, codecs: [...piece.codecs, ...guards] };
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
