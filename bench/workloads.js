// The parser and the writer alone, on chunks in memory.
import { csv, html, KiB, MiB, nearMisses, noise } from './inputs.js';
import { batch, fields, file, mail, manyParts, page, pdf, times, upload } from './messages.js';

const videos = () => upload(times(5, (index) => file(`video${index}.bin`, noise(10 * MiB, index))));

export const workloads = {
  'form-large': { about: '5 files of 10 MiB', make: videos },
  'form-packets': { about: 'the same in chunks of 1,460 bytes', make: videos, env: { CHUNK: '1460' } },
  'form-csv': {
    about: '10 MiB of CSV',
    make: () => upload([file('table.csv', csv(10 * MiB), 'text/csv')]),
  },
  'form-nasty': {
    about: '10 MiB of near-miss delimiters',
    make: () => upload([file('trap.bin', nearMisses(10 * MiB))]),
  },
  'form-small': {
    about: '8 fields and a 2 KiB file',
    make: () => upload([...fields(8), file('avatar.png', noise(2 * KiB), 'image/png')]),
  },
  'form-many': { about: '900 fields and 100 small files', make: () => upload(manyParts()) },
  'mixed-many': { about: '1,000 JSON parts', make: batch },
  'mail-small': {
    about: 'text, HTML and an 8 KiB file',
    make: () => mail([{ type: 'text/plain', body: html(2 * KiB) }, page(4 * KiB)], pdf(8 * KiB)),
  },
  'mail-base64': { about: 'a 25 MiB attachment', make: () => mail([page(KiB)], pdf(25 * MiB)) },
  'mail-qp': { about: '5 MiB of quoted-printable HTML', make: () => mail([page(5 * MiB)]) },
  'write-form-many': {
    about: '900 fields and 100 small files',
    make: () => ({ kind: 'writeForm', leaves: manyParts() }),
  },
  'write-mail': {
    about: 'HTML and a 10 MiB picture',
    make: () => ({
      kind: 'writeMail',
      leaves: [page(4 * KiB), { filename: 'Übersicht.png', type: 'image/png', body: noise(10 * MiB) }],
    }),
  },
};
