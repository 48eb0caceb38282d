import { describe, expect, it } from 'vitest';
import { form, multipart, parseSync, part, serializeBody } from '../../../../src/index.js';
import { bodyOf, expectError, itOnNode, messageOf, utf8, viaBody, viaMessage } from '../../writing.js';

const ENCODINGS = ['utf8', 'rfc2231', 'utf8+rfc2231', 'rfc2047', 'both'];
const tree = (subtype, filename) =>
  multipart(
    subtype,
    [part('x', { name: subtype === 'form-data' ? 'f' : undefined, filename, contentType: 'a/b' })],
    { boundary: 'b' },
  );
const headOf = (written) => written.split('--b\r\n')[1].split('\r\n\r\n')[0].split('\r\n');

describe('by default', () => {
  it('a form has the raw name in quotes, with three escapes, and never filename*', async () => {
    expect(headOf(await bodyOf(tree('form-data', '中文"\r\n%.txt')))).toEqual([
      utf8('Content-Disposition: form-data; name="f"; filename="中文%22%0D%0A%.txt"'),
      'Content-Type: a/b',
    ]);
  });

  it('a mail has one filename*, and a word for a name', async () => {
    expect(headOf(await messageOf(tree('mixed', '中文')))).toEqual([
      "Content-Disposition: attachment; filename*=utf-8''%E4%B8%AD%E6%96%87",
      'Content-Type: a/b; name="=?utf-8?B?5Lit5paH?="',
    ]);
  });

  it('an HTTP body has one filename*, and its Content-Type as it was given', async () => {
    expect(headOf(await bodyOf(tree('related', '中文')))).toEqual([
      "Content-Disposition: attachment; filename*=utf-8''%E4%B8%AD%E6%96%87",
      'Content-Type: a/b',
    ]);
  });

  it('a download has the same, whether it was built or read', () => {
    const read = parseSync('Content-Type: a/b\r\nContent-Disposition: attachment; filename=中文\r\n\r\nx');
    for (const file of [read, part('x', { filename: '中文', contentType: 'a/b' })]) {
      expect(serializeBody(file).headers).toMatchObject({
        'content-disposition': "attachment; filename*=utf-8''%E4%B8%AD%E6%96%87",
        'content-type': 'a/b',
      });
    }
  });

  it("a form's file in a mixed body has the raw name first, and then filename*", async () => {
    const written = await bodyOf(form({ f: new File(['x'], '中文', { type: 'a/b' }) }, { subtype: 'mixed' }));
    expect(written).toContain(
      utf8(
        `form-data; name="f"; filename="中文"; filename*=utf-8''%E4%B8%AD%E6%96%87\r\nContent-Type: a/b\r\n`,
      ),
    );
  });

  it('a body keeps a long name in one piece, on one line', async () => {
    const [disposition, type, ...rest] = headOf(await bodyOf(tree('mixed', '中'.repeat(100))));
    expect(disposition).toBe(`Content-Disposition: attachment; filename*=utf-8''${'%E4%B8%AD'.repeat(100)}`);
    expect(type).toBe('Content-Type: a/b');
    expect(rest).toEqual([]);
  });

  it('a message has a long name in numbered sections of whole characters', async () => {
    const lines = headOf(await messageOf(tree('mixed', '中😀'.repeat(40))));
    const sections = lines.flatMap((line) => [...line.matchAll(/filename\*(\d+)\*=(?:utf-8'')?([^;]*)/g)]);
    expect(sections.map(([, number]) => Number(number))).toEqual([...sections.keys()]);
    expect(sections.map(([, , value]) => decodeURIComponent(value)).join('')).toBe('中😀'.repeat(40));
    expect(lines.filter((line) => line.length > 78)).toEqual([]);
  });
});

