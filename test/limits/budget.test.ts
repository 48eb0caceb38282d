import { describe, expect, it } from 'vitest';
import { toMime } from '../../src/formats/index.js';
import { parseForm, streamParts } from '../../src/index.js';
import { inlineHtml, parseMail } from '../../src/mail/index.js';
import {
  body,
  bytesOf,
  chunked,
  contentsOf,
  failure,
  field,
  FORM,
  MIXED,
  mixed,
  typed,
} from '../mime/reading.js';

const within = (maxMemoryBytes: number) => ({ limits: { maxMemoryBytes } });
const streamed = (input: string, size = 999) => chunked(bytesOf(input), size);

describe('all that is made of one read shares its maxMemoryBytes', () => {
  const readForm = (...parts: string[]) =>
    parseForm(streamed(body(parts)), { contentType: FORM, ...within(100_000) });
  const json = (text: string) => `Content-Type: application/json\r\n${field('name=j', text)}`;

  it('nested names get what the content has left, on each call', async () => {
    const deep = field(`name=a${'.b'.repeat(99)}`);
    const alone = await readForm(deep);
    expect(await alone.toObject({ nested: true })).toEqual(await alone.toObject({ nested: true }));
    const crowded = await readForm(deep, field('name=x', 'x'.repeat(60_000)));
    expect((await failure(() => crowded.toObject({ nested: true }))).code).toBe('limit-exceeded');
  });

  it('the objects of a JSON field count, but not what looks like them in a string', async () => {
    const objects = `[${'{},'.repeat(2000)}{}]`;
    const refusal = await failure(async () => (await readForm(json(objects))).toObject());
    expect(refusal).toMatchObject({ code: 'limit-exceeded', field: 'j' });
    expect((await (await readForm(json(JSON.stringify(`"${objects}`)))).toObject()).j).toBe(`"${objects}`);
  });

  it.each([1, 999, 1e6])(
    'a streamed part gets what the heads around it have left, in chunks of %i',
    async (size) => {
      const nested = (padding: number) =>
        body([`X: ${'x'.repeat(padding)}\r\n${mixed([`\r\n${'a'.repeat(6000)}`], 'c')}`]);
      const read = (input: string) =>
        contentsOf(streamParts(streamed(input, size), { contentType: MIXED, ...within(10_000) }));
      expect(await read(nested(10))).toHaveLength(1);
      expect((await failure(() => read(nested(3000)))).code).toBe('limit-exceeded');
    },
  );

  it('inlineHtml is held to the limit that a mail was converted under', async () => {
    const picture = `Content-ID: <p>\r\n${typed('image/png', 'p'.repeat(3000))}`;
    const page = typed('text/html', '<img src=cid:p>'.repeat(100));
    const uuencoded = typed('text/plain', 'begin 644 a\r\n#86)C\r\n`\r\nend\r\n');
    const converted = await toMime(mixed([page, picture, uuencoded]), within(100_000));
    expect([...converted.leaves()].at(-1)?.filename).toBe('a');
    expect((await failure(async () => inlineHtml(await parseMail(converted)))).code).toBe('limit-exceeded');
  });
});
