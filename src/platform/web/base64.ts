import { BASE64_DIGITS } from '../base64-digits.js';
import type { Platform } from '../seam.js';
import { instantiate } from '../wasm.js';
import { decodeUtf8 } from './charsets.js';
import { VECTOR_BASE64_CODE } from './vector-base64-code.js';

type Decoder = Platform['writeBase64'];
/** Browsers since 2025 have this native decoder. */
type Target = Uint8Array & { setFromBase64?(text: string): { written: number } };

/** A shorter piece is not worth compiling the vector decoder for, if there is a native one. */
const SHORTEST_VECTORED = 16 * 1024;

/** Set up on first use; false if that is not possible. */
let vectors: Decoder | false | undefined;

/** The native decoder takes a string, and making that costs as much as the vector decoder's whole work. */
export const writeBase64: Decoder = (digits, target: Target) => {
  const wantsVectors = digits.length >= SHORTEST_VECTORED || !target.setFromBase64;
  const decode = wantsVectors && (vectors ??= createVectorDecoder() ?? false);
  if (decode) return decode(digits, target);
  if (!target.setFromBase64) return decodePlainly(digits, target);
  try {
    return target.setFromBase64(decodeUtf8(digits)).written;
  } catch {
    return -1;
  }
};

/** Where `vector-base64.wat` writes: past its input and the zeros after that. */
const OUTPUT = 64 * 1024 + 32;

export function createVectorDecoder(): Decoder | undefined {
  const module = instantiate(VECTOR_BASE64_CODE);
  if (!module) return undefined;
  const { memory } = module;
  const { decode } = module.functions as { decode: (end: number, to: number) => number };
  return (digits, target) => {
    memory.fill(0, digits.length, digits.length + 32).set(digits);
    const decoded = memory.subarray(OUTPUT, decode(digits.length, OUTPUT));
    target.set(decoded);
    return decoded.length;
  };
}

export const decodePlainly: Decoder = (digits, target) => {
  let written = 0;
  // The leading bit reaches its place with the fourth digit.
  for (let at = 0, group = 1; at < digits.length; at++) {
    const digit = BASE64_DIGITS[digits[at] as number] as number;
    if (digit < 0 || (group = (group << 6) | digit) < 1 << 24) continue;
    target[written++] = group >> 16;
    target[written++] = group >> 8;
    target[written++] = group;
    group = 1;
  }
  return written;
};
