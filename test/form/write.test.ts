import { Readable } from 'node:stream';
import { describe, expect, it, vi } from 'vitest';
import { form, parseForm, parseSync, part, serializeBody, streamForm } from '../../src/index.js';
import { field, file, formOf, isWeb, latin1, rowsOf } from './bodies.js';

/** What Node's own parser makes of the form. */
async function received(values, options?) {
  const rows: unknown[][] = [];
  for (const [name, value] of await serializeBody(form(values, options)).toResponse().formData()) {
    rows.push(typeof value === 'string' ? [name, value] : [name, value.name, await value.text()]);
  }
  return rows;
}

/** The body with one byte in each character, and `B` for its boundary. */
async function wire(entity) {
  const payload = serializeBody(entity);
  const [, boundary] = /boundary=([\w-]+)/.exec(payload.headers['content-type'])!;
  return Buffer.from(await payload.bytes())
    .toString('latin1')
    .replaceAll(boundary, 'B');
}

const photo = (name) => new File([`<${name}>`], name, { type: 'image/png' });
const photoRow = (fieldName, name) => [fieldName, name, `<${name}>`];

describe('form', () => {
  it('writes a field with no type, an object as JSON, and a filename as raw UTF-8', async () => {
    const body = await wire(
      form({ n: 1, user: { a: [1] }, f: new File(['x'], '中.png', { type: 'image/png' }) }),
    );
    const json = field('user', '{"a":[1]}', 'Content-Type: application/json');
    const expected = formOf(
      field('n', '1'),
      json,
      file('f', '\xe4\xb8\xad.png', 'x', 'Content-Type: image/png'),
    );
    expect(body).toBe(expected.body.toString('latin1'));
  });

  it.each([
    ['an empty string', '', ['']],
    ['zero and false', [0, false], ['0', 'false']],
    ['a bigint', 2n ** 64n, ['18446744073709551616']],
    ['a date', new Date(Date.UTC(2024, 1, 29, 12)), ['2024-02-29T12:00:00.000Z']],
    ['a list of dates', [new Date(0), new Date(1)], ['1970-01-01T00:00:00.000Z', '1970-01-01T00:00:00.001Z']],
    ['a URL', new URL('https://example.org/a'), ['https://example.org/a']],
    ['an object that stands for a string', { toJSON: () => '1.50' }, ['1.50']],
    ['null', null, []],
    ['undefined', undefined, []],
    ['an empty list', [], []],
    ['a list with gaps', ['a', null, 'b'], ['a', 'b']],
    ['a Set', new Set(['a', 'b']), ['a', 'b']],
    ['a list of objects', [{ a: 1 }, null, { b: 2 }], ['[{"a":1},null,{"b":2}]']],
    ['a mixed list', ['a', { b: 2 }], ['a', '{"b":2}']],
    ['a Map and a Set inside JSON', { m: new Map([['k', new Set([1])]]) }, ['{"m":{"k":[1]}}']],
    ['an object with a method', { a: 1, next() {} }, ['{"a":1}']],
    ['only what toJSON shows', { secret: photo('p'), toJSON: () => ({ a: 1 }) }, ['{"a":1}']],
  ])('writes %s', async (_what, value, texts) => {
    expect(await received({ v: value, end: '.' })).toEqual([
      ...texts.map((text) => ['v', text]),
      ['end', '.'],
    ]);
  });

  it.each([
    ['bytes', () => latin1('x')],
    ['an ArrayBuffer', () => Uint8Array.of(0x78).buffer],
    ['a Blob', () => new Blob(['x'])],
    ['a Node stream', () => Readable.from(['x'])],
    ['a web stream', () => new Blob(['x']).stream()],
    ['a function that opens a stream', () => () => Readable.from(['x'])],
    ['a part of bytes', () => part(latin1('x'))],
  ])('sends %s as a file called blob', async (_what, make) => {
    expect(await received({ f: make() })).toEqual([['f', 'blob', 'x']]);
  });

  it('repeats the name for a list of files', async () => {
    const rows = await received({ f: [photo('报告.png'), photo('b.png')] });
    expect(rows).toEqual([photoRow('f', '报告.png'), photoRow('f', 'b.png')]);
  });

  it('flattens an object that holds a file, and only as far as it must', async () => {
    const user = { name: 'Li', none: null, address: { city: 'Bonn' }, media: { avatar: photo('a') } };
    expect(await received({ user })).toEqual([
      ['user.name', 'Li'],
      ['user.address', '{"city":"Bonn"}'],
      photoRow('user.media.avatar', 'a'),
    ]);
  });

  it('numbers the objects of a list that hold files', async () => {
    const rows = await received({ items: [{ n: 1, f: photo('a') }, { f: photo('b') }] });
    expect(rows).toEqual([['items.0.n', '1'], photoRow('items.0.f', 'a'), photoRow('items.1.f', 'b')]);
  });

  it('renames a part without changing the original', async () => {
    const built = part('x', { name: 'old', filename: 'a.txt' });
    const parsed = parseSync('Content-Disposition: attachment; filename=b.txt\r\n\r\ny');
    expect(await received({ a: built, b: parsed })).toEqual([
      ['a', 'a.txt', 'x'],
      ['b', 'b.txt', 'y'],
    ]);
    expect([built.name, parsed.name]).toEqual(['old', undefined]);
  });

  it('passes a streamed part on under a new name', async () => {
    const { value } = await streamForm(formOf(file('old', 'a.txt', 'x'))).next();
    expect(await received({ new: value })).toEqual([['new', 'a.txt', 'x']]);
  });

  it('takes a Map, FormData, URLSearchParams or pairs', async () => {
    const pairs: [string, string][] = [
      ['a', '1'],
      ['b', '2'],
    ];
    const data = new FormData();
    for (const [name, value] of pairs) data.append(name, value);
    for (const values of [new Map(pairs), data, new URLSearchParams(pairs), pairs, pairs.values()]) {
      expect(await received(values)).toEqual(pairs);
    }
  });

  it.skipIf(isWeb)('writes plain fields in the chosen charset, and JSON in UTF-8', async () => {
    const body = await wire(form({ a: '中', b: { c: '中' } }, { charset: 'gbk' }));
    expect(body).toContain(field('a', '\xd6\xd0', 'Content-Type: text/plain; charset=gbk'));
    expect(body).toContain('{"c":"\xe4\xb8\xad"}');
  });

  it.each([
    ['mixed', /^multipart\/mixed; boundary=/],
    ['related', /^multipart\/related; type="application\/json"; boundary=/],
  ])('writes the subtype %s', async (subtype, type) => {
    const payload = serializeBody(form({ meta: { a: 1 }, f: photo('报告.png') }, { subtype }));
    expect(payload.headers['content-type']).toMatch(type);
    expect(await rowsOf(await parseForm(payload))).toEqual([['meta', '{"a":1}'], photoRow('f', '报告.png')]);
  });

  const circle: any = {};
  circle.self = circle;
  const ring: any[] = ['a'];
  ring.push(ring);

  it.each([
    ['an invalid date', new Date(NaN)],
    ['a symbol', Symbol()],
    ['a promise', Promise.resolve(1)],
    ['a bigint inside JSON', { n: 1n }],
    ['a collection that JSON would empty', new URLSearchParams('a=1')],
    ['an object that contains itself', circle],
    ['a list that contains itself', ring],
  ])('refuses %s, naming the field', (_what, value) => {
    expect(() => form({ v: value })).toThrow(/^The value of "v" /);
  });

  it.each([[null], ['a=1'], [['ab']], [[[{}, 1]]], [new Blob([])], [Promise.resolve({})]])(
    'refuses %o for the values',
    (values) => {
      expect(() => form(values as any)).toThrow(/^The values of a form must be/);
    },
  );
});

