import { fromBinary, isUtf8 } from '#platform';
import { isAscii } from '../../../bytes/bytes.js';
import { type Field, isNamed, withField } from '../../../headers/fields.js';
import { reencodeField } from '../../../headers/folding.js';
import { TOKEN } from '../../../headers/parameter-encoder.js';
import { ParameterField, partsOf } from '../../../headers/parameter-field.js';
import type { Head } from '../../../model/head.js';
import { LONGEST_LINE } from '../../../transfer/codec.js';
import type { WriteContext } from '../write-context.js';

/** Beside a body, only these go out as read: a part's sender must not set cookies through whoever serves it. */
const DESCRIBES_CONTENT =
  /^(?:mime-version|content-(?:type|disposition|id|description|language|location|base|range|encoding|md5|digest|transfer-encoding))$/i;
/** RFC 6838 §4.2 allows no longer media type, and even escaped in full this much fits on a line. */
const LONGEST_TOKEN = 255;
const MAIL_FIELD_NAME = /^(?!--)[!-~]{1,900}$/;

/** A form in a mail has raw names by default, but one that has moved there, or is labelled 7bit, must get through as ASCII. */
export function forMovedHead(head: Head, context: WriteContext): WriteContext {
  const { options, dialect } = context;
  if ((head.dialect === undefined && context.sentLabel !== '7bit') || !dialect.needsMailSafeContent)
    return context;
  return { ...context, options: { ...options, filenameEncoding: options.filenameEncoding ?? 'both' } };
}

/** The fields of a head in a new place. Those with parameters are made anew where their bytes are wrong there. */
export function movedFields(head: Head, context: WriteContext): readonly Field[] {
  if (head.asBuilt) return head.headers.fields;
  const fields = head.headers.fields.filter((field) => travels(field, head, context));
  const type = fields.find((field) => isNamed(field, 'content-type'));
  const disposition = fields.find((field) => isNamed(field, 'content-disposition'));
  const { mediaType, parameters, filename } = head.description;
  const isUnfit = (field: Field | undefined): boolean => field !== undefined && !suits(field, head, context);
  const isRead = disposition ? disposition.raw !== undefined : filename !== undefined;
  const renames = isUnfit(disposition) || (isRead && namesDiffer(head, context));
  const renamed = renames ? withField(fields, movedDisposition(disposition, head, context)) : fields;
  // A filename that is written anew may have to be repeated on Content-Type.
  const retypes =
    isUnfit(type) || (renames && filename !== undefined && context.dialect.needsMailSafeContent);
  return retypes ? withField(renamed, rewrittenType(type, mediaType, parameters)) : renamed;
}

/** A field that was read, in the line ends of its new place, and encoded afresh if its bytes are wrong there. */
export function writeMovedField(field: Field, head: Head, isAsRead: boolean, context: WriteContext): string {
  const { name, value, raw = '' } = field;
  const { dialect, lineEnd } = context;
  if (raw === '' || name === '') return '';
  if (!isAsRead && !suits(field, head, context))
    return reencodeField(name, value, head.headers.charset, context);
  // Parsers of forms take a header for one line.
  const fold = dialect.hasFields && !dialect.foldsHeaders ? '' : lineEnd;
  return raw.replace(/\r?\n$/, '').replace(/\r?\n/g, fold) + lineEnd;
}

/** A Content-Type in the place of `old`, whose spelling it keeps. */
export function rewrittenType(
  old: Field | undefined,
  mediaType: string,
  parameters: ReadonlyMap<string, string>,
): Field {
  const leading = writableType(mediaType);
  return new ParameterField(old?.name ?? 'Content-Type', {
    leading,
    parameters: writableParameters(leading, parameters),
    spellings: old && partsOf(old).spellings,
  });
}

/** Without those of a sender's that cannot be written again: a broken name, or an idle boundary that no line holds. */
export function writableParameters(
  type: string,
  parameters: ReadonlyMap<string, string>,
): Map<string, string> {
  const isWritable = ([name, value]: [string, string]): boolean =>
    isToken(name) && (name !== 'boundary' || type.startsWith('multipart/') || value.length <= LONGEST_TOKEN);
  return new Map([...parameters].filter(isWritable));
}

/** A media type cannot be folded. One that no line holds is unknown, and gets the type that unknown ones read as. */
export function writableType(mediaType: string): string {
  if (mediaType.length <= LONGEST_TOKEN) return mediaType;
  if (mediaType.startsWith('multipart/')) return 'multipart/mixed';
  return mediaType.startsWith('text/') ? 'text/plain' : 'application/octet-stream';
}

const isToken = (text: string): boolean => text.length <= LONGEST_TOKEN && TOKEN.test(text);

function travels(field: Field, head: Head, { dialect, sendsAllFields }: WriteContext): boolean {
  const { name, raw } = field;
  if (head.description.contentId === '' && isNamed(field, 'content-id')) return false;
  if (raw === undefined) return true;
  if (name === '' || (dialect.needsAsciiHeaders && !MAIL_FIELD_NAME.test(name))) return false;
  if (head.dialect === undefined) return true;
  if (dialect.isBesideBody) return sendsAllFields || DESCRIBES_CONTENT.test(name);
  return !dialect.requiresName || head.dialect.requiresName || !isNamed(field, 'content-length');
}

function suits({ raw }: Field, head: Head, { dialect, hasFormCharset, label }: WriteContext): boolean {
  if (raw === undefined) return true;
  if (/\0|\r(?!\n)/.test(raw)) return false;
  const isTooLong =
    raw.length > LONGEST_LINE && raw.split(/\r?\n/).some((line) => line.length > LONGEST_LINE);
  if (dialect.foldsHeaders && isTooLong) return false;
  // HTTP takes a URI, where mail has encoded words.
  if (dialect.isBesideBody && /^content-(?:location|base)\b.*=\?/is.test(raw)) return false;
  if (isAscii(raw)) return true;
  if (dialect.needsAsciiHeaders) return false;
  // Bytes in a legacy charset mean nothing away from what named it. Where nothing did, they are all that is known.
  return (head.headers.charset ?? label) === undefined || hasFormCharset || isUtf8(fromBinary(raw));
}

/** Whether a receiver here would read the names in a Content-Disposition otherwise than where it was read. */
function namesDiffer({ dialect: from, description }: Head, { dialect: to }: WriteContext): boolean {
  if (from === undefined) return false;
  if (to.requiresName) return !from.requiresName;
  // Browsers differ on sections and encoded words, so a download's name is always written in the one way.
  if (to.isBesideBody) return true;
  // The disposition `form-data` brings its escapes along, but means nothing to a mail program.
  return description.disposition === 'form-data'
    ? to.needsAsciiHeaders
    : from.escapesNames !== to.escapesNames;
}

function movedDisposition(field: Field | undefined, head: Head, { dialect }: WriteContext): Field {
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
