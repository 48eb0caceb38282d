import { CRLF } from '../../bytes/bytes.js';
import { coversEightBit, resolveCharset, UTF_8 } from '../../charsets/charsets.js';
import { type Field, isCallers } from '../../headers/fields.js';
import { defaultTypeWithin, type Dialect, dialectWithin, MAIL } from '../../model/dialect.js';
import type { Head } from '../../model/head.js';
import { type Domain, widest } from '../../transfer/line-checker.js';
import type { WriteOptions } from '../options.js';
import { TreeFacts } from '../../model/parsed/tree-facts.js';

/**
 * How an entity comes to be in its place:
 * - `kept`: it was read there.
 * - `whole`: it was read elsewhere, and goes as it is, because it suits the place or is signed.
 * - `part`: it is new in a multipart.
 * - `message`: it is new at the top of a message.
 */
export type Placement = 'kept' | 'whole' | 'part' | 'message';

/** Where an entity is written, and all that its surroundings ask of it. Siblings share one. */
export interface Place {
  readonly placement: Placement;
  readonly dialect: Dialect;
  readonly lineEnd: string;
  readonly depth: number;
  /** What a reader takes a missing Content-Type for. */
  readonly defaultType: string;
  /** The legacy charset that the entities around it name, which unlabelled bytes would be read in. */
  readonly charset: string | undefined;
  /** The enclosing boundaries, but for random ones, which nothing collides with. */
  readonly boundaries: readonly string[];
  /** Those of them that the entity was not read within. Its bytes as they were read may collide with these. */
  readonly newBoundaries: readonly string[];
  /** The widest that an embedded message may be as it is. A wider one has its parts encoded. */
  readonly widestMessage: Domain;
  /** The widest that anything may be. It is narrower than binary for late parts, whose multipart's label has gone out. */
  readonly widestPart: Domain;
  /** Within an embedded message that was saved with LF, whose text gets its CRLF back. */
  readonly restoresCrlf: boolean;
  /** Whether a `_charset_` field came along from the old form, and still labels the raw bytes in names. */
  readonly hasFormCharset: boolean;
  /** SMTP adds a line end to a mail that lacks one. So a file that is a whole mail must end in one, or be encoded. */
  readonly needsLastLineEnd: boolean;
  /** For the multipart that `part` holds: the boundary that the part's own Content-Type names. */
  readonly promisedBoundary: string | undefined;
  readonly options: WriteOptions;
  readonly facts: TreeFacts;
}

export function rootPlace(placement: Placement, dialect: Dialect, options: WriteOptions): Place {
  return {
    placement,
    dialect,
    lineEnd: CRLF,
    depth: 0,
    defaultType: 'text/plain',
    charset: undefined,
    boundaries: [],
    newBoundaries: [],
    widestMessage: '8bit',
    widestPart: 'binary',
    restoresCrlf: false,
    hasFormCharset: false,
    needsLastLineEnd: false,
    promisedBoundary: undefined,
    options,
    facts: new TreeFacts(),
  };
}

/** The place of a part that is new in a multipart. `boundary` is undefined for a random one. */
export function withinMultipart(place: Place, head: Head, boundary: string | undefined): Place {
  const { mediaType, label } = head.description;
  const boundaries = boundary === undefined ? place.boundaries : [...place.boundaries, boundary];
  return {
    ...place,
    placement: 'part',
    dialect: dialectWithin(place.dialect, mediaType),
    depth: place.depth + 1,
    defaultType: defaultTypeWithin(mediaType),
    charset: charsetWithin(place.charset, label),
    boundaries,
    newBoundaries: boundaries,
    promisedBoundary: undefined,
  };
}

/** The place of a message that is new in the embedded message with this head. */
export function withinMessage(place: Place, { label }: Head): Place {
  return {
    ...place,
    placement: 'message',
    dialect: MAIL,
    depth: place.depth + 1,
    defaultType: 'text/plain',
    charset: charsetWithin(place.charset, label),
    newBoundaries: place.boundaries,
  };
}

/** The nearest charset counts. UTF-8 is as good as none, since a reader tries that first anyway. */
export function charsetWithin(outer: string | undefined, own: string | undefined): string | undefined {
  if (own === undefined || !coversEightBit(own)) return outer;
  return resolveCharset(own) === UTF_8 ? undefined : own;
}

/** Whether what was read is written as it is, with no look at whether it suits the dialect. */
export const staysAsRead = ({ placement }: Place): boolean => placement === 'kept' || placement === 'whole';

/** The field of this name, if an edit or the option `headers` has set it. */
export function callersField(head: Head, lowerName: string): Field | undefined {
  const [field] = head.isEdited ? head.headers.fieldsNamed(lowerName) : [];
  return field && isCallers(field) ? field : undefined;
}

/** The transfer encoding that the caller named, which is honoured wherever the place is wide enough for it. */
export function chosenEncoding(head: Head, { widestPart }: Place): string | undefined {
  const isCallers =
    head.asBuilt !== undefined || callersField(head, 'content-transfer-encoding') !== undefined;
  const chosen = isCallers ? head.declaredEncoding : undefined;
  return chosen === undefined || widest(widestPart, chosen) === widestPart ? chosen : undefined;
}
