import { ignoreDefects } from '../defects.js';
import { MimeError, quote } from '../errors.js';
import { MEDIA_TYPE, NO_PARAMETERS, scanField } from '../headers/description.js';
import { type MimeHeaders, newField } from '../headers/headers.js';
import { decodeParameters, PLAIN_DIALECT } from '../headers/parameters.js';
import { BuiltHead } from './built-head.js';
import { checkChoice, checkText, checkToken, type PartOptions } from './options.js';

const TRANSFER_ENCODINGS = ['7bit', '8bit', 'binary', 'base64', 'quoted-printable'];

export interface ContentType {
  readonly mediaType: string;
  readonly parameters: ReadonlyMap<string, string>;
  /** Only the default for text, which a form leaves unsaid. */
  readonly implied?: boolean;
}

/** A caller's Content-Type, which unlike a sender's is refused if it is invalid. */
export function readContentType(contentType: string): ContentType {
  checkText('contentType', contentType);
  if (MEDIA_TYPE.test(contentType))
    return { mediaType: contentType.toLowerCase(), parameters: NO_PARAMETERS };
  const scanned = scanField(newField('Content-Type', contentType), ignoreDefects);
  if (!scanned || !MEDIA_TYPE.test(scanned.value)) {
    throw new MimeError('invalid-header', `${quote(contentType)} is not a valid Content-Type.`);
  }
  for (const [name] of scanned.parameters) checkToken('parameter name', name.replaceAll('*', ''));
  return { mediaType: scanned.value, parameters: decodeParameters(scanned.parameters, PLAIN_DIALECT) };
}

/** The head for a builder's options. `lent` has what the content brought of its own. */
export function buildHead(
  type: ContentType,
  options: PartOptions,
  headers: MimeHeaders | undefined,
  lent?: Pick<PartOptions, 'name' | 'filename'>,
): BuiltHead {
  const { name = lent?.name, filename = lent?.filename, transferEncoding } = options;
  checkText('name', name);
  checkText('filename', filename);
  checkChoice('transferEncoding', transferEncoding, TRANSFER_ENCODINGS);
  if (options.disposition !== undefined) checkToken('disposition', options.disposition);
  const contentId = options.contentId === undefined ? undefined : bareContentId(options.contentId);
  const isNamed = name !== undefined || filename !== undefined;
  const usual = filename !== undefined && contentId === undefined ? 'attachment' : 'inline';
  const head = new BuiltHead(
    {
      mediaType: type.mediaType,
      parameters: type.parameters,
      disposition: options.disposition?.toLowerCase() ?? (isNamed ? usual : undefined),
      name,
      filename,
      contentId,
      transferEncoding: transferEncoding ?? '7bit',
      ambiguity: undefined,
    },
    type.implied,
    transferEncoding !== undefined,
  );
  const chosen = (options.name ?? options.filename ?? options.disposition) !== undefined;
  if (headers) head.addHeaders(headers, chosen ? [] : ['content-disposition']);
  return head;
}

function bareContentId(contentId: string): string {
  checkText('contentId', contentId);
  const bare = contentId.replace(/^<(.*)>$/s, '$1');
  if (bare !== '' && bare === bare.trim() && !/[<>\p{Cc}]/u.test(bare)) return bare;
  throw new MimeError('invalid-header', `${quote(contentId)} is not a valid content id.`);
}
