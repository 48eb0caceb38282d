// Each runner starts the contenders of a workload, checks their output, and gives a way to take one sample of each.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { serialize } from 'node:v8';
import { ask, compare, start } from '../child.js';
import { inBrowser } from './browser.js';
import { tasks } from './calls.js';
import { verify } from './checks.js';
import { handlers } from './handlers.js';
import { transports } from './transports.js';

const ROUNDS = 15;
const ROUND_MS = 80;
/** The optimizing compiler's threads count as CPU time, and take about this long to fall silent. */
const WARM_UP_MS = 2000;
const CONNECTIONS = 2;

function startChild(script, args, cleanUp) {
  const { child, answer } = start(script, args);
  cleanUp.push(() => child.kill());
  return { ready: answer(), ask: (message) => (child.send(message), answer()) };
}

/** The input goes to the contenders in a file, so that making it loads and warms nothing in their processes. */
function saveInput(input, directory) {
  const path = join(directory, 'input');
  writeFileSync(path, serialize({ ...input, leaves: undefined }));
  return path;
}

const runners = {
  server({ task, requests, transport = 'http' }, input, { directory, cleanUp }) {
    const prepare = async (name) => {
      const server = startChild('apps/server.js', [task, name, directory, transport], cleanUp);
      const client = transports[transport].connect(await server.ready);
      cleanUp.push(client.close);
      const post = async (path) => json(await client.post(path, input));
      const sample = async () => {
        let left = requests;
        const postInTurn = async () => {
          while (left-- > 0) await post('/');
        };
        await server.ask('time');
        await Promise.all(Array.from({ length: CONNECTIONS }, postInTurn));
        return (await server.ask('time')) / requests;
      };
      await verify(await post('/verify'), input.leaves);
      for (let round = 0; round < (requests > 100 ? 14 : 2); round++) await sample();
      return { name, sample };
    };
    return Object.keys(handlers[task]).map(prepare);
  },

  warm({ task, warmUpMs = WARM_UP_MS }, input, { directory, cleanUp }) {
    const path = saveInput(input, directory);
    return Object.keys(tasks[task].calls).map(async (name) => {
      const caller = startChild('apps/caller.js', [task, name, path], cleanUp);
      await verify((await caller.ready).digests, input.leaves);
      await caller.ask(warmUpMs);
      return { name, sample: () => caller.ask(ROUND_MS) };
    });
  },

  cold({ task, peers }, input, { directory }) {
    const path = saveInput(input, directory);
    return (peers ? ['mimetree', ...peers] : Object.keys(tasks[task].calls)).map((name) => ({
      name,
      async sample() {
        const { ms, digests } = await ask('apps/caller.js', [task, name, path]);
        await verify(digests, input.leaves);
        return ms;
      },
    }));
  },

  browser: inBrowser,
};

/** The contenders warm up side by side. Then they take turns, so that a busy moment of the machine falls on all alike. */
export async function measureApp(workload, details) {
  const directory = mkdtempSync(join(tmpdir(), 'mimetree-bench-'));
  const place = { directory, cleanUp: [() => rmSync(directory, { recursive: true })] };
  try {
    const started = await runners[details.runner](details, await details.make(place), place);
    const contenders = (await Promise.all(started)).map((contender) => ({ ...contender, samples: [] }));
    for (let round = 0; round < ROUNDS; round++) {
      for (const { sample, samples } of contenders) samples.push(await sample());
    }
    return compare(workload, details.about, contenders);
  } finally {
    for (const step of place.cleanUp.reverse()) await step();
  }
}
