// How the inspector reads bodies, HTTP messages and mailboxes, and what it gives as downloads.
import assert from 'node:assert/strict';
import { it } from 'node:test';
import { gzipSync } from 'node:zlib';
import { choose, download, drop, page } from './inspector-page.js';

const FILE = 'Content-Disposition: form-data; name="file"; filename="a.bin"';
const upload = (boundary) => `--${boundary}\r\n${FILE}\r\n\r\n0123456789\r\n--${boundary}--\r\n`;
const gzip = (text) => gzipSync(Buffer.from(text, 'latin1')).toString('latin1');
const chunked = (text) =>
  `${text
    .match(/[^]{1,7}/g)
    .map((chunk) => `${chunk.length}\r\n${chunk}\r\n`)
    .join('')}0\r\n\r\n`;
const shows = (selector, hasText) => page.locator(selector, { hasText }).first().waitFor();

async function type(selector, text) {
  await page.fill(selector, text);
  await page.press(selector, 'Enter');
}

it('finds no defect in a sound bare body', async () => {
  await drop('', upload('b'));
  assert.match(await page.locator('#summary:visible').innerText(), /2 parts · 0 defects/);
  assert.match(await page.innerText('#note'), /^A bare body/);
  assert.equal(await page.locator('mark, .defects').count(), 0);
});

it('takes a pasted Content-Type line, for one body only', async () => {
  await type('#content-type', 'content-type: multipart/related; boundary=b');
  await drop(upload('b'));
  await shows('article h2', 'multipart/related');
  await drop(upload('other'));
  await shows('article h2', 'multipart/form-data');
  assert.equal(await page.inputValue('#content-type'), '');

  await type('#content-type', 'multipart/mixed; boundary="next"');
  await shows('#error', 'Correct the Content-Type above, or clear it.');
  await drop(upload('next'));
  await shows('article h2', 'multipart/mixed');
  await page.click('#sample');
  await shows('#summary', '11 parts');
});

for (const [name, start, headers, body] of [
  ['chunked request', 'POST /a HTTP/1.1', ['Transfer-Encoding: chunked'], chunked(upload('b'))],
  ['gzipped response', 'HTTP/2 200', ['Content-Encoding: gzip'], gzip(upload('b'))],
  [
    'gzipped and chunked response',
    'HTTP/1.1 200 OK',
    ['Content-Encoding: gzip', 'Transfer-Encoding: chunked'],
    chunked(gzip(upload('b'))),
  ],
]) {
  it(`downloads the file in a saved ${name}`, async () => {
    await drop(start, 'Content-Type: multipart/form-data; boundary=b', ...headers, '', body);
    await choose('a.bin');
    assert.deepEqual(await download(), ['a.bin', '0123456789']);
    assert.match(await page.innerText('#summary'), /2 parts · 0 defects/);
  });
}

it('shows what arrived of a cut-off response, but no broken chunks', async () => {
  await drop('HTTP/1.1 200 OK', 'Content-Length: 9', '', 'abc');
  await shows('#tree mark', 'cut off');
  assert.match(await page.innerText('#note'), /only 3 of the 9 bytes/);
  await drop('HTTP/1.1 200 OK', 'Transfer-Encoding: chunked', '', '9', 'abc');
  await shows('#error', 'its chunked body is malformed or cut off');
});

it('decompresses a single part, and shows the bytes of one that is damaged', async () => {
  const part = (name, body) => [
    '--b',
    `Content-Type: text/plain; name=${name}`,
    'Content-Encoding: gzip',
    '',
    body,
  ];
  await drop(
    'Content-Type: multipart/mixed; boundary=b',
    '',
    ...part('whole', gzip('Hello')),
    ...part('short', gzip('Hello').slice(0, 14)),
    '--b--',
  );
  await choose('whole');
  assert.equal(await page.innerText('pre'), 'Hello');
  await choose('short');
  assert.match(await page.innerText('pre'), /^0000 {2}1f 8b/);
  assert.match(await page.innerText('.warning'), /damaged|cut off/);
});

