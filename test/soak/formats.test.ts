import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';

const script = fileURLToPath(new URL('formats-inputs.js', import.meta.url));

it.each([
  ['saved headers of many short lines', 'limit-exceeded'],
  ['the same lines, ended by CR', 'limit-exceeded'],
  ['many properties of many values', 'limit-exceeded'],
  ['many messages of many recipients', 'limit-exceeded'],
  ['a subject of control characters', 'limit-exceeded'],
  ['HTML with a million links', 'read'],
  ['a converted page that shows one picture endlessly', 'limit-exceeded'],
  ['short words beside a winmail.dat', 'read'],
  ['a JSON field of empty objects', 'limit-exceeded'],
  ['a JSON field of short keys', 'limit-exceeded'],
  ['every sector chained to the first', 'damaged-container'],
  ['a DIFAT that loops', 'damaged-container'],
  ['messages nested 300 deep', 'limit-exceeded'],
  ['a million recipients', 'limit-exceeded'],
  ['a million values', 'limit-exceeded'],
  ['endless attachments', 'limit-exceeded'],
  ['RTF that expands eightfold', 'limit-exceeded'],
  ['RTF groups that never close', 'read'],
  ['RTF that changes its code page at each byte', 'read'],
  ['BER nested without end', 'damaged-container'],
  ['begin lines without end', 'read'],
  ['endless uuencoded files', 'limit-exceeded'],
  ['a mailbox of 1 GiB', 'several messages'],
  ['a message of 512 MiB on one line', '1 message'],
  ['a line of 64 MiB of quotes', '1 message'],
  ['From lines that are prose', '1 message'],
  ['From lines that are nearly separators', '1 message'],
  ['lengths that all point far ahead', 'several messages'],
])('%s ends within a heap of 64 MiB: %s', async (input, outcome) => {
  const { stdout } = await promisify(execFile)(process.execPath, ['--max-old-space-size=64', script, input]);
  expect(stdout.trim()).toBe(outcome);
});
