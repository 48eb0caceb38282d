import { describe, expect, it } from 'vitest';
import { parseForm, parseSync, resolveReference, streamForm } from '../../src/index.js';

const LONG = 16_384;
const keys = (count, length) =>
  Array.from({ length: count }, (_, index) => String(index).padStart(length, 'a'));
const TOO_MANY = { code: 'limit-exceeded', message: expect.stringContaining('32 names') };
const FORM = { contentType: 'multipart/form-data; boundary=b', limits: { maxHeaderBytes: 2 * LONG } };
const field = (name, type, value) =>
  `--b\r\nContent-Disposition: form-data; name="${name}"\r\nContent-Type: ${type}\r\n\r\n${value}\r\n`;
const json = (text) => `${field('a', 'application/json', text)}--b--`;

it('tells long Content-IDs apart by any character, and takes the first of two that are the same', () => {
  const ids = [...keys(2, LONG), ...keys(2, 2 * LONG), 'a'.repeat(LONG - 1), `b${'a'.repeat(LONG)}`];
  const parts = [...ids, ...ids].map((id) => `--b\r\nContent-ID: <${id}>\r\n\r\nx\r\n`);
  const root = parseSync(`Content-Type: multipart/related; boundary=b\r\n\r\n${parts.join('')}--b--`);
  const found = (id) => root.children.indexOf(resolveReference(root, `cid:${id}`)!);
  expect([...ids, ids[1]!.toUpperCase(), 'a'.repeat(LONG)].map(found)).toEqual([0, 1, 2, 3, 4, 5, 1, -1]);
});

describe.each([
  ['urlencoded names', (names) => [names.join('=1&'), { contentType: 'application/x-www-form-urlencoded' }]],
  ['names of parts', (names) => [`${names.map((name) => field(name, 'text/plain', 1)).join('')}--b--`, FORM]],
  ['keys in JSON', (names) => [json(`{${names.map((name) => `"${name}" :1`).join()}}`), FORM]],
])('%s', (_what, make) => {
  const read = async (names) => (await parseForm(...(make(names) as [string, object]))).toObject();

  it('may be long in a few places, or short of that in many', async () => {
    for (const names of [keys(32, LONG), keys(40, LONG - 1)]) {
      const object = await read(names);
      expect(Object.keys(object.a ?? object)).toHaveLength(names.length);
    }
  });

  it('are refused where many are too long to be hashed', async () => {
    await expect(read(keys(33, LONG))).rejects.toMatchObject(TOO_MANY);
  });
});

it('refuses many long names in a stream too', async () => {
  const body = `${keys(33, LONG)
    .map((name) => field(name, 'text/plain', 1))
    .join('')}--b--`;
  const drain = async () => {
    for await (const part of streamForm(body, FORM)) await part.text();
  };
  await expect(drain()).rejects.toMatchObject(TOO_MANY);
});

it('counts the keys of JSON towards maxMemoryBytes, and not the marks within its strings', async () => {
  const read = async (text) =>
    (await parseForm(json(text), { ...FORM, maxMemoryBytes: 500_000 } as object)).toObject();
  await expect(
    read(
      `{${keys(10_000, 5)
        .map((key) => `"${key}":0`)
        .join()}}`,
    ),
  ).rejects.toMatchObject({ code: 'limit-exceeded' });
  expect(await read(JSON.stringify(keys(40, LONG)).replaceAll('aaaa', '{,:\\"'))).toHaveProperty(
    'a.length',
    40,
  );
});
