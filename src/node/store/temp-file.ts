import { createReadStream, openAsBlob, type ReadStream, type Stats } from 'node:fs';
import { type FileHandle, mkdir, rename, rmdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { changedInStore, type StoredContent, TAKEN } from '../../mime/bytes/store.js';
import { MimeError } from '../../mime/errors.js';
import { BatchedWriter } from '../batched-writer.js';
import { ignoreMissing, randomName } from '../paths.js';
import { stat, unlink } from '../system-calls.js';

/** What a temporary file needs of the store that it is in. */
export interface TempFolder {
  /** Is told of the bytes that are taken and, as a negative number, of those given back. */
  hold(bytes: number): void;
  /** Whether no other user can enter it. */
  isPrivate(): Promise<boolean>;
}

const READ_BYTES = 256 * 1024;

/** Keyed by the `read` function. A store that wraps ours and changes what is read has another, and so is not found. */
const FILES = new WeakMap<object, TempFile>();

/** The file that holds exactly this content, if `tempFiles` made it. */
export function tempFileOf(content: StoredContent): TempFile | undefined {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- only its identity is used
  return FILES.get(content.read);
}

/** One part's content in a file of mode 0600. */
export class TempFile {
  /** A plain object, which a caller's own store may spread. */
  readonly content: StoredContent;
  readonly #folder: TempFolder;
  readonly #writer: BatchedWriter;
  readonly #readers = new Set<ReadStream>();
  #path: string;
  /** The private folder that the file has moved to, if it had to. */
  #privateFolder: string | undefined;
  #hasBlob = false;
  #isDisposed = false;
  #linking: Promise<unknown> | undefined;

  constructor(path: string, handle: FileHandle, folder: TempFolder) {
    this.#path = path;
    this.#folder = folder;
    this.#writer = new BatchedWriter(handle);
    const read = this.#read.bind(this);
    FILES.set(read, this);
    this.content = {
      append: this.#append.bind(this),
      finish: this.#finish.bind(this),
      read,
      blob: this.#blob.bind(this),
      dispose: this.#dispose.bind(this),
    };
  }

  get size(): number {
    return this.#writer.size;
  }

  /**
   * Lets `link` give the file a second name on `device`, and says whether it did. That is allowed only once, so
   * that two saved copies are never one file.
   */
  async linkOnce(device: number, link: (path: string, stats: Stats) => Promise<boolean>): Promise<boolean> {
    if (this.#linking || this.#isDisposed) return false;
    const attempt = async (): Promise<boolean> => {
      const stats = await stat(this.#path);
      // A file that has been cut short is left to the copy, which reports that.
      if (stats.dev !== device || stats.size !== this.size) return false;
      return (await this.#makePrivate()) && link(this.#path, stats);
    };
    const linking = attempt();
    this.#linking = linking.catch(() => undefined);
    return linking;
  }

  /**
   * Moves the file into a private folder, unless it is in one. Two names of a file share one mode, so in a folder such
   * as /tmp everybody could read the temporary file once it has the saved file's mode.
   */
  async #makePrivate(): Promise<boolean> {
    if (await this.#folder.isPrivate()) return true;
    // A Blob or an open reader knows the file by its path, so it cannot move.
    if (this.#hasBlob || this.#readers.size > 0) return false;
    const folder = join(dirname(this.#path), randomName());
    await mkdir(folder, 0o700);
    this.#privateFolder = folder;
    const path = join(folder, 'content');
    await rename(this.#path, path);
    this.#path = path;
    return true;
  }

  #append(chunk: Uint8Array): Promise<void> {
    try {
      this.#folder.hold(chunk.length);
      return this.#writer.write(chunk) ?? TAKEN;
    } catch (error) {
      return Promise.reject(error as Error);
    }
  }

  async #finish(): Promise<void> {
    await this.#writer.flush();
    // A form of many files must not hold a descriptor for each.
    await this.#writer.close();
  }

  async *#read(): AsyncGenerator<Uint8Array> {
    await this.#checkReadable();
    const reader = createReadStream(this.#path, { highWaterMark: READ_BYTES });
    this.#readers.add(reader.on('close', () => this.#readers.delete(reader)));
    yield* reader as AsyncIterable<Uint8Array>;
  }

  async #blob(): Promise<Blob> {
    this.#hasBlob = true;
    await this.#checkReadable();
    const blob = await openAsBlob(this.#path);
    // QUIRK: some versions of Node keep a Blob's size in 32 bits, and would cut the file short.
    if (blob.size === this.size) return blob;
    throw new MimeError('not-in-memory', `This Node cannot make a File of ${this.size} bytes. Use stream().`);
  }

  async #checkReadable(): Promise<void> {
    await this.#writer.flush();
    await this.#linking;
    if (this.#isDisposed) throw disposed();
    // Others can change the file through a second name. A reader would find that out only at its end.
    if ((await stat(this.#path)).size !== this.size) throw changedInStore(this.size);
  }

  async #dispose(): Promise<void> {
    this.#isDisposed = true;
    this.#folder.hold(-this.size);
    await Promise.allSettled([this.#linking, this.#writer.close(), ...Array.from(this.#readers, stop)]);
    await unlink(this.#path).catch(ignoreMissing);
    if (this.#privateFolder) await rmdir(this.#privateFolder).catch(ignoreMissing);
  }
}

function disposed(): MimeError {
  return new MimeError('disposed', 'This content was disposed of while it was being read.');
}

/** Closes a reader that was left half-way. Should it be taken up again, it says why it cannot go on. */
function stop(reader: ReadStream): Promise<void> {
  reader.destroy(disposed());
  return new Promise((resolve) => reader.once('close', resolve));
}
