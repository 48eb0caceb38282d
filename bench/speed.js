import { compare, median, start, WARM_HEAP } from './child.js';
import { base64, inChunks, MiB, noise } from './inputs.js';
import { readers } from './readers.js';
import { workloads } from './workloads.js';
import { writers } from './writers.js';

const ROUNDS = 5;

/** Times every contender in turns, so that a busy moment of the machine falls on all alike. */
export async function measureSpeed(workload) {
  const { about, make, env } = workloads[workload];
  const { kind } = make();
  const rows = [];
  try {
    for (const name of Object.keys({ ...readers, ...writers }[kind])) {
      rows.push({ name, samples: [], ...start('contender.js', [workload, name], { ...WARM_HEAP, ...env }) });
    }
    await Promise.all(rows.map(({ answer }) => answer()));
    for (let round = 0; round < ROUNDS; round++) {
      for (const { child, answer, samples } of rows) {
        child.send('time');
        samples.push(await answer());
      }
    }
  } finally {
    for (const { child } of rows) child.kill();
  }
  return compare(workload, about, rows);
}

/** What the runtime takes for the bare work of three workloads, with no MIME around it. */
export function measureFloors() {
  const time = (run) =>
    median(
      Array.from({ length: ROUNDS }, () => {
        const begin = performance.now();
        run();
        return performance.now() - begin;
      }),
    );
  const target = Buffer.alloc(64 * 1024);
  const files = inChunks(noise(50 * MiB), target.length);
  const encoded = inChunks(Buffer.from(base64(noise(25 * MiB))), 78 * 840);
  const picture = inChunks(noise(10 * MiB), 57 * 1024);
  return {
    'form-large': ['memcpy', time(() => files.forEach((chunk) => chunk.copy(target)))],
    'mail-base64': [
      'native base64 decoding',
      time(() => encoded.forEach((chunk) => target.write(chunk.toString('latin1'), 'base64'))),
    ],
    'write-mail': [
      'native base64 encoding',
      time(() => picture.forEach((chunk) => chunk.toString('base64'))),
    ],
  };
}
