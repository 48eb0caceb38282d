import { part } from '../mime/build/part.js';
import { MimeError } from '../mime/errors.js';
import type { Entity } from '../mime/model/entity.js';
import { glanceAtStart } from '../mime/model/glance.js';
import { attachMessage } from './attached-message.js';
import { ContainerCopier } from './containers.js';
import { below, type Conversion, type TreeLocation } from './conversion.js';
import { envelopeOf, group, replacing, withEnvelope } from './converted-entity.js';
import { isPlainBody, SIGNATURE_BYTES } from './detect.js';
import { type Opened, Opener, type Outcome, type Surroundings } from './opener.js';
import { type Carrier, keysOf } from './outlook/carrier.js';

/** Walks a tree and puts MIME in the place of each part that holds another format. */
export class Unpacker {
  readonly #conversion: Conversion;
  readonly #opener: Opener;
  readonly #containers: ContainerCopier;

  constructor(conversion: Conversion) {
    this.#conversion = conversion;
    this.#opener = new Opener(conversion, (entity, around) => this.unpack(entity, around));
    this.#containers = new ContainerCopier(conversion);
  }

  /** Gives `entity` itself if nothing in it is converted. */
  async unpack(entity: Entity, given: Surroundings): Promise<Entity> {
    await this.#conversion.pause();
    const around = given.role === 'message' ? withOwnKeys(entity, given) : given;
    const { kind, body } = entity;
    // A file in another format may be labelled message/rfc822, and so have been read as a message.
    const hasContent = kind === 'leaf' ? body.content.replayable : kind === 'message' && body.original;
    const converted = hasContent ? await this.#convert(entity, around) : entity;
    return converted === entity && kind !== 'leaf' ? this.#unpackChildren(entity, around) : converted;
  }

  async #unpackChildren(entity: Entity, { location, keys }: Surroundings): Promise<Entity> {
    const inside: Surroundings =
      entity.kind === 'message'
        ? { role: 'message', location: below(location) }
        : { role: 'part', location: below(location), keys };
    const children: Entity[] = [];
    let carrier: Carrier | undefined;
    for (const child of entity.children) {
      const unpacked = await this.unpack(child, { ...inside, carrier });
      if (carrier?.state === 'taken') [children[0], carrier] = [unpacked, undefined];
      else if (
        children.push(unpacked) === 1 &&
        entity.mediaType === 'multipart/mixed' &&
        isPlainBody(unpacked)
      )
        carrier = { text: unpacked, state: 'free' };
    }
    if (entity.children.every((child, index) => child === children[index])) return entity;
    const changed = this.#containers.copy(entity, children);
    return entity.mediaType === 'multipart/signed'
      ? this.#conversion.withDefect(changed, 'signature-not-verified', within(entity, location))
      : changed;
  }

  async #convert(holder: Entity, given: Surroundings): Promise<Entity> {
    const conversion = this.#conversion;
    const location = within(holder, given.location);
    const around = { ...given, location };
    const start = await startOfContent(holder);
    let outcome: Outcome;
    try {
      outcome = await this.#opener.open(holder, start, around);
    } catch (error) {
      const isDamage = error instanceof MimeError && ['damaged-container', 'not-mime'].includes(error.code);
      if (!isDamage || around.role === 'file') throw error;
      const damaged = conversion.withDefect(holder, 'damaged-container', location);
      return conversion.withDefect(damaged, 'not-converted', location);
    }
    // Apple Mail keeps the attachments of a .partial.emlx in other files.
    if (start.trim() === '' && holder.headers.has('x-apple-content-length')) outcome = 'unreadable';
    if (outcome === 'unreadable') return conversion.withDefect(holder, 'not-converted', location);
    return outcome ? this.#replace(holder, outcome, around) : holder;
  }

  #replace(
    holder: Entity,
    { entity, isMessage, isDamaged }: Opened,
    { role, location }: Surroundings,
  ): Entity {
    const conversion = this.#conversion;
    const { headers } = holder;
    let result = entity;
    if (isMessage && role !== 'file') {
      conversion.addPart(below(location));
      const filename = holder.filename?.replace(/(?:\.(?:msg|emlx?|oft))?$/i, '.eml');
      result = attachMessage(entity, { filename, disposition: 'attachment' });
      if (headers.has('content-id')) withEnvelope(result, headers.fieldsNamed('content-id'), conversion);
    }
    if (isDamaged) result = conversion.withDefect(result, 'damaged-container', location);
    // What could not be read of a damaged file is still in the file.
    if (isDamaged && role !== 'file') {
      const { filename, mediaType } = holder;
      const contentType = holder.kind === 'leaf' ? mediaType : 'application/octet-stream';
      result = group('mixed', [result, part(holder, { filename, contentType, disposition: 'attachment' })]);
    }
    if (role === 'part' && holder.disposition === 'form-data')
      withEnvelope(result, headers.fieldsNamed('content-disposition'), conversion);
    if (role === 'message') withEnvelope(result, envelopeOf(headers.fields), conversion, headers.charset);
    return replacing(holder, result);
  }
}

/** Content that was signed stands under the headers around it, so their keys stay. */
function withOwnKeys({ headers }: Entity, around: Surroundings): Surroundings {
  const own = keysOf(headers);
  return own ? { ...around, keys: [...(around.keys ?? []), ...own] } : around;
}

/** The place of whatever is found in `holder`. */
function within(holder: Entity, { depth, offset }: TreeLocation): TreeLocation {
  return { depth, offset: offset ?? holder.body.original?.head.position.offset ?? 0 };
}

/** For a message that holds a container, its header block will do. Its content would be joined from all below it. */
async function startOfContent(holder: Entity): Promise<string> {
  const { own, children } = holder.body.original ?? {};
  const inner = own ? undefined : children?.[0]?.head;
  return inner && inner.kind !== 'leaf'
    ? inner.block.slice(0, SIGNATURE_BYTES)
    : glanceAtStart(holder, SIGNATURE_BYTES);
}
