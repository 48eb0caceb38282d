import type { PartOptions } from '../../mime/build/options.js';
import { part } from '../../mime/build/part.js';
import { binaryOf, NO_BYTES, percentDecode, utf8Binary } from '../../mime/bytes/bytes.js';
import { resolveCharset } from '../../mime/charsets/charsets.js';
import { MimeError } from '../../mime/errors.js';
import { MEDIA_TYPE } from '../../mime/headers/description.js';
import { formatValue, TOKEN } from '../../mime/headers/parameter-encoder.js';
import type { Entity } from '../../mime/model/entity.js';
import { attachBytes, attachMessage } from '../attached-message.js';
import { below, type Conversion, type TreeLocation } from '../conversion.js';
import { group, withEnvelope } from '../converted-entity.js';
import { formatOf } from '../detect.js';
import { ansiCharsets, type Bodies, readBodies } from './bodies.js';
import { readEnvelope } from './envelope.js';
import { isMail, itemFile } from './items.js';
import type { MapiAttachment, MapiMessage, Properties } from './properties.js';

const OCTET_STREAM = 'application/octet-stream';
const LONGEST_NAME = 1024;

/** The mail's own text, which a winmail.dat beside it may take as the plain form of its body. */
export interface Carrier {
  readonly text: Entity;
  isTaken: boolean;
}

export interface MessageSetting {
  readonly conversion: Conversion;
  readonly location: TreeLocation;
  /** Converts an attached file that is in another format in its turn. */
  readonly unpack: (file: Entity, location: TreeLocation) => Promise<Entity>;
  readonly carrier?: Carrier | undefined;
}

/** Builds the smallest mixed > alternative > related tree that holds a message from a .msg or from TNEF. */
export async function convertMessage(message: MapiMessage, setting: MessageSetting): Promise<Entity> {
  const { properties, recipients, attachments } = message;
  const { conversion, location } = setting;
  const charsets = ansiCharsets(message);
  for (const row of [properties, ...recipients, ...attachments.map((file) => file.properties)])
    row.charsets = charsets;
  const envelope = readEnvelope(message);
  const root = (await signedTree(message, setting)) ?? (await plainTree(message, setting));
  withEnvelope(root, envelope);
  return isMail(properties) ? root : conversion.withDefect(root, 'not-converted', location);
}

/** A signed mail has one attachment, which is its whole content as it was sent (MS-OXOSMIME §2.1). */
async function signedTree(
  { properties, attachments }: MapiMessage,
  { conversion, location, unpack }: MessageSetting,
): Promise<Entity | undefined> {
  const only = attachments.length === 1 ? attachments[0]?.properties : undefined;
  const bytes = only?.bytes('attachData');
  const isSmime =
    /\.SMIME/i.test(properties.line('messageClass') ?? '') ||
    /^multipart\/signed/i.test(only?.line('attachMediaType') ?? '');
  if (!bytes || !isSmime) return undefined;
  if (formatOf(bytes) === 'cms') {
    const content = await unpack(part(bytes), location);
    return content.defects.some(({ code }) => code === 'signature-not-verified') ? content : undefined;
  }
  if (
    !/^content-type:\s*multipart\//im.test(binaryOf(bytes.subarray(0, 65_536))) ||
    !/^[a-z][\w-]*:/i.test(binaryOf(bytes.subarray(0, 100)))
  )
    return undefined;
  return unpack(conversion.parse(bytes, location), location);
}

async function plainTree(message: MapiMessage, setting: MessageSetting): Promise<Entity> {
  const { conversion, location } = setting;
  const carried = setting.carrier && (await carriedText(setting.carrier.text, conversion));
  const bodies = readBodies(message, Boolean(carried));
  const mayBeLinked = message.attachments.some(
    ({ properties }) => properties.bytes('attachContentId') ?? properties.bytes('attachLocation'),
  );
  const links = linksIn(mayBeLinked ? bodies.html?.sharedBytesSync() : undefined);
  const [resources, files]: [Entity[], Entity[]] = [[], []];
  for (const attachment of message.attachments) {
    const options = optionsOf(attachment.properties);
    const addresses = [`cid:${options.contentId ?? ''}`, attachment.properties.line('attachLocation') ?? ''];
    const isShown = addresses.some((address) => links.has(utf8Binary(address)));
    conversion.addPart(below(location));
    const file = await convertAttachment(
      attachment,
      { ...options, disposition: isShown ? 'inline' : 'attachment' },
      message,
      setting,
    );
    (isShown ? resources : files).push(file);
  }
  const text = textPart(bodies, setting.carrier, carried);
  const page = bodies.html;
  const html =
    page && resources.length > 0 ? group('related', [page, ...resources], { type: 'text/html' }) : page;
  const body = text && html ? group('alternative', [text, html]) : (text ?? html);
  const extras = [bodies.rtf, itemFile(message.properties)];
  const parts = [body, ...files, ...extras].filter((entity) => entity !== undefined);
  // The carrier's text is not ours to put an envelope on.
  const isAlone = parts.length === 1 && parts[0] === body && body !== setting.carrier?.text;
  const root = parts.length === 0 ? part('') : isAlone && body ? body : group('mixed', parts);
  const made = new Set([text, page, html, body, ...extras]);
  for (const entity of made) if (entity && entity !== root) conversion.addPart(below(location));
  return root;
}

