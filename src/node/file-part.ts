import { createReadStream } from 'node:fs';
import { access, constants, stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { part } from '../mime/build/part.js';
import { MimeError, quote } from '../mime/errors.js';
import type { Entity } from '../mime/model/entity.js';
import { absolutePath } from './paths.js';

/** Each piece costs a call into the system and a write to the socket. */
const PIECE_BYTES = 512 * 1024;

/**
 * A part for a file, named and typed after it. The file is opened anew each time that the part is written,
 * and must then have the size that it has now. A pipe has no size, and is read once.
 */
export async function filePart(
  path: string | URL,
  options: Parameters<typeof part>[1] = {},
): Promise<Entity> {
  if (options.filename === null)
    return part(await filePart(path, { ...options, filename: undefined }), options);
  const file = absolutePath('file', path);
  const stats = await stat(file);
  if (stats.isDirectory()) throw new MimeError('invalid-argument', `${quote(path)} is a folder, not a file.`);
  // Better to fail here than half-way through a request.
  await access(file, constants.R_OK);

  const named = { ...options, filename: options.filename ?? basename(file) };
  const pieceBytes = stats.isFile() ? Math.min(stats.size + 1, PIECE_BYTES) : undefined;
  const open = (): AsyncIterable<Uint8Array> => createReadStream(file, { highWaterMark: pieceBytes });
  if (stats.isFile()) return part(open, { ...named, size: options.size ?? stats.size });
  return part({ [Symbol.asyncIterator]: () => open()[Symbol.asyncIterator]() }, named);
}
