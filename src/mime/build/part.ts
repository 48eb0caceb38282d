import { mediaTypeOfExtension } from '#platform';
import { checkOptions, checkText } from '../arguments.js';
import { requireCharset, UTF_8 } from '../charsets/charsets.js';
import { NO_PARAMETERS } from '../headers/description.js';
import { isCallers } from '../headers/fields.js';
import { MimeHeaders } from '../headers/headers.js';
import type { BuiltHead } from '../model/built-head.js';
import { Entity } from '../model/entity.js';
import { TextSource } from '../model/text-source.js';
import { defaultsOf } from './content-defaults.js';
import { type Content, sourceOf } from './content.js';
import type { PartOptions } from './options.js';
import { buildHead, type ContentType, readContentType } from './part-headers.js';

const PLAIN_TEXT: ContentType = {
  mediaType: 'text/plain',
  parameters: /* @__PURE__ */ new Map([['charset', UTF_8]]),
  implied: true,
};
const OCTET_STREAM: ContentType = { mediaType: 'application/octet-stream', parameters: NO_PARAMETERS };

/**
 * Builds a leaf. Given another part, it copies that part's type, name and filename, and encodes its content afresh.
 * With `filename: null` the part has no filename, even if its content has one.
 */
export function part(
  content: Content,
  options: Omit<PartOptions, 'filename'> & { filename?: string | null | undefined } = {},
): Entity {
  checkOptions(options);
  const headers = options.headers && new MimeHeaders(options.headers);
  const contentType = options.contentType ?? headers?.get('content-type');
  const given = contentType === undefined ? undefined : readContentType(contentType);
  const defaults =
    typeof content === 'string' ? undefined : defaultsOf(content, options.size, given?.mediaType);
  const known = given ?? defaults?.type ?? typeByName(options.filename ?? defaults?.filename);
  const type = withCharset(known ?? (defaults ? OCTET_STREAM : PLAIN_TEXT), options.charset, !defaults);
  const charset = type === PLAIN_TEXT ? UTF_8 : (type.parameters.get('charset') ?? UTF_8);
  const body = defaults?.body ?? {
    content:
      typeof content === 'string'
        ? new TextSource(content, charset)
        : sourceOf(content, options.size, charset),
    encoding: 'binary',
  };
  const refusesFilename = options.filename === null;
  const head = refusesFilename
    ? headWithoutFilename(type, options, headers, defaults?.name)
    : buildHead(type, options as PartOptions, headers, defaults);
  if (defaults?.compression && !head.headers.has('content-encoding'))
    head.headers.append('Content-Encoding', defaults.compression);
  if (options.contentType === undefined && headers && hasUploadsType(headers))
    Object.assign(body, { isUpload: true });
  if (refusesFilename) Object.assign(body, { refusesFilename });
  return new Entity('leaf', head, body);
}

/** A filename may also stand in the caller's Content-Disposition, or in the type's `name`, which readers take for one. */
function headWithoutFilename(
  type: ContentType,
  options: Omit<PartOptions, 'filename'>,
  headers: MimeHeaders | undefined,
  ownName: string | undefined,
): BuiltHead {
  const unnamed = { ...options, filename: undefined };
  const { name, disposition } = buildHead(type, unnamed, headers, { name: ownName }).description;
  const parameters = new Map(type.parameters);
  parameters.delete('name');
  headers?.delete('content-disposition');
  return buildHead({ ...type, parameters }, { ...unnamed, name, disposition }, headers);
}

/** Whether these headers were read from a part of a form, and still have the type that its sender wrote. */
function hasUploadsType(headers: MimeHeaders): boolean {
  const [type] = headers.fieldsNamed('content-type');
  return (
    type !== undefined && !isCallers(type) && /^form-data\b/i.test(headers.get('content-disposition') ?? '')
  );
}

function typeByName(filename: string | undefined): ContentType | undefined {
  checkText('filename', filename);
  const extension = filename === undefined ? undefined : /\.([a-z\d]{1,20})$/i.exec(filename)?.[1];
  const mediaType = extension === undefined ? undefined : mediaTypeOfExtension(extension.toLowerCase());
  // A multipart type is of no use without its boundary, which a name does not tell.
  if (mediaType === undefined || mediaType.startsWith('multipart/')) return undefined;
  return { mediaType, parameters: NO_PARAMETERS };
}

/** A string of a text type is always labelled; other content only if the caller says what it is in. */
function withCharset(type: ContentType, chosen: string | undefined, isString: boolean): ContentType {
  if (type === PLAIN_TEXT && (chosen === undefined || requireCharset(chosen) === UTF_8)) return type;
  const needsLabel = isString && type.mediaType.startsWith('text/') && !type.parameters.has('charset');
  const charset = chosen ?? (needsLabel ? UTF_8 : undefined);
  if (charset === undefined) return type;
  requireCharset(charset);
  return { ...type, implied: false, parameters: new Map([...type.parameters, ['charset', charset]]) };
}
