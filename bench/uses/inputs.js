// The inputs of the three main uses, made without mimetree, each with the leaves that a right answer has.
import iconv from 'iconv-lite';
import { dice, html, KiB, MiB, multipartBody, noise, sentence } from '../inputs.js';
import { mail, page, pdf, times } from '../messages.js';

const textLeaf = (text) => ({ body: Buffer.from(text) });
const boundaryFor = (kind, seed) => `${kind}_${noise(18, seed).toString('hex')}`;

/** As an OData service answers: 20 change sets, each of 10 HTTP responses. */
export function nestedBatch() {
  const roll = dice(8);
  const invoices = times(200, (id) =>
    JSON.stringify({
      id,
      note: `${sentence(roll, 3)} für Zoë`,
      lines: times(6, () => ({ article: sentence(roll, 2), amount: roll(50), cents: roll(1e5) })),
    }),
  );
  const answer = (id) => [
    `Content-Type: application/http\r\nContent-Transfer-Encoding: binary\r\nContent-ID: ${id}`,
    [
      'HTTP/1.1 201 Created',
      'Content-Type: application/json; odata.metadata=minimal',
      `Location: https://example.com/Invoices(${id})`,
      `ETag: "v${id}"`,
      'OData-Version: 4.0',
      '',
      invoices[id],
    ].join('\r\n'),
  ];
  const changeSet = (set) => {
    const inner = boundaryFor('changeset', set);
    const answers = times(10, (index) => answer(10 * set + index));
    return [`Content-Type: multipart/mixed; boundary=${inner}`, multipartBody(inner, answers)];
  };
  const outer = boundaryFor('batch', 20);
  return {
    response: {
      contentType: `multipart/mixed; boundary=${outer}`,
      bytes: multipartBody(outer, times(20, changeSet)),
    },
    leaves: invoices.map((invoice) => textLeaf(`201 ${invoice}`)),
  };
}

/** As a DICOMweb server sends a study. */
export function study() {
  const leaves = times(80, (index) => ({ filename: `${index}.dcm`, body: noise(MiB / 2, index) }));
  const boundary = boundaryFor('study', 0);
  const parts = leaves.map(({ body }) => ['Content-Type: application/dicom', body]);
  return {
    response: {
      contentType: `multipart/related; type="application/dicom"; boundary=${boundary}`,
      bytes: multipartBody(boundary, parts),
    },
    leaves,
  };
}

const FILENAMES = ['Größe', '季度报告', 'Схема проезда', 'façade'];

export function pictures(count, size) {
  const files = times(count, (index) => ({
    filename: `${FILENAMES[index % FILENAMES.length]} ${index}.png`,
    id: `image${index}@example.org`,
    body: noise(size, index),
  }));
  const root = '{"album":"Holiday"}';
  return {
    root,
    files,
    leaves: [textLeaf(root), ...files, ...files.map(({ filename }) => textLeaf(filename))],
  };
}

const SENTENCES = {
  'iso-8859-1': 'Votre colis a été expédié et arrivera dès lundi.',
  'iso-8859-2': 'Vaše zásilka byla odeslána a dorazí příští týden.',
  'windows-1251': 'Ваша посылка отправлена и прибудет в среду.',
  'koi8-r': 'Совещание перенесено на следующую неделю.',
  gb2312: '您的包裹已经寄出，预计星期三送达。',
  big5: '您的包裹已經寄出，預計星期三送達。',
  shift_jis: 'ご注文の商品を本日発送いたしました。',
  'euc-kr': '주문하신 상품이 오늘 발송되었습니다.',
};

function legacyLetter(charset, lines = 200) {
  const subject = SENTENCES[charset];
  const text = times(lines, (line) => `${line}. ${subject}`).join('\r\n');
  const word = (value) => `=?${charset}?B?${iconv.encode(value, charset).toString('base64')}?=`;
  const head = [
    `From: ${word(subject.slice(0, 4))} <shop@example.com>`,
    'To: customer@example.org',
    'Date: Mon, 5 Oct 2026 09:00:00 +0000',
    `Subject: ${word(subject)}`,
    `Content-Type: text/plain; charset=${charset}`,
    'Content-Transfer-Encoding: 8bit',
  ];
  return {
    bytes: iconv.encode(`${head.join('\r\n')}\r\n\r\n${text}`, charset),
    leaves: [subject, text].map(textLeaf),
  };
}

/** Text alone, with HTML, or with both and a file, in growing sizes. */
function modernLetter(index) {
  const text = { type: 'text/plain', body: html(200 + 100 * index) };
  const files = index % 3 === 2 ? [pdf(index * KiB)] : [];
  const { chunks } = mail(index % 3 === 0 ? [text] : [text, page(400 * index)], ...files);
  return { bytes: Buffer.concat(chunks), leaves: [textLeaf('Bestätigung'), text, ...files] };
}

const mailbox = (letters) => ({
  mails: letters.map(({ bytes }) => bytes),
  leaves: letters.flatMap(({ leaves }) => leaves),
});

export const legacyMails = (charsets = Object.keys(SENTENCES)) =>
  mailbox(charsets.map((charset) => legacyLetter(charset)));

export const mixedMails = () =>
  mailbox([
    ...times(52, modernLetter),
    ...Object.keys(SENTENCES).map((charset) => legacyLetter(charset, 20)),
  ]);
