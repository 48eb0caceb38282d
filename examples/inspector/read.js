import { part, serializeMessage, suggestFilename } from 'mimetree';
import { toMime } from 'mimetree/formats';
import { decompress, readHttp } from 'mimetree/http';
import { explain } from './explain.js';
import { partNumber } from './format.js';
import { mailViewOf } from './mail-view.js';

const TEXT = /^(?:text\/|message\/|application\/(?:json|xml|http|x-www-form-urlencoded)$)|\+(?:json|xml)$/;
const HTTP_START_LINE = /^(?:HTTP\/\d(?:\.\d)? \d{3}|[A-Z-]+ \S+ HTTP\/\d)/;
const MAIL_FIELDS = ['from', 'to', 'subject', 'date', 'message-id', 'mime-version'];
/** What the library says of the start of a file that is a body and no message. That is no damage here. */
const OF_A_SAVED_BODY = ['missing-headers', 'leading-blank-lines', 'http-start-line'];

const startOf = (file) => file.slice(0, 8192).text();
const hasDefect = (entity, code, depth) =>
  entity.defects.some((defect) => defect.code === code && defect.path.length === depth);

export async function startsAtBoundary(file, contentType = '') {
  const boundary = /boundary="?([^";]+)/i.exec(contentType)?.[1];
  return boundary !== undefined && (await startOf(file)).trimStart().startsWith(`--${boundary}`);
}

/** Every part of a file in document order, and a note on how it was read. `stem` names the download of a whole message. */
export async function readFile(file, stem, options) {
  // A saved body may be cut off. That is shown as a defect, beside all that did arrive.
  const settings = { ...options, allowTruncated: true };
  const isHttp = HTTP_START_LINE.test(await startOf(file));
  const { root, isBody, isCutOff, note } = await (isHttp ? openHttp : openMime)(file, settings);
  const parts = [];
  const ancestors = [];
  for (const { entity, path } of root.walk()) {
    const parent = ancestors[path.length - 1];
    const isMessage = parent ? parent.entity.kind === 'message' : !isBody;
    ancestors[path.length] = {
      entity,
      path,
      parent,
      number: partNumber(path),
      isCutOff: parent ? endsEarly(entity, parent) : isCutOff,
      ...(await contentOf(entity)),
      mailView: async () => (!parent || entity.kind === 'message' ? mailViewOf(entity) : []),
      wholeMessage: async () => isMessage && messageFile(entity, parent, stem),
    };
    parts.push(ancestors[path.length]);
  }
  // Defects in content are known only once it has been decoded.
  const isDamage = ({ code, path }) => !(isBody && path.length === 0 && OF_A_SAVED_BODY.includes(code));
  for (const each of parts) each.defects = each.entity.defects.filter(isDamage);
  return { parts, note };
}

/** A .msg or the like is converted. */
async function openMime(file, options) {
  const root = await toMime(file, options);
  if (root.kind === 'multipart' && hasDefect(root, 'missing-headers', 0))
    return { root, isBody: true, note: 'A bare body. Its type and boundary are taken from its content.' };
  return { root, isBody: options.contentType !== undefined };
}

/** A saved request or response. Its body is put together from its chunks, and decompressed. */
async function openHttp(file, options) {
  let message;
  try {
    message = await readHttp(part(file));
  } catch (error) {
    // What did arrive of a plain body can be shown. Of an encoded one, it would be a corrupt file.
    if (/^(?:transfer|content)-encoding:/im.test((await startOf(file)).split(/\n\r?\n/)[0])) throw error;
    const root = await toMime(file, { ...options, contentType: undefined });
    return { root, isBody: true, isCutOff: root.kind !== 'multipart', note: explain(error) };
  }
  const plain = decompress(message);
  const root = await toMime({ headers: plain.headers, body: await plain.bytes() }, options);
  const start = message.method
    ? `${message.method} ${message.target}`
    : `${message.status} ${message.statusText}`;
  return { root, isBody: true, note: `HTTP ${start.trim()}. Offsets count the bytes of its decoded body.` };
}

/** Whether no delimiter marks the end of this part. A multipart has a defect of its own for that. */
function endsEarly(entity, parent) {
  if (entity.kind === 'multipart' || entity !== parent.entity.children.at(-1)) return false;
  return parent.isCutOff || hasDefect(parent.entity, 'missing-close-delimiter', parent.path.length);
}

/** A part may have a Content-Encoding of its own. If that cannot be undone, the part is shown as the bytes that it has. */
async function contentOf(entity) {
  if (entity.kind !== 'leaf') return { content: entity };
  try {
    const content = decompress(entity);
    const size = (await content.bytes()).length;
    return { content, size, text: TEXT.test(entity.mediaType) ? await content.text() : undefined };
  } catch (error) {
    return { content: entity, size: (await entity.bytes()).length, problem: explain(error) };
  }
}

/** A message with its headers. A lone file that has no field of a mail is none. */
async function messageFile(entity, parent, stem) {
  if (parent) return { name: suggestFilename(parent.entity), bytes: await parent.entity.bytes() };
  if (entity.kind === 'leaf' && !MAIL_FIELDS.some((name) => entity.headers.has(name))) return undefined;
  return { name: `${stem}.eml`, bytes: await serializeMessage(entity).bytes() };
}
