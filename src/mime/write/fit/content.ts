// Content that is encoded afresh: as the caller chose, or else as its place needs.
import { type ByteSource, MemorySource } from '../../bytes/byte-source.js';
import { concat, CR, CRLF, LF } from '../../bytes/bytes.js';
import { MimeError, quote } from '../../errors.js';
import type { Head } from '../../model/head.js';
import { TextSource } from '../../model/text-source.js';
import { mayBeEncoded, needsDecoding } from '../../transfer/encodings.js';
import { domainOf, isSevenBit, widest } from '../../transfer/line-checker.js';
import { withLineEnds } from '../../transfer/line-ends.js';
import type { FittedBytes } from '../layout/fitted.js';
import { bytesOf } from '../layout/lay-out.js';
import { collides, refuseCollision } from '../../model/boundary.js';
import { type FittedBody, relabelling, withChanges } from './fitted-body.js';
import { callersField, chosenEncoding, type Place } from './place.js';

/** `source` is decoded content, and `mediaType` the type that it goes under. */
export function fitContent(
  source: ByteSource,
  head: Head,
  place: Place,
  mediaType = head.description.mediaType,
): FittedBody {
  if (place.dialect.needsMailSafeContent) return fitForMail(source, head, place, mediaType);
  const declared = head.declaredEncoding;
  const staysBase64 = declared === 'base64' && place.dialect.hasTransferEncodings;
  const encoding = chosenEncoding(head, place) ?? (staysBase64 ? declared : undefined);
  const content = encoded(source, encoding ?? 'binary', place);
  return { content, changes: relabelling(declared, encoding), domain: '7bit', keeps: 'content' };
}

/** Content that cannot travel under its own type goes byte for byte under another. */
export function fitAsFile(
  source: ByteSource,
  head: Head,
  place: Place,
  mediaType = 'application/octet-stream',
): FittedBody {
  return withChanges(fitContent(source, head, place, mediaType), { mediaType });
}

/** The caller's encoding, else the lightest that plain SMTP carries. */
function fitForMail(given: ByteSource, head: Head, place: Place, mediaType: string): FittedBody {
  const { lineEnd, boundaries } = place;
  // A builder's default for HTTP gives way to what a mail needs.
  const chosen = callersField(head, 'content-transfer-encoding')?.implied
    ? undefined
    : chosenEncoding(head, place);
  // Within base64, text keeps its CRLF even in a mail that is saved with LF.
  const source =
    chosen === 'binary' ? given : withMailLineEnds(given, mediaType, chosen === 'base64' ? CRLF : lineEnd);
  const labelled = (encoding: string | undefined, content: FittedBytes): FittedBody => ({
    content,
    changes: relabelling(head.declaredEncoding, encoding),
    domain: widest('7bit', encoding),
    keeps: source === given ? 'content' : 'nothing',
  });
  // The caller can mend a collision in their own content. In a sender's, base64 takes it past the boundary.
  const isSenders = head.dialect !== undefined || head.budget !== undefined;
  const goesUnharmed = (chunks: readonly Uint8Array[] | undefined): chunks is Uint8Array[] =>
    chunks !== undefined && endsAsNeeded(chunks, place) && (!isSenders || !collides(chunks, boundaries));

  if (chosen !== undefined) {
    if (needsDecoding(chosen) && !mayBeEncoded(mediaType)) return fitAsFile(source, head, place);
    return labelled(chosen, encoded(source, chosen, place));
  }
  const { chunks } = source;
  if (chunks && isSevenBit(chunks, lineEnd) && goesUnharmed(chunks))
    return labelled(undefined, asItIs(source, place));
  if (!mayBeEncoded(mediaType)) {
    const domain = goesUnharmed(chunks) ? domainOf(chunks, lineEnd) : 'binary';
    // Only a multipart that was made elsewhere gets here, and it would be none under another type.
    const keepsType =
      mediaType.startsWith('multipart/') || (domain === '8bit' && place.widestMessage !== '7bit');
    return keepsType ? labelled(domain, asItIs(source, place)) : fitAsFile(source, head, place);
  }
  if (source.chunks && mediaType.startsWith('text/') && head.declaredEncoding !== 'base64') {
    const printable = quotedPrintable(source, lineEnd);
    if (goesUnharmed(printable.chunks)) return labelled('quoted-printable', asItIs(printable, place));
  }
  return labelled('base64', encoded(source, 'base64', place));
}

/** Only a string of text is changed. Bytes are the caller's exact content. */
function withMailLineEnds(source: ByteSource, mediaType: string, lineEnd: string): ByteSource {
  if (!(source instanceof TextSource) || !/^(?:text|message)\//.test(mediaType)) return source;
  const text = withLineEnds(source.text, lineEnd);
  return text === source.text ? source : new TextSource(text, source.charset);
}

/** See `needsLastLineEnd`. */
export function endsAsNeeded(chunks: readonly Uint8Array[], { needsLastLineEnd }: Place): boolean {
  return !needsLastLineEnd || (chunks.findLast(({ length }) => length > 0)?.at(-1) ?? LF) === LF;
}

/**
 * Bytes that go out unchanged. A collision with `boundaries` is found now if they are in memory, and else while
 * writing. A stream is taken to end in a CR, unless the caller knows better.
 */
export function asItIs(
  source: ByteSource,
  { lineEnd, boundaries: all }: Place,
  boundaries = all,
  mayEndInCr = true,
): FittedBytes {
  const isUnchecked = boundaries.length > 0;
  // Text is not encoded just to be looked at.
  if (source instanceof TextSource && !isUnchecked)
    return { kind: 'bytes', source, lineEnd, mayEndInCr: source.text.endsWith('\r') };
  const { chunks } = source;
  if (!chunks)
    return { kind: 'bytes', source, lineEnd, mayEndInCr, checks: isUnchecked ? { boundaries } : undefined };
  if (isUnchecked) refuseCollision(chunks, boundaries);
  return { kind: 'bytes', source, lineEnd, mayEndInCr: chunks.at(-1)?.at(-1) === CR };
}

/** Bytes that are made anew. They never stood within any of the boundaries around them. */
export function encoded(source: ByteSource, encoding: string, place: Place): FittedBytes {
  const { lineEnd, boundaries, dialect } = place;
  if (encoding === 'binary') return asItIs(source, place);
  const lines = { kind: 'bytes', source, lineEnd, mayEndInCr: false } as const;
  switch (encoding) {
    case 'base64':
      return { ...lines, encoding }; // It has no hyphens, so it collides with nothing.
    case 'quoted-printable':
      return source.chunks
        ? asItIs(quotedPrintable(source, lineEnd), place)
        : { ...lines, encoding, checks: { boundaries } };
    case '7bit':
    case '8bit':
      return dialect.needsMailSafeContent
        ? { ...lines, checks: { boundaries, domain: encoding } }
        : asItIs(source, place);
    default:
      throw new MimeError(
        'invalid-header',
        `mimetree cannot write the transfer encoding ${quote(encoding)}.`,
      );
  }
}

/** Its length depends on every byte, so content in memory is encoded at once for the size to be known. */
function quotedPrintable(source: ByteSource, lineEnd: string): ByteSource {
  const { chunks } = bytesOf({
    kind: 'bytes',
    source,
    lineEnd,
    encoding: 'quoted-printable',
    mayEndInCr: false,
  });
  return new MemorySource(concat(chunks ?? []));
}
