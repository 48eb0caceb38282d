import { describe, expect, it } from 'vitest';
import { parseSync } from '../../../../src/index.js';
import { mixed, read } from '../../reading.js';
import { messageOf } from '../../writing.js';

const BASE64 = 'Content-Transfer-Encoding: base64\r\n';

describe('a last header line that is no field', () => {
  it.each(['X-Filter Result: clean', 'filename="a.pdf"', 'no field\r\n\tand more\r\nnor this'])(
    'is skipped if it cannot be base64: %j',
    async (line) => {
      const entity = `${BASE64}${line}\r\n\r\nYWJj`;
      for (const input of [entity, entity.replaceAll('\r', ''), mixed([entity])]) {
        const { root, contents, codes } = await read(input);
        expect([contents, new Set(codes)]).toEqual([['abc'], new Set(['invalid-header-line'])]);
        expect(await messageOf(root)).toBe(input);
      }
    },
  );

  it.each([
    ['base64', `${BASE64}YWJj\r\n\r\nYWJj`, 'abcabc'],
    ['damaged base64', `${BASE64}*${'YWJj'.repeat(10)}\r\n\r\n`, 'abc'.repeat(10)],
    ['followed by no blank line', `${BASE64}Y W J j\r\n`, 'abc'],
    [
      'text',
      'Content-Transfer-Encoding: quoted-printable\r\nDear Ann: hi\r\n\r\nBo',
      'Dear Ann: hi\r\n\r\nBo',
    ],
  ])('starts the body if it is %s', async (_rule, input, content) => {
    const { contents, codes } = await read(input);
    expect([contents, codes[0]]).toEqual([[content], 'missing-blank-line']);
  });

  it('stays through an edit, unless that would make it content', async () => {
    const input = `${BASE64}no field\r\n\r\nYWJj`;
    const root = parseSync(input);
    root.headers.prepend('A', 'b');
    expect(await messageOf(root)).toBe(`A: b\r\n${input}`);
    root.headers.delete('content-transfer-encoding');
    expect(await messageOf(root)).toBe('A: b\r\n\r\nabc');
  });
});