describe('a converter', () => {
  class Point {
    constructor(public coordinates: number[]) {}
  }
  const points = {
    write: (value) =>
      value instanceof Point ? part(value.coordinates.join(), { contentType: 'text/x-point' }) : undefined,
    read: (found) =>
      found.mediaType === 'text/x-point'
        ? found.text().then((text) => new Point(text.split(',').map(Number)))
        : undefined,
  };

  it('writes and reads a type of its own, and passes the rest on', async () => {
    const values = { at: new Point([1, 2]), route: [new Point([3]), new Point([4])], other: { a: 1 } };
    const options = { converters: [{ write: () => undefined }, { read: () => undefined }, points] };
    const payload = serializeBody(form(values, options));
    expect({ ...(await (await parseForm(payload, options)).toObject()) }).toStrictEqual(values);
  });

  it('is asked once about a value inside an object', async () => {
    const at = new Point([1, 2]);
    const write = vi.fn(points.write);
    expect(await received({ shop: { at } }, { converters: [{ write }] })).toEqual([['shop.at', '1,2']]);
    expect(write.mock.calls.filter(([value]) => value === at)).toHaveLength(1);
  });

  it('is asked before the rules for plain fields', async () => {
    const write = (value) => part(value ? 'on' : 'off');
    expect(await received({ a: true }, { converters: [{ write }] })).toEqual([['a', 'on']]);
  });

  it('must be an object, and must make a part', async () => {
    expect(() => form({ a: 1 }, { converters: [{ write: () => 'x' as any }] })).toThrow(/use part\(\)/);
    await expect(parseForm(formOf(), { converters: points as any })).rejects.toThrow(/option converters/);
  });
});
