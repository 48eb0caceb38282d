// Times awkward inputs at one and ten times their size, and reports both in milliseconds.
// Where the factor is high, a hundred times shows whether the collector or the algorithm is the cause.
import assert from 'node:assert/strict';
import {
  multipart,
  parse,
  parseForm,
  parseSync,
  part,
  resolveReference,
  serializeMessage,
} from '../dist/index.js';
import { parseMail } from '../dist/mail.js';
import { SAVED_MAIL } from './growth-formats.js';
import { inChunks, nearMisses, noise, BOUNDARY } from './inputs.js';

const LIMITS = { limits: { maxHeaderBytes: Infinity, maxParts: Infinity, maxMemoryBytes: Infinity } };
const HIGH_FACTOR = 14;
const MIXED = `Content-Type: multipart/mixed; boundary="${BOUNDARY}"\r\n\r\n`;

const onePart = (body, head = '') =>
  Buffer.concat(
    [`${MIXED}--${BOUNDARY}\r\n${head}\r\n`, body, `\r\n--${BOUNDARY}--`].map((piece) => Buffer.from(piece)),
  );
const numbered = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join('');
const withHeader = (header) => Buffer.from(`${header}\r\nX: y\r\n\r\nbody`);
const disposition = (rest) => withHeader(`Content-Disposition: attachment${rest}`);

function nested(count) {
  const opening = numbered(
    99,
    (depth) => `Content-Type: multipart/mixed; boundary=b${depth}\r\n\r\n--b${depth}\r\n`,
  );
  return Buffer.from(`${opening}\r\n${'--b\r\n'.repeat(count)}`);
}

async function readAll(input) {
  const root = input instanceof Uint8Array ? parseSync(input, LIMITS) : await parse(input, LIMITS);
  root.headers.getDecoded('subject');
  return [...root.leaves()].reduce((size, leaf) => size + leaf.bytesSync().length, 0);
}

const readAddresses = async (input) => (await parseMail(input, LIMITS)).to.length;
const readPairs = async (input) =>
  [...(await parseForm(input, { ...LIMITS, contentType: 'application/x-www-form-urlencoded' }))].length;

const readText = async (input) => (await parseMail(input, LIMITS)).text.length;
const labelled = (parameters, text) =>
  Buffer.from(`Content-Type: text/plain; ${parameters}\n\n${text}`, 'latin1');

function savedPage(count) {
  const parts = numbered(
    count,
    (index) => `--b\r\nContent-Location: https://a.example/${index}\r\n\r\nx\r\n`,
  );
  return Buffer.from(`Content-Type: multipart/related; boundary=b\r\n\r\n${parts}--b--`);
}

function resolveAll(input) {
  const page = parseSync(input, LIMITS);
  return page.children.filter((_, index) => resolveReference(page, `https://a.example/${index}`)).length;
}

function appendFields(count) {
  const { headers } = part('x');
  for (let index = 0; index < count; index++) headers.append('X-Note', 'a');
  return [...headers].length;
}

async function forward(input) {
  return (await serializeMessage(multipart('mixed', [parseSync(input, LIMITS)])).bytes()).length;
}

/** V8 hashes a string of this length by its length alone. */
const longKey = (index) => String(index).padStart(16_384, 'a');

function picturesWithLongIds(count) {
  const pictures = numbered(
    count,
    (index) => `--b\r\nContent-Type: image/png\r\nContent-ID: <${longKey(index)}>\r\n\r\nx\r\n`,
  );
  const page = '--b\r\nContent-Type: text/html\r\n\r\n<img src="cid:logo">\r\n';
  return Buffer.from(`Content-Type: multipart/related; boundary=b\r\n\r\n${page}${pictures}--b--`);
}

/** Each makes an input of `n` units; `n` starts at 20,000. */
const cases = {
  'a large part, through `parse`': [(n) => inChunks(onePart(noise(250 * n)))],
  'many parts, through `parse`': [
    (n) => inChunks(Buffer.from(MIXED + `--${BOUNDARY}\r\n\r\nx\r\n`.repeat(n / 10))),
  ],
  'near-miss delimiters': [(n) => onePart(nearMisses(50 * n))],
  'near misses, 99 levels down': [nested],
  'blanks after a delimiter': [(n) => onePart(`--${BOUNDARY}${' '.repeat(20 * n)}x`)],
  'blanks in quoted-printable': [
    (n) => onePart(`${' '.repeat(20 * n)}x`, 'Content-Transfer-Encoding: quoted-printable\r\n'),
  ],
  'blanks in a parameter': [(n) => disposition(`; filename=a${' '.repeat(5 * n)}b`)],
  'encoded words': [(n) => withHeader(`Subject: ${'=?utf-8?q?a?= '.repeat(n)}`)],
  'unfinished encoded words': [(n) => withHeader(`Subject: ${'=?utf-8?q?a '.repeat(n)}`)],
  parameters: [(n) => disposition(numbered(n / 2, (index) => `; p${index}=v`))],
  'RFC 2231 sections with huge numbers': [
    (n) => disposition(numbered(n / 2, (index) => `; filename*${1e15 - index}=a`)),
  ],
  'unclosed comments': [(n) => disposition('; a=b ('.repeat(n))],
  addresses: [(n) => withHeader(`To: ${'"A" <a@example.com> (b), '.repeat(n / 4)}`), readAddresses],
  'unclosed brackets in an address field': [
    (n) => withHeader(`To: ${'<\\'.repeat(n)}x<, a@b`),
    readAddresses,
  ],
  'blank format=flowed lines': [(n) => labelled('format=flowed', '\n'.repeat(10 * n)), readText],
  'gaps of windows-1252': [(n) => labelled('charset=windows-1252', '\x81'.repeat(10 * n)), readText],
  'shifts of UTF-7': [(n) => labelled('charset=utf-7', '+AOQ-'.repeat(n)), readText],
  'every link of a saved page': [(n) => savedPage(n / 100), resolveAll],
  '`headers.append`': [(n) => n / 10, appendFields],
  'junk lines': [(n) => withHeader(`A: b\r\n${'junk\r\n'.repeat(n)}C: d`)],
  'urlencoded pairs': [(n) => Buffer.from('a=%41&'.repeat(n / 10)), readPairs],
  'forwarding a junk To': [(n) => withHeader(`To: ${'ä:'.repeat(n / 4)}a@b`), forward],
  'forwarding a junk filename': [(n) => disposition(`; filename="${'ä\x01'.repeat(n)}"`), forward],
  'very long Content-IDs': [
    (n) => picturesWithLongIds(n / 400),
    async (input) => (await parseMail(input, LIMITS)).attachments.length,
  ],
  ...SAVED_MAIL,
  'one-byte chunks': [(n) => inChunks(onePart(noise(n), `X: ${'a'.repeat(n)}\r\n`), 1)],
};

async function fastest(input, read) {
  let best = Infinity;
  for (let run = 0; run < 9; run++) {
    const start = performance.now();
    assert.ok((await read(input)) > 0, 'nothing was read');
    best = Math.min(best, performance.now() - start);
  }
  return best;
}

const rows = [];
for (const [name, [make, read = readAll]] of Object.entries(cases)) {
  const large = await fastest(make(200_000), read);
  const small = await fastest(make(20_000), read);
  const huge = large / small > HIGH_FACTOR ? await fastest(make(2_000_000), read) : undefined;
  rows.push({ name, small, large, huge });
}
process.send(rows);
