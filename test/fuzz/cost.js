// Searches for inputs whose time or heap for each byte is far above the usual.
// Each input is first tried small. One that sets a record for its place is tried again, large.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { repetitiveInput } from './cost-inputs.js';
import { use, USE_NAMES } from './cost-uses.js';
import { createRandom } from './random.js';

const SMALL = 30_000;
/** The first stays within one header block's limit. */
const LARGE = [1_000_000, 6_000_000];
const LIMITS = { maxMemoryBytes: 16 * 2 ** 20 };
const HEAP_CAP_MIB = 96;
/** In times the cost of a byte in an ordinary list of recipients, which is the dearest usual input. */
const FAR_ABOVE = 15;
const SELF = fileURLToPath(import.meta.url);

/** CPU microseconds and heap bytes, for each byte. A collection on the way makes the second too low. */
async function measure(name, input, limits) {
  const [cpu, heap] = [process.cpuUsage(), process.memoryUsage().heapUsed];
  await use(name, input, limits);
  const { user, system } = process.cpuUsage(cpu);
  const { length } = input.bytes;
  return { time: (user + system) / length, heap: (process.memoryUsage().heapUsed - heap) / length };
}

/** In a process of its own, so that running out of heap is a result. */
function measureLarge(seed, name, size) {
  const args = [`--max-old-space-size=${HEAP_CAP_MIB}`, SELF, seed, name, size];
  const { status, stdout, stderr, error } = spawnSync(process.execPath, args, {
    encoding: 'utf8',
    timeout: 60_000,
  });
  if (status === 0) return { time: Number(stdout) };
  if (error) return { fault: 'takes over a minute' };
  return { fault: /heap/.test(stderr) ? `outgrows a heap of ${HEAP_CAP_MIB} MiB` : stderr };
}

/** Returns a function that tries the input of one seed, and gives its findings as `[kind, details]`. */
export function costSearch() {
  const usual = measureLarge('usual', 'mail', LARGE[0]);
  if (usual.fault) throw new Error(`An ordinary list of recipients ${usual.fault}`);
  const records = new Map();
  return async (seed) => {
    const { place, about, make, uses = USE_NAMES } = repetitiveInput(createRandom(seed));
    const input = make(SMALL);
    const findings = [];
    for (const name of uses) {
      const key = `${name} of ${JSON.stringify(place)}`;
      const record = records.get(key) ?? { time: usual.time, heap: 30 };
      const beats = ({ time, heap }) => time > 1.5 * record.time || heap > 1.5 * record.heap;
      // The first run may be paying for the compiler.
      if (!beats(await measure(name, input))) continue;
      const cost = await measure(name, input);
      if (!beats(cost)) continue;
      records.set(key, { time: Math.max(cost.time, record.time), heap: Math.max(cost.heap, record.heap) });
      for (const size of LARGE) {
        const { time, fault } = measureLarge(seed, name, size);
        const factor = Math.round(time / usual.time);
        if (fault === undefined && factor < FAR_ABOVE) continue;
        findings.push([
          `cost: ${key}`,
          `${size} bytes of ${about}: ${fault ?? `${factor} times the usual time`}`,
        ]);
        break;
      }
    }
    return findings;
  };
}

if (process.argv[1] === SELF) {
  const [seed, name, size] = process.argv.slice(2);
  const recipients = () => ({
    bytes: Buffer.from(`To: ${'Ann Smith <ann@a.example>, '.repeat(size / 27)}\r\n\r\nx`),
  });
  const { time } =
    seed === 'usual'
      ? await measure(name, recipients())
      : await measure(name, repetitiveInput(createRandom(Number(seed))).make(Number(size)), LIMITS);
  console.log(time);
}
