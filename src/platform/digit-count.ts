import { BASE64_DIGITS } from './base64-digits.js';
import { DIGIT_COUNT_CODE } from './digit-count-code.js';
import type { Platform } from './seam.js';
import { instantiate } from './wasm.js';

type Count = Platform['countBase64Digits'];

/** A shorter text is not worth compiling the vector count for. */
const SHORTEST_VECTORED = 16 * 1024;
/** The module sees only its own memory. A block of this size is still in the cache when it has been copied there. */
const BLOCK_BYTES = 16 * 1024;

/** Set up on first use; false if that is not possible. */
let vectors: Count | false | undefined;

export const countBase64Digits: Count = (text) => {
  if (text.length >= SHORTEST_VECTORED) vectors ??= createVectorCount() ?? false;
  return vectors ? vectors(text) : countPlainly(text);
};

function createVectorCount(): Count | undefined {
  const module = instantiate(DIGIT_COUNT_CODE);
  if (!module) return undefined;
  const { memory } = module;
  const { count } = module.functions as { count: (end: number) => number };
  return (text) => {
    let digits = 0;
    for (let at = 0; at < text.length; at += BLOCK_BYTES) {
      const block = text.subarray(at, at + BLOCK_BYTES);
      memory.fill(0, block.length, block.length + 16).set(block);
      digits += count(block.length);
    }
    return digits;
  };
}

function countPlainly(text: Uint8Array): number {
  let digits = 0;
  for (let at = 0; at < text.length; at++) if ((BASE64_DIGITS[text[at] as number] as number) >= 0) digits++;
  return digits;
}
