import type { PartOptions } from '../../mime/build/options.js';
import { part } from '../../mime/build/part.js';
import { isAscii } from '../../mime/bytes/bytes.js';
import { MimeError } from '../../mime/errors.js';
import { headersOf } from '../../mime/headers/headers.js';
import type { Entity } from '../../mime/model/entity.js';
import { attachMessage } from '../attached-message.js';
import { below } from '../conversion.js';
import { group, withEnvelope } from '../converted-entity.js';
import { convertFile, describeAttachments, LONGEST_NAME } from './attachments.js';
import { ansiCharsets, type Bodies, hasBody, readBodies } from './bodies.js';
import { contains, keysOf, letters, lettersOfHtml } from './carrier.js';
import { readEnvelope } from './envelope/envelope.js';
import { People } from './envelope/people.js';
import { contactFile } from './items/contact.js';
import { eventFile } from './items/event.js';
import { itemKind } from './items/item-kind.js';
import { deliveryReport, readReport, type Report } from './items/report.js';
import type { MapiAttachment, MapiMessage } from './properties.js';
import type { Setting } from './setting.js';
import { smimeTree } from './smime.js';

/** What an item has beyond the fields of a mail. */
interface Extras {
  readonly file?: Entity | undefined;
  readonly report?: Report | undefined;
  /** Whether nothing else of it is left over. */
  readonly isComplete: boolean;
}

/** Builds the smallest mixed > alternative > related tree that holds a message from a .msg or from TNEF. */
export async function convertMessage(message: MapiMessage, around: Setting): Promise<Entity> {
  const { properties, recipients, attachments } = message;
  const charsets = ansiCharsets(message, around.charsets);
  for (const row of [properties, ...recipients, ...attachments.map((file) => file.properties)])
    row.charsets = charsets;
  const people = new People(message);
  const envelope = readEnvelope(message, people);
  const keys = attachments.length > 0 ? keysOf(headersOf(envelope, undefined)) : undefined;
  const setting = { ...around, charsets, keys };
  const extras = extrasOf(message, people, setting);
  const { conversion, location } = setting;
  const root = await (smimeTree(message, setting) ?? plainTree(message, extras, setting));
  withEnvelope(root, envelope, conversion);
  return extras.isComplete ? root : conversion.withDefect(root, 'not-converted', location);
}

function extrasOf(message: MapiMessage, people: People, { carrier }: Setting): Extras {
  const { properties } = message;
  switch (itemKind(properties)) {
    case 'mail':
      return { isComplete: true };
    case 'delivery-report': {
      const report = deliveryReport(message, people);
      // One that lists no recipient has only text to say what failed: its own, or that of the mail around it.
      return { report, isComplete: report !== undefined || hasBody(properties) || carrier !== undefined };
    }
    case 'read-report':
      return { report: readReport(message, people), isComplete: true };
    case 'event':
      return { file: eventFile(properties), isComplete: false };
    case 'contact':
      return { file: contactFile(properties, people), isComplete: false };
    case 'other':
      return { isComplete: false };
  }
}

async function plainTree(message: MapiMessage, { file, report }: Extras, setting: Setting): Promise<Entity> {
  const { conversion, location } = setting;
  const carried = await carriedText(setting);
  const bodies = await readBodies(message, Boolean(carried));
  const { shown, files } = await convertAttachments(message, bodies.html, setting);
  // A character that is not ASCII takes up to three bytes in the part.
  if (bodies.text && !isAscii(bodies.text)) conversion.budget.take(3 * bodies.text.length);
  const text = await textPart(bodies, carried, setting);
  const page = bodies.html;
  const html = page && shown.length > 0 ? group('related', [page, ...shown], { type: 'text/html' }) : page;
  const body =
    text && html ? group('alternative', [text, html]) : (text ?? html ?? (report && part(report.summary)));
  // A report may have kept the status part that it arrived with.
  const status = files.some(({ mediaType }) => mediaType === report?.status.mediaType)
    ? undefined
    : report?.status;
  const parts = [body, status, ...files, bodies.rtf, file].filter((entity) => entity !== undefined);
  // The carrier's text is not ours to put an envelope on.
  const isAlone = parts.length === 1 && body !== setting.carrier?.text;
  const root = report
    ? group('report', parts, { 'report-type': report.type })
    : ((isAlone ? body : undefined) ?? (parts.length === 0 ? part('') : group('mixed', parts)));
  for (const made of new Set([text, page, html, body, status, bodies.rtf, file]))
    if (made && made !== root) conversion.addPart(below(location));
  return root;
}

