// Inputs that are one short unit many times over, in each place where a sender chooses the bytes.
import { savedMailInput } from './cost-formats.js';
import { COUNTER, LONG_KEY, repetition } from './cost-units.js';
import { mutatedInput, TOKENS } from './inputs.js';

/** Marks the place of the repeated unit in a template. */
const HERE = '\u0100';

const MIXED = 'Content-Type: multipart/mixed; boundary=b\r\n\r\n';
const FORM = 'multipart/form-data; boundary=b';
const header = (line) => ({ text: `From: a@a.example\r\n${line}\r\n\r\nx` });
const body = (type, encoding = '8bit') => ({
  text: `From: a@a.example\r\nContent-Type: ${type}\r\nContent-Transfer-Encoding: ${encoding}\r\n\r\n${HERE}`,
});
const each = (names, make) => names.map((name) => [name, make(name)]);

const TEMPLATES = [
  ...each(['To', 'Subject', 'Date', 'References', 'In-Reply-To', 'Content-ID', 'Content-Location'], (name) =>
    header(`${name}: ${HERE}`),
  ),
  ...each(
    ['utf-8', 'windows-1252', 'utf-7', 'utf-16', 'iso-2022-jp', 'iso-2022-kr', 'hz-gb-2312', 'gbk', ''],
    (charset) => body(`text/plain; charset=${charset}`),
  ),
  ...each(['base64', 'quoted-printable', 'x-uuencode'], (encoding) => body('text/plain', encoding)),
  ...each(['text/html', 'text/plain; format=flowed; delsp=yes', 'message/rfc822', 'application/http'], body),
  ['header block', header(HERE)],
  ['parameters', header(`Content-Type: text/plain; ${HERE}`)],
  ['filename', header(`Content-Disposition: attachment; filename="${HERE}"`)],
  ['extended filename', header(`Content-Disposition: attachment; filename*=utf-8''${HERE}`)],
  ['encoded word', header(`Subject: =?utf-8?q?${HERE}?=`)],
  ['multipart', { text: `${MIXED}--b\r\n${HERE}\r\n--b--` }],
  ['footer', { text: `${MIXED}--b\r\nContent-Type: text/html\r\n\r\nx\r\n--b\r\n\r\n${HERE}\r\n--b--` }],
  [
    'page',
    {
      text: `${MIXED.replace('mixed', 'related')}--b\r\nContent-Type: text/html\r\n\r\n${HERE}\r\n--b\r\nContent-Type: image/png\r\nContent-ID: <a>\r\nContent-Location: a\r\n\r\nx\r\n--b--`,
    },
  ],
  [
    'report',
    {
      text: `${MIXED.replace('mixed', 'report')}--b\r\n\r\nx\r\n--b\r\nContent-Type: message/delivery-status\r\n\r\n${HERE}\r\n--b--`,
    },
  ],
  ['mailbox', { text: `From a Thu Jan  1 00:00:00 1970\nFrom: a@a.example\n\n${HERE}` }],
  ['response', { text: `HTTP/1.1 200 OK\r\n${HERE}\r\n\r\nx`, contentType: 'application/http' }],
  [
    'camera',
    { text: `--b\r\nContent-Length: 9\r\n\r\n${HERE}`, contentType: 'multipart/x-mixed-replace; boundary=b' },
  ],
  [
    'field',
    { text: `--b\r\nContent-Disposition: form-data; name=a\r\n\r\n${HERE}\r\n--b--`, contentType: FORM },
  ],
  [
    'JSON field',
    {
      text: `--b\r\nContent-Disposition: form-data; name=a\r\nContent-Type: application/json\r\n\r\n[${HERE}0]\r\n--b--`,
      contentType: FORM,
      units: ['{},', '[[]],', `{"${COUNTER}":0},`, `{"${LONG_KEY}":0},`, '0.5,', `"${COUNTER}",`],
    },
  ],
  [
    'field names',
    {
      text: HERE,
      contentType: 'application/x-www-form-urlencoded',
      units: [`${LONG_KEY}=&`, `a[${COUNTER}]=&`],
    },
  ],
  [
    'linked parts',
    {
      text: `${MIXED.replace('mixed', 'related')}--b\r\nContent-Type: text/html\r\n\r\n<img src=cid:x><img src=x>${HERE}\r\n--b--`,
      units: ['ID', 'Location'].map(
        (name) => `\r\n--b\r\nContent-Type: image/png\r\nContent-${name}: ${LONG_KEY}\r\n\r\nx`,
      ),
    },
  ],
  ['urlencoded', { text: HERE, contentType: 'application/x-www-form-urlencoded' }],
];

const UNITS = [
  ...TOKENS,
  ...`aaa1.&+~/{}\x81\x0e${COUNTER}`,
  ...[
    'a:\n',
    '> ',
    ' \n',
    '+AGE-',
    '\x1b$B',
    '\x1b(B',
    '~{',
    '=41',
    '=?utf-8?q?a?=',
    'a@b',
    '<a@b>',
    'a=b',
    '[0]',
  ],
  ...['cid:', '<img src=', 'url(', '<meta ', '<!--', '&amp;', '\n--b\n', '\nFrom ', 'begin 644 a\n', '\n\n'],
  ...['Final-Recipient: rfc822; a@b\n', '1\r\na\r\n', '\xe4\xb8\xad'],
];

/** A place and a unit. `make` gives the input at about a size, and `uses` are those that suit it, if not all do. */
export function repetitiveInput(random) {
  return random.oneIn(2) ? savedMailInput(random, plainInput) : plainInput(random);
}

function plainInput(random) {
  const [place, { text, contentType, units = UNITS }] = random.oneIn(5)
    ? anywhereInAFixture(random)
    : random.pick(TEMPLATES);
  const { about, repeat } = repetition(random, units);
  const ending = random.oneIn(2) ? '' : random.pick(TOKENS);
  return {
    place,
    about: `${about}, then ${JSON.stringify(ending)}, in ${JSON.stringify(place)}`,
    make(size) {
      const [before, after] = text.split(HERE);
      const pieces = [before, repeat(size), ending, after].map((piece) => Buffer.from(piece, 'latin1'));
      return { bytes: Buffer.concat(pieces), contentType };
    },
  };
}

function anywhereInAFixture(random) {
  const { bytes, options } = mutatedInput(random);
  const text = Buffer.from(bytes).toString('latin1');
  const at = random.below(text.length);
  return ['a fixture', { text: text.slice(0, at) + HERE + text.slice(at), contentType: options.contentType }];
}
