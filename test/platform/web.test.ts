import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import * as web from '../../src/platform/web.js';
import { createVectorDecoder, decodePlainly } from '../../src/platform/web/base64.js';
import { textOf } from '../properties/check.js';

const seeded = { seed: 1, numRuns: 200 };

describe('the web platform', () => {
  it('finds what Buffer finds', () => {
    const few = (minLength: number, maxLength: number) => fc.uint8Array({ max: 1, minLength, maxLength });
    const agrees = (bytes: Uint8Array, needle: Uint8Array, from: number) =>
      web.indexOfBytes(bytes, needle, from) === Buffer.from(bytes).indexOf(needle, from);
    fc.assert(fc.property(few(0, 40), few(1, 4), fc.nat(12), agrees), seeded);
  });

  it.each([
    ['with', globalThis.WebAssembly],
    ['without', undefined],
  ])('finds what Buffer finds in long content, %s WebAssembly', async (_how, webAssembly) => {
    vi.stubGlobal('WebAssembly', webAssembly);
    vi.resetModules();
    const search = await import('../../src/platform/web/search.js');
    // Around the end of the near search, and of each block after it.
    const places = fc.tuple(fc.constantFrom(0, 128, 4224, 20_608, 49_990), fc.integer({ min: -9, max: 9 }));
    const needles = fc.constantFrom('#', '\n#', '\n--#', `\n${'-'.repeat(130)}#`);
    fc.assert(
      fc.property(
        places,
        needles,
        fc.constantFrom('x', 'ab\n--'),
        fc.nat(3),
        ([place, shift], text, filler, from) => {
          const bytes = Buffer.alloc(50_000, filler);
          bytes.write(text, Math.max(0, place + shift));
          expect(search.indexOfBytes(bytes, Buffer.from(text), from)).toBe(bytes.indexOf(text, from));
          expect(search.indexOfByte(bytes, 0x23, from)).toBe(bytes.indexOf(0x23, from));
        },
      ),
      seeded,
    );
    vi.unstubAllGlobals();
  });

  it("borrows Node's encoders and streams where they are no globals, as under jsdom", async () => {
    const globals = { TextDecoder, TextEncoder, ReadableStream };
    for (const name of Object.keys(globals)) vi.stubGlobal(name, undefined);
    const borrowed = await import('../../src/platform/web/globals.js').finally(vi.unstubAllGlobals);
    expect({ ...borrowed }).toEqual(globals);
  });

  it('codes base64 as Buffer does, past the size of one call', () => {
    const bytes = Uint8Array.from({ length: 30_002 }, (_, at) => at * 7);
    const base64 = Buffer.from(bytes.subarray(1, -1)).toString('base64');
    expect(web.encodeBase64(bytes, 1, bytes.length - 1)).toBe(base64);

    const target = new Uint8Array(30_000);
    expect(web.writeBase64(Buffer.from(base64.replace(/.{76}/g, '$&\r\n')), target)).toBe(30_000);
    expect(Buffer.compare(target, bytes.subarray(1, -1))).toBe(0);
  });

  it.each([
    ['with vectors', createVectorDecoder()],
    ['plainly', decodePlainly],
  ])('decodes the whole groups of base64 %s, whatever stands among them', (_how, decode) => {
    const units = [...'AZaz09+/@[`{*,.:-_=\0\xc1\xff', '\r\n', 'bWltZXRyZWU', 'bWlt'];
    const everyByte = fc
      .uint8Array({ minLength: 300, maxLength: 600 })
      .map((bytes) => Buffer.from(bytes).toString('latin1'));
    const lines = fc
      .tuple(fc.base64String({ minLength: 200, maxLength: 400 }), fc.constantFrom(76, 72, 75, 64))
      .map(([text, width]) => text.replace(new RegExp(`.{${width}}`, 'g'), '$&\r\n'));
    const texts = fc.oneof(
      textOf(units, [2, 19], 30),
      everyByte,
      lines,
      fc.constant('bWltZXR\n'.repeat(8192)),
    );
    fc.assert(
      fc.property(texts, (text) => {
        const digits = text.replace(/[^a-z\d+/]/gi, '');
        const target = Buffer.alloc(text.length);
        const written = decode(Buffer.from(text, 'latin1'), target);
        expect(target.toString('base64', 0, written)).toBe(digits.slice(0, digits.length & ~3));
      }),
      seeded,
    );
  });

  it('makes the binary string that Buffer makes, whether or not the bytes are ASCII', () => {
    const units = ['a', '\r\n', '\0', '\xc3\xa9', '\xe9', '\xef\xbb\xbf', '\xef\xbf\xbd', '\xf0\x9f\x98\x80'];
    const tails = fc.constantFrom(0, 7, 8, 255, 300, 70_000);
    fc.assert(
      fc.property(textOf(units, [250], 3), tails, fc.nat(2), (text, tail, start) => {
        const bytes = Buffer.from(`12${text}${'z'.repeat(tail)}\xff`, 'latin1');
        const end = bytes.length - 1;
        expect(web.toBinary(bytes, start, end) === bytes.toString('latin1', start, end)).toBe(true);
      }),
      seeded,
    );
  });

  it('maps an extension to its type, and a type to its usual extension', () => {
    expect(['jpeg', 'constructor'].map(web.mediaTypeOfExtension)).toEqual(['image/jpeg', undefined]);
    expect(['image/jpeg', 'image/x-unknown'].map(web.extensionOfMediaType)).toEqual(['jpeg', undefined]);
  });
});
