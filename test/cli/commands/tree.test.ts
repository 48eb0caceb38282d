import { PassThrough } from 'node:stream';
import { expect, it } from 'vitest';
import { until } from '../../form/loopback.js';
import { FROM_LINE } from '../../formats/files.js';
import { lines, MAIL, mimetree, MIXED, saved, start } from '../shell.js';

const TREE = lines(
  '0 multipart/mixed',
  '  1 text/plain charset="iso-8859-1" (5 bytes, quoted-printable)',
  '  2 image/png "图ü.png" id="logo" (3 bytes, base64)',
  '  3 message/rfc822',
  '    3.1 multipart/alternative',
  '      3.1.1 text/plain (5 bytes)',
);

it('shows types, filenames and decoded sizes, from a file or from standard input', async () => {
  for (const args of [[saved(MAIL)], ['-'], []]) {
    expect(await mimetree(['tree', ...args], { input: MAIL })).toMatchObject({ code: 0, out: TREE, err: '' });
  }
});

it('shows a container that has no leaves, and each defect once', async () => {
  const input = `${MIXED}--B\nContent-Type: multipart/related; boundary=N\n\n--B\n\nx`;
  const { code, out } = await mimetree(['tree'], { input });
  expect([code, out.replace(/: .*/g, '')]).toEqual([
    0,
    lines(
      '0 multipart/mixed',
      '  1 multipart/related',
      `    ! boundary-not-found in part 1 at offset ${input.lastIndexOf('--B')}`,
      '  2 text/plain (1 byte)',
      `  ! missing-close-delimiter in part 0 at offset ${input.length}`,
    ),
  ]);
});

it('shows a part before the input has ended', async () => {
  const input = new PassThrough();
  const { host, result } = start(['tree'], { input });
  input.write(`${MIXED}--B\n\nfirst\n--B\n`);
  await until(() => host.stdout.bytes().includes('1 text/plain (5 bytes)'));
  input.end('\nsecond\n--B--\n');
  expect((await result).out).toContain('2 text/plain (6 bytes)');
});

it('prints JSON', async () => {
  const root = JSON.parse((await mimetree(['tree', '--json'], { input: MAIL })).out);
  expect(root).toMatchObject({ part: '0', path: [], kind: 'multipart', children: { length: 3 } });
  expect(root.children[1]).toEqual({
    part: '2',
    path: [1],
    kind: 'leaf',
    mediaType: 'image/png',
    disposition: 'inline',
    filename: '图ü.png',
    contentId: 'logo',
    transferEncoding: 'base64',
    size: 3,
    defects: [],
  });
  expect(root.children[2].children[0].children).toMatchObject([{ part: '3.1.1', size: 5 }]);
});

it('reads a bare body by --content-type, and raw filenames by --charset', async () => {
  const input = Buffer.from(
    '--B\nContent-Disposition: form-data; name=f; filename="\xd6\xd0"\n\n\n--B--',
    'latin1',
  );
  for (const prefix of ['', 'Content-Type: ']) {
    const flags = ['--content-type', `${prefix}multipart/form-data; boundary=B`, '--charset', 'gbk'];
    expect((await mimetree(['tree', ...flags], { input })).out).toContain('1 text/plain "中" name="f"');
  }
});

it('fails on a cut-off body after showing what was whole, unless that is allowed', async () => {
  const args = ['tree', '--content-type', 'multipart/mixed; boundary=B'];
  const input = '--B\n\nwhole\n--B\n\nha';
  expect(await mimetree(args, { input })).toMatchObject({
    code: 1,
    out: lines('0 multipart/mixed', '  1 text/plain (5 bytes)'),
    err: expect.stringContaining('use --allow-truncated'),
  });
  expect(await mimetree([...args, '--json'], { input })).toMatchObject({ code: 1, out: '' });
  expect((await mimetree([...args, '--allow-truncated'], { input })).out).toContain('2 text/plain (2 bytes)');
});

it.each([[[]], [['--unpack']]])(
  'gives the subject, sender and date of each message, given %j',
  async (flags) => {
    const fields =
      'Subject: =?utf-8?q?Gr=C3=BC=C3=9Fe?=\n again\nFrom: A <a@example.com>\nDate: 2 Jan 2024 03:04 +0100\n';
    const mail = `${fields}${MIXED}--B\nSubject: of a part\n\nx\n--B\nContent-Type: message/rfc822\n\nSubject: inner\nDate: soon\n\n--B--\n`;
    const json = async (input) => JSON.parse((await mimetree(['tree', '--json', ...flags], { input })).out);
    const facts = {
      subject: 'Grüße again',
      from: [{ name: 'A', address: 'a@example.com' }],
      date: '2024-01-02T02:04:00.000Z',
    };
    const root = await json(mail);
    const inner = root.children[1].children[0];
    expect(root).toMatchObject(facts);
    expect([root.children[0].subject, inner.subject, inner.from, inner.date]).toEqual([
      undefined,
      'inner',
      undefined,
      undefined,
    ]);
    expect((await json(`${FROM_LINE}${mail}\n`.repeat(2))).children[1].children[0]).toMatchObject(facts);
  },
);

it.each([[[]], [['--unpack']]])(
  "reads a raw subject in the charset of the mail's text, given %j",
  async (flags) => {
    const mail = `Subject: \xb1\xa8\xb8\xe6\n${MIXED}--B\nContent-Type: text/plain; charset=gbk\n\nx\n--B--`;
    const { out } = await mimetree(['tree', '--json', ...flags], { input: [Buffer.from(mail, 'latin1')] });
    expect(JSON.parse(out).subject).toBe('报告');
  },
);
