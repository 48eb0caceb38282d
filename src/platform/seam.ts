import type { CompressedFormat } from './decompression-stream.js';

/**
 * All that mimetree asks of a runtime. `node.ts` and `web.ts` each export these names, and the build
 * points `#platform` at one of them. A "binary string" holds one byte in each character.
 *
 * Bytes may be of any length. A function that makes a string throws `limit-exceeded` if it would be too long, but
 * for `decodeLegacy`, whose caller does that.
 */
export interface Platform {
  /** Room for `size` bytes. It may hold old data, and may share its ArrayBuffer. */
  allocate(size: number): Uint8Array;
  /** The same memory as a part hands it out: a Buffer on Node, where readers call `toString` on each chunk. */
  asChunk(bytes: Uint8Array): Uint8Array;
  /** The first index of `needle` at or after `from`, or -1. */
  indexOfBytes(bytes: Uint8Array, needle: Uint8Array, from: number): number;
  /** The same where a match is likely far off, for a needle of 3 to 128 bytes. */
  indexOfFarBytes(bytes: Uint8Array, needle: Uint8Array, from: number): number;
  /** The first index of `byte` at or after `from`, or -1. */
  indexOfByte(bytes: Uint8Array, byte: number, from: number): number;

  /** Runs `make`, and turns the engine's error for a string that is too long into `limit-exceeded`. */
  withinStringLimit<T>(make: () => T, size?: number): T;

  toBinary(bytes: Uint8Array, start: number, end: number): string;
  fromBinary(binary: string): Uint8Array;

  /** Keeps a byte order mark, and gives U+FFFD for what is not UTF-8. */
  decodeUtf8(bytes: Uint8Array): string;
  /** The same for a range, without the cost of a view. */
  decodeUtf8Range(bytes: Uint8Array, start: number, end: number): string;
  encodeUtf8(text: string): Uint8Array;
  isUtf8(bytes: Uint8Array): boolean;

  /** For each byte, its value as a digit of base64, or -1. */
  readonly BASE64_DIGITS: Int8Array;
  /** How many of these bytes are such digits. */
  countBase64Digits(text: Uint8Array): number;
  /** Padded, on one line, as a binary string. */
  encodeBase64(bytes: Uint8Array, start: number, end: number): string;
  /** Writes a binary string at `offset`. */
  writeBinary(binary: string, target: Uint8Array, offset: number): void;
  /**
   * Decodes up to 64 KiB of unpadded base64 into `target`, which has room for it, passing over line ends. Returns the
   * number of bytes. Any other stray character makes that number smaller, or -1.
   */
  writeBase64(digits: Uint8Array, target: Uint8Array): number;

  /** The name by which the next two functions know this lower-case label, if they do. */
  findCharset(label: string): string | undefined;
  /** As the WHATWG Encoding standard decodes, where it has the charset. Keeps a byte order mark. */
  decodeLegacy(bytes: Uint8Array, charset: string): string;
  /** May write a substitute for a character that the charset lacks. Undefined if it cannot encode at all. */
  encodeLegacy(text: string, charset: string): Uint8Array | undefined;

  /** Whether `fetch` is Node's own, which keeps every byte that it sends unless it may not follow a redirect. */
  hasNodeFetch(): boolean;
  /**
   * A body that this runtime's `fetch` can send again after a redirect, if there is one. `open` gives the content as a
   * stream, and `bytes` is a new Blob of it, where one can be made without waiting.
   */
  reopenableBody(
    size: number | undefined,
    open: () => ReadableStream<Uint8Array>,
    bytes: Blob | undefined,
  ): Blob | undefined;

  /** Expands `chunks` as it is read. Undefined if this runtime lacks the format. */
  decompressChunks(
    format: CompressedFormat,
    chunks: AsyncIterable<Uint8Array>,
  ): AsyncIterable<Uint8Array> | undefined;

  /** Whether a Node stream is a server's request, which must not be destroyed before it is answered. */
  isServerRequest(stream: object): boolean;
  /** Whether someone else has taken some of such a request's bytes. */
  hasLostBytes(request: object): boolean;
  /**
   * Reads such a request. Releasing it drops up to `maxDrainBytes` of the rest, and has the connection closed if there is
   * more. Undefined where the runtime's connections are out of reach.
   */
  readNodeRequest(request: object, maxDrainBytes: number): RequestChunks | undefined;
  /** Does the same for a request that is piped into this Node stream, once the stream is destroyed. */
  drainWhenUnpiped(stream: object, maxDrainBytes: number): void;

  /** For a lower-case extension without its dot. */
  mediaTypeOfExtension(extension: string): string | undefined;
  extensionOfMediaType(mediaType: string): string | undefined;
}

export interface RequestChunks {
  /** Answers at once where a chunk is waiting. */
  next(): IteratorResult<Uint8Array> | Promise<IteratorResult<Uint8Array>>;
  release(): void;
}
