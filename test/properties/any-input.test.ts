import fc from 'fast-check';
import { describe, it } from 'vitest';
import * as http from '../../src/http/index.js';
import * as core from '../../src/index.js';
import * as mail from '../../src/mail/index.js';
import { mutatedInput } from '../fuzz/inputs.js';
import { invariants } from '../fuzz/invariants.js';
import { createRandom } from '../fuzz/random.js';
import { check } from './check.js';

// A short run of what `npm run fuzz` does at length. Any error but a MimeError fails each of these.
describe('for any mutation of a fixture', () => {
  it.each(Object.entries(invariants({ ...core, ...http, ...mail })))('%s', (_rule, holds) =>
    check(
      fc.asyncProperty(fc.noShrink(fc.noBias(fc.nat())), async (seed) => {
        const random = createRandom(seed);
        await holds(mutatedInput(random), random);
      }),
    ),
  );
});
