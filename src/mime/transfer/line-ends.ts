import { allocate } from '#platform';
import { byteAt, CR, LF, NO_BYTES, view } from '../bytes/bytes.js';
import type { Codec } from './codec.js';

/** Writes CRLF for each bare LF, or for each CR, whether or not an LF follows it. */
export function crlfEncoder(from: typeof LF | typeof CR): Codec {
  let afterCr = false;
  return {
    write(chunk) {
      const output = allocate(2 * chunk.length);
      let written = 0;
      for (let at = 0; at < chunk.length; at++) {
        const byte = byteAt(chunk, at);
        if (from === LF && byte === LF && !afterCr) output[written++] = CR;
        if (from === LF || byte !== LF || !afterCr) output[written++] = byte;
        afterCr = byte === CR;
        if (from === CR && afterCr) output[written++] = LF;
      }
      return view(output, 0, written);
    },
    end: () => NO_BYTES,
  };
}

/** A replacement keeps a record of each match until it is done, so long text is taken in slices. */
const SLICE_LENGTH = 64 * 1024;

/** `text` with `lineEnd` for each CRLF, CR and LF. */
export function withLineEnds(text: string, lineEnd: string): string {
  let converted = '';
  for (let start = 0, end; start < text.length; start = end) {
    end = start + SLICE_LENGTH;
    if (text.startsWith('\r\n', end - 1)) end++;
    const slice = text.slice(start, end);
    // `replaceAll` is quicker, but its result keeps an object for each line.
    converted += slice.split(slice.includes('\r') ? /\r\n?|\n/ : '\n').join(lineEnd);
  }
  return converted;
}
