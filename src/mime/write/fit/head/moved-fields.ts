import { fromBinary, isUtf8 } from '#platform';
import { isAscii } from '../../../bytes/bytes.js';
import { type Field, isCallers, isNamed, withField } from '../../../headers/fields.js';
import { reencodeField, writeRawField } from '../../../headers/folding.js';
import {
  isToken,
  ParameterField,
  partsOf,
  rewrittenType,
  writableParameters,
} from '../../../headers/parameter-field.js';
import type { Head } from '../../../model/head.js';
import { LONGEST_LINE } from '../../../transfer/codec.js';
import { type Place, staysAsRead } from '../place.js';

const MAIL_FIELD_NAME = /^(?!--)[!-~]{1,900}$/;

/** The fields of a head in a new place. Those with parameters are made anew where their bytes are wrong there. */
export function movedFields(head: Head, place: Place): readonly Field[] {
  if (head.asBuilt) return head.headers.fields;
  const fields = head.headers.fields.filter((field) => travels(field, head, place));
  const type = fields.find((field) => isNamed(field, 'content-type'));
  const disposition = fields.find((field) => isNamed(field, 'content-disposition'));
  const { mediaType, parameters, filename } = head.description;
  const isUnfit = (field: Field | undefined): boolean => field !== undefined && !suits(field, head, place);
  const isRead = disposition ? !isCallers(disposition) : filename !== undefined;
  const dropsName = type !== undefined && hasMailsName(type, head, place);
  const renames =
    isUnfit(disposition) ||
    (isRead && namesDiffer(head, place)) ||
    (dropsName && !(disposition && partsOf(disposition).parameters.has('filename')));
  const renamed = renames ? withField(fields, movedDisposition(disposition, head, place)) : fields;
  if (dropsName) {
    const others = new Map([...parameters].filter(([name]) => name !== 'name'));
    return withField(renamed, rewrittenType(type, mediaType, others));
  }
  // A filename that is written anew may have to be repeated on Content-Type.
  const retypes = isUnfit(type) || (renames && filename !== undefined && place.dialect.needsMailSafeContent);
  return retypes ? withField(renamed, rewrittenType(type, mediaType, parameters)) : renamed;
}

/** A field's own bytes in the line ends of its new place. A sender's are encoded afresh if they are wrong there. */
export function writeMovedField(field: Field, head: Head, place: Place): string {
  const { name, value, raw = '' } = field;
  const { dialect, lineEnd } = place;
  if (raw === '' || name === '') return '';
  if (!staysAsRead(place) && !suits(field, head, place))
    return reencodeField(name, value, head.headers.charset, place);
  // QUIRK: parsers of forms take a header for one line.
  const lines = raw.replace(/\r?\n$/, '').split(/\r?\n/);
  if (dialect.hasFields && !dialect.foldsHeaders) return lines.join('') + lineEnd;
  return field.isGivenRaw ? writeRawField(name, lines, place) : lines.join(lineEnd) + lineEnd;
}

/** QUIRK: Orthanc drops a part of an HTTP body whose Content-Type has the `name` that mail programs put there. */
function hasMailsName(type: Field, { dialect: from, description }: Head, { dialect: to }: Place): boolean {
  if (!from?.needsMailSafeContent || to.needsMailSafeContent || to.hasFields || to.isBesideBody) return false;
  // An external body's `name` says where to find it (RFC 2046 §5.2.3).
  return (
    !isCallers(type) &&
    description.parameters.has('name') &&
    description.mediaType !== 'message/external-body'
  );
}

function travels(field: Field, head: Head, { dialect }: Place): boolean {
  const { name } = field;
  if (head.description.contentId === '' && isNamed(field, 'content-id')) return false;
  if (isCallers(field)) return true;
  if (name === '' || (dialect.needsAsciiHeaders && !MAIL_FIELD_NAME.test(name))) return false;
  // The parts of a form have no Content-Length.
  return !dialect.requiresName || head.dialect?.requiresName !== false || !isNamed(field, 'content-length');
}

function suits({ raw, isGivenRaw }: Field, head: Head, { dialect, hasFormCharset, charset }: Place): boolean {
  if (raw === undefined || isGivenRaw) return true;
  if (/\0|\r(?!\n)/.test(raw)) return false;
  const isTooLong =
    raw.length > LONGEST_LINE && raw.split(/\r?\n/).some((line) => line.length > LONGEST_LINE);
  if (dialect.foldsHeaders && isTooLong) return false;
  // HTTP takes a URI, where mail has encoded words.
  if (dialect.isBesideBody && /^content-(?:location|base)\b.*=\?/is.test(raw)) return false;
  if (isAscii(raw)) return true;
  if (dialect.needsAsciiHeaders) return false;
  // Bytes in a legacy charset mean nothing away from what named it. Where nothing did, they are all that is known.
  return (head.headers.charset ?? charset) === undefined || hasFormCharset || isUtf8(fromBinary(raw));
}

/** Whether a receiver here would read the names in a Content-Disposition otherwise than where it was read. */
function namesDiffer({ dialect: from, description }: Head, { dialect: to }: Place): boolean {
  if (from === undefined) return false;
  if (to.requiresName) return !from.requiresName;
  // QUIRK: browsers differ on sections and encoded words, so a download's name is always written in the one way.
  if (to.isBesideBody) return true;
  // The disposition `form-data` brings its escapes along, but means nothing to a mail program.
  return description.disposition === 'form-data'
    ? to.needsAsciiHeaders
    : from.escapesNames !== to.escapesNames;
}

function movedDisposition(field: Field | undefined, head: Head, { dialect }: Place): Field {
  const { disposition = '', name, filename } = head.description;
  const read = field && partsOf(field, head.headers.charset);
  const parameters = new Map(read?.parameters);
  if (name === undefined) parameters.delete('name');
  else parameters.set('name', name);
  if (filename !== undefined) parameters.set('filename', filename);
  const leavesForm = disposition === 'form-data' && dialect.needsAsciiHeaders && !dialect.requiresName;
  const usual = filename === undefined ? 'inline' : 'attachment';
  const leading = leavesForm || !isToken(disposition) ? usual : disposition;
  return new ParameterField('Content-Disposition', {
    leading,
    parameters: writableParameters(leading, parameters),
    spellings: read?.spellings,
  });
}
