import { describe, expect, it } from 'vitest';
import { parse, parseForm, streamForm, streamParts } from '../../src/index.js';
import { rowsOf } from './bodies.js';

function formData(...entries) {
  const data = new FormData();
  for (const [name, value] of entries) data.append(name, value);
  return data;
}

describe('a FormData as a source', () => {
  it.each([
    ['parse', async (data) => (await parse(data, { strict: true })).children],
    ['streamParts', streamParts],
    ['parseForm', parseForm],
    ['streamForm', streamForm],
  ])('gives %s its names and values as they are', async (_reader, read) => {
    const odd = 'März "a"\r\n\\\\b\\';
    const data = formData(
      ['_charset_', 'shift_jis'],
      [odd, '\ufeff报告\nb\r'],
      ['', ''],
      ['f', new File(['x\r'], odd)],
    );
    const rows = [
      ['_charset_', 'shift_jis'],
      [odd, '\ufeff报告\nb\r'],
      ['', ''],
      ['f', odd, 'x\r'],
    ];
    expect(await rowsOf(await read(data))).toEqual(rows);
  });

  it('may be empty, or have a file input that was left empty', async () => {
    expect([...(await parseForm(formData()))]).toEqual([]);
    expect([...(await parseForm(formData(['a', new File([], '')]), { files: {} }))]).toEqual([]);
  });

  it('is held to the rules and the limits', async () => {
    const data = formData(['a', new File(['x'.repeat(1000)], 'a', { type: 'image/png' })]);
    await expect(parseForm(data, { files: { a: { accept: 'text/*' } } })).rejects.toMatchObject({
      status: 415,
    });
    await expect(parseForm(data, { maxTotalBytes: 999 })).rejects.toMatchObject({ limit: 'maxTotalBytes' });
  });
});
