// Damaged input for each parser, and what must hold for it. `npm test` tries a few seeds, and test/fuzz/formats.js many.
import assert from 'node:assert/strict';
import { chunked } from '../fuzz/random.js';
import {
  attached,
  emlx,
  encodedPart,
  FROM_LINE,
  mailWith,
  nested,
  NESTINGS,
  signedData,
  uuencode,
} from './files.js';
import {
  ansi,
  attribute,
  bytesOf,
  compoundFile,
  compressRtf,
  join,
  msg,
  msgTree,
  RENDERING,
  SAMPLE,
  tnef,
  tnefOf,
  u16,
  u32,
} from './outlook/files.js';

const NUMBERS = [
  0, 1, 2, 5, 6, 63, 64, 127, 128, 4095, 4096, 0x8000, 0xffff, 0x7fffffff, 0xfffffffe, 0xffffffff,
];
const MAIL = 'From: ann@example.com\nSubject: s\n\ntext\n';
// prettier-ignore
const RTF_WORDS = [
  '{', '}', '{\\*\\htmltag ', '{\\*\\x ', '\\htmlrtf ', '\\htmlrtf0 ', '\\u-10179?', '\\u-8704?', '\\u20013', '\\uc0 ', '\\uc99 ', "\\'82", "\\'", '\\bin5 ',
  '\\bin99999999999 ', '\\par ', '\\f1 ', '\\plain ', '\\ansicpg932 ', '\\ansicpg1200 ', '{\\fonttbl{\\f1\\fcharset134 A;}}', '\\', '\\\\', 'text', '\xff', '<meta charset=x>',
];
// prettier-ignore
const MBOX_WORDS = [
  FROM_LINE, FROM_LINE, 'From - \r\n', 'From ', 'From', 'From a@b\n', '>', '>From ', '>>From x\n', '\n', '\n', '\r\n', '\r', 'A: b\n', 'text',
  'Content-Length: 4\n\n', 'Content-Length: 52\n\n', 'Content-Length: 99999999\n\n', 'x'.repeat(1100),
];
// prettier-ignore
const TEXT_WORDS = [
  'a', ' ', '"', '\\', '<', '>', '@', ';', ',', ':', '\r\n', '\n', '\0', '\x7f', '\x85', 'é', '\ud800', '=?utf-8?q?', '?=', '--', '/', '.eml', 'x'.repeat(1100), 'a@b.c', 'é'.repeat(400),
  'multipart/signed', 'message/rfc822', 'text/plain', 'message/partial', 'Content-Type: ', 'Subject: ', 'IPM.Contact', 'IPM.Appointment', 'IPM.Note.SMIME', 'REPORT.IPM.Note.NDR', 'REPORT.IPM.Note.IPNRN', 'To: ', 'SMTP', '/o=a', '\r\n--B', '\r', 'utf-7', 'cid:',
];
// prettier-ignore
const FIELD_WORDS = ['To: ', 'To: ', 'X: ', '--B: ', '--n0x: ', 'Content-ID: ', 'Content-Disposition: form-data', '\0', '\r', '\r\n ', '\xe4', '<a@b>', 'x'.repeat(1100)];
// prettier-ignore
const IDS = [
  0x1a, 0x37, 0x39, 0x41, 0x42, 0x4f, 0x50, 0x60, 0x64, 0x65, 0x7d, 0xc15, 0xc1a, 0xc1f, 0xe04, 0x1000, 0x1009, 0x1013, 0x1035, 0x1039, 0x3001, 0x3002, 0x3003,
  0x3701, 0x3705, 0x3707, 0x370d, 0x370e, 0x3712, 0x3713, 0x371b, 0x3a51, 0x3fde, 0x3ffd, 0x7f, 0xc1b, 0xc21, 0x1001, 0x1046, 0x39fe, 0x6820,
];

const some = (random, most, make) => Array.from({ length: random.below(most + 1) }, make);
const words = (random, list, most) => some(random, most, () => random.pick(list)).join('');

