import { describe, expect, it } from 'vitest';
import { compareStream, compareTree } from '../../../rfc-fixtures/compare.js';
import { loadFixtures } from '../../../rfc-fixtures/load.js';
import { parse, parseSync, streamParts } from '../../../src/index.js';

const fixtures = loadFixtures();

describe('the RFC fixtures', () => {
  it.each(fixtures)(
    '$id ($fixture.section) reads the same at every split point',
    async ({ bytes, fixture }) => {
      const options = { contentType: fixture.contentType };
      expect(await compareTree(parseSync(bytes, options), fixture)).toEqual([]);
      for (let at = 0; at <= bytes.length; at++) {
        const chunks = [bytes.subarray(0, at), bytes.subarray(at)];
        expect(await compareTree(await parse(chunks, options), fixture), `split at ${at}`).toEqual([]);
        expect(await compareStream(streamParts(chunks, options), fixture), `split at ${at}`).toEqual([]);
      }
    },
  );

  it('cover each RFC', () => {
    const covered = new Set(fixtures.map(({ id }) => Number(id.slice(3, 7))));
    expect([...covered]).toEqual([2045, 2046, 2047, 2183, 2231, 2387, 2557, 6532, 7578]);
  });

  it('are compared in shape, content and defects', async () => {
    const root = parseSync('Content-Disposition: inline;\r\n\r\nebb');
    expect(await compareTree(root, { tree: { text: 'flow' } })).toEqual([
      '[] disposition: expected undefined, got "inline"',
      '[] text: expected "flow", got "ebb"',
      'defects: expected [], got ["invalid-parameter"]',
    ]);
    expect(await compareTree(root, { tree: { children: [{}] } })).toEqual([
      'paths: expected [[],[0]], got [[]]',
    ]);
  });
});
