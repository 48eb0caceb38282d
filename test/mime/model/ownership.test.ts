import { describe, expect, it } from 'vitest';
import { form, multipart, parse, parseSync, part, serializeBody, streamParts } from '../../../src/index.js';
import { bytesOf, chunked, encoded, failure, mixed, typed } from '../reading.js';

/** A store that keeps everything above 10 bytes, and counts what it still holds. */
function countingStore() {
  const held = new Set();
  const create = async () => {
    const chunks = [];
    held.add(chunks);
    return {
      append: async (chunk) => void chunks.push(chunk),
      finish: async () => undefined,
      read: async function* () {
        yield* chunks;
      },
      dispose: async () => void held.delete(chunks),
    };
  };
  return { held, store: { threshold: 10, create } };
}

const long = 'x'.repeat(5000);
const input = mixed([
  '\r\nsecret',
  '\r\n',
  `\r\n${long}`,
  encoded('base64', btoa(long)),
  encoded('quoted-printable', '=41'),
]);

describe('the result of bytes()', () => {
  const expectOwned = (bytes) =>
    expect([bytes.byteOffset, bytes.buffer.byteLength]).toEqual([0, bytes.length]);

  it('is all of its buffer, wherever the content is', async () => {
    const roots = [
      parseSync(input),
      await parse(input, countingStore()),
      form({ a: '1', b: bytesOf('ab').subarray(1) }),
    ];
    for (const root of roots) for (const { entity } of root.walk()) expectOwned(await entity.bytes());
    for (const { entity } of roots[0].walk()) expectOwned(entity.bytesSync());
    expectOwned(await serializeBody(roots[2]).bytes());
    for (const size of [7, input.length])
      for await (const leaf of streamParts(chunked(bytesOf(input), size))) expectOwned(await leaf.bytes());
  });

  it('can be changed or transferred without harm to the part', () => {
    const root = parseSync(bytesOf('whole'), { contentType: 'text/plain' });
    const bytes = root.bytesSync().fill(0);
    structuredClone(bytes, { transfer: [bytes.buffer] });
    expect(root.textSync()).toBe('whole');
  });
});

it('decodes a streamed part as it was sent, whatever is done to its headers', async () => {
  const { value } = await streamParts(encoded('base64', btoa('text'))).next();
  value.headers.delete('content-transfer-encoding');
  expect(await value.text()).toBe('text');
});

describe('dispose()', () => {
  it('frees parts that were removed, at any depth', async () => {
    const { held, store } = countingStore();
    const root = await parse(mixed([`\r\n${long}`, mixed([`\r\n${long}`], 'c')]), { store });
    expect(held.size).toBe(2);
    root.children[1].children.pop();
    root.children.length = 0;
    await root.dispose();
    expect(held.size).toBe(0);
  });

  it('frees the wrapper of a message that was unwrapped', async () => {
    const { held, store } = countingStore();
    const wrapped = `Content-Type: message/global\r\n${encoded('base64', btoa(`To: a\r\n\r\n${long}`))}`;
    const [message] = (await parse(wrapped, { store })).children;
    expect(held.size).toBe(2);
    await message.dispose();
    expect(held.size).toBe(0);
  });

  it('of one part leaves its siblings readable', async () => {
    const root = await parse(mixed([`\r\n${long}`, `\r\n${long}`]), countingStore());
    await root.children[0].dispose();
    expect(await root.children[1].text()).toBe(long);
  });
});

describe('size', () => {
  it('is that of the decoded content', () => {
    expect(parseSync(input).children.map(({ size }) => size)).toEqual([6, 0, 5000, 5000, 1]);
    expect([part('é').size, part(new Blob(['abc'])).size]).toEqual([2, 3]);
  });

  it('is that of bytes() for a container', async () => {
    for (const root of [parseSync(input), multipart('mixed', [part('é')])])
      expect(root.size).toBe((await root.bytes()).length);
  });

  it('is undefined only where it would take I/O', async () => {
    const root = await parse(input, countingStore());
    expect(root.children.map(({ size }) => size)).toEqual([6, 0, 5000, 5000, 1]);
    expect(part(new Blob(['abc']).stream()).size).toBeUndefined();
  });

  it('records no defect, and so does not throw under strict', () => {
    const root = parseSync(encoded('base64', 'YW*Jj'), { strict: true });
    expect([root.size, root.defects]).toEqual([3, []]);
  });
});

it('describes parts to JSON.stringify, without their content', async () => {
  const source = mixed([`Content-ID: <a>\r\n${typed('image/png; name=a.png', 'secret')}`]);
  const leaf = { mediaType: 'image/png', filename: 'a.png', contentId: 'a' };
  const json = (value) => JSON.parse(JSON.stringify(value));
  const size = source.length - source.indexOf('--b');
  expect(json(parseSync(source))).toEqual({
    mediaType: 'multipart/mixed',
    size,
    children: [{ ...leaf, size: 6 }],
  });
  const { value } = await streamParts(source).next();
  expect(json([value, value.parents])).toEqual([leaf, [{ mediaType: 'multipart/mixed' }]]);
  expect(await value.text()).toBe('secret');
});

describe('maxMemoryBytes counts the objects of header fields', () => {
  const limits = { maxMemoryBytes: 1024 * 1024 };

  it.each([
    ['many blocks', mixed(Array(40).fill(`${'a:\r\n'.repeat(1500)}\r\n`))],
    ['a block that is repeated', mixed(Array(100).fill(`${'a:\r\n'.repeat(120)}\r\n`))],
  ])('in %s', async (_where, source) => {
    expect((await failure(() => parse(source, { limits }))).code).toBe('limit-exceeded');
  });

  it('in a streamed part', async () => {
    const parts = streamParts(mixed([`${'a:\r\n'.repeat(20_000)}\r\n`]), { limits });
    expect((await failure(() => parts.next())).message).toContain('maxMemoryBytes');
  });
});
