import { part } from '../mime/build/part.js';
import { CRLF } from '../mime/bytes/bytes.js';
import { MimeError } from '../mime/errors.js';
import { formatValue, TOKEN } from '../mime/headers/parameter-encoder.js';
import type { Entity } from '../mime/model/entity.js';
import { textOf } from '../mime/model/part-base.js';
import { withLineEnds } from '../mime/transfer/line-ends.js';
import { attachBytes } from './attached-message.js';
import { below, type Conversion, type TreeLocation } from './conversion.js';
import { ConvertedEntity, group } from './converted-entity.js';
import { type Format, formatOf, isCalledMsg, isPlainBody, isPlausible, type Role } from './detect.js';
import { readEmlx } from './emlx.js';
import { hasSeveralMessages, Mailbox } from './mbox/read.js';
import { type Carrier, originOf } from './outlook/carrier.js';
import { readMsg } from './outlook/files/msg.js';
import { readTnef } from './outlook/files/tnef.js';
import { convertMessage } from './outlook/message.js';
import type { Setting } from './outlook/setting.js';
import { isSignedMail, signedContent } from './signed-data.js';
import { mayHoldFiles, takeFiles } from './uuencoded.js';

export interface Surroundings {
  readonly role: Role;
  readonly location: TreeLocation;
  /** The correlation keys of the mail that it is in. */
  readonly keys?: readonly string[] | undefined;
  readonly carrier?: Carrier | undefined;
}

/** What a part held. One that `isMessage` is attached in its place; other content takes its place. */
export interface Opened {
  readonly entity: Entity;
  readonly isMessage?: boolean;
  readonly isDamaged?: boolean;
}

/** Undefined for a part that holds no other format. */
export type Outcome = Opened | 'unreadable' | undefined;
type Unpack = (entity: Entity, around: Surroundings) => Promise<Entity>;

/** Makes MIME of the content of one part. What it finds there goes to `unpack` in its turn. */
export class Opener {
  readonly #conversion: Conversion;
  readonly #unpack: Unpack;

  constructor(conversion: Conversion, unpack: Unpack) {
    this.#conversion = conversion;
    this.#unpack = unpack;
  }

  /** `start` is that of the content, as a binary string. */
  async open(holder: Entity, start: string, around: Surroundings): Promise<Outcome> {
    const format = formatOf(start);
    const isFile = format && isPlausible(format, start, holder, around.role);
    const outcome = isFile ? await this.#openAs(format, holder, around) : undefined;
    return (
      outcome ?? (around.role !== 'file' && isPlainBody(holder) ? this.#openText(holder, around) : undefined)
    );
  }

  #openAs(format: Format, holder: Entity, around: Surroundings): Promise<Outcome> {
    switch (format) {
      case 'mbox':
        return this.#openMailbox(holder, around);
      case 'emlx':
        return this.#openEmlx(holder, around);
      case 'cms':
        return this.#openSigned(holder, around);
      case 'tnef':
        return this.#openTnef(holder, around);
      case 'compound-file':
        return this.#openMsg(holder, around);
    }
  }