it("warns on a cut-off attachment's own row, and numbers rows as defects do", async () => {
  const pdf = (name) => [
    '--b',
    `Content-Type: application/pdf; name=${name}`,
    'Content-Transfer-Encoding: base64',
    '',
  ];
  await drop(
    'Content-Type: multipart/mixed; boundary=b',
    '',
    ...pdf('a.pdf'),
    'AA!AA',
    ...pdf('b.pdf'),
    'AAAA',
  );
  assert.match(await page.innerText('.defects'), /base64-invalid-character\s+Part 1,/);
  const rows = (await page.locator('#tree button').allInnerTexts()).map((row) => row.replace(/\s+/g, ' '));
  assert.deepEqual(rows, [
    '0 multipart/mixed 1 defect',
    '1 application/pdf a.pdf 1 defect 3 B',
    '2 application/pdf b.pdf may be cut off 3 B',
  ]);
});

it('downloads a whole message as an .eml, and a nameless part by its type', async () => {
  const inner = 'Subject: Inner\r\nContent-Type: text/html\r\n\r\n<p>Hi';
  const lines = [
    'Subject: Outer',
    'Content-Type: multipart/mixed; boundary=b',
    '',
    '--b',
    'Content-Type: message/rfc822',
    '',
    inner,
    '--b--',
  ];
  await drop(...lines);
  assert.deepEqual(await download(), ['dropped.eml', lines.join('\r\n')]);
  await choose('message/rfc822');
  assert.deepEqual(await download(), ['part.eml', inner]);
  await choose('text/html');
  assert.deepEqual(await download(), ['part.eml', inner]);
  assert.deepEqual(await download('Download the content alone'), ['part.html', '<p>Hi']);
});

const SEPARATOR = 'From ann@example.com Tue Jul 14 09:30:00 2026';

it('keeps the place in a mailbox when the charset changes', async () => {
  const city = '\xc9\xcf\xba\xa3';
  const second = [
    `Subject: ${city}`,
    'Content-Type: multipart/mixed; boundary=b',
    '',
    '--b',
    '',
    city,
    '--b--',
    '',
  ];
  await drop(SEPARATOR, 'Subject: One', '', 'First', '', SEPARATOR, ...second);
  await page.selectOption('#messages', { index: 1 });
  await shows('#summary', '2 parts');
  assert.equal((await download())[0], 'dropped-2.eml');
  await choose('text/plain');
  await type('#charset', 'gbk');
  await shows('pre', '上海');
  await page.waitForFunction(() => document.querySelector('option:checked').text === '2. 上海');
});

it('shows its progress while it lists 20,000 messages', async () => {
  const messages = Array.from(
    { length: 20_000 },
    (_, at) => `${SEPARATOR}\nSubject: No. ${at + 1}\n\n${'Text\n'.repeat(200)}\n`,
  );
  const progress = shows('#listing:visible', /\d messages? so far/);
  await page.setInputFiles('#file', {
    name: 'all.mbox',
    mimeType: 'application/mbox',
    buffer: Buffer.from(messages.join('')),
  });
  await progress;
  await page.locator('#listing').waitFor({ state: 'hidden' });
  assert.equal(await page.$eval('#messages', (list) => list.length), 20_000);
  await page.$eval('#messages', (list) => list.focus());
  await page.keyboard.press('End');
  await shows('.mail h4', 'No. 20000');
});

it("gives advice that a page's user can follow", async () => {
  await drop('\0\x01\x02\x03');
  await shows('#error', 'If it is a bare body, type its Content-Type above.');
  await drop('Content-Type: multipart/mixed; boundary=b', '', '--b\r\n\r\nx\r\n'.repeat(10_001));
  await shows('#error', /makes more parts than this page's limit of 10,000\.$/);
  await type('#charset', 'klingon');
  await shows('#error', 'Correct the fallback charset above, or clear it.');
});
