import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { parse, parseForm, receiveForm, streamForm, streamParts } from '../../../src/index.js';
import {
  field,
  file,
  fileHead,
  FORM_TYPE,
  formOf,
  inChunks,
  latin1,
  posted,
  rowsOf,
} from '../../form/bodies.js';
import { serve, startPost, until } from '../../form/loopback.js';

const FORM_READERS: [string, (source, options?) => Promise<unknown>][] = [
  ['parseForm', parseForm],
  ['streamForm', (source, options) => rowsOf(streamForm(source, options))],
  ['receiveForm', (source, options) => receiveForm(source, { files: { '*': { maxCount: 9 } }, ...options })],
];
const READERS: typeof FORM_READERS = [
  ['parse', parse],
  ['streamParts', (source, options) => rowsOf(streamParts(source, options))],
  ...FORM_READERS,
];

describe.each(READERS)('%s', (_reader, read) => {
  it.each(['Depth', 'Parts', 'HeaderBytes', 'FieldBytes', 'PartBytes', 'TotalBytes', 'MemoryBytes', 'Files'])(
    'names max%s in its error',
    async (name) => {
      const limit = `max${name}`;
      const source = posted(inChunks(formOf(field('a', 'x'), file('b', 'b', 'x')).body, 50));
      await expect(read(source, { limits: { [limit]: 0 } })).rejects.toMatchObject({ status: 413, limit });
    },
  );

  it('counts towards maxFiles neither fields nor empty file inputs, but content with an empty filename', async () => {
    const parts = [field('a', 'x'), file('b', '', ''), file('c', 'c', '')];
    await read(formOf(...parts), { maxFiles: 1 });
    await expect(read(formOf(...parts, file('d', '', 'x')), { maxFiles: 1 })).rejects.toMatchObject({
      limit: 'maxFiles',
      field: 'd',
    });
  });
});

describe.each(FORM_READERS)('%s', (_reader, read) => {
  it('bounds the encoded bytes of a file by four times its maxBytes, plus 64 KiB', async () => {
    const blanks = (count) =>
      formOf(file('a', 'a', `${' '.repeat(count - 4)}eA==`, 'Content-Transfer-Encoding: base64'));
    const files = { a: { maxBytes: 1000 } };
    await read(blanks(4000 + 65_536), { files });
    await expect(read(blanks(4001 + 65_536), { files })).rejects.toMatchObject({
      limit: 'maxBytes',
      field: 'a',
    });
  });

  it('answers JSON with 415, whatever has read it', async () => {
    const used = new Request('http://localhost/', posted('{}', 'application/json'));
    await used.json();
    for (const source of [used, posted({ parsed: true }, 'application/json')])
      await expect(read(source)).rejects.toMatchObject({ status: 415 });
    await expect(read(posted({ parsed: true }))).rejects.toMatchObject({ code: 'body-consumed' });
  });

  it('names the property to pass of an object around a request', async () => {
    const raw = new Request('http://localhost/', formOf());
    for (const wrapper of [{ raw }, { raw, headers: raw.headers }, { raw, headers: raw.headers, body: null }])
      await expect(read(wrapper)).rejects.toThrow('Pass its property raw.');
  });

  it('drops no more than maxDrainBytes of a web request', async () => {
    let pulled = 0;
    const pull = (controller) =>
      controller.enqueue(pulled++ ? new Uint8Array(1000) : latin1(`${fileHead('a', 'a')}x`));
    const body = new ReadableStream({ pull }, { highWaterMark: 0 });
    await expect(read(posted(body), { files: {}, maxDrainBytes: 5000 })).rejects.toThrow();
    await until(() => !body.locked);
    expect(pulled).toBe(6);
  });

  it.skipIf(process.env.MIMETREE_PLATFORM === 'web').each([
    [1000, 'close'],
    [Infinity, 'keep-alive'],
  ])(
    'with a maxDrainBytes of %d, answers a large Node request with Connection: %s',
    async (maxDrainBytes, connection) => {
      const { port } = await serve((request) => read(request, { files: {}, maxDrainBytes }));
      const length = maxDrainBytes === Infinity ? 2 ** 30 : 100_000;
      const socket = startPost(port, { 'content-type': FORM_TYPE, 'content-length': length });
      socket.write(`${fileHead('a', 'a')}x`);
      expect(String(await new Promise((resolve) => socket.once('data', resolve)))).toContain(
        `Connection: ${connection}`,
      );
    },
  );
});

it('warns once of each unknown option that looks like a limit or a rule, and of no other', async () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => undefined);
  onTestFinished(() => warn.mockRestore());
  const options: any = {
    maxFileSize: 1,
    limit: 1,
    accept: '',
    fileFilter: 1,
    delimiter: 1,
    account: 1,
    maxParts: 9,
    files: {},
  };
  for (const [, read] of FORM_READERS.slice(0, 2)) await read(formOf(), options);
  expect(warn.mock.calls.map(([message]) => /"(\w+)"/.exec(message)[1])).toEqual([
    'maxFileSize',
    'limit',
    'accept',
    'fileFilter',
  ]);
});
