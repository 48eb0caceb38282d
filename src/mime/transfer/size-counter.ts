import { countBase64Digits, indexOfByte } from '#platform';
import { EQUALS, slices, view } from '../bytes/bytes.js';
import { ignoreDefects } from '../defects.js';
import type { Codec } from './codec.js';
import { createDecoder } from './encodings.js';

/** Decoded at a time, since the output is only counted. */
const MEASURED_BYTES = 256 * 1024;
const ZERO_DIGIT = 0x41;

/**
 * Finds how many bytes transfer-encoded content decodes to. Up to its padding, base64 has three for every four digits
 * whatever stands between them, so those are only counted. All else is decoded. Measuring records no defect.
 */
export class SizeCounter {
  #decoder: Codec | undefined;
  #digits = 0;
  #decoded = 0;

  /** For an encoding that `needsDecoding`. */
  constructor(encoding: string) {
    if (encoding !== 'base64') this.#decoder = createDecoder(encoding, ignoreDefects);
  }

  add(chunks: readonly Uint8Array[]): this {
    for (const slice of slices(chunks, MEASURED_BYTES)) {
      if (this.#decoder) this.#decoded += this.#decoder.write(slice).length;
      else this.#addBase64(slice);
    }
    return this;
  }

  /** The size of all that was added. */
  end(): number {
    return Math.floor((this.#digits * 3) / 4) + this.#decoded + (this.#decoder?.end().length ?? 0);
  }

  #addBase64(text: Uint8Array): void {
    const padding = indexOfByte(text, EQUALS, 0);
    this.#digits += countBase64Digits(padding < 0 ? text : view(text, 0, padding));
    if (padding < 0) return;
    // The decoder takes over at the start of the unfinished group. Which digits that has makes no difference.
    const group = new Uint8Array(this.#digits % 4).fill(ZERO_DIGIT);
    this.#digits -= group.length;
    this.#decoder = createDecoder('base64', ignoreDefects);
    this.add([group, view(text, padding, text.length)]);
  }
}
