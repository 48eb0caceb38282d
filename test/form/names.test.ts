import { describe, expect, it } from 'vitest';
import { form, parseForm, part, serializeBody } from '../../src/index.js';

const namesOf = (values, names, options?) =>
  form(values, { names, ...options }).children.map(({ name }) => name);
const file = new File(['x'], 'a.txt');

describe('the option names', () => {
  it.each([
    ['an object', { name: 'Li', no: null }, ['v[name]'], ['v.name']],
    ['a Map', new Map([['k', 1]]), ['v[k]'], ['v.k']],
    ['a list of fields', ['a', new Date(0)], ['v[]', 'v[]'], ['v', 'v']],
    ['a list of one file', [file], ['v[]'], ['v']],
    ['a list of objects', [{ a: 1 }, null, { a: file }], ['v[0][a]', 'v[2][a]'], ['v[0].a', 'v[2].a']],
    ['a list of lists', [[1, 2], [3]], ['v[0][]', 'v[0][]', 'v[1][]'], ['v[0]', 'v[0]', 'v[1]']],
    ['a mixed list', ['a', { b: 1 }], ['v[0]', 'v[1][b]'], ['v[0]', 'v[1].b']],
    ['what toJSON shows', { secret: 1, toJSON: () => ({ a: [1] }) }, ['v[a][]'], ['v.a']],
    ['a key with a dot', { 'a.b': 1 }, ['v[a.b]'], ['v[a.b]']],
    ['what is empty', { a: {}, b: [] }, [], []],
  ])('spells %s', (_what, v, brackets, dots) => {
    expect([namesOf({ v }, 'brackets'), namesOf({ v }, 'dots')]).toEqual([brackets, dots]);
  });

  it('adds no second [] to a name that has one', () => {
    expect(namesOf({ 'tags[]': ['a', 'b'] }, 'brackets')).toEqual(['tags[]', 'tags[]']);
  });

  it('leaves a part and a converted value whole', () => {
    const write = (value) => (value instanceof RegExp ? part(value.source) : undefined);
    const values = { json: part('{}', { contentType: 'application/json' }), patterns: [/a/, /b/] };
    expect(namesOf(values, 'brackets', { converters: [{ write }] })).toEqual([
      'json',
      'patterns[]',
      'patterns[]',
    ]);
  });

  it.each(['brackets', 'dots'] as const)('is undone by toObject: %s', async (names) => {
    const order = { tags: ['a', 'b'], prices: { 'v1.5': '3' }, items: [{ title: 'Pen' }, { title: 'Ink' }] };
    const received = await parseForm(serializeBody(form({ order }, { names })));
    expect(await received.toObject({ nested: true })).toEqual({ order });
  });

  it.each(['', 'a]', 'a[b]'])('refuses the key %j, which a server would bind elsewhere', (key) => {
    for (const names of ['brackets', 'dots'])
      expect(() => namesOf({ v: { [key]: 1 } }, names)).toThrow(/^The value of "v" has the key/);
  });

  it('refuses an unknown style, and an object that contains itself', () => {
    const circle: any = {};
    circle.self = circle;
    expect(() => namesOf({}, 'php')).toThrow(/one of brackets, dots/);
    expect(() => namesOf({ circle }, 'dots')).toThrow(/contains itself/);
  });
});

it('takes a boundary and further parameters', () => {
  const typeOf = (options) => serializeBody(form({ a: {} }, options)).headers['content-type'];
  expect(typeOf({ boundary: 'b', parameters: { charset: 'utf-8' } })).toBe(
    'multipart/form-data; charset=utf-8; boundary=b',
  );
  expect(typeOf({ boundary: 'b', subtype: 'related', parameters: { type: 'a/b' } })).toBe(
    'multipart/related; type="a/b"; boundary=b',
  );
});
