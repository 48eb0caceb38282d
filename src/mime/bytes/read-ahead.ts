// For whatever depends on how a stream starts, such as the headers that go out before it.
import { ByteList } from './byte-list.js';
import { type ByteSource, START_BYTES } from './byte-source.js';
import { concat, NO_BYTES, ownedCopy } from './bytes.js';
import { DONE, ignore } from './chunk-reader.js';

type Chunks = AsyncIterator<Uint8Array>;

/** What `make` gives for `stream`, once it can be handed that with a `start`. */
export function onceStarted(stream: ByteSource, make: (started: ByteSource) => ByteSource): ByteSource {
  return {
    size: undefined,
    replayable: stream.replayable,
    chunks: undefined,
    release: () => stream.release?.(),
    open() {
      const chunks = stream.open()[Symbol.asyncIterator]();
      let written: Chunks | undefined;
      const begin = async (): Promise<Chunks> => {
        const made = make(await started(chunks));
        return made.open()[Symbol.asyncIterator]();
      };
      return iterable(
        async () => (written ??= await begin()).next(),
        () => written ?? chunks,
      );
    },
  };
}

/** Reads ahead, and gives a source of all the chunks, those included. */
async function started(chunks: Chunks): Promise<ByteSource> {
  const list = new ByteList();
  let isEnded = false;
  while (!isEnded && list.size < START_BYTES) {
    const step = await chunks.next();
    if (step.done) isEnded = true;
    else list.push(ownedCopy([step.value])); // Its maker may use the buffer again.
  }
  let ahead: Uint8Array = concat(list.chunks);
  const start = ahead.subarray(0, START_BYTES);
  const next = async (): Promise<IteratorResult<Uint8Array>> => {
    const value = ahead;
    ahead = NO_BYTES;
    if (value.length > 0) return { done: false, value };
    return isEnded ? DONE : chunks.next();
  };
  return {
    size: undefined,
    replayable: false,
    chunks: undefined,
    start: () => start,
    open: () => iterable(next, () => chunks),
    release: () => void chunks.return?.().catch(ignore),
  };
}

/** It is no generator, so that `return` lets go of the stream even while a read waits. */
function iterable(next: Chunks['next'], underlying: () => Chunks): AsyncIterable<Uint8Array> {
  return {
    [Symbol.asyncIterator]: () => ({ next, return: async () => (await underlying().return?.()) ?? DONE }),
  };
}
