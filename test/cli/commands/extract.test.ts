import { readdirSync, readFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { PassThrough } from 'node:stream';
import { describe, expect, it } from 'vitest';
import { until } from '../../form/loopback.js';
import { FROM_LINE } from '../../formats/files.js';
import { leftIn, scratchFolder } from '../../node/scratch.js';
import { ATTACHED, lines, MAIL, mimetree, MIXED, saved, start } from '../shell.js';

it('saves every leaf and prints the paths', async () => {
  const folder = join(scratchFolder(), 'new');
  const paths = ['part-1.txt', '图ü.png', 'part-3.1.1.txt'].map((name) => join(folder, name));
  expect(await mimetree(['extract', saved(MAIL), folder])).toMatchObject({
    code: 0,
    out: lines(...paths),
    err: '',
  });
  expect(paths.map((path) => readFileSync(path, 'latin1'))).toEqual(['Grüße', '\0\xff\0', 'hello']);
});

it('saves a multipart whose boundary never occurs as one file, and says why', async () => {
  const err = expect.stringContaining('boundary-not-found');
  expect(await mimetree(['extract', '-', scratchFolder()], { input: `${MIXED}x` })).toMatchObject({
    out: expect.stringMatching(/^[^\n]*part\.bin\n$/),
    err,
  });
});

it('finishes its work when nobody reads the list', async () => {
  const folder = scratchFolder();
  expect(await mimetree(['extract', '-', folder], { input: MAIL, failure: 'EPIPE' })).toMatchObject({
    code: 0,
  });
  expect(readdirSync(folder)).toHaveLength(3);
});

it('writes while the input arrives, and removes half a file when it is interrupted', async () => {
  const folder = scratchFolder();
  const input = new PassThrough();
  const { host, result } = start(['extract', '-', folder], { input });
  input.write(`${MIXED}--B\n\nwhole\n--B\n\nhalf`);
  await until(() => host.stdout.bytes().length > 0 && readdirSync(folder).length === 2);
  host.emit('SIGINT');
  expect(await result).toMatchObject({ code: 130, err: '' });
  expect([leftIn(folder), host.eventNames()]).toEqual([['part-1.txt'], []]);
});

it('takes no half file for a whole one when it is interrupted between two reads', async () => {
  const [folder, input] = [scratchFolder(), new PassThrough()];
  const { host, result } = start(['extract', '-', folder], { input });
  host.stdout._write = (_path, _encoding, done) => {
    host.emit('SIGINT');
    done();
  };
  input.write(`${MIXED}--B\n\nwhole\n--B\n\nhalf`);
  expect([(await result).code, leftIn(folder)]).toEqual([130, ['part-1.txt']]);
});

const named = (name, text) => `--B\nContent-Disposition: inline; filename=${name}\n\n${text}\n`;
const withFile = (text) => `${MIXED}--B\n\nbody\n${named('a.txt', text)}--B--\n`;
const mailboxOf = (...messages) => saved(messages.map((text) => `${FROM_LINE}${text}\n`).join(''), 'in.mbox');

/** Runs the command, and gives the text of each file that it lists, by its path within `folder`. */
async function extracted(args, folder = scratchFolder()) {
  const { code, out, err } = await mimetree(['extract', ...args, folder]);
  const entry = (path) => [relative(folder, path).replaceAll(sep, '/'), readFileSync(path, 'latin1')];
  return { code, err, files: Object.fromEntries(out.split('\n').filter(Boolean).map(entry)) };
}

describe('--attachments', () => {
  it('leaves the bodies out, and keeps pictures and whole attached messages', async () => {
    const { files } = await extracted(['--attachments', saved(MAIL)]);
    expect(files).toEqual({ '图ü.png': '\0\xff\0', 'part-3.eml': ATTACHED });
  });

  it('keeps text that has a filename or is called an attachment', async () => {
    const input = `${MIXED}--B\nContent-Type: text/html\n\nx\n${named('a.txt', 'A')}--B\nContent-Disposition: attachment\n\nB\n--B--`;
    expect((await extracted(['--attachments', saved(input)])).files).toEqual({
      'a.txt': 'A',
      'part-3.txt': 'B',
    });
  });

  it.each([[[]], [['--unpack']]])('looks into the messages of a mailbox, given %j', async (flags) => {
    const { files } = await extracted(['--attachments', ...flags, mailboxOf(withFile('1'), withFile('2'))]);
    expect(files).toEqual({ 'a.txt': '1', 'a-2.txt': '2' });
  });
});

describe('--per-message', () => {
  it('numbers the parts of each message within its own folder', async () => {
    expect((await extracted(['--per-message', mailboxOf(withFile('1'), 'A: b\n\nx\n')])).files).toEqual({
      'in-000001/part-1.txt': 'body',
      'in-000001/a.txt': '1',
      'in-000002/part.txt': 'x\n',
    });
  });

  it('makes no empty folder, and uses none twice', async () => {
    const [file, folder] = [mailboxOf('A: b\n\nx\n', withFile('2')), scratchFolder()];
    await extracted(['--per-message', '--attachments', file, file, saved(withFile('3')), '--out'], folder);
    expect(readdirSync(folder).sort()).toEqual(['in-000002', 'in-000002-2', 'input']);
  });
});

it.each([[[]], [['--per-message']], [['--unpack']]])(
  'goes on after a message that is over a limit, and exits with 1, given %j',
  async (flags) => {
    const huge = `A: ${'x'.repeat(2 ** 21)}\n\n`;
    const file = mailboxOf(huge, withFile('2'), `${MIXED}--B\n${huge}--B--\n`, withFile('4'));
    const { code, err, files } = await extracted(['--attachments', ...flags, file]);
    expect([code, Object.values(files)]).toEqual([1, ['2', '4']]);
    expect(err).toMatch(/^mimetree: message 1 .*maxHeaderBytes.*\nmimetree: message 3 .*\n$/);
  },
);
