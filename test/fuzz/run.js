// Mutates the project's fixtures and checks every invariant on each, against the built package.
//   npm run fuzz -- [--seconds 60] [--seed N]
// Input i of a run has the seed N + i, so a finding is repeated by its own seed and `--seconds 0`.
import { parseArgs } from 'node:util';
import * as core from 'mimetree';
import * as http from 'mimetree/http';
import * as mail from 'mimetree/mail';
import { mutatedInput } from './inputs.js';
import { invariants } from './invariants.js';
import { createRandom } from './random.js';

const { values } = parseArgs({
  options: {
    seconds: { type: 'string', default: '60' },
    seed: { type: 'string', default: String(Math.floor(Math.random() * 2 ** 31)) },
  },
});
const [seconds, firstSeed] = [Number(values.seconds), Number(values.seed)];
if (!(seconds >= 0) || !Number.isInteger(firstSeed)) throw new Error('--seconds and --seed take numbers.');

const rules = Object.entries(invariants({ ...core, ...http, ...mail }));
/** For each rule and kind of error: how often it failed, and the shortest input that shows it. */
const findings = new Map();

function record(rule, error, seed, input) {
  const kind = `${rule}: ${error?.code ?? error}`;
  const earlier = findings.get(kind);
  const shortest =
    earlier && earlier.input.bytes.length <= input.bytes.length ? earlier : { error, seed, input };
  findings.set(kind, { ...shortest, count: (earlier?.count ?? 0) + 1 });
}

console.log(`Fuzzing for ${seconds} s from seed ${firstSeed}.`);
const start = performance.now();
let inputs = 0;
do {
  const seed = firstSeed + inputs++;
  const random = createRandom(seed);
  const input = mutatedInput(random);
  for (const [rule, check] of rules)
    await check(input, random).catch((error) => record(rule, error, seed, input));
  // Promises alone never let the event loop turn, and some objects are freed only when it does.
  if (inputs % 100 === 0) await new Promise(setImmediate);
} while (performance.now() - start < seconds * 1000);

for (const [kind, { count, seed, input, error }] of findings) {
  console.log(
    `\n${kind}\n${count} inputs; the shortest has seed ${seed} and options ${JSON.stringify(input.options)}:`,
  );
  console.log(JSON.stringify(Buffer.from(input.bytes).toString('latin1')));
  console.log(error?.stack ?? error);
}
const elapsed = Math.round((performance.now() - start) / 1000);
console.log(`\n${inputs} inputs in ${elapsed} s; ${findings.size} kinds of finding.`);
process.exitCode = findings.size > 0 ? 1 : 0;