/** The letters of the mail's own text, if this is the first winmail.dat beside it. */
async function carriedText({ carrier, conversion }: Setting): Promise<string | undefined> {
  if (carrier?.state !== 'free') return undefined;
  carrier.state = 'compared';
  const { replayable, size = 0 } = carrier.text.body.content;
  if (!replayable) return undefined;
  conversion.budget.take(size);
  return letters(await carrier.text.text());
}

/** Outlook sends the text twice: in the mail, and in the winmail.dat beside it. One copy is enough. */
async function textPart(
  bodies: Bodies,
  carried: string | undefined,
  setting: Setting,
): Promise<Entity | undefined> {
  const { carrier } = setting;
  if (!carrier || carried === undefined || !(await isPlainFormOf(bodies, carried, setting)))
    return bodies.text === undefined ? undefined : part(bodies.text);
  carrier.state = 'taken';
  return carrier.text;
}

/** Whether the letters of the mail's text can stand for the text of a winmail.dat. */
async function isPlainFormOf(
  { text, html }: Bodies,
  carried: string,
  { conversion, isCorrelated }: Setting,
): Promise<boolean> {
  if (!html || isCorrelated)
    return text === undefined ? html !== undefined : contains(carried, letters(text));
  // HTML hides its alternative. With no key to show whose it is, more text may be a note on a forwarded mail.
  if (text !== undefined) return carried === letters(text);
  conversion.budget.take(2 * (html.body.content.size ?? 0));
  return contains(lettersOfHtml(await html.text()), carried);
}

async function convertAttachments(
  { attachments, file }: MapiMessage,
  html: Entity | undefined,
  { conversion, location, unpack, keys, charsets = [] }: Setting,
): Promise<{ shown: Entity[]; files: Entity[] }> {
  const setting = { conversion, location: below(location), unpack, keys, charsets };
  const described = describeAttachments(attachments, html);
  const [shown, files]: [Entity[], Entity[]] = [[], []];
  for (const [index, attachment] of attachments.entries()) {
    const options = described[index] ?? {};
    conversion.addPart(setting.location);
    const embedded = await convertEmbedded(attachment, options, setting);
    if (attachment.message && !embedded) file.isDamaged = true;
    const converted = embedded ?? (await convertFile(attachment, options, setting));
    (options.disposition === 'inline' ? shown : files).push(converted);
  }
  return { shown, files };
}

/** Undefined for an attachment that is no embedded message, or of which nothing can be read. */
async function convertEmbedded(
  { properties, message: read }: MapiAttachment,
  options: PartOptions,
  setting: Setting,
): Promise<Entity | undefined> {
  if (!read) return undefined;
  const location = below(setting.location);
  setting.conversion.addPart(location);
  await setting.conversion.pause();
  let message: MapiMessage;
  try {
    message = await read();
  } catch (error) {
    if (error instanceof MimeError && error.code === 'damaged-container') return undefined;
    throw error;
  }
  const entity = await convertMessage(message, { ...setting, location });
  const filename = (properties.line('displayName') ?? options.filename)
    ?.slice(0, LONGEST_NAME)
    .replace(/(?:\.(?:msg|eml))?$/i, '.eml');
  return attachMessage(entity, { ...options, filename, contentType: undefined, charset: undefined });
}
