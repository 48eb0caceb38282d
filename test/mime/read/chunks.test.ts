import { expect, it } from 'vitest';
import { parseForm, part, streamForm } from '../../../src/index.js';
import { file, formOf, inChunks, isWeb, posted } from '../../form/bodies.js';

const TEXT = 'x'.repeat(300);
const sent = (...rest: [string, ...string[]]) => posted(inChunks(formOf(file('a', 'a', ...rest)).body, 100));

/** A store that gives back what `change` makes of the chunks. */
const storeThat = (change) => ({
  threshold: 0,
  async create() {
    const chunks: Uint8Array[] = [];
    return {
      append: async (chunk) => void chunks.push(chunk),
      finish: async () => undefined,
      dispose: async () => undefined,
      blob: async () => new Blob(change(chunks)),
      async *read() {
        yield* change(chunks);
      },
    };
  },
});

it.skipIf(isWeb).each([
  ['streamed', async () => (await streamForm(sent(TEXT)).next()).value],
  [
    'decoded',
    async () => (await streamForm(sent(btoa(TEXT), 'Content-Transfer-Encoding: base64')).next()).value,
  ],
  ['in a tree', async () => (await parseForm(sent(TEXT))).get('a')],
  ['stored', async () => (await parseForm(sent(TEXT), { store: storeThat((chunks) => chunks) })).get('a')],
  ['built', () => part(new Blob([TEXT]))],
])('on Node, every chunk of a part that is %s is a Buffer', async (_how, obtain) => {
  let text = '';
  for await (const chunk of await obtain()) text += chunk.toString();
  expect(text).toBe(TEXT);
});

it.each([
  ['less', (chunks) => chunks.slice(1)],
  ['more', (chunks) => [...chunks, Uint8Array.of(1)]],
])('a store that gives back %s than it was given is an error', async (_what, change) => {
  const stored = (await parseForm(sent(TEXT), { store: storeThat(change) })).get('a');
  await expect(stored.bytes()).rejects.toMatchObject({ code: 'size-mismatch' });
  await expect(stored.file()).rejects.toMatchObject({ code: 'size-mismatch' });
});
