// Each guard passes content through, and throws once it breaks a promise that its headers have made.
import { fromBinary, indexOfBytes } from '#platform';
import { concat, NO_BYTES } from '../bytes/bytes.js';
import { MimeError, quote } from '../errors.js';
import type { Codec } from './codec.js';
import { type Domain, LineChecker } from './line-checker.js';

export interface Checks {
  /** No line may start with the delimiter of one of these. */
  readonly boundaries?: readonly string[];
  /** The label that the content must be true to. */
  readonly domain?: '7bit' | '8bit';
  readonly length?: number;
}

export function guardsFor({ boundaries = [], domain, length }: Checks, lineEnd: string): (() => Codec)[] {
  const guards = boundaries.map((boundary) => () => collisionGuard(boundary));
  if (domain !== undefined) guards.unshift(() => domainGuard(domain, lineEnd));
  if (length !== undefined) guards.push(() => lengthGuard(length));
  return guards;
}

export function collision(boundary: string, what = 'starts a line of the content'): MimeError {
  const message = `The boundary ${quote(boundary)} ${what}. Choose another, or leave it out.`;
  return new MimeError('boundary-collision', message);
}

/** Takes content chunk by chunk, and tells when a line has started with `prefix`. */
export function lineStartFinder(prefix: string): (chunk: Uint8Array) => boolean {
  const needle = fromBinary(`\n${prefix}`);
  let tail = needle.subarray(0, 1);
  return (chunk) => {
    const seam = concat([tail, chunk.subarray(0, needle.length)]);
    tail = Uint8Array.from((chunk.length > needle.length ? chunk : seam).subarray(-needle.length));
    return indexOfBytes(seam, needle, 0) >= 0 || indexOfBytes(chunk, needle, 0) >= 0;
  };
}

/** `faultIn` gets each chunk, and then nothing for the end. */
function guard(faultIn: (chunk?: Uint8Array) => MimeError | undefined): Codec {
  const check = (chunk?: Uint8Array): Uint8Array => {
    const fault = faultIn(chunk);
    if (fault) throw fault;
    return chunk ?? NO_BYTES;
  };
  return { write: check, end: check };
}

function collisionGuard(boundary: string): Codec {
  const finds = lineStartFinder(`--${boundary}`);
  return guard((chunk) => (chunk && finds(chunk) ? collision(boundary) : undefined));
}

function domainGuard(declared: Domain, lineEnd: string): Codec {
  const checker = new LineChecker(lineEnd);
  return guard((chunk) => {
    const found = chunk ? checker.write(chunk) : checker.end();
    if (found === declared || found === '7bit') return undefined;
    const fault = found === '8bit' ? '8-bit bytes' : 'a NUL, a bare CR or LF, or a line over 998 bytes';
    return new MimeError(
      'unencodable',
      `Content declared as ${declared} has ${fault}. Leave out transferEncoding.`,
    );
  });
}

function lengthGuard(length: number): Codec {
  let seen = 0;
  return guard((chunk) => {
    if (chunk ? (seen += chunk.length) <= length : seen === length) return undefined;
    return new MimeError(
      'size-mismatch',
      `A stream does not have the ${length} bytes of its Content-Length.`,
    );
  });
}
