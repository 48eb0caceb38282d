import fc from 'fast-check';
import { expect, it } from 'vitest';
import { multipart, part } from '../../src/index.js';
import { bodyOf } from '../mime/writing.js';
import { check, optional, textOf } from './check.js';

it("a form part's usual header is the one that is written field by field", () => {
  const names = textOf([...'aZ .%;"\\é\r\n', '%22', '=?']);
  const options = fc.record({
    name: names,
    filename: optional(names),
    contentType: optional(fc.constantFrom('a/b', 'a/b; c=d')),
    contentId: optional(fc.constant('id')),
    disposition: optional(fc.constantFrom('form-data', 'inline')),
  });
  const contents = fc.constantFrom('text', Uint8Array.of(1));
  const written = (child) => bodyOf(multipart('form-data', [child], { boundary: 'b' }));
  return check(
    fc.asyncProperty(contents, options, async (content, given) => {
      // A head that has been edited never takes the fast path.
      const edited = part(content, given);
      edited.headers.set('X', 'y');
      edited.headers.delete('X');
      expect(await written(part(content, given))).toBe(await written(edited));
    }),
  );
});
