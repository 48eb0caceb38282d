import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { parseMail } from '../../src/mail/index.js';

async function run(example: string) {
  const path = fileURLToPath(new URL(`../../examples/${example}.js`, import.meta.url));
  const env = { ...process.env, FORCE_COLOR: '0' };
  return (await promisify(execFile)(process.execPath, [path], { env })).stdout;
}

it.each(
  Object.entries({
    'mail-read': [
      'Subject: 报告',
      'Date: 2025-03-04T14:05:00.000Z',
      'From: Jürgen juergen@example.com',
      'To: ann@example.com, bo@example.com',
      'The figures are attached.',
      'Größe.csv: 5 bytes',
    ],
    related: [
      'MTOM: scan@example.com',
      'MHTML: image/png',
      'DICOMweb: 2 application/dicom',
      "Drive: { name: 'scan.png' }",
    ],
    batch: ['read 200 "https://example.com/books/1"', 'remove 204 ""'],
    'byte-ranges': ['0-2 of 26: abc', '23-25 of 26: xyz'],
    live: ['tick 1', 'tick 2', 'tick 3', 'The client has left.'],
  }),
)('the example %s prints its results', async (example, lines) => {
  expect((await run(example)).trimEnd().split('\n')).toEqual(lines);
});

it('the example mail-compose prints a well-formed mail', async () => {
  expect(await parseMail(await run('mail-compose'), { strict: true })).toMatchObject({
    from: [{ name: 'Jürgen', address: 'juergen@example.com' }],
    subject: '报告',
    text: 'The figures are attached.',
    inline: [{ contentId: 'logo' }],
    attachments: [{ filename: 'Größe.csv' }],
  });
});
