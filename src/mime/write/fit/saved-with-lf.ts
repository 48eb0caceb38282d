// A mail that is saved on Unix loses its CRs. These rules say what gets them back when it is sent again.
import { CRLF } from '../../bytes/bytes.js';
import type { Body } from '../../model/body.js';
import type { Entity } from '../../model/entity.js';
import type { Head } from '../../model/head.js';
import type { Place } from './place.js';
import { withCrlf } from '../../model/recoded.js';

/** `part(parsed)` makes new headers but keeps the parsed body, so ask the body for its line ends. */
export function isSavedWithLf({ head, body }: Entity, { lineEnd }: Place): boolean {
  return (body.original?.head ?? head).lineEnd === '\n' && lineEnd === CRLF;
}

/** A leaf's body, with CRLF where its line ends are a mail's and not a file's. */
export function withRestoredLineEnds({ head, body }: Entity, place: Place): Body {
  if (!place.dialect.needsMailSafeContent || place.lineEnd !== CRLF) return body;
  return needsCrlf(head, body, place) ? { encoding: body.encoding, content: withCrlf(body.content) } : body;
}

function needsCrlf(head: Head, { content, encoding, copiedFrom }: Body, { restoresCrlf }: Place): boolean {
  // With LF these could not travel under their own type.
  if (
    isFieldsType(head.description.mediaType) &&
    content.chunks &&
    isSavedReport(copiedFrom ?? head, copiedFrom?.description.transferEncoding ?? encoding)
  )
    return true;
  if (!head.dialect || head.lineEnd !== '\n') return false;
  if (encoding === 'base64') return content.chunks !== undefined;
  return (
    restoresCrlf &&
    /^(?:text|message)\//.test(head.description.mediaType) &&
    encoding !== 'binary' &&
    !isFile(head)
  );
}

function isSavedReport(head: Head, encoding: string): boolean {
  const { mediaType } = head.description;
  const isExact = isFile(head) || encoding === 'binary' || encoding === 'base64';
  return (
    head.lineEnd === '\n' &&
    head.dialect?.needsMailSafeContent === true &&
    isFieldsType(mediaType) &&
    !isExact
  );
}

/** A file's bytes never change. */
function isFile({ description: { filename, disposition }, dialect }: Head): boolean {
  return filename !== undefined || disposition === 'attachment' || dialect?.hasFields === true;
}

/** The message types whose content is lines of fields, such as a delivery report. */
export function isFieldsType(mediaType: string): boolean {
  return /^message\/(?:(?:global-)?(?:delivery-status|disposition-notification)|global-headers|external-body|feedback-report|tracking-status)$/.test(
    mediaType,
  );
}
