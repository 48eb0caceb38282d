import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';

const MiB = 1024 * 1024;
const PRELUDE = `
  import { parse, parseForm, parseSync, streamParts } from 'mimetree';
  const MiB = 1024 * 1024;
  const heapKeptBy = async (action) => {
    gc();
    const before = process.memoryUsage().heapUsed;
    globalThis.kept = await action().catch((error) => error.code ?? Promise.reject(error));
    gc();
    return { bytes: process.memoryUsage().heapUsed - before, code: typeof kept === 'string' ? kept : undefined };
  };
  const answer = (value) => console.log(JSON.stringify(value));
`;

/** What a program on the built package answers, under a heap cap. */
async function run(program: string) {
  const flags = ['--expose-gc', '--max-old-space-size=128', '--input-type=module', '--eval'];
  const cwd = fileURLToPath(new URL('../..', import.meta.url));
  const { stdout } = await promisify(execFile)(process.execPath, [...flags, PRELUDE + program], { cwd });
  return JSON.parse(stdout);
}

it('reads a buffer of over 2 GiB', async () => {
  const sizes = await run(`
    const head = 'Content-Type: multipart/mixed; boundary=a-boundary-long-enough\\n\\n--a-boundary-long-enough\\n\\n';
    const tail = '\\n--a-boundary-long-enough\\nContent-Transfer-Encoding: base64\\n\\nbGFzdA==\\n--a-boundary-long-enough--';
    const whole = Buffer.alloc(head.length + 2 ** 31 + tail.length);
    whole.set(Buffer.from(head));
    whole.set(Buffer.from(tail), head.length + 2 ** 31);
    answer([parseSync(whole), await parse(whole)].map(({ children: [big, last] }) => [big.size, last.textSync()]));
  `);
  expect(sizes).toEqual(Array(2).fill([2 ** 31, 'last']));
});

it('refuses a text that is too long for a string with a MimeError', async () => {
  const { code } = await run(`
    answer(await heapKeptBy(() => parseSync(Buffer.alloc(600 * MiB), { contentType: 'text/plain' }).text()));
  `);
  expect(code).toBe('limit-exceeded');
});

it.each([
  ['short fields', `'a:\\n'.repeat(5000)`],
  ['short fields in a repeated head', `'a:\\n'.repeat(150)`],
  ['fields with values', `'name-of-some-length: value of some length\\n'.repeat(300)`],
  [
    'parameters',
    `'Content-Type: a/b' + Array.from({ length: 2000 }, (_, n) => ';p' + n + '=1').join('') + '\\n'`,
  ],
  ['defects', `'a:\\n' + 'junk\\n'.repeat(90) + 'b:\\n'`],
])('keeps no more than maxMemoryBytes of headers with many %s', async (_what, header) => {
  const { bytes, refusal } = await run(`
    const part = '--b\\n' + ${header} + '\\nx\\n';
    const options = { contentType: 'multipart/mixed; boundary=b', limits: { maxMemoryBytes: 16 * MiB } };
    const read = (count) => parse(Buffer.from(part.repeat(count) + '--b--'), options);
    let [count, refusal] = [8];
    while (!(refusal = await read(count * 2).then(() => undefined, (error) => error.code))) count *= 2;
    const { bytes } = await heapKeptBy(async () => {
      const root = await read(count);
      for (const { headers } of root.children) [...headers];
      return root;
    });
    answer({ bytes, refusal });
  `);
  expect(refusal).toBe('limit-exceeded');
  expect(bytes).toBeLessThan(18 * MiB);
});

it('keeps none of the input alive for the names of files that are in a store', async () => {
  const { bytes, code } = await run(`
    const done = async () => undefined;
    const store = { threshold: 100, create: async () => ({ append: done, finish: done, dispose: done }) };
    function* upload() {
      for (let n = 0; n < 8000; n++)
        yield Buffer.from('--b\\r\\nContent-Disposition: form-data; name="f"; filename="a-long-filename.txt"\\r\\n\\r\\n' + 'x'.repeat(5000) + '\\r\\n');
      yield Buffer.from('--b--');
    }
    const options = { contentType: 'multipart/form-data; boundary=b', store, limits: { maxMemoryBytes: 12 * MiB } };
    answer(await heapKeptBy(() => parseForm(upload(), options)));
  `);
  expect(code).toBeUndefined();
  expect(bytes).toBeLessThan(12 * MiB);
});

// A copy of all fields for each one would take hours, far beyond the test's time limit.
it('appends half a million fields', async () => {
  const count = await run(`
    const { headers } = parseSync('To: a\\n\\n');
    for (let n = 0; n < 500_000; n++) headers.append('A', headers.get('to'));
    answer(headers.getAll('a').length);
  `);
  expect(count).toBe(500_000);
});

it('keeps no earlier part of a stream in which each chunk ends one part and starts the next', async () => {
  const count = await run(`
    function* frames() {
      yield Buffer.from('--b\\r\\n\\r\\nx');
      for (let index = 0; index < 400_000; index++) yield Buffer.from('x\\r\\n--b\\r\\n\\r\\nx');
      yield Buffer.from('x\\r\\n--b--');
    }
    let count = 0;
    const contentType = 'multipart/x-mixed-replace; boundary=b';
    for await (const frame of streamParts(frames(), { contentType })) count += (await frame.text()).length;
    answer(count);
  `);
  expect(count).toBe(2 * 400_001);
});

it("keeps no more of the input for a part's id than that part's header", async () => {
  const { bytes } = await run(`
    const part = (index) => \`--b\\r\\nContent-ID: <picture-\${index}@example.com>\\r\\n\\r\\n\${'x'.repeat(5000)}\\r\\n\`;
    const body = Buffer.concat([...Array.from({ length: 5000 }, (_, index) => Buffer.from(part(index))), Buffer.from('--b--')]);
    answer(await heapKeptBy(async () => {
      const ids = [];
      for await (const { contentId } of streamParts(body, { contentType: 'multipart/mixed; boundary=b' })) ids.push(contentId);
      return ids;
    }));
  `);
  expect(bytes).toBeLessThan(4 * MiB);
});
