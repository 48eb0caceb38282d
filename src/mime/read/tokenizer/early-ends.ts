// Two kinds of part end before their delimiter line has, so that a live reader is not kept waiting for it.
import { toBinary } from '#platform';
import { LF } from '../../bytes/bytes.js';
import { isJsonType } from '../../headers/description.js';
import type { ParsedHead } from '../../model/parsed/parsed-head.js';
import { needsDecoding } from '../../transfer/encodings.js';
import type { ReadState } from '../read-state.js';

/** A frame is a part of a live body that ends at its Content-Length. Gives that length, or 0 for any other part. */
export function frameLength(head: ParsedHead): number {
  if (!head.parent?.container?.isLive) return 0;
  const length = head.headers.get('content-length') ?? '';
  return /^\d{1,15}$/.test(length) ? Number(length) : 0;
}

/**
 * Where the last line of a frame starts, if that line is the start of `delimiter`; else the frame's `end`.
 * QUIRK: some cameras declare a length that reaches into the next delimiter.
 */
export function overrunStart(
  bytes: Uint8Array,
  start: number,
  end: number,
  startsLine: boolean,
  delimiter: string,
): number {
  let line = end;
  while (line > start && end - line < delimiter.length && bytes[line - 1] !== LF) line--;
  const isLine = line === start ? startsLine : bytes[line - 1] === LF;
  return isLine && delimiter.startsWith(toBinary(bytes, line, end)) ? line : end;
}

/**
 * Whether a part ends as soon as a line starts with the delimiter, which no line of JSON can.
 * QUIRK: GraphQL servers flush only as far as the delimiter.
 */
export function endsAtDelimiterStart(head: ParsedHead, state: ReadState): boolean {
  if (!state.bare || !head.dialect.endsJsonEarly || head.parent?.kind !== 'multipart') return false;
  const { mediaType, transferEncoding } = head.asRead;
  return isJsonType(mediaType) && !needsDecoding(transferEncoding);
}
