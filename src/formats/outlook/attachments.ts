import type { PartOptions } from '../../mime/build/options.js';
import { part } from '../../mime/build/part.js';
import { binaryOf, NO_BYTES, percentDecode, utf8Binary } from '../../mime/bytes/bytes.js';
import { resolveCharset } from '../../mime/charsets/charsets.js';
import { MEDIA_TYPE } from '../../mime/headers/description.js';
import { formatValue, TOKEN } from '../../mime/headers/parameter-encoder.js';
import type { Entity } from '../../mime/model/entity.js';
import { attachBytes } from '../attached-message.js';
import { below } from '../conversion.js';
import { group } from '../converted-entity.js';
import { formatOf } from '../detect.js';
import { decodeAnsi } from './code-pages.js';
import { isMacBinary, type MacFile, readMacBinary } from './mac-binary.js';
import { type MapiAttachment, oneLine, type Properties } from './properties.js';
import type { Setting } from './setting.js';

const OCTET_STREAM = 'application/octet-stream';
const APPLE_FILE = 'application/applefile';
export const LONGEST_NAME = 1024;
/** An id or a location must fit on a line. */
const LONGEST_ADDRESS = 900;
const LINK = /\bcid:([^\s"'<>()]+)|\bsrc=["']?(?!cid:)([^\s"'<>]+)/gi;

/** The options of each attachment's part. Those that the HTML shows are inline. */
export function describeAttachments(
  attachments: readonly MapiAttachment[],
  html: Entity | undefined,
): PartOptions[] {
  const described = attachments.map(({ properties }) => {
    const options = optionsOf(properties);
    const links = [options.contentId && `cid:${options.contentId}`, properties.line('attachLocation')];
    return {
      options,
      links: links.flatMap((link) => (link ? utf8Binary(link.slice(0, 4 * LONGEST_ADDRESS)) : [])),
    };
  });
  const unseen = new Set(described.flatMap(({ links }) => links));
  if (html && unseen.size > 0) for (const link of linksIn(html)) unseen.delete(link);
  return described.map(({ options, links }) => ({
    ...options,
    disposition: html && links.some((link) => !unseen.has(link)) ? 'inline' : 'attachment',
  }));
}

/** What the HTML refers to, as binary strings. */
function* linksIn(html: Entity): Generator<string> {
  for (const [, id = '', url] of binaryOf(html.sharedBytesSync()).matchAll(LINK)) {
    yield url ?? `cid:${id}`;
    if (id.includes('%')) yield `cid:${percentDecode(id)}`;
  }
}

function optionsOf(properties: Properties): PartOptions {
  const name =
    properties.line('attachLongName') ?? properties.line('attachShortName') ?? properties.line('displayName');
  const contentId = properties.line('attachContentId')?.replace(/^<|>$/g, '').trim() ?? '';
  const location = properties.line('attachLocation') ?? '';
  const type = properties.line('attachMediaType')?.split(';', 1)[0]?.trim().toLowerCase() ?? '';
  const charset = properties.line('attachCharset') ?? '';
  // A multipart type is of no use without its boundary, and the filename may say more than octet-stream does.
  const isUseful =
    type.length < 256 && MEDIA_TYPE.test(type) && !type.startsWith('multipart/') && type !== OCTET_STREAM;
  const fits = (text: string, pattern: RegExp): boolean =>
    text.length <= LONGEST_ADDRESS && pattern.test(text);
  return {
    filename: name?.slice(-LONGEST_NAME),
    contentType: isUseful ? type : undefined,
    contentId: fits(contentId, /^[ -;=?-~]+$/) ? contentId : undefined,
    charset: type.startsWith('text/') && TOKEN.test(charset) && resolveCharset(charset) ? charset : undefined,
    headers: fits(location, /^[!-~]+$/) ? { 'Content-Location': location } : undefined,
  };
}

/** An attachment that is no embedded message. `setting` is its own. */
export async function convertFile(
  attachment: MapiAttachment,
  options: PartOptions,
  setting: Setting,
): Promise<Entity> {
  const { conversion, location } = setting;
  const { properties } = attachment;
  const notConverted = (entity: Entity): Entity => conversion.withDefect(entity, 'not-converted', location);
  const object = attachment.object?.();
  const bytes = object?.bytes ?? properties.bytes('attachData');
  const path = properties.line('attachLongPath') ?? properties.line('attachShortPath');
  if (!bytes?.length && path !== undefined) return notConverted(reference(path, options));
  if (!bytes) return notConverted(part(NO_BYTES, { ...options, contentType: OCTET_STREAM }));

  conversion.checkSize('An attachment', bytes.length);
  const macFile = isMacBinary(properties.bytes('attachEncoding')) ? readMacBinary(bytes) : undefined;
  if (macFile === 'cut-off') return notConverted(part(bytes, options));
  if (macFile) return convertMacFile(macFile, options, setting);
  const { filename } = options;
  const extension = filename?.includes('.') ? undefined : object?.extension;
  return unpackFile(
    bytes,
    extension ? { ...options, filename: (filename ?? 'object') + extension } : options,
    setting,
  );
}

function unpackFile(
  bytes: Uint8Array,
  options: PartOptions,
  { conversion, location, unpack, keys }: Setting,
): Promise<Entity> {
  const leaf = part(bytes, options);
  const isMessage = leaf.mediaType === 'message/rfc822' && (formatOf(bytes) ?? 'mbox') === 'mbox';
  return unpack(isMessage ? attachBytes(bytes, options, conversion, location) : leaf, 'part', location, keys);
}

/** The data fork is the file. A resource fork goes beside it, in a multipart/appledouble (RFC 1740). */
async function convertMacFile(
  { name, data, resources }: MacFile,
  given: PartOptions,
  setting: Setting,
): Promise<Entity> {
  const filename = given.filename ?? oneLine(decodeAnsi(name, ['macintosh']));
  const isWrappersType = /applefile|macbinary|binhex/.test(given.contentType ?? '');
  const options = { ...given, filename, ...(isWrappersType && { contentType: undefined }) };
  if (!resources) return unpackFile(data, options, setting);
  const { conversion } = setting;
  const location = below(setting.location);
  conversion.budget.take(resources.length);
  conversion.addPart(location);
  conversion.addPart(location);
  // macOS keeps a resource fork under this name, where a file system has no forks.
  const header = part(resources, { contentType: APPLE_FILE, filename: `._${filename}` });
  return group('appledouble', [header, await unpackFile(data, options, { ...setting, location })]);
}

/** A file that was attached as a link (RFC 2046 §5.2.3, RFC 2017). Nothing ever opens it. */
function reference(path: string, options: PartOptions): Entity {
  const isUrl = /^[a-z][a-z\d+.-]+:\/\//i.test(path);
  const parameters: [string, string][] = [
    ['access-type', isUrl ? 'URL' : 'local-file'],
    [isUrl ? 'url' : 'name', path.slice(0, 4096)],
  ];
  const { mediaType } = part(NO_BYTES, options);
  return part(`Content-Type: ${mediaType}\r\n\r\n`, {
    ...options,
    charset: undefined,
    contentType: formatValue('message/external-body', parameters),
  });
}
