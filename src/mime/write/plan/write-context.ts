import { CRLF } from '../../bytes/bytes.js';
import { coversEightBit, resolveCharset, UTF_8 } from '../../charsets/charsets.js';
import type { Layout } from '../../headers/folding.js';
import { defaultTypeWithin, type Dialect, dialectWithin, MAIL } from '../../model/dialect.js';
import type { Domain } from '../../transfer/line-checker.js';
import type { WriteOptions } from '../options.js';

/**
 * Where an entity is written:
 * - `kept`: where it was read.
 * - `whole`: a message or a bare body that was read, in a new place that its bytes suit as they are.
 * - `part`: in a multipart that is new to it.
 * - `message`: at the top of a message that it must be fitted to.
 */
export type Placement = 'kept' | 'whole' | 'part' | 'message';

/** Whether what was read is written as it is, with no look at whether it suits the dialect. */
export const staysAsRead = (placement: Placement): boolean => placement === 'kept' || placement === 'whole';

/** What an entity's surroundings mean for writing it. */
export interface WriteContext extends Layout {
  readonly options: WriteOptions;
  readonly dialect: Dialect;
  /** What a reader takes a missing Content-Type for. */
  readonly defaultType: string;
  /** The enclosing boundaries that are not random. */
  readonly enclosing: readonly string[];
  /** Those of them that the entity was not read within, and so may collide with. */
  readonly guarded: readonly string[];
  readonly depth: number;
  /** The widest that an embedded message may be as it is. A wider one has its parts encoded. */
  readonly widestMessage: Domain;
  /** For children that arrive late: the label that has gone out before them, and which they must fit within. */
  readonly sentLabel: Domain;
  /** Within an embedded message that was saved with LF, whose text gets its CRLF back. */
  readonly restoresCrlf: boolean;
  /** The legacy charset that the entities around it name, which unlabelled bytes would be read in. */
  readonly label: string | undefined;
  /** Whether a `_charset_` field came along from the old form, and still labels the raw bytes in names. */
  readonly hasFormCharset: boolean;
  /** For a file that is a whole mail: SMTP ends the last line, which must not add to the file. */
  readonly needsLastLineEnd: boolean;
  /** Beside a body: whether fields that were read go out although they do not describe the content. */
  readonly sendsAllFields: boolean;
}

export function rootContext(options: WriteOptions, dialect: Dialect): WriteContext {
  return {
    options,
    dialect,
    lineEnd: CRLF,
    defaultType: 'text/plain',
    enclosing: [],
    guarded: [],
    depth: 0,
    widestMessage: '8bit',
    sentLabel: 'binary',
    restoresCrlf: false,
    label: undefined,
    hasFormCharset: false,
    needsLastLineEnd: false,
    sendsAllFields: false,
  };
}

/** The context of a part of a multipart. `boundary` is undefined for a random one, which nothing collides with. */
export function withinMultipart(
  context: WriteContext,
  mediaType: string,
  boundary: string | undefined,
  label?: string,
): WriteContext {
  const enclosing = boundary === undefined ? context.enclosing : [...context.enclosing, boundary];
  return {
    ...context,
    dialect: dialectWithin(context.dialect, mediaType),
    defaultType: defaultTypeWithin(mediaType),
    enclosing,
    guarded: enclosing,
    label: labelWithin(context.label, label),
    depth: context.depth + 1,
  };
}

/** The context of an embedded message. */
export function withinMessage(context: WriteContext, label?: string): WriteContext {
  return {
    ...context,
    dialect: MAIL,
    label: labelWithin(context.label, label),
    defaultType: 'text/plain',
    depth: context.depth + 1,
  };
}

/** The nearest label counts. UTF-8 is as good as none, since a reader tries that first anyway. */
export function labelWithin(outer: string | undefined, own: string | undefined): string | undefined {
  if (own === undefined || !coversEightBit(own)) return outer;
  return resolveCharset(own) === UTF_8 ? undefined : own;
}
