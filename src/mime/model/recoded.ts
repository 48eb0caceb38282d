// Content that is made from other content.
import { type ByteSource, MemorySource } from '../bytes/byte-source.js';
import { LF } from '../bytes/bytes.js';
import type { Body } from './body.js';
import type { Head } from './head.js';
import type { Codec } from '../transfer/codec.js';
import { codeAll, codeStream, needsDecoding } from '../transfer/encodings.js';
import { crlfEncoder } from '../transfer/line-ends.js';

/** A body without its transfer encoding. Damage in it is reported to its head, as on any other read. */
export function decoded({ content, encoding }: Body, head: Head): ByteSource {
  return needsDecoding(encoding)
    ? through(content, () => head.decoder(encoding), content.decodedSize)
    : content;
}

/** The same bytes with CRLF for each bare LF. */
export function withCrlf(source: ByteSource): ByteSource {
  return through(source, () => crlfEncoder(LF));
}

/** Content in memory is converted at once, so that its size is known. A stream is converted as it is read. */
export function through(source: ByteSource, createCodec: () => Codec, size?: number): ByteSource {
  if (source.chunks) return new MemorySource(codeAll(createCodec(), source.chunks));
  return {
    size,
    replayable: source.replayable,
    chunks: undefined,
    start() {
      const start = source.start?.();
      return start && createCodec().write(start);
    },
    open: () => codeStream(createCodec(), source.open()),
    release: () => source.release?.(),
  };
}
