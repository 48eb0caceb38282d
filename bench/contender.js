// One contender on one workload, in a process of its own: checks its output, then times it whenever asked.
import assert from 'node:assert/strict';
import { isDeepStrictEqual } from 'node:util';
import { cpuTime } from './apps/checks.js';
import { inChunks } from './inputs.js';
import { readers } from './readers.js';
import { workloads } from './workloads.js';
import { writers } from './writers.js';

const WARM_UP_MS = 800;
const ROUND_MS = 80;

async function verify(read, input, leaves) {
  const found = [];
  await read(input, (filename) => {
    const pieces = [];
    found.push({ filename, pieces });
    return (piece) => pieces.push(piece);
  });
  const bytesOf = (piece) =>
    Buffer.from(typeof piece === 'string' || piece instanceof Uint8Array ? piece : JSON.stringify(piece));
  // Mail libraries change the line ends of text, and some report files after fields.
  const comparable = (filename, body) => [
    filename,
    filename || input.contentType ? body : body.toString().replaceAll('\r', '').trim(),
  ];
  const inOrder = (list) => list.sort(([left], [right]) => Number(Boolean(left)) - Number(Boolean(right)));
  const got = inOrder(
    found.map(({ filename, pieces }) => comparable(filename, Buffer.concat(pieces.map(bytesOf)))),
  );
  assert.ok(
    isDeepStrictEqual(got, inOrder(leaves.map(({ filename, body }) => comparable(filename, body)))),
    'wrong output',
  );
}

/** Returns the function to time. */
async function prepare(input, name) {
  const discard = () => {};
  if (input.kind in readers) {
    const read = await readers[input.kind][name]();
    await verify(read, input, input.leaves);
    return () => read(input, () => discard);
  }
  const write = await writers[input.kind][name]();
  const leaves = input.leaves.map((leaf) => ({
    ...leaf,
    text: leaf.filename ? undefined : leaf.body.toString(),
  }));
  const written = [];
  const contentType = await write(leaves, (chunk) => written.push(Buffer.from(chunk)));
  const readBack = await (contentType ? readers.form.busboy() : readers.mail.mailsplit());
  await verify(readBack, { contentType, chunks: inChunks(Buffer.concat(written)) }, leaves);
  return () => write(leaves, discard);
}

async function millisecondsEach(run, budget) {
  const start = performance.now();
  let runs = 0;
  for (; performance.now() - start < budget; runs++) {
    await run();
    // Lets timers and finalizers run, as they would in a server.
    if (runs % 100 === 0) await new Promise(setImmediate);
  }
  return (performance.now() - start) / runs;
}

const [workload, name] = process.argv.slice(2);
const run = await prepare(workloads[workload].make(), name);
process.on('message', async () => process.send(await millisecondsEach(run, ROUND_MS)));
// The contenders warm up side by side, so each counts its own CPU time.
for (const end = cpuTime() + WARM_UP_MS; cpuTime() < end;) await millisecondsEach(run, ROUND_MS);
process.send('ready');
