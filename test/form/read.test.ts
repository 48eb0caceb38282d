import { describe, expect, it } from 'vitest';
import { parseForm, streamForm } from '../../src/index.js';
import { CLOSE, field, file, FORM_TYPE, formOf, inChunks, latin1, posted, rowsOf } from './bodies.js';
import { serve } from './loopback.js';

async function fetchForm({ headers, body }, options?) {
  const { url } = await serve((_request, response) => void response.writeHead(200, headers).end(body));
  return parseForm(await fetch(url), options);
}

describe('a client that reads a response', () => {
  it('gets repeated names in order, and tells fields from files', async () => {
    const form = await fetchForm(
      formOf(file('a', 'a.txt', 'F'), field('a', '1'), field('b', ''), field('a', '2')),
    );
    expect(await rowsOf(form.getAll('a'))).toEqual([
      ['a', 'a.txt', 'F'],
      ['a', '1'],
      ['a', '2'],
    ]);
    expect([...form].map(({ name }) => name)).toEqual(['a', 'a', 'b', 'a']);
    expect(form.get('a')?.filename).toBe('a.txt');
    expect([form.field('a'), form.field('b')]).toEqual(['1', '']);
    expect([form.get('c'), form.field('c'), form.getAll('c')]).toEqual([undefined, undefined, []]);
  });

  it('decodes each part by its own charset, and the others by _charset_, wherever that stands', async () => {
    const form = await fetchForm(
      formOf(
        field('before', '\xd6\xd0'),
        field('_charset_', 'gbk'),
        field('\xce\xc4', '\xce\xc4'),
        field('own', 'Gr\xfc\xdfe', 'Content-Type: text/plain; charset=iso-8859-1'),
      ),
    );
    expect(await form.toObject()).toEqual({ before: '中', _charset_: 'gbk', 文: '文', own: 'Grüße' });
  });

  it('lets _charset_ label the earlier fields of a nested multipart too', async () => {
    const nested = field('n', '--N\r\n\r\n\xc2\xa9\r\n--N--', 'Content-Type: multipart/mixed; boundary=N');
    expect((await parseForm(formOf(nested, field('_charset_', 'gbk')))).field('n')).toBe('漏');
  });

  it.each([1, 1000])('streams a field without regard to a later _charset_, in chunks of %i', async (size) => {
    const { headers, body } = formOf(field('a', '\xe9'), field('_charset_', 'koi8-r'), field('b', '\xe9'));
    expect(await rowsOf(streamForm({ headers, body: inChunks(body, size) }))).toEqual([
      ['a', 'é'],
      ['_charset_', 'koi8-r'],
      ['b', 'И'],
    ]);
  });

  it('gives the files of a nested multipart/mixed the name of the part around them', async () => {
    const inner = (name) => `--N\r\nContent-Disposition: file; filename="${name}"\r\n\r\n${name}!\r\n`;
    const nested = field(
      'docs',
      `${inner('a')}${inner('b')}--N--`,
      'Content-Type: multipart/mixed; boundary=N',
    );
    expect(await rowsOf(await fetchForm(formOf(nested)))).toEqual([
      ['docs', 'a', 'a!'],
      ['docs', 'b', 'b!'],
    ]);
  });

  it('reads multipart/mixed, whose parts need no name', async () => {
    const body = `--B\r\nContent-Type: application/json\r\n\r\n[1]\r\n${field('a', 'x')}${CLOSE}`;
    const form = await fetchForm(posted(body, 'multipart/mixed; boundary=B'));
    expect(await form.toObject()).toEqual({ '': [1], a: 'x' });
  });
});

describe('toObject', () => {
  it('parses JSON fields, and leaves a JSON file a File', async () => {
    const json = 'Content-Type: application/json';
    const problem = field('b', '"x"', 'Content-Type: application/problem+json');
    const form = await parseForm(
      formOf(field('a', '{"n":1}', json), problem, file('c', 'c.json', '{}', json)),
    );
    const { a, b, c } = (await form.toObject()) as any;
    expect([a, b, c.name, c.type, await c.text()]).toEqual([
      { n: 1 },
      'x',
      'c.json',
      'application/json',
      '{}',
    ]);
  });

  it('answers broken JSON with a 400', async () => {
    const form = await parseForm(formOf(field('a', '{', 'Content-Type: application/json')));
    await expect(form.toObject()).rejects.toMatchObject({ code: 'invalid-json', status: 400 });
  });

  it('takes __proto__ for an ordinary name', async () => {
    const object = await (
      await parseForm(formOf(field('__proto__', 'x'), field('toString', 'y')))
    ).toObject();
    expect(Object.getPrototypeOf(object)).toBeNull();
    expect(Object.entries(object)).toEqual([
      ['__proto__', 'x'],
      ['toString', 'y'],
    ]);
  });

  it('loses no byte of a binary part that has no filename', async () => {
    const form = await parseForm(formOf(field('a', '\xff\x00', 'Content-Type: application/octet-stream')));
    const { a } = (await form.toObject()) as any;
    expect([...new Uint8Array(await a.arrayBuffer())]).toEqual([0xff, 0]);
  });
});

