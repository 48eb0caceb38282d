import { execFile, execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';

const withSmallHeap = async (...args) =>
  JSON.parse((await promisify(execFile)(process.execPath, ['--max-old-space-size=96', ...args])).stdout);

it.each([
  ['upload', 'mail'],
  ['attachment', 'form'],
  ['attachment', 'download'],
  ['attachment', 'mail'],
])('moves a streamed %s of 1 GiB to a %s in flat memory', async (source, destination) => {
  const script = fileURLToPath(new URL('moving-large-part.js', import.meta.url));
  const { isIntact, peakMiB } = await withSmallHeap(script, source, destination);
  expect(isIntact).toBe(true);
  expect(peakMiB).toBeLessThan(200);
});

// Node 26's fetch keeps every byte of a body that may be redirected, whatever that body does.
it.skipIf(parseInt(process.versions.node) >= 26)(
  'sends 1 GiB with fetch in flat memory, and again after a 307',
  async () => {
    const script = fileURLToPath(new URL('redirected-upload.js', import.meta.url));
    const { received, size, peakMiB } = await withSmallHeap(script);
    expect(received).toEqual([size, size]);
    expect(peakMiB).toBeLessThan(250);
  },
);

it.each([
  ['a text of blank lines', "part('é' + '\\n'.repeat(10e6))"],
  ['a filename of escapes', "part('', { filename: 'é'.repeat(1e6) })"],
  ['a filename of quotes', "part('', { filename: '\"'.repeat(1e6) })"],
  ['a subject', "part('', { headers: { Subject: 'a é'.repeat(3e5) } })"],
  ['a location', "part('', { headers: { 'Content-Location': 'é'.repeat(1e6) } })"],
])('encodes %s that is megabytes long within a small heap', async (_what, entity) => {
  const program = `const { part, serializeMessage } = require('mimetree'); console.log(serializeMessage(${entity}).size)`;
  expect(await withSmallHeap('--eval', program)).toBeGreaterThan(1e6);
});

it.each([...':,;'])('forwards a mail whose To is a million of "%s" within a small heap', (mark) => {
  const script = `const { embed, multipart, parseSync, serializeMessage } = require('mimetree');
    const mail = parseSync('To: ' + '${mark}'.repeat(1e6) + '\\r\\n\\r\\nx');
    console.log(serializeMessage(multipart('mixed', [embed(mail)])).size > 1e6)`;
  const output = execFileSync(process.execPath, ['--max-old-space-size=96', '--eval', script]);
  expect(String(output)).toBe('true\n');
});
