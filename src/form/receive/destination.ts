import { ByteList } from '../../mime/bytes/byte-list.js';
import type { Bytes } from '../../mime/bytes/bytes.js';
import type { ParsedHead } from '../../mime/model/parsed/parsed-head.js';
import type { StreamedPart } from '../../mime/model/part.js';

export type IncomingFile = StreamedPart & { name: string; filename: string };

export interface SaveContext {
  /** The fields that came before the file. No schema has checked them yet. */
  fields: Record<string, unknown>;
  /** Aborts when the form fails. */
  signal: AbortSignal;
}

/** Where `receiveForm` puts each file. `toFolder` in `mimetree/node` makes one. */
export interface Destination<Saved> {
  /** Reads the file as it arrives, and resolves to what stands for it in `files`. If it fails, it must leave nothing. */
  save(file: IncomingFile, context: SaveContext): Promise<Saved>;
  /** Undoes a `save`: when the form fails after it, or is discarded. */
  remove?(saved: Saved): Promise<void>;
}

/** @internal Makes each file a `File`, within the memory that the read has left. */
export const IN_MEMORY: Destination<File> = {
  async save(file) {
    const { head } = file as IncomingFile & { head: ParsedHead };
    const spender = { memoryError: (limit: number) => tooLargeForMemory(head, limit) };
    const content = new ByteList();
    for await (const chunk of file) {
      head.budget.take(chunk.length, spender);
      content.push(chunk);
    }
    return new File(content.chunks as Bytes[], file.filename, { type: file.mediaType });
  },
};

function tooLargeForMemory(head: ParsedHead, limit: number): Error {
  const message = `${head.title} takes more memory than limits.maxMemoryBytes (${limit}). Raise the limit, or set a destination.`;
  return head.error('limit-exceeded', message, head.position.offset, 'maxMemoryBytes');
}
