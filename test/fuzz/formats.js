// Gives the parsers of mimetree/formats damaged input, against the built package.
//   node test/fuzz/formats.js [--parser msg|tnef|rtf|smime|uuencode|emlx|nested|mbox]... [--seconds 60] [--seed N]
// The parsers take turns. Input i of a run has the seed N + i, so a finding is repeated by its own parser and seed.
import { parseArgs } from 'node:util';
import * as core from 'mimetree';
import * as formats from 'mimetree/formats';
import { parseMail } from 'mimetree/mail';
import { checker, INPUTS } from '../formats/fuzzing.js';
import { createRandom } from './random.js';

/** No input is over a few kilobytes, so this much processor time means a loop that only a limit ends. */
const SLOW_MICROSECONDS = 2e6;

const { values } = parseArgs({
  options: {
    parser: { type: 'string', multiple: true, default: Object.keys(INPUTS) },
    seconds: { type: 'string', default: '60' },
    seed: { type: 'string', default: String(Date.now() % 2 ** 31) },
  },
});
const unknown = values.parser.find((parser) => !Object.hasOwn(INPUTS, parser));
if (unknown) throw new Error(`--parser takes one of ${Object.keys(INPUTS).join(', ')}.`);
if (!/^\d+$/.test(values.seconds) || !/^\d+$/.test(values.seed))
  throw new Error('--seconds and --seed take whole numbers.');

const check = checker({ ...core, ...formats, parseMail });
const seen = new Set();
const start = Date.now();
let seed = Number(values.seed);
console.log(`Fuzzing ${values.parser.join(', ')} for ${values.seconds} s from seed ${seed}.`);
do {
  const parser = values.parser[seed % values.parser.length];
  const before = process.cpuUsage();
  try {
    await check(parser, createRandom(seed));
    if (process.cpuUsage(before).user > SLOW_MICROSECONDS) throw new Error('too slow');
  } catch (error) {
    const kind = `${parser}: ${error.code} ${error.stack.match(/^ +at .*/m)}`;
    if (!seen.has(kind))
      console.log(`\n--parser ${parser} --seed ${seed} --seconds 0\n${error.stack.slice(0, 2000)}`);
    seen.add(kind);
  }
  if (++seed % 100 === 0) await new Promise(setImmediate);
} while (Date.now() - start < 1000 * values.seconds);

const [seconds, busy] = [(Date.now() - start) / 1000, process.cpuUsage().user / 1e6].map(Math.round);
console.log(
  `\n${seed - values.seed} inputs in ${seconds} s (${busy} s of processor time); ${seen.size} kinds of finding.`,
);
process.exitCode = seen.size > 0 ? 1 : 0;
