import fc from 'fast-check';
import { expect, it } from 'vitest';
import { LineIndex } from '../../src/cli/line-index.js';

it('gives the line that counting line feeds gives', () => {
  const chunk = fc.string({ unit: fc.constantFrom('a', '\n', 'bb\n') });
  const property = fc.property(fc.array(chunk), (chunks) => {
    const index = new LineIndex();
    for (const piece of chunks) index.add(Buffer.from(piece));
    const text = chunks.join('');
    for (let offset = 0; offset <= text.length; offset++) {
      expect(index.lineAt(offset)).toBe(text.slice(0, offset).split('\n').length);
    }
  });
  fc.assert(property, { seed: 1 });
});
