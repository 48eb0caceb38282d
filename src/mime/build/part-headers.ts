import { checkChoice, checkText } from '../arguments.js';
import { ignoreDefects } from '../defects.js';
import { MimeError, quote } from '../errors.js';
import { labelAmong, MEDIA_TYPE, NO_PARAMETERS, scanField } from '../headers/description.js';
import { type MimeHeaders, newField } from '../headers/headers.js';
import { checkToken } from '../headers/parameter-encoder.js';
import type { Spellings } from '../headers/parameter-scanner.js';
import { decodeParameters, PLAIN_RULES } from '../headers/parameters.js';
import { BuiltHead } from '../model/built-head.js';
import type { PartOptions } from './options.js';

const TRANSFER_ENCODINGS = ['7bit', '8bit', 'binary', 'base64', 'quoted-printable'];

export interface ContentType {
  readonly mediaType: string;
  readonly parameters: ReadonlyMap<string, string>;
  readonly spellings?: Spellings | undefined;
  /** Only the default for text, which a form leaves unsaid. */
  readonly implied?: boolean;
}

/** A caller's Content-Type, which unlike a sender's is refused if it is invalid. */
export function readContentType(contentType: string): ContentType {
  checkText('contentType', contentType);
  if (MEDIA_TYPE.test(contentType))
    return { mediaType: contentType.toLowerCase(), parameters: NO_PARAMETERS };
  const scanned = scanField(newField('Content-Type', contentType), ignoreDefects);
  if (!MEDIA_TYPE.test(scanned.value)) {
    throw new MimeError('invalid-header', `${quote(contentType)} is not a valid Content-Type.`);
  }
  for (const [name] of scanned.parameters) checkToken('parameter name', name.replaceAll('*', ''));
  const { value: mediaType, parameters, spellings } = scanned;
  return { mediaType, parameters: decodeParameters(parameters, PLAIN_RULES), spellings };
}

/** The head for a builder's options. `defaults` has what the content brought of its own. */
export function buildHead(
  type: ContentType,
  options: PartOptions,
  headers: MimeHeaders | undefined,
  defaults?: Pick<PartOptions, 'name' | 'filename'>,
): BuiltHead {
  const { name = defaults?.name, filename = defaults?.filename, transferEncoding } = options;
  checkText('name', name);
  checkText('filename', filename);
  checkChoice('transferEncoding', transferEncoding, TRANSFER_ENCODINGS);
  const description = {
    mediaType: type.mediaType,
    parameters: type.parameters,
    label: labelAmong(type.parameters),
    disposition: dispositionOf(options, name, filename),
    name,
    filename,
    contentId: options.contentId === undefined ? undefined : bareContentId(options.contentId),
    transferEncoding: transferEncoding ?? '7bit',
    ambiguity: undefined,
  };
  const head = new BuiltHead(description, type.implied, transferEncoding !== undefined, type.spellings);
  if (headers) {
    const isChosen = (options.name ?? options.filename ?? options.disposition) !== undefined;
    head.addHeaders(headers, isChosen ? [] : ['content-disposition']);
  }
  return head;
}

function dispositionOf(
  { disposition, contentId }: PartOptions,
  name: string | undefined,
  filename: string | undefined,
): string | undefined {
  // Every field of a form has this one, so it is spared the check.
  if (disposition === 'form-data') return disposition;
  if (disposition !== undefined) {
    checkToken('disposition', disposition);
    return disposition.toLowerCase();
  }
  if (filename !== undefined && contentId === undefined) return 'attachment';
  return (name ?? filename) === undefined ? undefined : 'inline';
}

function bareContentId(contentId: string): string {
  checkText('contentId', contentId);
  const bare = contentId.startsWith('<') && contentId.endsWith('>') ? contentId.slice(1, -1) : contentId;
  if (bare !== '' && bare === bare.trim() && !/[<>\p{Cc}]/u.test(bare)) return bare;
  throw new MimeError('invalid-header', `${quote(contentId)} is not a valid content id.`);
}
