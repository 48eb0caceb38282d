import { fromBinary, indexOfBytes, toBinary } from '#platform';
import { concat, HYPHEN } from '../mime/bytes/bytes.js';
import { TOKEN } from '../mime/headers/parameter-encoder.js';
import type { Entity } from '../mime/model/entity.js';
import { ownBytes } from '../mime/model/parsed/tree-facts.js';
import type { Conversion } from './conversion.js';
import { ConvertedEntity, group, replacing, withEnvelope } from './converted-entity.js';

const HYPHENS = /* @__PURE__ */ fromBinary('\n--');
/** Two hyphens and the longest boundary that RFC 2046 allows. No more of a line is compared. */
const DELIMITER_BYTES = 72;
/** A tree with more of such lines is taken to hold any delimiter. */
const MOST_LINES = 256;
/** So is an entity that repeats them more often than this. */
const MOST_REPEATS = 65_536;

/** How the lines of a tree start that could be delimiters. Undefined if there are too many to keep. */
type DashedLines = ReadonlySet<string> | undefined;

/** Puts containers around their converted children. It looks at each entity once, however many are above it. */
export class ContainerCopier {
  readonly #conversion: Conversion;
  readonly #lines = new Map<Entity, DashedLines>();

  constructor(conversion: Conversion) {
    this.#conversion = conversion;
  }

  /**
   * Content that was encoded may hold the container's boundary now that it stands in the clear. The container is
   * then built anew, with another.
   */
  copy(container: Entity, children: Entity[]): Entity {
    const boundary = container.body.original?.head.container?.boundary;
    const before = new Set(container.children);
    const collides = (child: Entity): boolean => !before.has(child) && this.#holds(child, `--${boundary}`);
    if (container.kind !== 'multipart' || boundary === undefined)
      return ConvertedEntity.from(container, children);
    const subtype = container.mediaType.slice('multipart/'.length);
    // A form cannot be written with a part that has no name. Like a subtype that is not known, it reads as mixed.
    const isBrokenForm = subtype === 'form-data' && children.some(({ name }) => name === undefined);
    if (!isBrokenForm && !children.some(collides)) return ConvertedEntity.from(container, children);
    return this.#rebuilt(container, isBrokenForm || !TOKEN.test(subtype) ? 'mixed' : subtype, children);
  }

  #rebuilt(container: Entity, subtype: string, children: Entity[]): Entity {
    const parameters = [...container.parameters].filter(([name]) => name !== 'boundary' && TOKEN.test(name));
    const { fields, charset } = container.headers;
    const kept = fields.filter(
      ({ name }) => name !== '' && !/^content-(?:type|transfer-encoding|length)$/i.test(name),
    );
    const rebuilt = group(subtype, children, Object.fromEntries(parameters));
    return replacing(container, withEnvelope(rebuilt, kept, this.#conversion, charset));
  }

  #holds(root: Entity, delimiter: string): boolean {
    const lines = this.#linesOf(root);
    const start = delimiter.slice(0, DELIMITER_BYTES);
    return !lines || [...lines].some((line) => line.startsWith(start));
  }

  #linesOf(root: Entity): DashedLines {
    const known = this.#lines;
    const unknown = known.has(root) ? [] : [root];
    for (const { children } of unknown)
      for (const child of children) if (!known.has(child)) unknown.push(child);
    for (const entity of unknown.reverse()) {
      known.set(entity, union([ownLines(entity), ...entity.children.map((child) => known.get(child))]));
      // No later question starts below this entity.
      for (const child of entity.children) known.delete(child);
    }
    return known.get(root);
  }
}

function union(sets: readonly DashedLines[]): DashedLines {
  const all = new Set<string>();
  for (const lines of sets) {
    for (const line of lines ?? []) all.add(line);
    if (!lines || all.size > MOST_LINES) return undefined;
  }
  return all;
}

/** Those of an entity without its children. */
function ownLines({ kind, head, body }: Entity): DashedLines {
  const chunks = kind === 'leaf' ? body.content.chunks : body.original && ownBytes(body.original);
  return union([dashedLines(fromBinary(head.originalBlock ?? '')), dashedLines(concat(chunks ?? []))]);
}

function dashedLines(bytes: Uint8Array): DashedLines {
  const lines = new Set<string>();
  const next = (from: number): number => indexOfBytes(bytes, HYPHENS, from) + 1 || bytes.length;
  let count = 0;
  for (let at = bytes[0] === HYPHEN ? 0 : next(0); at < bytes.length; at = next(at)) {
    const text = toBinary(bytes, at, Math.min(at + DELIMITER_BYTES, bytes.length));
    if (lines.add(text.split('\n', 1)[0] ?? '').size > MOST_LINES || ++count > MOST_REPEATS) return undefined;
  }
  return lines;
}