function mutated(input, random) {
  let bytes = bytesOf(input);
  for (let left = random.pick([0, 1, 1, 2, 4, 12]); left > 0 && bytes.length > 4; left--) {
    const [at, other] = [random.below(bytes.length - 4), random.below(bytes.length)];
    const way = random.below(12);
    if (way < 4) bytes[at] = random.below(256);
    else if (way < 9)
      bytes.writeUInt32LE(
        random.oneIn(2) ? random.pick(NUMBERS) : random.below(40),
        random.oneIn(4) ? at : at & ~3,
      );
    else if (way === 9) bytes = bytes.subarray(0, other);
    else
      bytes = join(
        bytes.subarray(0, at),
        bytes.subarray(other, other + random.below(200)),
        bytes.subarray(at + random.below(8)),
      );
  }
  return bytes;
}

/** A sound container whose properties hold anything. */
function oddMessage(random, depth = 0) {
  const text = () => words(random, TEXT_WORDS, 5);
  const value = () =>
    random.pick([
      text,
      text,
      text,
      () => ansi(text()),
      () => Buffer.from(text()),
      () => random.pick([...NUMBERS, 932, 1200, 50220, 65000, 65001]),
      () => new Date(random.below(2 ** 31) * 1e4),
    ])();
  const row = () => Object.fromEntries(some(random, 12, () => [random.pick(IDS), value()]));
  const file = () => ({
    ...row(),
    0x3701: Buffer.from(text()),
    ...(depth < 2 && random.oneIn(4) && { message: oddMessage(random, depth + 1) }),
  });
  return { properties: row(), recipients: some(random, 2, row), attachments: some(random, 3, file) };
}

const OLE = msgTree({
  attachments: [{ storage: { WordDocument: Buffer.alloc(100), Pool: { Inner: Buffer.alloc(70) } } }],
});
const MSGS = [
  msg(SAMPLE),
  msg(SAMPLE, { backwards: true }),
  msg(SAMPLE, { sectorSize: 4096 }),
  compoundFile(OLE),
];
const TNEFS = [
  tnef({ ...SAMPLE, attachments: SAMPLE.attachments.toSpliced(1, 1) }),
  tnefOf(
    attribute(1, 0x8000, u16(4, 0, 4, 9), 'Ann\0SMTP:a@b\0'),
    attribute(1, 0x38005, u16(2003, 3, 3, 9, 0, 0, 1)),
    RENDERING,
    attribute(2, 0x18010, 'A.TXT\0'),
    attribute(2, 0x6800f, 'text'),
  ),
];

/** For each parser, a function from a source of random numbers to an input. */
export const INPUTS = {
  msg: (random) => (random.oneIn(3) ? msg(oddMessage(random)) : mutated(random.pick(MSGS), random)),
  tnef: (random) => (random.oneIn(3) ? tnef(oddMessage(random)) : mutated(random.pick(TNEFS), random)),
  rtf(random) {
    const rtf = `{\\rtf1${random.pick(['\\fromhtml1 ', '\\fromtext ', ' '])}${words(random, RTF_WORDS, 40)}}`;
    const stored = random.oneIn(2)
      ? mutated(compressRtf(rtf), random)
      : join(u32(rtf.length + 12, rtf.length), 'MELA', u32(0), mutated(rtf, random));
    return tnef({ properties: { 0x1009: stored } });
  },
  smime: (random) =>
    mutated(
      signedData(random.pick([MAIL, mailWith('\r\nx'), undefined]), { streamed: random.oneIn(2) }),
      random,
    ),
  uuencode: (random) =>
    join(
      'Subject: s\n\n',
      mutated(
        words(
          random,
          [
            uuencode('a.txt', MAIL.repeat(2)),
            uuencode('b.eml', MAIL),
            'begin-base64 644 c\nQQ==\n====\n',
            'begin 644 x\n',
            'end\n',
            'text\n',
          ],
          5,
        ),
        random,
      ),
    ),
  emlx: (random) =>
    mutated(
      emlx(
        random.pick([MAIL, mailWith('X-Apple-Content-Length: 5\r\n\r\n')]),
        random.oneIn(3) ? random.pick(NUMBERS) : undefined,
      ),
      random,
    ),
  nested(random) {
    const inner = INPUTS[random.pick(['msg', 'tnef', 'smime', 'uuencode', 'emlx'])](random);
    const field = () => `${words(random, FIELD_WORDS, 6)}\r\n`;
    const type = `multipart/${random.pick(['mixed', 'signed', 'digest', 'related', 'form-data', 'x%y'])}`;
    const file = random.oneIn(2)
      ? attached('a', inner)
      : `${field()}\r\n${uuencode('a', inner)}${words(random, TEXT_WORDS, 9)}`;
    const mail = random.oneIn(3)
      ? encodedPart(`A: b\r\n${field()}Content-Type: a/b`, inner)
      : `A: b\r\n${field()}${mailWith(`${field()}\r\n${words(random, TEXT_WORDS, 9)}`, file).replace('multipart/mixed', type)}`;
    return nested(
      mail,
      some(random, 3, () => random.pick(Object.keys(NESTINGS))),
    );
  },
  mbox: (random) => bytesOf((random.oneIn(8) ? '' : FROM_LINE) + words(random, MBOX_WORDS, 30)),
};

