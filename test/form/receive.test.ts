import { describe, expect, it, vi } from 'vitest';
import { receiveForm } from '../../src/index.js';
import { CLOSE, field, file, fileHead, formOf, inChunks, latin1, posted } from './bodies.js';

const schemaOf = (validate) => ({ '~standard': { version: 1, vendor: 'test', validate } });
const refusal = (source, options?): Promise<any> => receiveForm(source, options).catch((error) => error);

/** Saves a file as its text. */
const asText = () => ({
  save: vi.fn((...[part]: any[]) => part.text()),
  remove: vi.fn<any>(),
});

describe('the files of a received form', () => {
  it('have a key for each rule, whose shape follows the rule', async () => {
    const rules = {
      one: {},
      absent: {},
      list: { maxCount: 2 },
      none: { maxCount: 2 },
      'rows.*': {},
      '*': { maxCount: 2 },
    };
    const sent = formOf(
      ...['one', 'list', 'rows[7]', 'rows.x', '__proto__'].map((name) => file(name, 'a', name)),
    );
    const { files } = await receiveForm(sent, { files: rules, destination: asText() });
    expect(Object.keys(files)).toEqual(Object.keys(rules));
    expect(files).toEqual({
      one: 'one',
      list: ['list'],
      none: [],
      'rows.*': { 'rows[7]': 'rows[7]', 'rows.x': 'rows.x' },
      '*': { ['__proto__']: ['__proto__'] },
    });
  });

  it('are Files where there is no destination, with their transfer encoding undone', async () => {
    const sent = formOf(
      file('a', 'a.png', btoa('face'), 'Content-Type: image/png', 'Content-Transfer-Encoding: base64'),
    );
    const { files } = await receiveForm(sent, { files: { a: { required: true } } });
    expect([files.a.name, files.a.type, await files.a.text()]).toEqual(['a.png', 'image/png', 'face']);
  });

  it('leave out a file input that was left empty', async () => {
    expect((await receiveForm(formOf(file('a', '', '')), { files: { a: {} } })).files.a).toBeUndefined();
  });

  it('must have a name, in any multipart', async () => {
    const body = '--B\r\nContent-Disposition: attachment; filename=a\r\n\r\nx\r\n--B--';
    expect((await refusal(posted(body, 'multipart/mixed; boundary=B'), { files: { '*': {} } })).code).toBe(
      'missing-name',
    );
  });

  it('are removed once by discard, each even if another cannot be', async () => {
    const destination = asText();
    destination.remove.mockRejectedValueOnce(new Error('stuck'));
    const sent = formOf(file('a', 'a', '1'), file('a', 'a', '2'));
    const { files, discard } = await receiveForm(sent, { files: { a: { maxCount: 2 } }, destination });
    files.a.length = 0;
    await expect(discard()).rejects.toThrow('stuck');
    await expect(discard()).rejects.toThrow('stuck');
    expect(destination.remove.mock.calls).toEqual([['1'], ['2']]);
  });
});

describe('the fields of a received form', () => {
  it('are nested, keep their indexes, and have JSON parsed', async () => {
    const json = field('meta', '{"a":1}', 'Content-Type: application/json');
    const sent = formOf(field('qty[7]', '1'), field('tags[]', 'a'), field('b', '1'), field('b', '2'), json);
    expect((await receiveForm(sent)).fields).toEqual({
      qty: { 7: '1' },
      tags: ['a'],
      b: ['1', '2'],
      meta: { a: 1 },
    });
  });

  it.each([
    ['a.b=1', { a: { b: '1' } }],
    ['', {}],
  ])('come from the urlencoded body "%s" too', async (body, fields) => {
    expect((await receiveForm(new Response(new URLSearchParams(body)))).fields).toEqual(fields);
  });

  it('are what the schema makes of them, which may be a function and may wait', async () => {
    const fields = Object.assign(
      () => undefined,
      schemaOf(async ({ age }) => ({ value: Number(age) })),
    );
    expect((await receiveForm(formOf(field('age', '41')), { fields })).fields).toBe(41);
  });

  it.each([
    [['items', 0, { key: 'sku' }], 'items.0.sku'],
    [[], undefined],
    [undefined, undefined],
  ])('are refused with the path %j as the field %s', async (path, name) => {
    const issues = [{ message: 'Wrong\n', path }];
    const error = await refusal(formOf(), { fields: schemaOf(() => ({ issues })) });
    expect([error.code, error.status, error.field, error.issues]).toEqual([
      'invalid-field',
      400,
      name,
      issues,
    ]);
    expect(error.message).toContain('"Wrong\\n"');
  });
});

it('refuses a form that is cut off, and advises no option that it lacks', async () => {
  const body = '--b\r\nContent-Disposition: form-data; name="a"\r\n\r\nha';
  await expect(receiveForm(body, { contentType: 'multipart/form-data; boundary=b' })).rejects.toMatchObject({
    code: 'truncated',
    message: expect.stringMatching(/It was cut off\.$/),
  });
});

