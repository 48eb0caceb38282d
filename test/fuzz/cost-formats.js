// Repetitive input in each format that `toMime` opens, and any input inside several layers of them.
import {
  attached,
  FROM_LINE,
  mailAround,
  mailWith,
  nested,
  NESTINGS,
  signedData,
  uuencode,
} from '../formats/files.js';
import {
  ansi,
  attribute,
  bytesOf,
  join,
  msg,
  RENDERING,
  storedRtf,
  tnef,
  tnefOf,
  u16,
  u32,
} from '../formats/outlook/files.js';
import { COUNTER, LONG_KEY, repetition } from './cost-units.js';

const USES = ['convert', 'page', 'mailbox'];
const DEEPEST = 45;
/** A small input gets few layers, so that a cost that doubles with each still ends. */
const BYTES_PER_LAYER = 3000;

const binary = (bytes) => bytes.toString('latin1');
const hex = (id) => id.toString(16).padStart(4, '0');

// prettier-ignore
const TEXT_UNITS = [
  ...`a \0\x01\r\n\xe4\x81;,:"'\\<>@/.%(#${COUNTER}`, 'a:\n', 'To: ', 'a@b', '/o=', '=?', '\n--', '<<', '>>', '\x1b$B', 'cid:', 'src=', '<meta ', '<img src=cid:a>', `cid:${LONG_KEY} `,
];
// prettier-ignore
const RTF_UNITS = [
  ...'a{}\xe0\\', "\\'82", '\\~', '\\u20013?', '\\u-10179?', '\\par ', '\\f1 ', '\\f2 ', '\\plain ', '\\ansicpg932 ', '\\ansicpg65001 ', `\\ansicpg1${COUNTER} `, '{\\*\\htmltag ', '\\htmlrtf ', '\\htmlrtf0 ', '\\bin1 ',
];
// prettier-ignore
const CLASSES = ['IPM.Note', 'IPM.Note', 'IPM.Note.SMIME', 'IPM.Contact', 'IPM.Appointment', 'REPORT.IPM.Note.NDR', 'REPORT.IPM.Note.IPNRN'];
// prettier-ignore
const PROPERTIES = {
  message: [0x1a, 0x37, 0x41, 0x42, 0x4f, 0x50, 0x65, 0x70, 0x7d, 0x7d, 0x7d, 0x7f, 0xe04, 0xe28, 0x1000, 0x1013, 0x1013, 0x1039, 0x1046, 0x3a15],
  recipient: [0xc1b, 0xfff, 0x1001, 0x3001, 0x3003],
  attachment: [0x3701, 0x3707, 0x370d, 0x370e, 0x3712, 0x3713],
};

const oneString = (id, text) => [u32(1, id * 0x10000 + 0x1e, 1, 4), text.padEnd(4, '\0')];
const EMBEDDED = join(Buffer.alloc(16), tnefOf(attribute(1, 0x18004, 'abcd')));
const ATTRIBUTES = [
  attribute(1, 0x60000, u16(1), 'a', u16(1), 'b'),
  attribute(1, 0x38005, u16(2003, 3, 3, 9, 0, 0, 1)),
  attribute(1, 0x8000, u16(4, 0, 2, 2), 'a\0b\0'),
  attribute(1, 0x69003, oneString(0x1a, 'IPM')),
  attribute(1, 0x69003, u32(1, 0x37101e, 5000), Buffer.alloc(20_000)),
  attribute(1, 0x69004, u32(1), oneString(0x3001, '\xe4')),
  attribute(2, 0x69005, oneString(0x3712, 'a')),
  attribute(2, 0x69005, u32(1, 0x3701000d, 1, EMBEDDED.length), EMBEDDED, '\0\0\0'),
  attribute(2, 0x6800f, tnefOf()),
  RENDERING,
].map(binary);

const WINMAIL = tnef({ properties: { 0x1000: 'aab' } });
const PARTS = [
  '\r\na',
  'Content-Type: text/html\r\n\r\n--a',
  `\r\n${uuencode('a', 'a')}`,
  attached('winmail.dat', WINMAIL),
  attached('smime.p7m', signedData('Content-Type: a/b\r\n\r\n')),
  attached('a', `${FROM_LINE}A: b\n`),
].map((part) => `\r\n--B\r\n${part}`);