describe('each encoding', () => {
  it.each(ENCODINGS)('leaves an ASCII name plain: %s', async (filenameEncoding) => {
    expect(headOf(await bodyOf(tree('mixed', 'a "b"\\.txt'), { filenameEncoding }))).toEqual([
      'Content-Disposition: attachment; filename="a \\"b\\"\\\\.txt"',
      'Content-Type: a/b',
    ]);
  });

  const spellings = [
    ['utf-8', '中文', 'utf8', utf8('filename="中文"'), ''],
    ['utf-8', '中文', 'rfc2231', "filename*=utf-8''%E4%B8%AD%E6%96%87", ''],
    ['utf-8', '中文', 'rfc2047', 'filename="=?utf-8?B?5Lit5paH?="', ''],
    ['utf-8', '中文', 'both', "filename*=utf-8''%E4%B8%AD%E6%96%87", '; name="=?utf-8?B?5Lit5paH?="'],
    ['iso-8859-1', 'Größenangaben', 'rfc2047', 'filename="=?iso-8859-1?Q?Gr=F6=DFenangaben?="', ''],
    ['GBK', '中文', 'utf8', 'filename="\xd6\xd0\xce\xc4"', ''],
    ['GBK', '中文', 'rfc2231', "filename*=GBK''%D6%D0%CE%C4", ''],
    ['GBK', '中文', 'rfc2047', 'filename="=?GBK?B?1tDOxA==?="', ''],
    ['GBK', '中文', 'both', "filename*=GBK''%D6%D0%CE%C4", '; name="=?GBK?B?1tDOxA==?="'],
    ['ISO-2022-JP', '日本', 'rfc2047', 'filename="=?ISO-2022-JP?B?GyRCRnxLXBsoQg==?="', ''],
    ['ISO-2022-JP', '日本', 'rfc2231', "filename*=ISO-2022-JP''%1B$BF|K%5C%1B%28B", ''],
  ];
  for (const [filenameCharset, filename, filenameEncoding, parameter, name] of spellings) {
    const test = /^(?:utf-8|iso-8859-1)$/.test(filenameCharset) ? it : itOnNode;
    test(`spells a name as ${filenameEncoding} in ${filenameCharset}`, async () => {
      const options = { filenameEncoding, filenameCharset };
      expect(headOf(await bodyOf(tree('mixed', filename), options))).toEqual([
        `Content-Disposition: attachment; ${parameter}`,
        `Content-Type: a/b${name}`,
      ]);
      expect(headOf(await bodyOf(tree('form-data', filename), options))).toEqual([
        `Content-Disposition: form-data; name="f"; ${parameter}`,
        `Content-Type: a/b${name}`,
      ]);
    });
  }

  const charsets = {
    gbk: '中文',
    big5: '許功蓋',
    shift_jis: '表ソ',
    'euc-kr': '한글',
    'iso-2022-jp': '日本あ',
    'koi8-r': 'Отчёт',
    'utf-16': '中😀',
    'utf-7': '中é+',
  };
  itOnNode.each(Object.entries(charsets))(
    'reads back from a long name in %s',
    async (filenameCharset, word) => {
      const filename = `${word} a`.repeat(30);
      for (const filenameEncoding of ['rfc2231', 'rfc2047', 'both']) {
        for (const via of [viaBody, viaMessage]) {
          const [child] = (await via(tree('mixed', filename), { filenameEncoding, filenameCharset }))
            .children;
          expect(child.filename).toBe(filename);
          if (filenameEncoding === 'both') expect(child.parameters.get('name')).toBe(filename);
        }
      }
    },
  );

  itOnNode('returns to ASCII at the end of each ISO-2022-JP word', async () => {
    const options = { filenameEncoding: 'rfc2047', filenameCharset: 'iso-2022-jp' };
    const words = [
      ...(await messageOf(tree('mixed', '日本'.repeat(30)), options)).matchAll(/\?B\?(.*?)\?=/g),
    ];
    expect(words.length).toBeGreaterThan(1);
    for (const [, digits] of words)
      expect(atob(digits).replaceAll('\x1b', '^')).toMatch(/^\^\$B(?:F\||K\\)+\^\(B$/);
  });

  itOnNode('returns to ASCII at the end of each ISO-2022-JP section', async () => {
    const options = { filenameEncoding: 'rfc2231', filenameCharset: 'iso-2022-jp' };
    const values = (await messageOf(tree('mixed', '日'.repeat(60)), options)).match(
      /(?<=\*\d\*=|'')%[^;\r]*/g,
    );
    expect(values.length).toBeGreaterThan(1);
    for (const value of values) expect(value).toMatch(/^%1B\$B(?:F\|)+%1B%28B$/);
  });

  it.each(ENCODINGS)('refuses a character that the charset lacks: %s', (filenameEncoding) =>
    expectError(
      () => bodyOf(tree('mixed', '中'), { filenameEncoding, filenameCharset: 'iso-8859-1' }),
      'unencodable',
    ),
  );

  it.each(ENCODINGS)(
    'escapes line ends, NUL and what looks like an encoded word: %s',
    async (filenameEncoding) => {
      for (const filename of ['a\r\nB: c', 'a\0', '=?utf-8?B?5Lit?=']) {
        expect((await viaBody(tree('mixed', filename), { filenameEncoding })).children[0].filename).toBe(
          filename,
        );
      }
    },
  );
});

describe("the browsers' form", () => {
  it.each([
    ['a%22b', 'a"b'],
    ['a\\\\b', 'a\\b'],
    ['=?utf-8?B?5Lit?=', '中'],
  ])('is ambiguous about %s, as the other encodings are not', async (filename, misread) => {
    const read = async (filenameEncoding) =>
      (await viaBody(tree('form-data', filename), { filenameEncoding })).children[0].filename;
    expect(await Promise.all(ENCODINGS.map(read))).toEqual([misread, filename, filename, filename, filename]);
  });

  it('cannot be folded, so in a message a name that no line holds is refused', () =>
    expectError(() => messageOf(tree('form-data', 'é'.repeat(500))), 'invalid-header', /998/));

  it('cannot carry a NUL', () =>
    expectError(() => bodyOf(tree('form-data', 'a\0')), 'invalid-header', /NUL/));
});
