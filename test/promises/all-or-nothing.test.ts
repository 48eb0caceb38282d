import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { receiveForm } from '../../src/index.js';
import { toFolder } from '../../src/node/index.js';
import { file, fileHead, FORM_TYPE, formOf, posted } from '../form/bodies.js';
import { serve, startPost, until } from '../form/loopback.js';
import { fillDiskAfter } from '../node/full-disk.js';
import { leftIn, scratchFolder } from '../node/scratch.js';

const FIRST = file('a', 'first', 'x');
const LARGE = 'x'.repeat(3_000_000);
const WHOLE = formOf(FIRST, file('a', 'second', LARGE));

/** A server that saves to a folder. `optionsFor` is given that destination. */
async function setUp(optionsFor: (destination) => object = () => ({})) {
  const folder = scratchFolder();
  const destination = toFolder(folder);
  const options = { files: { a: { maxCount: 2 } }, destination, ...optionsFor(destination) };
  return { folder, ...(await serve((request) => receiveForm(request, options))) };
}

const schema = (validate) => () => ({ fields: { '~standard': { validate } } });

function abortingHalfWay() {
  const controller = new AbortController();
  return { signal: controller.signal, onProgress: ({ bytes }) => bytes > 1_500_000 && controller.abort() };
}

const failingOnSecond = ({ save, remove }) => ({
  destination: {
    remove,
    save: (part, context) => (part.filename === 'first' ? save(part, context) : Promise.reject(new Error())),
  },
});

describe('A received form is all or nothing', () => {
  it.each([
    ['a refusal', WHOLE, () => ({ files: { a: { maxCount: 2, maxBytes: 2_000_000 } } }), 413],
    ['a missing file', WHOLE, () => ({ files: { a: { maxCount: 2 }, b: { required: true } } }), 400],
    ['an invalid field', WHOLE, schema(() => ({ issues: [] })), 400],
    ['a schema that throws', WHOLE, schema(() => Promise.reject(new Error())), 500],
    ['a body that is cut off', posted(FIRST + fileHead('a', 'second') + LARGE), undefined, 400],
    ['an abort', WHOLE, abortingHalfWay, 500],
    ['a destination that throws', WHOLE, failingOnSecond, 500],
  ])('after %s', async (_failure, init, optionsFor, status) => {
    const { folder, url } = await setUp(optionsFor);
    expect([(await fetch(url, init)).status, leftIn(folder)]).toEqual([status, []]);
  });

  it('after a full disk', async () => {
    const { folder, url } = await setUp();
    await fillDiskAfter(1_500_000);
    const { code }: any = await (await fetch(url, WHOLE)).json();
    expect([code, leftIn(folder)]).toEqual(['ENOSPC', []]);
  });

  it('after a client that leaves', async () => {
    const { folder, port, outcomes } = await setUp();
    const socket = startPost(port, { 'content-type': FORM_TYPE, 'content-length': 10_000_000 });
    socket.write(FIRST + fileHead('a', 'second') + LARGE);
    await until(() => readdirSync(folder).length === 2);
    socket.destroy();
    expect([await outcomes[0], leftIn(folder)]).toEqual([expect.any(Error), []]);
  });

  it('after a client that leaves while a destination only waits', async () => {
    let isWaiting = false;
    const waitingOnSecond = ({ save, remove }) => ({
      destination: {
        remove,
        save(part, context) {
          if (part.filename === 'first') return save(part, context);
          isWaiting = true;
          return new Promise((_, reject) => (context.signal.onabort = reject));
        },
      },
    });
    const { folder, port, outcomes } = await setUp(waitingOnSecond);
    const socket = startPost(port, { 'content-type': FORM_TYPE, 'content-length': 10_000 });
    socket.write(`${FIRST}${fileHead('a', 'second')}x`);
    await until(() => isWaiting);
    socket.destroy();
    expect([(await outcomes[0]).code, leftIn(folder)]).toEqual(['ECONNRESET', []]);
  });

  it('after an abort while the schema runs', async () => {
    const controller = new AbortController();
    const validate = (value) => (controller.abort(), { value });
    const { folder, url } = await setUp(() => ({ ...schema(validate)(), signal: controller.signal }));
    expect([(await fetch(url, WHOLE)).status, leftIn(folder)]).toEqual([500, []]);
  });
});
