import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { attached, emlx, FROM_LINE, mailWith } from '../formats/files.js';
import { bytesOf, msg, tnef } from '../formats/outlook/files.js';
import { scratchFolder } from '../node/scratch.js';
import { lines, mimetree, MIXED, saved } from './shell.js';

const MESSAGE = { properties: { 0x37: 'Inner' }, attachments: [{ 0x3707: 'a.bin', 0x3701: bytesOf('A') }] };
const CARRIER = mailWith(attached('winmail.dat', tnef(MESSAGE)));
const mailboxOf = (...messages) => messages.map((message) => `${FROM_LINE}${message}\n`).join('');

it.each([
  ['.msg', msg(MESSAGE)],
  ['winmail.dat', tnef(MESSAGE)],
  ['.emlx', emlx(mailWith(attached('a.bin', 'A')))],
  ['mailbox', mailboxOf('A: b\n', mailWith(attached('a.bin', 'A')))],
])('opens a %s by its bytes, from a file or a pipe', async (_format, input) => {
  expect(await mimetree(['cat', saved(input), 'a.bin'])).toMatchObject({ code: 0, out: 'A', err: '' });
  expect((await mimetree(['tree'], { input: [Buffer.from(input)] })).out).toContain('"a.bin" (1 byte');
  expect((await mimetree(['extract', saved(input), scratchFolder()])).out).toContain('a.bin\n');
  expect(await mimetree(['lint', saved(input)])).toMatchObject({ code: 0, out: '' });
});

it('opens attached files only with --unpack', async () => {
  for (const input of [CARRIER, mailboxOf('A: b\n', CARRIER)]) {
    expect((await mimetree(['cat', '-', 'a.bin'], { input })).code).toBe(1);
    expect((await mimetree(['cat', '--unpack', '-', 'a.bin'], { input })).out).toBe('A');
  }
});

it('numbers the parts of one message after a From line as those of a mail', async () => {
  expect((await mimetree(['cat', '-', '1'], { input: `${FROM_LINE}${MIXED}--B\n\nx\n--B--` })).out).toBe('x');
});

it('shows the defects of converting at their part', async () => {
  const input = mailboxOf('A: b\n', mailWith('\r\ntext', attached('a.msg', msg(MESSAGE).subarray(0, 600))));
  expect((await mimetree(['tree', '--unpack'], { input })).out).toContain('! not-converted in part 2.1.2 ');
});

describe('a converted tree', () => {
  const BINARY = msg({ ...MESSAGE, attachments: [{ 0x3707: 'a.bin', 0x3701: Buffer.of(255) }] });
  const BROKEN = 'Content-Transfer-Encoding: quoted-printable\r\n\r\na=ZZ';

  it('names no transfer encoding for a part that was never encoded', async () => {
    expect((await mimetree(['tree', saved(BINARY)])).out).toContain('"a.bin" (1 byte)\n');
  });

  it('gives an attached message and a multipart as they would stand in a mail', async () => {
    const input = mailWith(attached('a.msg', BINARY));
    const cat = async (part) => (await mimetree(['cat', '--unpack', '-', part], { input })).out;
    expect(await cat('1')).toMatch(/^Subject: Inner\r\n[^]*\r\n\r\n\/w==/);
    expect(await cat('1.1')).toMatch(/^--[^]*\r\n\r\n\/w==[^]*--\r\n$/);
  });

  it("keeps the file's own lines and offsets after an attachment that was opened", async () => {
    const input = mailWith(attached('a.msg', BINARY), BROKEN);
    const plain = await mimetree(['lint'], { input });
    expect(plain.out).toContain(`(part 2, offset ${input.indexOf('=ZZ')})`);
    expect((await mimetree(['lint', '--unpack'], { input })).out).toBe(plain.out);
  });

  it('numbers a defect inside an attachment from the root', async () => {
    const input = mailWith('\r\ntext', attached('a.emlx', emlx(mailWith(BROKEN))));
    expect((await mimetree(['lint', '--unpack'], { input })).out).toMatch(
      /^\(stdin\):1: quoted-printable-invalid-escape: .*\(part 2\.1\.1, offset 0\)\n$/,
    );
  });

  it('warns of damage in a part that cat skips, as a stream does', async () => {
    const input = mailWith(BROKEN, '\r\ntext');
    expect((await mimetree(['cat', '--unpack', '-', '2'], { input })).err).toContain('invalid-escape');
  });
});

