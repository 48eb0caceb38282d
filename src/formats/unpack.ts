import { part } from '../mime/build/part.js';
import { binaryOf, CRLF } from '../mime/bytes/bytes.js';
import { MimeError } from '../mime/errors.js';
import { formatValue, TOKEN } from '../mime/headers/parameter-encoder.js';
import type { Entity } from '../mime/model/entity.js';
import { startOf } from '../mime/model/glance.js';
import { textOf } from '../mime/model/part-base.js';
import { startsMailbox } from '../mime/read/input/mbox-separator.js';
import { attachBytes, attachMessage } from './attached-message.js';
import { below, type Conversion, type TreeLocation } from './conversion.js';
import { envelopeOf, group, replacing, withChildren, withEnvelope } from './converted-entity.js';
import { type Format, formatOf, SIGNATURE_BYTES } from './detect.js';
import { readEmlx } from './emlx.js';
import { hasSeveralMessages, readMbox } from './mbox/read.js';
import { type Carrier, convertMessage } from './outlook/message.js';
import { readMsg } from './outlook/msg.js';
import { readTnef } from './outlook/tnef.js';
import { signedContent } from './signed-data.js';
import { mayHoldFiles, takeFiles } from './uuencoded.js';

/** Where an entity stands: in a multipart, at the top of a message, or alone as the file that the caller gave. */
export type Role = 'part' | 'message' | 'file';

/** What a part held. A `message` is attached in its place; other content takes its place. */
interface Opened {
  readonly entity: Entity;
  readonly isMessage?: boolean;
  readonly isDamaged?: boolean;
}

/** Walks a tree and puts MIME in the place of each part that holds another format. */
export class Unpacker {
  readonly #conversion: Conversion;

  constructor(conversion: Conversion) {
    this.#conversion = conversion;
  }

  /** Gives `entity` itself if nothing in it is converted. */
  async unpack(entity: Entity, role: Role, location: TreeLocation, carrier?: Carrier): Promise<Entity> {
    // Waiting first keeps the call stack flat, however deep the tree is.
    await Promise.resolve();
    this.#conversion.options.signal?.throwIfAborted();
    const { kind, body } = entity;
    // A file in another format may be labelled message/rfc822, and so have been read as a message.
    const hasContent = kind === 'leaf' ? body.content.replayable : kind === 'message' && body.original;
    const converted = hasContent ? await this.#convert(entity, role, location, carrier) : entity;
    return converted === entity && kind !== 'leaf' ? this.#unpackChildren(entity, location) : converted;
  }