it('makes a FormData, in which a file input that was left empty is a file', async () => {
  const data = await (
    await parseForm(formOf(field('a', '1'), file('f', '', ''), field('a', '2')))
  ).toFormData();
  expect(data.getAll('a')).toEqual(['1', '2']);
  expect(data.get('f')).toMatchObject({ name: '', size: 0 });
});

describe.each([
  ['parseForm', async (source, options?) => rowsOf(await parseForm(source, options))],
  ['streamForm', (source, options?) => rowsOf(streamForm(source, options))],
])('%s', (_name, read) => {
  const disposed = (value) => formOf(`--B\r\nContent-Disposition: ${value}\r\n\r\nx\r\n`);
  const typed = (type) => posted(field('a', '1') + CLOSE, type);
  const twice = (name, first, second) =>
    formOf(field('a', 'eA==', `${name}: ${first}`, `${name}: ${second}`));

  it.each([
    ['two boundaries', typed(`${FORM_TYPE}; boundary=C`), 'ambiguous-form'],
    ['an RFC 2231 boundary', typed("multipart/form-data; boundary*=utf-8''B"), 'ambiguous-form'],
    ['two names', disposed('form-data; name=a; name=b'), 'ambiguous-form'],
    ['two filenames', disposed('form-data; name=a; filename=a.txt; filename=a.php'), 'ambiguous-form'],
    ['two dispositions', formOf(field('a', '', 'Content-Disposition: form-data; name=b')), 'ambiguous-form'],
    ['two types', twice('Content-Type', 'a/b', 'c/d'), 'ambiguous-form'],
    ['two transfer encodings', twice('Content-Transfer-Encoding', 'base64', '8bit'), 'ambiguous-form'],
    ['a part with no name', disposed('form-data'), 'missing-name'],
    [
      'a boundary that belongs to another body',
      typed('multipart/form-data; boundary=C'),
      'boundary-not-found',
    ],
    ['a body that was cut off', posted(field('a', '1')), 'truncated'],
  ])('refuses %s with a 400', async (_what, source, code) => {
    await expect(read(source)).rejects.toMatchObject({ code, status: 400 });
  });

  it('names the usual cause of a missing boundary', async () => {
    await expect(read(typed('multipart/form-data'))).rejects.toThrow(/Content-Type set by hand/);
  });

  it.each([
    [posted('{}', 'application/json'), /is "application\/json"/],
    [{ headers: {}, body: 'a=1' }, /is missing/],
  ])('answers what is no form with a 415', async (source, message) => {
    await expect(read(source)).rejects.toMatchObject({
      status: 415,
      message: expect.stringMatching(message),
    });
  });

  it('accepts a repeat that has one reading', async () => {
    expect(await read(disposed('form-data; name=a; name="a"'))).toEqual([['a', 'x']]);
  });

  it('leaves an uploaded message or multipart file as it is', async () => {
    const mail = file('a', 'a.eml', 'Subject: x\r\n\r\ny', 'Content-Type: message/rfc822');
    const page = file('b', 'b.mht', '--N\r\n\r\nz\r\n--N--', 'Content-Type: multipart/related; boundary=N');
    expect(await read(formOf(mail, page))).toEqual([
      ['a', 'a.eml', 'Subject: x\r\n\r\ny'],
      ['b', 'b.mht', '--N\r\n\r\nz\r\n--N--'],
    ]);
  });

  it('holds a field to maxFieldBytes, but not a file', async () => {
    const options = { limits: { maxFieldBytes: 3 } };
    expect(await read(formOf(field('a', '123'), file('f', 'f', '1234')), options)).toHaveLength(2);
    await expect(read(formOf(field('a', '1234')), options)).rejects.toThrow(/maxFieldBytes/);
  });

  it('takes the type beside bare bytes', async () => {
    expect(await read(latin1(field('a', '1') + CLOSE), { contentType: FORM_TYPE })).toEqual([['a', '1']]);
  });
});
