import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { multipart, parseForm, serializeBody, streamForm, urlEncoded } from '../../src/index.js';
import { inChunks, isWeb, latin1, posted, rowsOf } from './bodies.js';
import { serve } from './loopback.js';

const TYPE = 'application/x-www-form-urlencoded';
const read = async (body, options?, type = TYPE) => rowsOf(await parseForm(posted(body, type), options));

describe('reading urlencoded', () => {
  it('agrees with URLSearchParams, wherever the chunks end', async () => {
    const piece = fc.constantFrom(
      'a',
      'g',
      '=',
      '&',
      '+',
      '%',
      '%2',
      '%41',
      '%26',
      '%3D',
      '%C3%BC',
      '%0D%0A',
    );
    const property = fc.asyncProperty(
      fc.array(piece),
      fc.integer({ min: 1, max: 9 }),
      async (pieces, size) => {
        const text = pieces.join('');
        const expected = [...new URLSearchParams(text)];
        expect(await read(inChunks(latin1(text), size))).toEqual(expected);
        expect(await rowsOf(streamForm(posted(inChunks(latin1(text), size), TYPE)))).toEqual(expected);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 300 });
  });

  it('takes the charset from the type, from _charset_ or from the option', async () => {
    const pair = '%D6%D0=%CE%C4';
    expect(await read(pair, {}, `${TYPE}; charset=GBK`)).toEqual([['中', '文']]);
    expect(await read(pair, { charset: 'gbk' })).toEqual([['中', '文']]);
    expect(await read(`${pair}&_charset_=gbk`)).toEqual([
      ['中', '文'],
      ['_charset_', 'gbk'],
    ]);
  });

  it.each([
    ['maxParts', 'a&b&c', 'a&b&c&d'],
    ['maxParts', '&&&', '&&&&'],
    ['maxFieldBytes', 'a=%41%42%43', 'a=1234'],
    ['maxPartBytes', 'a=123', 'a=1234'],
    ['maxHeaderBytes', 'abc=1', 'abcd=1'],
    ['maxTotalBytes', 'a=1', 'a=12'],
  ])('holds to %s: %s fits in 3, and %s does not', async (limit, fits, exceeds) => {
    const options = { limits: { [limit]: 3 } };
    await read(fits, options);
    await expect(read(exceeds, options)).rejects.toMatchObject({
      status: 413,
      message: expect.stringContaining(limit),
    });
  });

  it('rejects a body that is shorter than its Content-Length', async () => {
    const source = { headers: { 'content-type': TYPE, 'content-length': '9' }, body: 'a=10' };
    await expect(rowsOf(streamForm(source))).rejects.toMatchObject({ code: 'truncated' });
  });

  it('gives parts that can be sent on as form-data', async () => {
    const payload = serializeBody(multipart('form-data', streamForm(posted('a=1&%C3%BC=x+y', TYPE))));
    expect([...(await payload.toResponse().formData())]).toEqual([
      ['a', '1'],
      ['ü', 'x y'],
    ]);
  });
});

describe('urlEncoded', () => {
  it('writes what URLSearchParams writes', () => {
    const text = fc.string({ unit: 'binary' });
    const property = fc.property(fc.array(fc.tuple(fc.string(), text)), (pairs) => {
      expect(urlEncoded(pairs).textSync()).toBe(new URLSearchParams(pairs).toString());
    });
    fc.assert(property, { seed: 1 });
  });

  it('repeats the name for a list, skips null, and writes an object as JSON', () => {
    const entity = urlEncoded({ a: [1, null, true], b: null, c: { d: 1 }, e: new Date(0) });
    expect(entity.textSync()).toBe('a=1&a=true&c=%7B%22d%22%3A1%7D&e=1970-01-01T00%3A00%3A00.000Z');
    expect(serializeBody(entity).headers['content-type']).toBe(TYPE);
  });

  it.each([[new Blob(['x'])], [latin1('x')], [{ inner: latin1('x') }], [() => []]])(
    'refuses the file %o',
    (f) => {
      expect(() => urlEncoded({ f })).toThrow(/"f" holds a file/);
    },
  );

  it.skipIf(isWeb)('reaches a server in a legacy charset', async () => {
    const entity = urlEncoded({ 名: '中文' }, { charset: 'gbk' });
    const { url } = await serve(async (request) => [
      request.headers['content-type'],
      await (await parseForm(request)).toObject(),
    ]);
    const response = await fetch(url, serializeBody(entity).toRequestInit());
    expect(await response.json()).toEqual([`${TYPE}; charset=gbk`, { 名: '中文' }]);
    expect(Buffer.from(entity.bytesSync()).toString()).toBe('%C3%FB=%D6%D0%CE%C4');
  });

  it.skipIf(isWeb)('escapes every byte of a character that is not ASCII', () => {
    const bytes = urlEncoded({ a: 'xテ y' }, { charset: 'shift_jis' }).bytesSync();
    expect(Buffer.from(bytes).toString()).toBe('a=x%83%65+y');
  });

  it('refuses a character that the charset lacks', () => {
    expect(() => urlEncoded({ a: '中' }, { charset: 'iso-8859-1' })).toThrow(/has no "中"/);
  });
});
