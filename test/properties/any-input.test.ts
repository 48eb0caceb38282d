import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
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

it('caps the defects of a streamed part alike, whether or not earlier content was read before its head', async () => {
  const damaged = '--b\r\nContent-Transfer-Encoding: base64\r\n\r\nYW!Jj=x\r\n--b\r\n';
  const junk = `A: b\r\n${'junk\r\n'.repeat(150)}C: d\r\n\r\nx\r\n--b--`;
  const defectsOf = async (...texts) => {
    const chunks = texts.map((text) => Buffer.from(text));
    const codes = [];
    for await (const part of core.streamParts(chunks, { contentType: 'multipart/mixed; boundary=b' })) {
      await part.bytes();
      codes.push(part.defects.map(({ code }) => code));
    }
    return codes;
  };
  expect(await defectsOf(damaged, junk)).toEqual(await defectsOf(damaged + junk));
});