/** Makes the check of one input. `library` has the exports of the three entry points that it uses. */
export function checker({ MimeError, parseMail, part, readMbox, serializeMessage, toMime, writeMbox }) {
  const refusal = (error) => {
    if (error instanceof MimeError && error.status < 500) return { refused: error.code };
    throw error;
  };
  const outline = (root) =>
    Array.from(root.walk(), ({ entity, path }) => [
      path,
      entity.mediaType,
      entity.filename,
      entity.kind === 'leaf' && entity.size,
    ]);

  async function converts(input, random) {
    const options = { limits: { maxMemoryBytes: 2 ** 24 } };
    const root = await toMime(input, options).catch(refusal);
    const streamed = await toMime(chunked(input, random).values(), options).catch(refusal);
    assert.equal(streamed.refused, root.refused, 'chunks change what is refused');
    if (root.refused) return;
    assert.deepEqual(outline(streamed), outline(root), 'chunks change the tree');
    await parseMail(root).catch(refusal);
    // Whatever was converted can be written, and what was written has nothing left to lose.
    const written = await serializeMessage(root).bytes();
    if (written.length > 0) await toMime(written).catch(refusal);
    const strict = await toMime(input, { ...options, strict: true }).catch(refusal);
    if (root.defects.some(({ code }) => code === 'damaged-container'))
      assert.ok(strict.refused, 'strict lets damage pass');
  }

  async function split(source) {
    const messages = [];
    for await (const message of readMbox(source))
      messages.push([message.offset, Buffer.from(await message.bytes()).toString('latin1')]);
    return messages;
  }

  async function splits(input, random) {
    const messages = await split(input).catch(refusal);
    assert.deepEqual(
      await split(chunked(input, random)).catch(refusal),
      messages,
      'chunks change the messages',
    );
    // Cut anywhere, the same bytes serve as messages to write.
    const cut = random.below(input.length);
    const texts = [input.subarray(0, cut), input.subarray(cut)].map(
      (text) => `A: b\n${text.toString('latin1')}\n`,
    );
    const mailbox = await writeMbox(
      texts.map((text) => part(bytesOf(text), { contentType: 'message/rfc822' })),
    ).bytes();
    assert.deepEqual(
      (await split(mailbox)).map(([, text]) => text),
      texts,
      'a written mailbox reads differently',
    );
  }

  return async (parser, random) => {
    const input = INPUTS[parser](random);
    if (parser === 'mbox') await splits(input, random);
    await converts(
      random.oneIn(4) ? bytesOf(mailWith('\r\nHello Bob', attached('file.msg', input))) : input,
      random,
    );
  };
}
