import { createReadStream, openAsBlob, type ReadStream, type Stats } from 'node:fs';
import { type FileHandle, mkdir, rename, rmdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { type StoredContent, TAKEN } from '../mime/bytes/store.js';
import { MimeError } from '../mime/errors.js';
import { BatchedWriter } from './batched-writer.js';
import { ignoreMissing, randomName } from './paths.js';
import { stat, unlink } from './system-calls.js';

/** What a temporary file needs of the store that it is in. */
export interface TempFolder {
  /** Is told of the bytes that are taken and, as a negative number, of those given back. */
  hold(bytes: number): void;
  /** Whether no other user can enter it. */
  isPrivate(): Promise<boolean>;
}

const READ_BYTES = 256 * 1024;

/** By their `read`, so that a store which wraps ours and changes what is read is never bypassed. */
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
  #hideout: string | undefined;
  #hasBlob = false;
  #isDisposed = false;
  #lending: Promise<unknown> | undefined;
  /** How the file was when it got a second name, through which others can change it. */
  #whenLent: Stats | undefined;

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
  async lend(device: number, link: (path: string, stats: Stats) => Promise<boolean>): Promise<boolean> {
    if (this.#lending || this.#isDisposed) return false;
    const attempt = async (): Promise<boolean> => {
      const stats = await stat(this.#path);
      if (stats.dev !== device || !(await this.#hide()) || !(await link(this.#path, stats))) return false;
      this.#whenLent = stats;
      return true;
    };
    const lending = attempt();
    this.#lending = lending.catch(() => undefined);
    return lending;
  }

  /** Both names share one mode, so in a folder such as /tmp the saved file's would open this one to everybody. */
  async #hide(): Promise<boolean> {
    if (await this.#folder.isPrivate()) return true;
    // These know the file by its path.
    if (this.#hasBlob || this.#readers.size > 0) return false;
    const hideout = join(dirname(this.#path), randomName());
    await mkdir(hideout, 0o700);
    this.#hideout = hideout;
    const path = join(hideout, 'content');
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
    // Some versions of Node keep a Blob's size in 32 bits, and would cut the file short.
    if (blob.size === this.size) return blob;
    throw new MimeError('not-in-memory', `This Node cannot make a File of ${this.size} bytes. Use stream().`);
  }

  async #checkReadable(): Promise<void> {
    await this.#writer.flush();
    await this.#lending;
    if (this.#isDisposed) throw disposed();
    if (!this.#whenLent) return;
    const { size, mtimeMs } = await stat(this.#path);
    if (size === this.#whenLent.size && mtimeMs === this.#whenLent.mtimeMs) return;
    throw new MimeError(
      'size-mismatch',
      'The file that this part was saved to has been changed, and the part with it. Read the part before that.',
    );
  }

  async #dispose(): Promise<void> {
    this.#isDisposed = true;
    this.#folder.hold(-this.size);
    await Promise.allSettled([this.#lending, this.#writer.close(), ...Array.from(this.#readers, stop)]);
    await unlink(this.#path).catch(ignoreMissing);
    if (this.#hideout) await rmdir(this.#hideout).catch(ignoreMissing);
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