/** Each gives a place: its name, the units that suit it, and the file around a binary string. */
const PLACES = [
  ...Array(4).fill(property),
  (random) => {
    const start = `{\\rtf1${random.pick(['\\fromhtml1', ''])}\\ansicpg${random.pick([932, 1252, 54936])}`;
    const fonts = '{\\fonttbl{\\f1\\fcharset134 A;}{\\f2\\fcharset204 B;}}';
    return ['RTF', RTF_UNITS, (text) => tnef({ properties: { 0x1009: storedRtf(start, fonts, text) } })];
  },
  () => [
    'TNEF attributes',
    ATTRIBUTES,
    (text) => tnefOf(attribute(1, 0x78008, Buffer.alloc(text.length >> 3, 'a')), text),
  ],
  () => ['the text beside a winmail.dat', TEXT_UNITS, besideWinmail],
  () => ['attached files', PARTS, (text) => mailWith(`\r\n${'a'.repeat(text.length >> 1)}${text}`)],
  () => ['BER', ['\x04\x01a', '\x04\x00', '\x24\x80', '\0\0', '\x24\x00'], inSignedData],
  () => ['signed headers', TEXT_UNITS, (text) => signedData(`Content-Type: a/b\n${text}\n\nx`)],
  () => [
    'uuencoding',
    ['begin 644 a\n', 'begin-base64 644 a\n', '#0V%T\n', '\n', 'end\n', '====\n', 'QUFB'],
    (text) => `A: b\n\n${text}\n${uuencode('a', 'a')}`,
  ],
  () => [
    'a mailbox',
    [
      FROM_LINE,
      'From -\n',
      'From a ',
      '1:11 ',
      '+03 ',
      'A: b\n',
      '\n',
      '>',
      'Content-Length: 20000\n\n',
      'Content-Length: 900000\n\n',
    ],
    (text) => `${FROM_LINE}${text}\n${'x'.repeat(text.length)}`,
  ],
];

/** One property of a message that has a recipient and a picture. */
function property(random) {
  const row = random.pick(['message', 'message', 'recipient', 'attachment']);
  const id = random.pick(PROPERTIES[row]);
  const [write, type, messageClass] = [
    random.pick([tnef, tnef, msg]),
    random.pick([ansi, ansi, String, bytesOf]),
    random.pick(CLASSES),
  ];
  const file = (text) => {
    const rows = {
      message: { 0x1a: messageClass, 0x3ffd: 932, 0x1013: bytesOf('<img src=cid:a>') },
      recipient: { 0x3001: 'a', 0x3003: '/o=a', 0x39fe: 'a@b' },
      attachment: { 0x3712: 'a', 0x3701: Buffer.alloc(1000) },
    };
    rows[row][id] = id === 0x3701 ? bytesOf(text) : type(text);
    return write({ properties: rows.message, recipients: [rows.recipient], attachments: [rows.attachment] });
  };
  return [`property ${hex(id)}`, TEXT_UNITS, file];
}

/** The file's text is nearly a piece of the mail's. */
function besideWinmail(text) {
  const quarter = text.slice(0, text.length >> 2);
  return mailWith(
    `\r\n${text}`,
    attached('winmail.dat', tnef({ properties: { 0x1000: ansi(`${quarter}b${quarter}`) } })),
  );
}

function inSignedData(text) {
  const [before, after] = binary(signedData('MIME-Version: 1.0\n\nx', { streamed: true })).split('\nx');
  return `${before}\nx${text}${after}`;
}

function formatInput(random) {
  const [place, units, file] = random.pick(PLACES)(random);
  const { about, repeat } = repetition(random, units);
  return { place, about: `${about} in ${place}`, make: (size) => ({ bytes: bytesOf(file(repeat(size))) }) };
}

/** Like `plainInput`, which gives the plain MIME that may be nested too. */
export function savedMailInput(random, plainInput) {
  if (!random.oneIn(3)) return { ...formatInput(random), uses: USES };
  const { about, make } = random.oneIn(2) ? formatInput(random) : plainInput(random);
  const kinds = [random.pick(Object.keys(NESTINGS)), random.pick(Object.keys(NESTINGS))];
  const layers = Array.from({ length: 1 + random.below(DEEPEST) }, (_, level) => kinds[level % 2]);
  return {
    place: `layers of ${kinds.toSorted().join(' and ')}`,
    about: `${about}, within ${layers.length} layers of ${kinds.join(' and ')}`,
    uses: ['convert'],
    make(size) {
      const { bytes } = make(size);
      const isMail = /^[\w-]+:/.test(bytes.toString('latin1', 0, 40));
      const mail = isMail ? bytes : mailAround('file', 'application/octet-stream', bytes);
      return { bytes: nested(mail, layers.slice(0, size / BYTES_PER_LAYER)) };
    },
  };
}