  async #unpackChildren(entity: Entity, location: TreeLocation): Promise<Entity> {
    const role = entity.kind === 'message' ? 'message' : 'part';
    const children: Entity[] = [];
    for (const child of entity.children) {
      const text = entity.mediaType === 'multipart/mixed' ? children[0] : undefined;
      const carrier = text && isPlainBody(text) ? { text, isTaken: false } : undefined;
      const unpacked = await this.unpack(child, role, below(location), carrier);
      if (carrier?.isTaken) children[0] = unpacked;
      else children.push(unpacked);
    }
    if (entity.children.every((child, index) => child === children[index])) return entity;
    const changed = withChildren(entity, children);
    return entity.mediaType === 'multipart/signed'
      ? this.#conversion.withDefect(changed, 'signature-not-verified', within(entity, location))
      : changed;
  }

  async #convert(holder: Entity, role: Role, around: TreeLocation, carrier?: Carrier): Promise<Entity> {
    const conversion = this.#conversion;
    const location = within(holder, around);
    const start = await startOf(holder, SIGNATURE_BYTES);
    const format = formatOf(start);
    let opened: Opened | 'unreadable' | undefined;
    try {
      if (format && isPlausible(format, start, holder, role))
        opened = await this.#open(format, holder, role, location, carrier);
      if (!opened && role !== 'file' && isPlainBody(holder)) opened = await this.#openText(holder, location);
    } catch (error) {
      const isDamage = error instanceof MimeError && ['damaged-container', 'not-mime'].includes(error.code);
      if (!isDamage || role === 'file') throw error;
      return conversion.withDefect(
        conversion.withDefect(holder, 'damaged-container', location),
        'not-converted',
        location,
      );
    }
    // Apple Mail keeps the attachments of a .partial.emlx in other files.
    if (start.trim() === '' && holder.headers.has('x-apple-content-length')) opened = 'unreadable';
    if (opened === 'unreadable') return conversion.withDefect(holder, 'not-converted', location);
    return opened ? this.#replace(holder, opened, role, location) : holder;
  }

  #replace(
    holder: Entity,
    { entity, isMessage, isDamaged }: Opened,
    role: Role,
    location: TreeLocation,
  ): Entity {
    const conversion = this.#conversion;
    let result = entity;
    if (isMessage && role !== 'file') {
      conversion.addPart(below(location));
      const filename = holder.filename?.replace(/(?:\.(?:msg|emlx?|oft))?$/i, '.eml');
      result = attachMessage(entity, { filename, disposition: 'attachment' });
      const contentId = holder.headers.fieldsNamed('content-id');
      if (contentId.length > 0) withEnvelope(result, contentId);
    }
    if (isDamaged) result = conversion.withDefect(result, 'damaged-container', location);
    // What could not be read of a damaged file is still in the file.
    if (isDamaged && role !== 'file') {
      const { filename, mediaType } = holder;
      const contentType = holder.kind === 'leaf' ? mediaType : 'application/octet-stream';
      result = group('mixed', [result, part(holder, { filename, contentType, disposition: 'attachment' })]);
    }
    if (role === 'part' && holder.disposition === 'form-data')
      withEnvelope(result, holder.headers.fieldsNamed('content-disposition'));
    if (role === 'message') withEnvelope(result, envelopeOf(holder.headers.fields), holder.headers.charset);
    return replacing(holder, result);
  }

  async #open(
    format: Format,
    holder: Entity,
    role: Role,
    location: TreeLocation,
    carrier?: Carrier,
  ): Promise<Opened | 'unreadable' | undefined> {
    const conversion = this.#conversion;
    if (format === 'mbox') return this.#openMailbox(holder, role, location);
    const isHuge = (holder.body.content.size ?? 0) > conversion.budget.left;
    if (format === 'compound-file' && isHuge && role !== 'file' && !isCalledMsg(holder)) return undefined;
    const { bytes, copied } = await this.#load(holder);
    const inside = role === 'file' ? location : below(location);
    const unpack = (file: Entity, at: TreeLocation): Promise<Entity> => this.unpack(file, 'part', at);

    if (format === 'emlx') {
      const { message, isSound, hasNotes } = readEmlx(bytes);
      // Any text may start with a number, so an attachment must have both ends of the format.
      if (role !== 'file' && !hasNotes) return undefined;
      const entity = await this.unpack(conversion.parse(message, inside), 'message', inside);
      return { entity, isMessage: true, isDamaged: !isSound };
    }
    if (format === 'cms') return this.#openSigned(bytes, location);

    const file = { conversion, isDamaged: false };
    if (format === 'tnef') {
      const entity = await convertMessage(readTnef(bytes, file), { conversion, location, unpack, carrier });
      return { entity, isDamaged: file.isDamaged };
    }
    const usedBefore = conversion.budget.used - copied;
    const message = readMsg(bytes, file);
    if (message) {
      const entity = await convertMessage(message, { conversion, location: inside, unpack });
      return { entity, isMessage: true, isDamaged: file.isDamaged };
    }
    // Looking into a Word document must not count against the files that are converted.
    conversion.budget.giveBack(conversion.budget.used - usedBefore);
    if (!file.isDamaged || (role !== 'file' && !isCalledMsg(holder))) return undefined;
    const problem = 'The Outlook .msg or Office file is damaged or cut off: no message can be read from it.';
    throw new MimeError('damaged-container', problem, { offset: 0 });
  }

  async #openSigned(bytes: Uint8Array, location: TreeLocation): Promise<Opened | 'unreadable' | undefined> {
    const conversion = this.#conversion;
    const content = signedContent(bytes);
    if (content === 'detached') return undefined;
    // Signed content that is not MIME is a signed document, such as contract.pdf.p7m.
    if (content === 'sealed' || !/^(?:[a-z][\w-]*:|\r?\n)/i.test(binaryOf(content.subarray(0, 100))))
      return 'unreadable';
    conversion.budget.take(content.length);
    conversion.addPart(location);
    // Each layer counts as a level, so that signatures around signatures come to an end.
    const entity = await this.unpack(conversion.parse(content, location), 'message', below(location));
    return { entity: conversion.withDefect(entity, 'signature-not-verified', location) };
  }

  async #openMailbox(holder: Entity, role: Role, location: TreeLocation): Promise<Opened | undefined> {
    const conversion = this.#conversion;
    const { signal, limits } = conversion.options;
    // A file with one message after its From line is plain MIME.
    if (role === 'file' && !(await hasSeveralMessages(holder.stream(), signal))) return undefined;
    const messages: Entity[] = [];
    for await (const message of readMbox(holder.stream(), {
      signal,
      limits: { maxMemoryBytes: limits?.maxMemoryBytes },
    })) {
      const at = { depth: location.depth + 1, offset: role === 'file' ? message.offset : location.offset };
      conversion.addPart(at);
      const bytes = await message.bytes();
      conversion.budget.take(bytes.length);
      messages.push(await this.unpack(attachBytes(bytes, {}, conversion, at), 'part', at));
    }
    return { entity: group('mixed', messages) };
  }

  async #openText(holder: Entity, location: TreeLocation): Promise<Opened | 'unreadable' | undefined> {
    if (!(await mayHoldFiles(holder))) return undefined;
    const conversion = this.#conversion;
    const files: Entity[] = [];
    const { rest, isSound } = takeFiles((await this.#load(holder)).bytes, ({ name, content }) => {
      conversion.addPart(below(location));
      conversion.budget.take(content.length);
      const options = { filename: textOf(holder.head, name, undefined) };
      const file = part(content, options);
      files.push(
        file.mediaType === 'message/rfc822'
          ? attachBytes(content, options, conversion, below(location))
          : file,
      );
    });
    if (files.length === 0) return isSound ? undefined : 'unreadable';
    const parameters = [...holder.parameters].filter(
      ([name, value]) => /^(?:format|delsp)$/.test(name) && TOKEN.test(value),
    );
    const text = part(textOf(holder.head, rest, undefined).replace(/\r?\n/g, CRLF), {
      contentType: formatValue('text/plain', parameters),
    });
    const body = isSound ? text : conversion.withDefect(text, 'not-converted', location);
    const unpacked = await this.#unpackChildren(group('mixed', [body, ...files]), location);
    return { entity: unpacked };
  }

  /** An entity's content in one piece. `copied` is the memory that this took. */
  async #load(holder: Entity): Promise<{ bytes: Uint8Array; copied: number }> {
    const { encoding, content } = holder.body;
    const isThere = content.chunks?.length === 1 && /^(?:binary|[78]bit)$/.test(encoding);
    const copied = isThere ? 0 : (content.size ?? 0);
    this.#conversion.budget.take(copied);
    return { bytes: await holder.sharedBytes(), copied };
  }
}

/** The place of whatever is found in `holder`. */
function within(holder: Entity, { depth, offset }: TreeLocation): TreeLocation {
  return { depth, offset: offset ?? holder.body.original?.head.position.offset ?? 0 };
}

function isPlainBody({ kind, mediaType, disposition, filename }: Entity): boolean {
  return kind === 'leaf' && mediaType === 'text/plain' && (disposition ?? 'inline') === 'inline' && !filename;
}

/** The bytes decide what is converted. A name decides only whether a failure is worth a defect. */
function isCalledMsg({ filename = '', mediaType }: Entity): boolean {
  return /\.(?:msg|oft)$/i.test(filename) || /outlook|^message\//.test(mediaType);
}

/** The two formats that are text could also be what somebody wrote, or pasted into a mail. */
function isPlausible(format: Format, start: string, holder: Entity, role: Role): boolean {
  if (role === 'file' || (format !== 'mbox' && format !== 'emlx')) return true;
  if (isPlainBody(holder)) return false;
  return format === 'emlx' || (!holder.mediaType.startsWith('message/') && startsMailbox(start));
}
