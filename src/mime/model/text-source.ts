import { encodeUtf8 } from '#platform';
import { type ByteSource, iterate } from '../bytes/byte-source.js';
import { isAscii } from '../bytes/bytes.js';
import { encodeText, UTF_8 } from '../charsets/charsets.js';

/** A string, encoded when its bytes are first needed. */
export class TextSource implements ByteSource {
  readonly replayable = true;
  readonly text: string;
  readonly charset: string;
  #chunks: [Uint8Array] | undefined;

  constructor(text: string, charset: string) {
    this.text = text;
    this.charset = charset;
    // So that a character which the charset lacks is reported to the call that brought it.
    if (charset !== UTF_8) this.#chunks = [encodeText(text, charset)];
  }

  get chunks(): readonly [Uint8Array] {
    return (this.#chunks ??= [encodeUtf8(this.text)]);
  }

  /** The text, if it is its own bytes already. */
  get asciiText(): string | undefined {
    return this.charset === UTF_8 && isAscii(this.text) ? this.text : undefined;
  }

  get size(): number {
    return this.chunks[0].length;
  }

  open(): AsyncIterable<Uint8Array> {
    return iterate(this.chunks);
  }
}
