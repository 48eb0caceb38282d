import { part } from '../mime/build/part.js';
import { asBytes } from '../mime/bytes/bytes.js';
import { MimeError } from '../mime/errors.js';
import { Entity } from '../mime/model/entity.js';
import { glanceAtStart } from '../mime/model/glance.js';
import type { Source } from '../mime/read/input/source.js';
import { type ReadOptions, TREE_LIMITS } from '../mime/read/options.js';
import { serializeMessage } from '../mime/write/serialize.js';
import { Conversion, limitExceeded, settingsFor } from './conversion.js';
import { locateDefects, replacing } from './converted-entity.js';
import { formatOf, type Role, SIGNATURE_BYTES } from './detect.js';
import { SourceReader } from './source-reader.js';
import { Unpacker } from './unpack.js';

const FILE = 'application/octet-stream';
const TOP = { depth: 0, offset: undefined };
const MAIL_FIELD = /^(?:from|to|subject|message-id|received|return-path|mime-version):/im;

/**
 * Whatever a mail program saved or sent, as a plain MIME tree: an Outlook .msg, a winmail.dat, an .emlx, a mailbox,
 * uuencoded files and opaque-signed S/MIME, alone or attached at any depth. What is plain MIME already comes back
 * unchanged. A part that cannot be converted stays, with a defect.
 */
export async function toMime(source: Source | Entity, options: ReadOptions = {}): Promise<Entity> {
  const conversion = new Conversion(settingsFor(source, options, TREE_LIMITS).options);
  if (source instanceof Entity) return convertTree(source, conversion);
  const bytes = asBytes(source);
  const { root, isFile } = await (bytes ? readBytes(bytes, conversion) : readStream(source, conversion));
  try {
    return await (isFile ? convertFile(root, conversion) : convertTree(root, conversion));
  } catch (error) {
    await Promise.allSettled([root.dispose()]);
    throw error;
  }
}

/** The input as a tree; or, if it `isFile` in another format, as one leaf. */
interface Input {
  readonly root: Entity;
  readonly isFile: boolean;
}

async function readBytes(bytes: Uint8Array, conversion: Conversion): Promise<Input> {
  if (!formatOf(bytes)) return { root: await conversion.read(bytes), isFile: false };
  const { options, limits } = conversion;
  if (bytes.length > limits.maxTotalBytes) throw limitExceeded('The input', 'maxTotalBytes', limits);
  options.onProgress?.({ bytes: bytes.length, total: bytes.length });
  return { root: part(bytes), isFile: true };
}

async function readStream(source: Source, conversion: Conversion): Promise<Input> {
  const { onProgress, limits, signal } = conversion.options;
  const reader = new SourceReader(source, signal, limits?.maxDrainBytes);
  const { headers, size } = reader;
  const isFile = formatOf(await reader.peek(SIGNATURE_BYTES)) !== undefined;
  const root = await conversion.read(headers ? { headers, body: reader } : reader, {
    // The limit on one part is for the parts in the file.
    ...(isFile && { contentType: FILE, limits: { ...limits, maxPartBytes: Infinity } }),
    onProgress: onProgress && (({ bytes, total }) => onProgress({ bytes, total: total ?? size })),
  });
  return { root, isFile };
}

async function unpack(root: Entity, role: Role, conversion: Conversion): Promise<Entity> {
  conversion.startWith(root);
  const result = await new Unpacker(conversion).unpack(root, { role, location: TOP });
  await conversion.pause();
  if (result === root) return root;
  locateDefects(result);
  // What is made of the result later, as by inlineHtml, is held to the same limit.
  for (const { entity } of result.walk()) if (!entity.head.budget) entity.head.drawOn(conversion.budget);
  return result;
}

async function convertFile(file: Entity, conversion: Conversion): Promise<Entity> {
  const converted = await unpack(file, 'file', conversion);
  if (converted !== file) return converted;
  if (formatOf(await glanceAtStart(file, SIGNATURE_BYTES)) === 'compound-file') {
    const message = 'The input is an Office file, such as a .doc or an .xls, and not an Outlook .msg.';
    throw new MimeError('not-mime', message, { offset: 0 });
  }
  const { result } = await convertContent(file, conversion);
  await file.dispose();
  return result;
}

async function convertTree(root: Entity, conversion: Conversion): Promise<Entity> {
  if (
    root.defects.some(({ code }) => code === 'emlx-framing' || code === 'more-messages') &&
    root.head.wasMessage
  ) {
    // `parse` has kept every byte of the file that it took for one message.
    const file = part(await serializeMessage(root).bytes());
    const converted = await unpack(file, 'file', conversion);
    if (converted !== file) return replacing({ defects: [], dispose: () => root.dispose() }, converted);
  }
  // A leaf with no fields of a mail, such as an upload, stands for the file that it holds.
  const isFile = root.kind === 'leaf' && !root.head.wasMessage && !hasMailFields(root);
  if (!isFile || !root.body.content.replayable) return unpack(root, 'message', conversion);
  const start = await glanceAtStart(root, SIGNATURE_BYTES);
  const isMessage =
    conversion.options.contentType === undefined &&
    /^(?:[!-9;-~]+:|From )/.test(start) &&
    MAIL_FIELD.test(start);
  const converted = await unpack(root, formatOf(start) ? 'file' : 'message', conversion);
  if (converted !== root || !isMessage) return converted;
  const { root: message, result } = await convertContent(root, conversion);
  if (result !== message) return replacing(root, result);
  await message.dispose();
  return root;
}

const hasMailFields = ({ headers }: Entity): boolean =>
  ['from', 'to', 'subject', 'message-id'].some((name) => headers.has(name));

/** Reads the content of a leaf as a message, and converts that. */
async function convertContent(
  leaf: Entity,
  conversion: Conversion,
): Promise<{ root: Entity; result: Entity }> {
  const source = leaf.body.content.chunks ? leaf.sharedBytesSync() : leaf.stream();
  const root = await conversion.read(source, { contentType: undefined, onProgress: undefined });
  try {
    return { root, result: await unpack(root, 'message', conversion) };
  } catch (error) {
    await Promise.allSettled([root.dispose()]);
    throw error;
  }
}
