import { allocate, encodeUtf8 } from '#platform';
import { byteAt, NO_BYTES, view } from '../../../mime/bytes/bytes.js';
import { charsetOf, decodeAnsi } from '../code-pages.js';

/** UTF-8 never has this byte. In the text it stands for a run, and the index of the run's code page follows it. */
const RUN_MARK = 0xff;
/** More than any document has. Further ones are read as unknown. */
const MOST_CODE_PAGES = 64;
/** In these, a NUL does not end a character or a shift. RTF is never written in them. */
const NOT_FOR_RUNS = /^(?:utf-(?:16|7)|iso-2022|hz)/;
const REPLACEMENT = 0xfffd;

/** Bytes that grow at their end. */
class ByteBuffer {
  bytes: Uint8Array;
  length = 0;

  constructor(size: number) {
    this.bytes = allocate(size);
  }

  add(byte: number): void {
    if (this.length === this.bytes.length) this.grow();
    this.bytes[this.length++] = byte;
  }

  grow(): void {
    const larger = allocate(2 * this.length + 256);
    larger.set(this.bytes);
    this.bytes = larger;
  }

  get content(): Uint8Array {
    return view(this.bytes, 0, this.length);
  }
}

/** The runs of bytes in one code page, with a NUL before each. */
interface Runs {
  readonly index: number;
  readonly charset: string | undefined;
  readonly buffer: ByteBuffer;
}

/**
 * Collects the text of RTF as UTF-8. Bytes in a code page are set aside, and each code page is decoded once at the
 * end, since a document may change between them at every character.
 */
export class Utf8Output {
  readonly #text: ByteBuffer;
  readonly #runs = new Map<number, Runs>();
  /** The text, or the runs of the code page whose run is open. */
  #target: ByteBuffer;
  #codePage = 0;
  #highSurrogate = 0;

  constructor(size: number) {
    this.#text = this.#target = new ByteBuffer(size);
  }

  /** The bytes from here on are in this code page. That goes for ASCII too, which may be half of a character. */
  useCodePage(codePage: number): void {
    if (codePage === this.#codePage && this.#target !== this.#text) return;
    const { index, buffer } = this.#runsOf(codePage);
    this.#text.add(RUN_MARK);
    this.#text.add(index);
    buffer.add(0);
    this.#target = buffer;
    this.#codePage = codePage;
  }

  /** A NUL is no text, and is left out. */
  addByte(byte: number): void {
    if (byte !== 0) this.#target.add(byte);
  }

  /** Adds the bytes from `start` for as long as `isPlain` marks them, and gives their end. Most text comes so. */
  addPlain(rtf: Uint8Array, start: number, isPlain: Uint8Array): number {
    const target = this.#target;
    if (target.length === target.bytes.length) target.grow();
    const { bytes } = target;
    const end = Math.min(rtf.length, start + bytes.length - target.length);
    let { length } = target;
    let at = start;
    for (let byte; at < end && isPlain[(byte = byteAt(rtf, at))]; at++) bytes[length++] = byte;
    target.length = length;
    return at;
  }

  /** Adds a unit of UTF-16, which ends any run. A character beyond U+FFFF comes as two. */
  addUnit(unit: number): void {
    const high = this.#highSurrogate;
    this.#target = this.#text;
    this.#highSurrogate = unit >> 10 === 0x36 ? unit : 0;
    if (unit >> 10 === 0x37)
      this.#addCodePoint(high ? 0x10000 + ((high & 0x3ff) << 10) + (unit & 0x3ff) : REPLACEMENT);
    else if (unit < 0x80) this.addByte(unit);
    else if (!this.#highSurrogate) this.#addCodePoint(unit);
  }

  end(): Uint8Array {
    const text = this.#text.content;
    if (this.#runs.size === 0) return text;
    const decoded = Array.from(this.#runs.values(), ({ charset, buffer }) =>
      encodeUtf8(decodeAnsi(buffer.content, charset ? [charset] : [])),
    );
    return withRuns(text, decoded);
  }

  #runsOf(wanted: number): Runs {
    const codePage = this.#runs.has(wanted) || this.#runs.size < MOST_CODE_PAGES ? wanted : 0;
    let runs = this.#runs.get(codePage);
    if (!runs) {
      const label = charsetOf(codePage);
      const charset = label && !NOT_FOR_RUNS.test(label) ? label : undefined;
      this.#runs.set(codePage, (runs = { index: this.#runs.size, charset, buffer: new ByteBuffer(0) }));
    }
    return runs;
  }

  #addCodePoint(code: number): void {
    const following = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    this.#text.add(((0xff80 >> following) & 0xff) | (code >> (6 * following)));
    for (let left = following - 1; left >= 0; left--) this.#text.add(0x80 | ((code >> (6 * left)) & 0x3f));
  }
}

/** `text` with the next run of a code page in the place of each mark. */
function withRuns(text: Uint8Array, decoded: readonly Uint8Array[]): Uint8Array {
  const output = allocate(decoded.reduce((size, { length }) => size + length, text.length));
  const positions = decoded.map(() => 0);
  let written = 0;
  for (let at = 0; at < text.length; at++) {
    const byte = byteAt(text, at);
    if (byte !== RUN_MARK) {
      output[written++] = byte;
      continue;
    }
    const index = byteAt(text, ++at);
    const runs = decoded[index] ?? NO_BYTES;
    let from = (positions[index] ?? 0) + 1;
    while (from < runs.length && runs[from] !== 0) output[written++] = byteAt(runs, from++);
    positions[index] = from;
  }
  return view(output, 0, written);
}
