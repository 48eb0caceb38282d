// Each workload gives its kind, its input, and the leaves that a right answer has.
import {
  base64,
  BOUNDARY,
  csv,
  dice,
  html,
  inChunks,
  KiB,
  MiB,
  multipartBody,
  nearMisses,
  noise,
  quotedPrintable,
  sentence,
} from './inputs.js';

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const file = (filename, body, type = 'application/octet-stream') => ({
  name: 'upload',
  filename,
  body,
  type,
});

function fields(count) {
  const roll = dice(4);
  return times(count, (index) => ({ name: `field${index}`, body: Buffer.from(sentence(roll, 4)) }));
}

const manyParts = () => [
  ...fields(900),
  ...times(100, (index) => file(`icon${index}.bin`, noise(256, index))),
];

function upload(leaves) {
  const head = ({ name, filename, type }) =>
    `Content-Disposition: form-data; name="${name}"${filename ? `; filename="${filename}"\r\nContent-Type: ${type}` : ''}`;
  const body = multipartBody(
    BOUNDARY,
    leaves.map((leaf) => [head(leaf), leaf.body]),
  );
  return {
    kind: 'form',
    leaves,
    chunks: inChunks(body),
    contentType: `multipart/form-data; boundary=${BOUNDARY}`,
  };
}

function batch() {
  const roll = dice(5);
  const answer = (id) =>
    JSON.stringify({ id, data: { title: sentence(roll, 5), summary: sentence(roll, 16) }, hasNext: true });
  const leaves = times(1000, (id) => ({ body: Buffer.from(answer(id)) }));
  const body = multipartBody(
    'batch_5d1e7c03a9b2f846',
    leaves.map((leaf) => ['Content-Type: application/json; charset=utf-8', leaf.body]),
  );
  return {
    kind: 'mixed',
    leaves,
    chunks: inChunks(body),
    contentType: 'multipart/mixed; boundary=batch_5d1e7c03a9b2f846',
  };
}

function mail(texts, attachment) {
  const roll = dice(6);
  const textPart = ({ type, body }) => [
    `Content-Type: ${type}; charset=utf-8\r\nContent-Transfer-Encoding: quoted-printable`,
    quotedPrintable(body),
  ];
  const parts = [
    [
      'Content-Type: multipart/alternative; boundary="=_inner_70142"',
      multipartBody('=_inner_70142', texts.map(textPart)),
    ],
  ];
  if (attachment) {
    const disposition = `Content-Disposition: attachment;\r\n filename*=utf-8''${encodeURIComponent(attachment.filename)}`;
    parts.push([
      `Content-Type: application/pdf\r\n${disposition}\r\nContent-Transfer-Encoding: base64`,
      base64(attachment.body),
    ]);
  }
  const head = [
    ...times(
      5,
      (hop) =>
        `Received: from relay${hop}.example.net\r\n\tby mx.example.org; Mon, 5 Oct 2026 09:00:0${hop} +0000`,
    ),
    ...times(15, (index) => `X-Note-${index}: ${sentence(roll, 6)}`),
    'From: Shop <shop@example.com>\r\nTo: customer@example.org\r\nSubject: =?utf-8?Q?Best=C3=A4tigung?=\r\nMIME-Version: 1.0',
    'Content-Type: multipart/mixed; boundary="=_outer_70141"\r\n\r\n',
  ];
  const message = Buffer.concat([Buffer.from(head.join('\r\n')), multipartBody('=_outer_70141', parts)]);
  return { kind: 'mail', leaves: attachment ? [...texts, attachment] : texts, chunks: inChunks(message) };
}

const page = (size) => ({ type: 'text/html', body: html(size) });
const pdf = (size) => ({ filename: 'Bestätigung.pdf', body: noise(size) });

export const workloads = {
  'form-large': {
    about: '5 files of 10 MiB',
    target: 1.7,
    make: () => upload(times(5, (index) => file(`video${index}.bin`, noise(10 * MiB, index)))),
  },
  'form-csv': {
    about: '10 MiB of CSV',
    target: 1.7,
    make: () => upload([file('table.csv', csv(10 * MiB), 'text/csv')]),
  },
  'form-nasty': {
    about: '10 MiB of near-miss delimiters',
    target: 1,
    make: () => upload([file('trap.bin', nearMisses(10 * MiB))]),
  },
  'form-small': {
    about: '8 fields and a 2 KiB file',
    target: 2,
    make: () => upload([...fields(8), file('avatar.png', noise(2 * KiB), 'image/png')]),
  },
  'form-many': { about: '900 fields and 100 small files', target: 2, make: () => upload(manyParts()) },
  'mixed-many': { about: '1,000 JSON parts', target: 1.2, make: batch },
  'mail-small': {
    about: 'text, HTML and an 8 KiB file',
    target: 3,
    make: () => mail([{ type: 'text/plain', body: html(2 * KiB) }, page(4 * KiB)], pdf(8 * KiB)),
  },
  'mail-base64': { about: 'a 25 MiB attachment', target: 8, make: () => mail([page(KiB)], pdf(25 * MiB)) },
  'mail-qp': { about: '5 MiB of quoted-printable HTML', target: 2, make: () => mail([page(5 * MiB)]) },
  'write-form-many': {
    about: '900 fields and 100 small files',
    target: 1.5,
    make: () => ({ kind: 'writeForm', leaves: manyParts() }),
  },
  'write-mail': {
    about: 'HTML and a 10 MiB picture',
    target: 2,
    make: () => ({
      kind: 'writeMail',
      leaves: [page(4 * KiB), { filename: 'Übersicht.png', type: 'image/png', body: noise(10 * MiB) }],
    }),
  },
};
