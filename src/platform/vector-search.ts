import { VECTOR_SEARCH_CODE } from './vector-search-code.js';

/** As much of WebAssembly as is used here. Node's type declarations lack it, and so does Node under `--jitless`. */
declare const WebAssembly: {
  Module: new (code: Uint8Array) => object;
  Instance: new (module: object) => { exports: Exports };
};

interface Exports {
  memory: { buffer: ArrayBuffer };
  find: (at: number, end: number, length: number) => number;
}

/** Addresses in the module's memory. Its main loop reads from one byte past `CONTENT`, which is aligned. */
const MASK = 128;
const CONTENT = 5 * 64 - 1;
const BLOCK_BYTES = 64 * 1024;

/** Runs `vector-search.wat`, which sees only its own memory, so content is copied there a block at a time. */
export class VectorSearch {
  readonly #memory: Uint8Array;
  readonly #find: Exports['find'];
  #needle: Uint8Array | undefined;

  /** Undefined where the runtime has no WebAssembly, no vectors, or no address space to spare. */
  static create(): VectorSearch | undefined {
    try {
      const code = Uint8Array.from(atob(VECTOR_SEARCH_CODE), (byte) => byte.charCodeAt(0));
      return new VectorSearch(new WebAssembly.Instance(new WebAssembly.Module(code)).exports);
    } catch {
      return undefined;
    }
  }

  private constructor({ memory, find }: Exports) {
    this.#memory = new Uint8Array(memory.buffer);
    this.#find = find;
  }

  indexOf(bytes: Uint8Array, needle: Uint8Array, from: number): number {
    if (needle !== this.#needle) {
      this.#memory.set(needle);
      this.#memory.fill(0xff, MASK, MASK + needle.length).fill(0, MASK + needle.length, CONTENT);
      this.#needle = needle;
    }
    for (let at = from; at + needle.length <= bytes.length; at += BLOCK_BYTES) {
      // Blocks overlap, so that every match is whole in one of them.
      const length = Math.min(bytes.length - at, BLOCK_BYTES + needle.length - 1);
      const block =
        length === bytes.length ? bytes : new Uint8Array(bytes.buffer, bytes.byteOffset + at, length);
      this.#memory.set(block, CONTENT);
      const end = CONTENT + length - needle.length + 1;
      const found = this.#find(CONTENT, end, needle.length);
      if (found < end) return at + found - CONTENT;
    }
    return -1;
  }
}
