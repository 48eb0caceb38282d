import { multipart } from '../mime/build/containers.js';
import { CRLF } from '../mime/bytes/bytes.js';
import type { Defect } from '../mime/defects.js';
import { type Field, isNamed } from '../mime/headers/fields.js';
import type { Body } from '../mime/model/body.js';
import { DETAIL_BYTES, type MemoryBudget } from '../mime/model/budget.js';
import { DefectLog } from '../mime/model/parsed/defect-log.js';
import { Entity } from '../mime/model/entity.js';
import { randomBoundary } from '../mime/model/boundary.js';
import { withLineEnds } from '../mime/transfer/line-ends.js';
import { measureContent, serializeAsContent } from '../mime/write/serialize.js';

type Replaced = Pick<Entity, 'defects' | 'dispose'>;

/**
 * An entity that converting made or changed, and each one above it. It shares its head with the entity that it
 * copies, so the caller's own tree keeps its shape, and what was not converted is written back as it was read.
 */
export class ConvertedEntity extends Entity {
  readonly ownDefects: Defect[] = [];
  /** What stood here before. Its defects still count, and what a store holds for it is freed with this entity. */
  readonly replaced: Replaced[] = [];
  /** For a message of a mailbox: the line before it, which `writeMbox` keeps. */
  fromLine: string | undefined;

  /** A copy of `entity`, or `entity` itself if it is one. A container may be given other children. */
  static from(entity: Entity, children?: Entity[]): ConvertedEntity {
    if (entity instanceof ConvertedEntity && !children) return entity;
    const { kind, head, body } = entity;
    const copiedBody: Body = {
      encoding: children ? 'binary' : body.encoding,
      original: body.original,
      asyncChildren: body.asyncChildren,
      get content() {
        return children ? serializeAsContent(copy).source : body.content;
      },
      ...(children && { measure: () => measureContent(copy) }),
      async dispose() {
        await Promise.all([body.dispose?.(), ...copy.replaced.map((old) => old.dispose())]);
      },
    };
    const copy: ConvertedEntity = new ConvertedEntity(
      kind,
      head,
      copiedBody,
      children ?? [...entity.children],
    );
    if (entity instanceof ConvertedEntity) {
      copy.ownDefects.push(...entity.ownDefects);
      copy.replaced.push(...entity.replaced);
      copy.fromLine = entity.fromLine;
    }
    return copy;
  }

  /** Gathered on request, since reading the content of a part may add to them. */
  override get defects(): readonly Defect[] {
    const found = new Set<Defect>();
    // What was replaced may share entities with what replaced it, so each is visited once.
    const sources = new Set<Replaced>([this]);
    for (const source of sources) {
      const { head, children = [], ownDefects = [], replaced = [] } = source as Partial<ConvertedEntity>;
      for (const defect of [...(head ?? source).defects, ...ownDefects]) found.add(defect);
      for (const next of [...children, ...replaced]) sources.add(next);
    }
    const log = new DefectLog();
    for (const defect of found) log.add(defect);
    return log.defects;
  }
}

export function replacing(old: Replaced, entity: Entity): Entity {
  const converted = ConvertedEntity.from(entity);
  converted.replaced.push(old);
  return converted;
}

/** Gives each defect of converting the path that its entity has in the finished tree. */
export function locateDefects(root: Entity): void {
  for (const { entity, path } of root.walk())
    if (entity instanceof ConvertedEntity) for (const defect of entity.ownDefects) defect.path = path;
}

/** The boundary is in its Content-Type from the start, so that the entity can be read as a source. */
export function group(subtype: string, children: Entity[], parameters?: Record<string, string>): Entity {
  const built = multipart(subtype, [], { boundary: randomBoundary(), ...(parameters && { parameters }) });
  return ConvertedEntity.from(built, children);
}

/** The fields that belong to a message as a whole, and not to the form that its content happens to have. */
export function envelopeOf(fields: readonly Field[]): Field[] {
  const ofContent =
    /^(?:content-(?:type|transfer-encoding|disposition|length|md5|id)|x-ms-tnef-correlator)$/i;
  return fields.filter(({ name }) => name !== '' && !name.startsWith('--') && !ofContent.test(name));
}

/** A field in the line ends of another head, with nothing in it that could end its line there. */
function moved(field: Field, lineEnd: string): Field {
  const { name, raw } = field;
  const misfit = lineEnd === CRLF ? /\0|\r(?!\n)|(?<!\r)\n/ : /[\0\r]/;
  if (raw === undefined || !misfit.test(raw)) return field;
  const cleaned = (binary: string): string => binary.replace(/(?:\0|\r(?!\n))+/g, ' ');
  return { name, value: cleaned(field.value), raw: withLineEnds(cleaned(raw), lineEnd) };
}

/** Puts `envelope` before the fields of an entity that converting made, in place of any of the same names. */
export function withEnvelope(
  entity: Entity,
  envelope: readonly Field[],
  { budget }: { budget: MemoryBudget },
  charset?: string,
): Entity {
  const { head, headers } = entity;
  budget.take(DETAIL_BYTES * (envelope.length + headers.fields.length));
  const lineEnd = head.lineEnd ?? CRLF;
  const names = new Set(envelope.map(({ name }) => name.toLowerCase()));
  const fields = envelope.map((field) => moved(field, lineEnd));
  const own = headers.fields.filter(({ name }) => !names.has(name.toLowerCase()));
  // The writer adds this field only to a head that it did not read as a message.
  if (head.wasMessage && !names.has('mime-version') && !own.some((field) => isNamed(field, 'mime-version')))
    fields.push({ name: 'MIME-Version', value: '1.0', raw: undefined });
  headers.fields = [...fields, ...own];
  headers.charset ??= charset;
  return entity;
}
