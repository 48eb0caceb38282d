// One contender in a process of its own. It reports the CPU time of its first call, import included, and digests of what
// that call found. After that, it reports the CPU time of a call whenever it is sent a time to spend.
//   caller.js TASK CONTENDER INPUT_FILE
import { readFileSync } from 'node:fs';
import { deserialize } from 'node:v8';
import { tasks } from './calls.js';
import { cpuTime, digest } from './checks.js';

const [task, name, path] = process.argv.slice(2);
const { calls, valuesOf = Object.values } = tasks[task];
const input = deserialize(readFileSync(path));
globalThis.gc();

async function firstCall() {
  const start = cpuTime();
  const call = await calls[name]();
  const result = await call({ ...input, ...input.whenChecked, isChecked: true });
  const ms = cpuTime() - start;
  process.send({ ms, digests: await Promise.all((await valuesOf(result)).map(digest)) });
  return call;
}

async function timeCalls(call, budget) {
  const begin = cpuTime();
  let count = 0;
  // Reading the clock takes as long as the shortest calls, so it is read after a growing batch of them.
  while (cpuTime() - begin < budget) {
    for (const end = Math.floor(1.2 * count) + 1; count < end; count++) await call(input);
    await new Promise(setImmediate);
  }
  return (cpuTime() - begin) / count;
}

const call = await firstCall();
process.on('message', async (budget) => process.send(await timeCalls(call, budget)));
