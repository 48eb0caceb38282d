import { MimeError } from '../errors.js';

/** Where `parse` and `parseForm` put large content. `tempFiles` in `mimetree/node` makes one. */
export interface Store {
  /** Content larger than this many bytes moves to the store. */
  readonly threshold: number;
  /** Makes room for one part's content. */
  create(): Promise<StoredContent>;
}

/** One part's content in a store. Calls never overlap, but for reads. */
export interface StoredContent {
  /** May keep `chunk`, which must not be changed afterwards. */
  append(chunk: Uint8Array): Promise<void>;
  /** Nothing more will be appended. */
  finish(): Promise<void>;
  /** From the start, any number of times. */
  read(): AsyncIterable<Uint8Array>;
  /** The content as a Blob that stays in the store, where it can make one. */
  blob?(): Promise<Blob>;
  /** Frees all that is held, finished or not. Called once. */
  dispose(): Promise<void>;
}

/** @internal What `append` may return for a chunk that it has taken at once, so that its caller need not wait. */
export const TAKEN = /* @__PURE__ */ Promise.resolve();

/** @internal */
export function changedInStore(size: number): MimeError {
  const cause = 'If the part was saved, read it before you change the saved file.';
  return new MimeError('size-mismatch', `The stored content no longer has its ${size} bytes. ${cause}`);
}
