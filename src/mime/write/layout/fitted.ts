// The value between the writer's two stages. Fitting has made every choice in it, so laying out makes none.
import type { ByteSource } from '../../bytes/byte-source.js';
import type { AsyncChildren } from '../../model/body.js';
import type { Checks } from '../../transfer/guards.js';

/** An entity as it will be written. */
export interface FittedEntity {
  readonly kind: 'entity';
  /** The header block with its blank line, as a binary string. */
  readonly header: string;
  /** Whether it stands where it was read, so that a delimiter may follow its header as closely as it did there. */
  readonly isKept: boolean;
  readonly content: FittedContent;
}

/** The content of a leaf, a multipart or an embedded message. */
export type FittedContent = FittedBytes | FittedMultipart | FittedEntity;

export interface FittedBytes {
  readonly kind: 'bytes';
  readonly source: ByteSource;
  readonly lineEnd: string;
  /** The transfer encoding to apply on the way out. */
  readonly encoding?: 'base64' | 'quoted-printable';
  /** What could not be checked beforehand. */
  readonly checks?: Checks | undefined;
  /** Whether what is written could end in a CR, which a reader would take for half of a line end. */
  readonly mayEndInCr: boolean;
}

export interface FittedMultipart {
  readonly kind: 'multipart';
  readonly parts: readonly FittedPart[];
  readonly closing: FittedSeparator;
  /** They follow `closing`, which then stops after its boundary. */
  readonly late?: LateParts | undefined;
  /** What follows the closing delimiter, starting with the rest of its line. */
  readonly epilogue: FittedBytes | string;
}

export interface FittedPart {
  readonly lead: FittedSeparator;
  readonly entity: FittedEntity;
}

/** What stands before a part, or after the last: any text, a line end and a delimiter. */
export interface FittedSeparator {
  readonly text: FittedBytes | undefined;
  readonly lineEnd: string;
  readonly delimiter: string;
  /** After these, `lineEnd` is left out, since the line end before it serves both. */
  readonly sharesLineEndWith: readonly Ending[];
  /** Whether a CR before `lineEnd` needs something between the two, to be read as content. */
  readonly protectsCr: boolean;
}

/** What the bytes so far end in. Only input that was cut off leaves a last delimiter, or half of a CRLF. */
export type Ending = 'content' | 'cr' | 'header' | 'delimiter' | 'half-line-end';

/** Children that arrive while their multipart is written. */
export interface LateParts {
  readonly children: AsyncChildren;
  fit(child: unknown): FittedEntity;
  /** It stops after its boundary. It is flushed with the part before it, so a live reader knows that to be whole. */
  readonly after: FittedSeparator;
}
