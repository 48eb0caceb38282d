import type { ByteSource } from '../bytes/byte-source.js';
import type { ChunkReader } from '../bytes/chunk-reader.js';
import type { Head } from './head.js';
import type { ParsedHead } from './parsed/parsed-head.js';

/** Children that arrive while their multipart is written. */
export interface AsyncChildren {
  open(): ChunkReader;
  /** One of them as an entity. */
  adopt(child: unknown): unknown;
  release(): void;
}

/** What stands behind an entity: bytes that were read, or what a builder was given. */
export interface Body {
  /** The bytes of the body, in `encoding`. */
  readonly content: ByteSource;
  readonly encoding: string;
  /** The exact decoded size of a container that was built, if that takes no I/O. Never throws, and reads nothing. */
  measure?(): number | undefined;
  /** Of a container that was built: its bytes, and the Content-Type that belongs to just these. */
  serialize?(): { source: ByteSource; contentType: string | undefined };
  /** The container that `part` was given, as an Entity. The content is made from it when it is asked for. */
  readonly container?: unknown;
  /** The boundary that the part's type names for that container. */
  readonly boundary?: string | undefined;
  /** The head of the part that `part` took this content from. */
  readonly copiedFrom?: Head | undefined;
  /** The `start` parameter that `related` took from its root, and which follows that root's id. */
  readonly derivedStart?: string | undefined;
  /** Whether the content is a file whose type its sender chose, and so must not be opened as a container. */
  readonly isUpload?: boolean;
  /** Whether it was built with `filename: null`, so that a form gives it no filename either. */
  readonly refusesFilename?: boolean;
  /** Frees what a store holds for this body, apart from its `original`. */
  dispose?(): Promise<void>;
  /** Children that a builder was given as an asynchronous iterable. */
  readonly asyncChildren?: AsyncChildren | undefined;
  /** How it stood in the input. Undefined for a body that was built, or that is still arriving. */
  readonly original?: OriginalBody;
}

/** Every byte of a body as it was read, in pieces that can be written back around an edit. */
export interface OriginalBody {
  /** The head that it was read under. */
  readonly head: ParsedHead;
  /** The boundary parameter as it was read. */
  readonly declaredBoundary: string | undefined;
  readonly parent: OriginalBody | undefined;
  /** As they were read; the entity's own list may be edited. */
  readonly children: readonly OriginalBody[];
  /** The content of a leaf or of a transfer-encoded message. */
  readonly own: ByteSource | undefined;
  /** Before this body's head, where the parent is a multipart. */
  readonly lead: Separator | undefined;
  /** After the last child of a multipart. */
  readonly closing: Separator | undefined;
  readonly isClosed: boolean;
  readonly epilogue: ByteSource | undefined;
}

/** What stands before a part, or after the last: any text, then a delimiter. */
export interface Separator {
  /** The preamble in the first one; stray text in a later one. */
  text: ByteSource | undefined;
  /** The line end that belongs to the delimiter; empty where it follows headers directly. */
  lineEnd: string;
  /** The delimiter as it was written. One that opens a part has its own line end too. */
  delimiter: string;
}
