import { slices } from '../../../bytes/bytes.js';
import type { DefectCode } from '../../../defects.js';
import type { Codec } from '../../../transfer/codec.js';
import type { ChunkSink } from '../../events.js';
import type { ReadState } from '../../read-state.js';

/** Converted at a time, so that a limit is met before a large input has been copied. */
const SLICE_BYTES = 256 * 1024;

/** Passes the rest of the input through `codec`, and records why. */
export function converted(code: DefectCode, codec: Codec, next: ChunkSink, state: ReadState): ChunkSink {
  if (state.root) state.root.reportHead(code);
  else state.earlyDefects.push(code);
  state.inMemory = false;
  return {
    write(chunk) {
      for (const slice of slices([chunk], SLICE_BYTES)) next.write(codec.write(slice));
    },
    end() {
      next.write(codec.end());
      next.end();
    },
  };
}