describe('a mailbox', () => {
  const DAMAGED = 'A: b\nContent-Type: nonsense\n\nx\n';

  it.each([[[]], [['--unpack']]])(
    'counts offsets from the start of each message, given %j',
    async (flags) => {
      const { out } = await mimetree(['tree', ...flags], { input: mailboxOf('A: b\n', DAMAGED) });
      expect(out).toContain('! invalid-media-type in part 2.1 at offset 5:');
    },
  );

  it('warns of the defects of a message that has passed', async () => {
    const input = mailboxOf(DAMAGED, 'A: b\n');
    expect((await mimetree(['extract', '-', scratchFolder()], { input })).err).toContain(
      'invalid-media-type',
    );
  });

  it('numbers the part in an error as tree does', async () => {
    const input = mailboxOf('A: b\n', `${MIXED}--B\nA: ${'x'.repeat(2 ** 21)}\n\n--B--\n`);
    expect((await mimetree(['tree', saved(input)])).err).toMatch(/part 2\.1\.1\b/i);
  });
});

it('lints each message of a mailbox, with the line in the file', async () => {
  const { code, out } = await mimetree(['lint'], {
    input: mailboxOf('%PDF-\n', 'A: b\nContent-Type: nonsense\n\n'),
  });
  expect(code).toBe(1);
  expect(out).toMatch(
    /^\(stdin\):2: not-mime: .*\(message 1, .*\n\(stdin\):6: invalid-media-type: .*\(message 2, part 0, .*\n$/,
  );
});

it.each(['mixed', 'related', 'form-data'])('lint accepts the %s body that pack wrote', async (type) => {
  const files = [saved('Grüße\n', 'Grüße.txt'), saved(Buffer.of(0, 255, 10), 'a.bin')];
  const { bytes, err } = await mimetree(['pack', '--body', '--type', type, '--field', 'a=ü', ...files]);
  for (const flags of [[], ['--content-type', err.trim()]])
    expect(await mimetree(['lint', ...flags, saved(bytes)])).toMatchObject({ code: 0, out: '' });
});

describe('convert', () => {
  it('writes a .msg as an .eml, and overwrites nothing', async () => {
    const [file, folder] = [saved(msg(MESSAGE), 'note.msg'), scratchFolder()];
    for (const name of ['note.eml', 'note-2.eml']) {
      expect(await mimetree(['convert', file, folder])).toMatchObject({
        code: 0,
        out: lines(join(folder, name)),
        err: '',
      });
    }
    expect(readFileSync(join(folder, 'note.eml'), 'latin1')).toMatch(
      /^Subject: Inner\r\n[^]*filename="a.bin"/,
    );
  });

  it('writes each message of a mailbox as it is, even one that cannot be unpacked', async () => {
    const folder = scratchFolder();
    const { code, out, err } = await mimetree([
      'convert',
      '--unpack',
      saved(mailboxOf('%PDF-\n', 'A: b\n\n>From c\n'), 'inbox.mbox'),
      folder,
    ]);
    const paths = ['inbox-000001.eml', 'inbox-000002.eml'].map((name) => join(folder, name));
    expect([code, out, err]).toEqual([0, lines(...paths), expect.stringContaining('not-converted')]);
    expect(paths.map((path) => readFileSync(path, 'latin1'))).toEqual(['%PDF-\n', 'A: b\n\nFrom c\n']);
  });

  it('shows its progress through a large mailbox', async () => {
    const message = `A: b\n\n${'x'.repeat(5 * 1024 * 1024)}\n`;
    expect(
      (await mimetree(['convert', saved(mailboxOf(message, message)), scratchFolder()], { tty: ['stderr'] }))
        .err,
    ).toContain('75% of 10 MiB');
  });
});
