// A part whose type is malformed or missing reads as text/plain (RFC 2045 §5.2). Only its content shows if it is.
import { ignoreDefects } from '../../mime/defects.js';
import { scanField } from '../../mime/headers/description.js';
import type { Entity } from '../../mime/model/entity.js';
import { glanceAt, glanceAtStart } from '../../mime/model/glance.js';

/** The control characters that no text has a use for. Shifts, ESC and the end mark of DOS are not among them. */
const CONTROLS = /[\x01-\x07\x10-\x19\x1c-\x1f]/g; // eslint-disable-line no-control-regex
/** About one random byte in twelve is such a character, and text has only strays. */
const MOST_CONTROLS = 1 / 50;
const PDF_START = '%PDF-';

/** Content may be in a store, so the finding is kept for those who sort a mail's parts without waiting. */
const binaryParts = /* @__PURE__ */ new WeakSet<Entity>();

/** Whether it is text/plain only by default, and could well be a file. */
export function isTextByDefault(entity: Entity): boolean {
  if (entity.mediaType !== 'text/plain') return false;
  const mayLackType = entity.transferEncoding === 'base64' && entity.parameters.size === 0;
  if (!mayLackType && entity.head.defects.length === 0) return false;
  const [type] = entity.headers.fieldsNamed('content-type');
  return type ? scanField(type, ignoreDefects).value !== 'text/plain' : mayLackType;
}

/** Looks into parts that are text by default, so that `isKnownBinary` can answer for them. */
export async function findBinaryParts(parts: readonly Entity[]): Promise<void> {
  for (const part of parts) if (await isBinary(part)) binaryParts.add(part);
}

export function isKnownBinary(part: Entity): boolean {
  return binaryParts.has(part) && isTextByDefault(part);
}

async function isBinary(part: Entity): Promise<boolean> {
  // A stream has nothing to spare for a look, and UTF-16 is text with NULs in it.
  if (!part.body.content.replayable || /^(?:utf-?(?:16|32)|ucs|unicode(?:fffe)?$)/.test(part.charset ?? ''))
    return false;
  // A PDF can be printable from end to end.
  if ((await glanceAtStart(part, PDF_START.length)) === PDF_START) return true;
  let length = 0;
  let controls = 0;
  for await (const step of glanceAt(part)) {
    if (step.includes('\0')) return true;
    length += step.length;
    controls += step.match(CONTROLS)?.length ?? 0;
  }
  return controls > Math.max(1, length * MOST_CONTROLS);
}
