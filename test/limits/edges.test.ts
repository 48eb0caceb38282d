import { describe, expect, it } from 'vitest';
import { parse, parseForm, streamForm, streamParts } from '../../src/index.js';
import {
  body,
  bytesOf,
  chunked,
  collect,
  contentsOf,
  encoded,
  failure,
  field,
  FORM,
  MIXED,
  mixed,
  stalling,
  typed,
} from '../mime/reading.js';

const MiB = 1024 * 1024;
const streamed = (source, options?) => contentsOf(streamParts(source, options));
const form = (...parts: string[]) => typed(FORM, body(parts));
const repeat = (count: number, part: string) => Array(count).fill(part);
const nested = (depth: number) => typed('message/rfc822', '').repeat(depth) + '\r\n';
/** A header block of exactly `size` bytes, blank line included. */
const head = (size: number, rest = '\r\n') => `X: ${'x'.repeat(size - rest.length - 5)}\r\n${rest}`;

async function expectRefusal(action: () => unknown, limit: string) {
  const error = await failure(action);
  expect(error).toMatchObject({
    code: 'limit-exceeded',
    status: 413,
    message: expect.stringContaining(`limits.${limit}`),
  });
  return error;
}

describe.each([
  ['parse', parse],
  ['streamParts', streamed],
])('%s', (_name, read) => {
  it.each([
    ['maxDepth', 'multiparts and messages', mixed([typed('message/rfc822', mixed(['\r\n'], 'c'))]), 3],
    [
      'maxDepth',
      'encoded messages',
      `Content-Type: message/global\r\n${encoded('base64', btoa(nested(2)))}`,
      3,
    ],
    ['maxParts', 'entities at any depth', mixed(['\r\n', mixed(['\r\n', '\r\n'], 'c')]), 4],
    ['maxHeaderBytes', "the root's block", head(80), 80],
    ['maxHeaderBytes', "a part's block", mixed([head(80), head(80)]), 80],
    ['maxHeaderBytes', "a form part's block", form(field('name="a name of some length"')), 64],
    [
      'maxFieldBytes',
      'fields but not files',
      form(field('name=a', '12345'), field('name=b; filename=""', '123456')),
      5,
    ],
    ['maxPartBytes', 'a leaf as it is sent', mixed([encoded('base64', 'YWJjZGVm'), '\r\n1234']), 8],
    ['maxTotalBytes', 'the whole input', `${head(20)}12345`, 25],
  ])('counts for %s %s, and reads up to the limit', async (limit, _what, input, most) => {
    for (const size of [1, input.length]) {
      const readWith = (value) => read(chunked(bytesOf(input), size), { limits: { [limit]: value } });
      await readWith(most);
      await expectRefusal(() => readWith(most - 1), limit);
    }
  });

  it('counts for maxMemoryBytes what it holds, but not input that was in memory already', async () => {
    const input = bytesOf(`${head(20)}${'x'.repeat(100_000)}`);
    await read(chunked(input, 999), { limits: { maxMemoryBytes: 110_000 } });
    await expectRefusal(
      () => read(chunked(input, 999), { limits: { maxMemoryBytes: 99_999 } }),
      'maxMemoryBytes',
    );
    await read(input, { limits: { maxMemoryBytes: 10_000 } });
  });

  it('refuses a larger Content-Length before reading', async () => {
    const { stream, state } = stalling('body');
    const source = { headers: { 'content-length': '11' }, body: stream };
    await expectRefusal(() => read(source, { limits: { maxTotalBytes: 10 } }), 'maxTotalBytes');
    expect(state).toEqual({ pulled: 0, released: true });
  });

  it.each([
    ['preamble', `${'x'.repeat(5000)}\r\n${body(['\r\n'])}`],
    ['epilogue', `${body(['\r\n'])}${'x'.repeat(5000)}`],
  ])('bounds the %s like a part that is held in memory', async (_what, input) => {
    for (const [limit, contentType] of [
      ['maxPartBytes', MIXED],
      ['maxMemoryBytes', MIXED],
      ['maxFieldBytes', FORM],
    ]) {
      await expectRefusal(() => read(input, { contentType, limits: { [limit]: 4000 } }), limit);
    }
  });

  it.each([
    { maxParts: -1 },
    { maxDepth: 1.5 },
    { maxPartBytes: NaN },
    { maxTotalBytes: '10' },
    { maxFieldBytes: null },
    { maxFileSize: 1 },
  ])('refuses the limits %o', async (limits) => {
    expect((await failure(() => read(mixed([]), { limits }))).code).toBe('invalid-argument');
  });
});

describe('by default', () => {
  const manyFields = (count) => form(...repeat(count, field('name=a')));

  it.each([
    ['maxDepth', 100, 'parse', parse, nested],
    ['maxParts', 10_000, 'parse', parse, (count) => mixed(repeat(count, '\r\n'))],
    ['maxParts', 10_000, 'streamForm', (source) => collect(streamForm(source)), manyFields],
    ['maxHeaderBytes', MiB, 'parse', parse, head],
    ['maxHeaderBytes', 16 * 1024, 'parseForm', parseForm, (size) => form(head(size, field('name=a')))],
    ['maxFieldBytes', 16 * MiB, 'parseForm', parseForm, (size) => form(field('name=a', 'x'.repeat(size)))],
  ])('%s is %i in %s', async (limit, most, _name, read, make) => {
    await read(make(most));
    await expectRefusal(() => read(make(most + 1)), limit);
  });

  it('streamParts takes any number of parts', async () => {
    expect(await collect(streamParts(manyFields(10_001)))).toHaveLength(10_001);
  });
});

describe('a limit', () => {
  it('counts the bytes that a stream skips, and its error names the part', async () => {
    const input = mixed(['\r\n', typed('a/b; name=scan.pdf', 'x'.repeat(11))]);
    const error = await expectRefusal(
      () => collect(streamParts(input, { limits: { maxPartBytes: 10 } })),
      'maxPartBytes',
    );
    expect(error.message).toMatch(/^Part 2 \("scan.pdf"\) is larger than limits.maxPartBytes \(10\)/);
    expect(error.path).toEqual([1]);
  });

  it('can be lifted, and deep nesting then overflows no stack', async () => {
    const root = await parse(nested(15_000), { limits: { maxDepth: Infinity, maxParts: Infinity } });
    expect([...root.leaves()]).toHaveLength(1);
  });
});
