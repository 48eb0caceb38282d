import { isAscii } from '../../bytes/bytes.js';
import { escapeUri } from '../../headers/folding.js';
import type { Entity } from '../entity.js';

/**
 * The `start` parameter that names `root`: its Content-ID as that is written.
 * QUIRK: SAAJ compares the two as text, so an id without angle brackets is named without them.
 */
export function startFor({ contentId, headers }: Entity): string | undefined {
  const [field] = contentId ? headers.fieldsNamed('content-id') : [];
  if (!field) return undefined;
  if (field.raw === undefined) return escapeUri(field.value);
  // A sender's other bytes are spelt for their place. Without `start`, the first part is the root all the same.
  return isAscii(field.value) && !field.value.includes('=?') ? field.value : undefined;
}
