import { AsyncLocalStorage } from 'node:async_hooks';
import { describe, expect, it } from 'vitest';
import { parse, streamParts } from '../../../../src/index.js';

const contentType = 'multipart/mixed; boundary=b';
const PIECES = ['--b\r\n\r\non', 'e', '!\r\n--b\r\n\r\ntwo', '\r\n--b\r\n\r\nthree\r\n--b--'];
const textOf = ({ value }) => value && Buffer.from(value).toString();

async function* slowly(pieces = PIECES) {
  for (const piece of pieces) {
    await new Promise(setImmediate);
    yield Buffer.from(piece);
  }
}

/** A source whose `next` gives these pieces, and then whatever `afterwards` returns. */
function sourceOf(pieces, afterwards) {
  const left = [...pieces];
  const next = () => (left.length > 0 ? Promise.resolve({ value: Buffer.from(left.shift()) }) : afterwards());
  return { [Symbol.asyncIterator]: () => ({ next }) } as any;
}

const never = () => new Promise(() => {});

describe('while a stream waits for its source', () => {
  it('answers several requests for a chunk in their order', async () => {
    const { value: part } = await streamParts(slowly(), { contentType }).next();
    const chunks = part[Symbol.asyncIterator]();
    const steps = await Promise.all(Array.from({ length: 4 }, () => chunks.next()));
    expect(steps.map(textOf)).toEqual(['on', 'e', '!', undefined]);
  });

  it('lets a part that is being collected finish beside the request for the next', async () => {
    const parts = streamParts(slowly(), { contentType });
    const { value: first } = await parts.next();
    const [text, { value: second }] = await Promise.all([first.text(), parts.next()]);
    expect([text, await second.text()]).toEqual(['one!', 'two']);
  });

  it("gives the source's error to everyone who waits", async () => {
    const error = new Error('The line went dead.');
    const parts = streamParts(
      sourceOf(PIECES.slice(0, 1), () => Promise.reject(error)),
      { contentType },
    );
    const { value: first } = await parts.next();
    const outcomes = await Promise.allSettled([first.text(), parts.next()]);
    expect(outcomes.map((outcome: any) => outcome.reason)).toEqual([error, error]);
  });

  it('fails a waiting part once the loop is left, though the source never answers', async () => {
    const parts = streamParts(sourceOf(PIECES.slice(0, 1), never), { contentType });
    const text = (await parts.next()).value.text();
    await new Promise(setImmediate);
    await parts.return!();
    await expect(text).rejects.toMatchObject({ code: 'part-passed' });
  });
});

describe.each([
  ['parse', (source, options) => parse(source, { contentType, ...options })],
  [
    'streamParts',
    async (source, options) => {
      for await (const part of streamParts(source, { contentType, ...options })) await part.text();
    },
  ],
])('%s', (_name, read) => {
  it('stops at an abort that the source itself makes, and then never answers', async () => {
    const controller = new AbortController();
    const source = sourceOf(PIECES.slice(0, 2), () => (controller.abort('enough'), never()));
    await expect(read(source, { signal: controller.signal })).rejects.toBe('enough');
  });

  it('stops at an abort from onProgress', async () => {
    const controller = new AbortController();
    const onProgress = () => controller.abort('enough');
    const source = sourceOf(PIECES.slice(0, 1), never);
    await expect(read(source, { signal: controller.signal, onProgress })).rejects.toBe('enough');
  });

  it("calls onProgress in the caller's asynchronous context", async () => {
    const storage = new AsyncLocalStorage();
    const seen: unknown[] = [];
    await storage.run('mine', () => read(slowly(), { onProgress: () => seen.push(storage.getStore()) }));
    expect(seen).toEqual(PIECES.map(() => 'mine'));
  });
});
