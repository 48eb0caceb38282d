import { MimeError, quote } from '../errors.js';
import { collision, lineStartFinder } from '../transfer/guards.js';

/** Random words that no boundary has had yet. Asking for a few costs a fifth of a small payload, and for many no more. */
const unusedWords: number[] = [];

/** 128 random bits, in characters that need no quotes and survive a change of case. */
export function randomBoundary(): string {
  if (unusedWords.length === 0) unusedWords.push(...crypto.getRandomValues(new Uint32Array(64)));
  let boundary = 'mimetree-';
  for (const word of unusedWords.splice(-4)) boundary += word.toString(36).padStart(7, '0');
  return boundary;
}

/** RFC 2046 §5.1.1. */
export function checkBoundary(boundary: string): void {
  if (typeof boundary === 'string' && /^[\w'()+,./:=? -]{1,70}$/.test(boundary) && !boundary.endsWith(' '))
    return;
  const message = `${quote(boundary)} is not a valid boundary. Use 1 to 70 letters, digits and '()+_,-./:=?, or leave it out.`;
  throw new MimeError('invalid-header', message);
}

/** Whether a boundary's delimiters could be taken for those of an enclosing multipart. */
export function clashes(boundary: string, enclosing: readonly string[]): boolean {
  return enclosing.some(
    (outer) => outer === boundary || outer === `${boundary}--` || boundary === `${outer}--`,
  );
}

/** Whether a line of content that is in memory starts with `prefix`. */
export function startsLine(chunks: readonly Uint8Array[], prefix: string): boolean {
  return chunks.some(lineStartFinder(prefix));
}

/** The first of these boundaries whose delimiter starts a line of the content. */
function collidingBoundary(chunks: readonly Uint8Array[], boundaries: readonly string[]): string | undefined {
  // Most content has no line that starts with two hyphens, and one look shows that for any number of boundaries.
  if (boundaries.length > 1 && !startsLine(chunks, '--')) return undefined;
  return boundaries.find((boundary) => startsLine(chunks, `--${boundary}`));
}

export function collides(chunks: readonly Uint8Array[], boundaries: readonly string[]): boolean {
  return collidingBoundary(chunks, boundaries) !== undefined;
}

export function refuseCollision(chunks: readonly Uint8Array[], boundaries: readonly string[]): void {
  const boundary = collidingBoundary(chunks, boundaries);
  if (boundary !== undefined) throw collision(boundary);
}
