import { extensionOfMediaType } from '#platform';
import { invalidArgument } from '../../arguments.js';
import type { PartHead } from '../part.js';
import { MAX_NAME_BYTES, safeFilename, shorten } from './safe-filename.js';

/** A name to save a part under: its `safeFilename`, or else a safe one with its type's extension, such as `part.png`. */
export function suggestFilename(part: PartHead): string {
  if (typeof (part as Partial<PartHead> | null | undefined)?.mediaType !== 'string')
    throw invalidArgument("suggestFilename takes a part, such as one of a mail's attachments.");
  return part.safeFilename ?? nameByType(part, 'part');
}

/** For a part without a filename. `stem` is for one that has no name in a form either. */
export function nameByType({ name, mediaType }: PartHead, stem: string): string {
  const extension = extensionOfMediaType(mediaType) ?? (mediaType.startsWith('text/') ? 'txt' : 'bin');
  return shorten(`${safeFilename(name ?? '') ?? stem}.${extension}`, MAX_NAME_BYTES);
}
