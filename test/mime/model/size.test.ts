import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parse, parseSync, part } from '../../../src/index.js';
import { check, chunkings, textOf } from '../../properties/check.js';
import { bytesOf, encoded, mixed } from '../reading.js';

const store = {
  threshold: 0,
  async create() {
    const chunks: Uint8Array[] = [];
    return {
      append: async (chunk: Uint8Array) => void chunks.push(chunk.slice()),
      finish: async () => undefined,
      async *read() {
        yield* chunks;
      },
      dispose: async () => undefined,
    };
  },
};

describe('the size of transfer-encoded content', () => {
  const LINE = `${'QUJD'.repeat(19)}\r\n`;
  const texts = textOf([LINE, LINE, ...'Az09+/=-_ *\n\xff', '==\r\n', '=41', '\r\nThanks\r\n'], [2, 3, 300]);

  it.each(['base64', 'quoted-printable'])(
    'is exact in %s, in a store or not, whatever the damage',
    async (encoding) => {
      await check(
        fc.asyncProperty(texts, chunkings, async (text, cut) => {
          const input = bytesOf(mixed([encoded(encoding, text)], 'edge'));
          const [inMemory] = parseSync(input).children;
          const [stored] = (await parse(cut(input), { store })).children;
          const sizes = [inMemory.size, stored.size, part(stored).size];
          expect(stored.defects).toEqual([]);
          expect(sizes).toEqual(sizes.map(() => inMemory.bytesSync().length));
        }),
        100,
      );
    },
  );

  it('counts the 64 digits among all bytes, and no others', () => {
    const others = String.fromCharCode(...Array(256).keys()).replace('=', '');
    expect(parseSync(bytesOf(encoded('base64', others.repeat(100)))).size).toBe(4800);
  });

  it.each([
    [encoded('x-uuencode', 'begin 644 a\n#86)C\n`\nend\n'), 3],
    [`Content-Type: message/global\r\n${encoded('base64', btoa('A: b\r\n\r\nc'))}`, 9],
  ])('is known for the stored %j', async (input, size) => {
    expect((await parse([bytesOf(input)], { store })).size).toBe(size);
  });
});
