// Gives mimetree/formats one hostile or large input, and prints how that ended. Run with a capped heap.
import { parseForm } from 'mimetree';
import { readMbox, toMime } from 'mimetree/formats';
import { inlineHtml, parseMail } from 'mimetree/mail';
import { attached, FROM_LINE, mailWith, signedData, uuencode } from '../formats/files.js';
import {
  ansi,
  attribute,
  bytesOf,
  join,
  msg,
  RENDERING,
  SAMPLE,
  storedRtf,
  tnef,
  tnefOf,
  u32,
} from '../formats/outlook/files.js';

const MiB = 1024 * 1024;
const repeated = (unit, size = 4 * MiB) => Buffer.alloc(size - (size % unit.length), bytesOf(unit));
const withRtf = (...pieces) => tnef({ properties: { 0x1009: storedRtf('{\\rtf1\\fromhtml1 ', pieces) } });
const embedding = (message, count) => tnef({ attachments: Array(count).fill({ message }) });
const LIMITS = { maxMemoryBytes: 16 * MiB };

async function convert(input, limits) {
  const root = await toMime(input, { limits });
  for (const leaf of root.leaves()) leaf.bytesSync();
  return root.defects[0]?.code ?? 'read';
}

async function count(start, unit, size) {
  const chunk = repeated(unit, 64 * 1024);
  async function* chunks() {
    yield bytesOf(start);
    for (let sent = 0; sent < size; sent += 64 * 1024) yield Buffer.from(chunk);
  }
  let messages = 0;
  for await (const message of readMbox(chunks()))
    for await (const bytes of message) messages += Number(bytes[0] === 0x41);
  return messages > 1 ? 'several messages' : `${messages} message`;
}

async function readJson(unit) {
  const head = '--b\r\nContent-Disposition: form-data; name=a\r\nContent-Type: application/json\r\n\r\n';
  const body = join(head, '[', repeated(unit, 12 * MiB), '0]\r\n--b--');
  await (
    await parseForm(body, { contentType: 'multipart/form-data; boundary=b', limits: LIMITS })
  ).toObject();
  return 'read';
}

const INPUTS = {
  'saved headers of many short lines': () =>
    convert(embedding({ properties: { 0x7d: ansi('a:\n'.repeat(100_000)) } }, 10), LIMITS),
  'the same lines, ended by CR': () =>
    convert(embedding({ properties: { 0x7d: ansi('a:\r'.repeat(100_000)) } }, 10), LIMITS),
  'many properties of many values'() {
    const values = attribute(2, 0x69005, u32(1, 0x3707101e, 9000), Buffer.alloc(4 * 9000));
    return convert(tnefOf(repeated(join(RENDERING, values), 24 * MiB)), LIMITS);
  },
  'many messages of many recipients'() {
    const message = join(Buffer.alloc(16), tnefOf(attribute(1, 0x69004, u32(9000), Buffer.alloc(4 * 9000))));
    const embedded = attribute(2, 0x69005, u32(1, 0x3701000d, 1, message.length), message, '\0\0\0');
    return convert(tnefOf(repeated(join(RENDERING, embedded), 24 * MiB)), LIMITS);
  },
  'a subject of control characters': () =>
    convert(tnefOf(attribute(1, 0x18004, repeated('a\x01', 24 * MiB)))),
  'HTML with a million links'() {
    const html = join(
      Array.from({ length: 100 }, (_, row) =>
        Array.from({ length: 10_000 }, (_, n) => `cid:${row}.${n} `).join(''),
      ),
    );
    return convert(
      tnef({ properties: { 0x1013: html }, attachments: [{ 0x3712: 'a', 0x3701: bytesOf('x') }] }),
    );
  },
  async 'a converted page that shows one picture endlessly'() {
    const picture = { 0x3712: 'a', 0x3701: Buffer.alloc(50_000) };
    const file = tnef({ properties: { 0x1013: repeated('<img src=cid:a>', MiB) }, attachments: [picture] });
    return (await inlineHtml(await parseMail(await toMime(file, { limits: LIMITS })))).length;
  },
  'short words beside a winmail.dat': () =>
    convert(mailWith(`\r\n${'a <<>>'.repeat(MiB)}`, attached('a', tnef({ properties: { 0x1000: 'b' } })))),
  'a JSON field of empty objects': () => readJson('{},'),
  'a JSON field of short keys': () => readJson('{"a":0,"b":0,"c":0,"d":0},'),
  'every sector chained to the first'() {
    const file = msg({ ...SAMPLE, attachments: [{ 0x3701: Buffer.alloc(MiB) }] });
    const table = (file.readUInt32LE(76) + 1) * 512;
    return convert(file.fill(0, table, table + 4096));
  },
  'a DIFAT that loops': () => convert(join(msg(SAMPLE).fill(0, 68, 512), Buffer.alloc(32 * MiB))),
  'messages nested 300 deep': () =>
    convert(
      tnef(
        Array(300)
          .fill()
          .reduce((message) => ({ attachments: [{ message }] }), {}),
      ),
    ),
  'a million recipients': () => convert(tnefOf(attribute(1, 0x69004, u32(MiB), Buffer.alloc(4 * MiB)))),
  'a million values': () =>
    convert(tnefOf(attribute(1, 0x69003, u32(1, 0x37101f, MiB), Buffer.alloc(4 * MiB)))),
  'endless attachments': () => convert(tnefOf(repeated(RENDERING))),
  'RTF that expands eightfold'() {
    // The position that is written stays odd, so no reference to an even one is taken for the end.
    const bomb = repeated(`\xff${'\x00\x0e'.repeat(8)}`, 16 * MiB);
    return convert(
      tnef({ properties: { 0x1009: join(u32(bomb.length + 12, 0xffffffff), 'LZFu', u32(0), bomb) } }),
    );
  },
  'RTF groups that never close': () => convert(withRtf(repeated('{'))),
  'RTF that changes its code page at each byte': () => convert(withRtf(repeated('\\u1234?\xe4', MiB))),
  'BER nested without end': () =>
    convert(join(signedData('A: b', { streamed: true }).subarray(0, 20), repeated('\x30\x80'))),
  'begin lines without end': () => convert(join('A: b\n\n', repeated('begin 644 a\n'))),
  'endless uuencoded files': () => convert(join('A: b\n\n', repeated(uuencode('a', '')))),
  'a mailbox of 1 GiB': () => count('', `${FROM_LINE}A: b\n\n${'some text\n'.repeat(3000)}\n`, 1024 * MiB),
  'a message of 512 MiB on one line': () => count(`${FROM_LINE}A: b\n\n`, 'x', 512 * MiB),
  'a line of 64 MiB of quotes': () => count(`${FROM_LINE}A: b\n\n`, '>', 64 * MiB),
  'From lines that are prose': () => count(`${FROM_LINE}A: b\n\n`, 'From x\n', 4 * MiB),
  'From lines that are nearly separators': () =>
    count(`${FROM_LINE}A: b\n\n`, `\nFrom a@b${' 1:11'.repeat(200)}.\nb: c\n`, 4 * MiB),
  'lengths that all point far ahead': () =>
    count('', `${FROM_LINE}A: b\nContent-Length: 8000000\n\n${'x'.repeat(999)}\n\n`, 64 * MiB),
};

console.log(await INPUTS[process.argv[2]]().catch((error) => error.code ?? error.stack));
