import { describe, expect, it } from 'vitest';
import { parseForm, streamForm } from '../../src/index.js';
import { field, file, formOf, rowsOf } from './bodies.js';

const filesNamed = (...names) => formOf(...names.map((name) => file(name, 'a.txt', 'x')));

describe.each([
  ['parseForm', async (source, files) => rowsOf(await parseForm(source, { files }))],
  ['streamForm', (source, files) => rowsOf(streamForm(source, { files }))],
])('a * in the name of a rule of %s', (_reader, read) => {
  const outcome = (files, ...names) =>
    read(filesNamed(...names), files).then(
      () => 'taken',
      (error) => error.limit ?? error.code,
    );

  it.each(['items.*.photo', 'items[*][photo]'])('stands for one index or key in %s', async (rule) => {
    expect(
      await outcome({ [rule]: {} }, 'items[3][photo]', 'items.4.photo', 'items[a.b].photo', 'items[][photo]'),
    ).toBe('taken');
    for (const name of ['items.photo', 'items[1][2][photo]', 'items[1][photo][x]', 'items[1][scan]'])
      expect(await outcome({ [rule]: {} }, name)).toBe('unexpected-file');
  });

  it('counts the files of one field however it is spelt', async () => {
    expect(await outcome({ 'a.*': {} }, 'a[0]', 'a.0')).toBe('maxCount');
  });

  it('requires one file under any name that it matches', async () => {
    const files = { 'a.*': { required: true }, '*': {} };
    expect([await outcome(files, 'a[5]'), await outcome(files, 'b')]).toEqual(['taken', 'missing-file']);
  });

  it('yields to a rule with fewer of them', async () => {
    const files = { '*': { maxBytes: 0 }, '*.*': { maxCount: 0 }, 'a.*': { accept: '.png' }, 'a.b': {} };
    const outcomes = await Promise.all(['a.b', 'a.c', 'b.c', 'c'].map((name) => outcome(files, name)));
    expect(outcomes).toEqual(['taken', 'unsupported-media-type', 'maxCount', 'maxBytes']);
  });

  it('is a letter where it is not a whole key', async () => {
    expect([await outcome({ 'a*': {} }, 'a*'), await outcome({ 'a*': {} }, 'ab')]).toEqual([
      'taken',
      'unexpected-file',
    ]);
  });
});

it('gives only files under a name that a pattern matches, as a list where it takes several', async () => {
  const sent = formOf(field('a[0][b]', 'text'), file('a[1][b]', 'f', 'x'));
  const form = await parseForm(sent, { files: { 'a.*.b': { maxCount: 2 } } });
  expect(form.get('a[0][b]')).toBeUndefined();
  expect(await form.toObject({ nested: true })).toEqual({ a: [{ b: 'text' }, { b: [expect.any(File)] }] });
});

describe.each([
  ['urlencoded', (query) => new Response(new URLSearchParams(query))],
  [
    'multipart',
    (query) => formOf(...[...new URLSearchParams(query)].map(([name, value]) => field(name, value))),
  ],
])('keepIndexes, in a %s form,', (_kind, sourceOf) => {
  const read = async (query) =>
    (await parseForm(sourceOf(query))).toObject({ nested: true, keepIndexes: true });

  it.each([
    ['a[1]=y&a[0]=x', ['x', 'y']],
    ['a[]=y&a[0]=x', ['x', 'y']],
    ['a[1]=y', { 1: 'y' }],
    ['a[0]=x&a[2]=z', { 0: 'x', 2: 'z' }],
    ['a[0][99999999999999999999]=x', [{ '99999999999999999999': 'x' }]],
  ])('reads %s as %j', async (query, a) => {
    expect(await read(query)).toEqual({ a });
  });

  it('refuses [] beside an index that stays a key', async () => {
    await expect(read('a[5]=x&a[]=y')).rejects.toMatchObject({ code: 'ambiguous-form' });
  });
});