describe('a destination', () => {
  it('is told of the fields before its file, whenever it asks', async () => {
    const early: unknown[] = [];
    const destination = asText();
    destination.save.mockImplementation(
      async (part, context) => part.filename === 'early' && early.push(context.fields),
    );
    const sent = formOf(
      field('t[]', '1'),
      file('a', 'early', ''),
      field('t[]', '2'),
      file('a', 'late', ''),
      field('t[]', '3'),
    );
    const { fields } = await receiveForm(sent, { files: { a: { maxCount: 2 } }, destination });
    const [, late] = destination.save.mock.calls[1];
    expect([...early, late.fields, fields]).toEqual([
      { t: ['1'] },
      { t: ['1', '2'] },
      { t: ['1', '2', '3'] },
    ]);
    expect(late.signal.aborted).toBe(false);
    // A destination that wraps another may copy the context.
    expect({ ...late }).toStrictEqual({ fields: late.fields, signal: late.signal });
  });

  it.each([
    ['wraps', (part) => part.bytes().catch((cause) => Promise.reject(new Error('wrapped', { cause })))],
    ['swallows', (part) => part.bytes().catch(() => 'half')],
    [
      'hears only by its signal',
      (part, { signal }) =>
        new Promise((_, reject) => {
          signal.onabort = reject;
          part.bytes().catch(() => undefined);
        }),
    ],
  ])('that %s a refusal does not hide it', async (_how, save) => {
    const sent = posted(inChunks(formOf(file('a', 'a', 'x'.repeat(1000))).body, 100));
    const error = await refusal(sent, { files: { a: { maxBytes: 500 } }, destination: { save } });
    expect([error.status, error.limit]).toEqual([413, 'maxBytes']);
  });

  it('that throws while it is reading has its own error reported', async () => {
    const full = new Error('full');
    async function save(part) {
      part.bytes().catch(() => undefined);
      throw full;
    }
    const sent = posted(inChunks(formOf(file('a', 'a', 'x'.repeat(1000))).body, 100));
    expect(await refusal(sent, { files: { a: {} }, destination: { save } })).toBe(full);
  });

  it("hears of the caller's abort while it is not reading", async () => {
    const controller = new AbortController();
    const save = (_part, { signal }) =>
      new Promise((_, reject) => {
        signal.onabort = reject;
        controller.abort('stop');
      });
    const options = { files: { a: {} }, destination: { save }, signal: controller.signal };
    expect(await refusal(formOf(file('a', 'a', 'x')), options)).toBe('stop');
  });

  it('has its files removed at an abort while the schema is still at work', async () => {
    const [controller, destination] = [new AbortController(), asText()];
    const fields = schemaOf(() => new Promise(() => setTimeout(() => controller.abort('stop'))));
    const options = { files: { a: {} }, fields, destination, signal: controller.signal };
    expect(await refusal(formOf(file('a', 'a', 'x')), options)).toBe('stop');
    expect(destination.remove.mock.calls).toEqual([['x']]);
  });

  it('that cannot remove a file does not hide why the form failed', async () => {
    const destination = asText();
    destination.remove.mockRejectedValue(new Error('stuck'));
    const error = await refusal(formOf(file('a', 'a', '1'), file('b', 'b', '2')), {
      files: { a: {} },
      destination,
    });
    expect([error.code, destination.remove.mock.calls]).toEqual(['unexpected-file', [['1']]]);
  });
});

describe('receiveForm is safe by default', () => {
  it('takes no file, nor binary data without a filename', async () => {
    expect((await refusal(formOf(file('a', 'a', 'x')))).code).toBe('unexpected-file');
    const binary = field('a', '\xff', 'Content-Type: application/octet-stream');
    expect((await refusal(formOf(binary))).code).toBe('unexpected-file');
  });

  it('holds a file to 100 MiB', async () => {
    const mebibyte = new Uint8Array(2 ** 20);
    const sent = (extra) =>
      posted([latin1(fileHead('a', 'a')), ...Array(100).fill(mebibyte), latin1(`${extra}\r\n${CLOSE}`)]);
    const options = { files: { a: {} }, destination: { save: async () => 'skipped' } };
    expect((await receiveForm(sent(''), options)).files.a).toBe('skipped');
    expect((await refusal(sent('x'), options)).limit).toBe('maxBytes');
  });

  it('counts fields and files in memory together, and no file that has a destination', async () => {
    const text = 'x'.repeat(4000);
    const sent = () => formOf(field('a', text), file('b', 'b', text), file('b', 'b', text));
    const options = { files: { b: { maxCount: 2 } }, maxMemoryBytes: 11_000 };
    expect(await refusal(sent(), options)).toMatchObject({ limit: 'maxMemoryBytes', field: 'b' });
    expect((await refusal(formOf(...Array(3).fill(field('a', text))), options)).limit).toBe('maxMemoryBytes');
    expect((await receiveForm(sent(), { ...options, destination: asText() })).files.b).toHaveLength(2);
  });

  it.each([
    null,
    { maxFileSize: 1 },
    { allowTruncated: true },
    { limits: { fileSize: 1 } },
    { signal: 1 },
    { fields: {} },
    { destination: 'uploads' },
    { destination: { save() {}, remove: true } },
    { files: { 'photo*': {} } },
  ])('refuses the options %j, and lets go of the source', async (options) => {
    const cancel = vi.fn();
    expect((await refusal(new ReadableStream({ cancel }), options)).code).toBe('invalid-argument');
    expect(cancel).toHaveBeenCalled();
  });
});