/** Outlook sends the text twice: in the mail, and in the winmail.dat beside it. One copy is enough. */
function textPart(
  { text, html }: Bodies,
  carrier: Carrier | undefined,
  carried: string | undefined,
): Entity | undefined {
  const isCarried = text === undefined ? html !== undefined : carried?.includes(letters(text));
  if (!carrier || !isCarried) return text === undefined ? undefined : part(text);
  carrier.isTaken = true;
  return carrier.text;
}

/** The mail's copy is wrapped in other places, and has `<<name>>` where a file was. */
const letters = (text: string): string => text.replace(/<<[^<>]{0,300}>>|\s+/g, '');

async function carriedText(text: Entity, conversion: Conversion): Promise<string | undefined> {
  const { replayable, size = 0 } = text.body.content;
  if (!replayable) return undefined;
  // Each winmail.dat of a mail is compared with the text, so each counts it.
  conversion.budget.take(size);
  return letters(await text.text());
}

/** What the HTML refers to, as binary strings. */
function linksIn(html: Uint8Array = NO_BYTES): Set<string> {
  const links = new Set<string>();
  for (const [, id, url] of binaryOf(html).matchAll(
    /\bcid:([^\s"'<>()]+)|\bsrc=["']?(?!cid:)([^\s"'<>]+)/gi,
  )) {
    if (url !== undefined) links.add(url);
    else if (id !== undefined) links.add(`cid:${id}`).add(`cid:${percentDecode(id)}`);
  }
  return links;
}

function optionsOf(properties: Properties): PartOptions {
  const name =
    properties.line('attachLongName') ?? properties.line('attachShortName') ?? properties.line('displayName');
  const contentId = properties.line('attachContentId')?.replace(/^<|>$/g, '').trim();
  const location = properties.line('attachLocation');
  const type = properties.line('attachMediaType')?.split(';', 1)[0]?.trim().toLowerCase() ?? '';
  const charset = properties.line('attachCharset') ?? '';
  // A multipart type is of no use without its boundary, and the filename may say more than octet-stream does.
  const isUseful =
    type.length < 256 && MEDIA_TYPE.test(type) && !type.startsWith('multipart/') && type !== OCTET_STREAM;
  return {
    filename: name?.slice(-LONGEST_NAME),
    contentType: isUseful ? type : undefined,
    contentId: contentId && /^[ -;=?-~]{1,900}$/.test(contentId) ? contentId : undefined,
    charset: type.startsWith('text/') && TOKEN.test(charset) && resolveCharset(charset) ? charset : undefined,
    headers: location && /^[!-~]{1,900}$/.test(location) ? { 'Content-Location': location } : undefined,
  };
}

async function convertAttachment(
  attachment: MapiAttachment,
  options: PartOptions,
  { file }: MapiMessage,
  setting: MessageSetting,
): Promise<Entity> {
  const { conversion, unpack } = setting;
  const { properties } = attachment;
  const location = below(setting.location);
  if (attachment.message) {
    conversion.addPart(below(location));
    // Waiting first keeps the call stack flat, however deep the messages are nested.
    await Promise.resolve();
    const message = readEmbedded(attachment.message);
    if (message) {
      const entity = await convertMessage(message, { conversion, unpack, location: below(location) });
      const filename = (properties.line('displayName') ?? options.filename)
        ?.slice(0, LONGEST_NAME)
        .replace(/(?:\.(?:msg|eml))?$/i, '.eml');
      return attachMessage(entity, { ...options, filename, contentType: undefined, charset: undefined });
    }
    file.isDamaged = true;
  }
  const object = attachment.object?.();
  const bytes = object?.bytes ?? properties.bytes('attachData');
  const path = properties.line('attachLongPath') ?? properties.line('attachShortPath');
  if (!bytes?.length && path !== undefined)
    return conversion.withDefect(reference(path, options), 'not-converted', location);
  if (!bytes)
    return conversion.withDefect(
      part(NO_BYTES, { ...options, contentType: OCTET_STREAM }),
      'not-converted',
      location,
    );

  conversion.checkSize('An attachment', bytes.length);
  const { filename } = options;
  const extension = filename?.includes('.') ? undefined : object?.extension;
  const named = extension ? { ...options, filename: (filename ?? 'object') + extension } : options;
  const leaf = part(bytes, named);
  const isMessage = leaf.mediaType === 'message/rfc822' && (formatOf(bytes) ?? 'mbox') === 'mbox';
  return unpack(isMessage ? attachBytes(bytes, named, conversion, location) : leaf, location);
}

function readEmbedded(read: () => MapiMessage): MapiMessage | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof MimeError && error.code === 'damaged-container') return undefined;
    throw error;
  }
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