  async #openEmlx(holder: Entity, around: Surroundings): Promise<Outcome> {
    const { message, isSound, hasNotes } = readEmlx(await this.#load(holder, around));
    // Any text may start with a number, so an attachment must have both ends of the format.
    if (around.role !== 'file' && !hasNotes) return undefined;
    const location = attachedAt(around);
    const entity = await this.#unpack(this.#conversion.parse(message, location), {
      role: 'message',
      location,
    });
    return { entity, isMessage: true, isDamaged: !isSound };
  }

  async #openTnef(holder: Entity, around: Surroundings): Promise<Outcome> {
    const file = { conversion: this.#conversion, isDamaged: false };
    const message = await readTnef(await this.#load(holder, around), file);
    // One that is a mail's whole body hides nothing.
    const origin = around.role === 'part' ? originOf(message.properties, around.keys) : 'own';
    const setting: Setting =
      origin === 'forwarded'
        ? this.#setting(attachedAt(around))
        : { ...this.#setting(around.location), carrier: around.carrier, isCorrelated: origin === 'own' };
    const entity = await convertMessage(message, setting);
    return { entity, isMessage: origin === 'forwarded', isDamaged: file.isDamaged };
  }

  async #openMsg(holder: Entity, around: Surroundings): Promise<Outcome> {
    const { budget } = this.#conversion;
    const isExpected = around.role === 'file' || isCalledMsg(holder);
    if (!isExpected && (holder.body.content.size ?? 0) > budget.left) return undefined;
    const usedBefore = budget.used;
    const file = { conversion: this.#conversion, isDamaged: false };
    const message = readMsg(await this.#load(holder, around), file);
    if (message) {
      const entity = await convertMessage(message, this.#setting(attachedAt(around)));
      return { entity, isMessage: true, isDamaged: file.isDamaged };
    }
    // Looking into a Word document must not count against the files that are converted.
    budget.giveBack(budget.used - usedBefore);
    if (!file.isDamaged || !isExpected) return undefined;
    const problem = 'The Outlook .msg or Office file is damaged or cut off: no message can be read from it.';
    throw new MimeError('damaged-container', problem, { offset: 0 });
  }

  #setting(location: TreeLocation): Setting {
    return {
      conversion: this.#conversion,
      location,
      unpack: (entity, role, at, keys) => this.#unpack(entity, { role, location: at, keys }),
    };
  }

  async #openSigned(holder: Entity, around: Surroundings): Promise<Outcome> {
    const conversion = this.#conversion;
    const { role, location, keys } = around;
    const content = signedContent(await this.#load(holder, around));
    if (content === 'detached') return undefined;
    if (content === 'sealed' || !isSignedMail(content, holder.filename, role)) return 'unreadable';
    conversion.budget.take(content.length);
    conversion.addPart(location);
    // Each layer counts as a level, so that signatures around signatures come to an end.
    const inside: Surroundings = { role: 'message', location: below(location), keys };
    const entity = await this.#unpack(conversion.parse(content, location), inside);
    return { entity: conversion.withDefect(entity, 'signature-not-verified', location) };
  }

  async #openMailbox(holder: Entity, { role, location }: Surroundings): Promise<Outcome> {
    const conversion = this.#conversion;
    const { signal, limits } = conversion.options;
    // A file with one message after its From line is plain MIME.
    if (role === 'file' && !(await hasSeveralMessages(holder.stream(), signal))) return undefined;
    const messages: Entity[] = [];
    const mailbox = new Mailbox(holder.stream(), {
      signal,
      limits: { maxMemoryBytes: limits?.maxMemoryBytes },
    });
    for await (const message of mailbox) {
      const at = { depth: location.depth + 1, offset: role === 'file' ? message.offset : location.offset };
      conversion.addPart(at);
      const bytes = await message.bytes();
      conversion.budget.take(bytes.length);
      const unpacked = await this.#unpack(attachBytes(bytes, {}, conversion, at), {
        role: 'part',
        location: at,
      });
      messages.push(Object.assign(ConvertedEntity.from(unpacked), { fromLine: message.fromLine }));
    }
    return { entity: group('mixed', messages) };
  }

  async #openText(holder: Entity, around: Surroundings): Promise<Outcome> {
    if (!(await mayHoldFiles(holder))) return undefined;
    const conversion = this.#conversion;
    const { location, keys } = around;
    const files: Entity[] = [];
    const { rest, isSound } = takeFiles(await this.#load(holder, around), ({ name, content }) => {
      conversion.addPart(below(location));
      conversion.budget.take(content.length);
      const options = { filename: textOf(holder.head, name, undefined) };
      const file = part(content, options);
      const isMessage = file.mediaType === 'message/rfc822';
      files.push(isMessage ? attachBytes(content, options, conversion, below(location)) : file);
    });
    if (files.length === 0) return isSound ? undefined : 'unreadable';
    const parameters = [...holder.parameters].filter(
      ([name, value]) => /^(?:format|delsp)$/.test(name) && TOKEN.test(value),
    );
    const text = part(withLineEnds(textOf(holder.head, rest, undefined), CRLF), {
      contentType: formatValue('text/plain', parameters),
    });
    const body = isSound ? text : conversion.withDefect(text, 'not-converted', location);
    return { entity: await this.#unpack(group('mixed', [body, ...files]), { role: 'part', location, keys }) };
  }

  /**
   * An entity's content in one piece. A file within a file counts even where it is not copied: its bytes are read
   * once more for each file around it, and the budget bounds that.
   */
  #load(holder: Entity, { role }: Surroundings): Promise<Uint8Array> | Uint8Array {
    const { encoding, content } = holder.body;
    const isThere = content.chunks?.length === 1 && /^(?:binary|[78]bit)$/.test(encoding);
    if (!isThere || role !== 'file') this.#conversion.budget.take(content.size ?? 0);
    return holder.sharedBytes();
  }
}

/** Where the message in a file will stand: in a message/rfc822 part, unless the file is the input itself. */
const attachedAt = ({ role, location }: Surroundings): TreeLocation =>
  role === 'file' ? location : below(location);
