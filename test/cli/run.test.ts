import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import manifest from '../../package.json';
import { scratchFolder } from '../node/scratch.js';
import { endlessParts, MAIL, mimetree, MIXED, saved } from './shell.js';

const COMMANDS = ['tree', 'cat', 'extract', 'convert', 'pack', 'lint'];
const ONE_LINE = /^mimetree: [^\n]+\n$/;
const ESC = '\x1b';

describe('help', () => {
  it.each([['--help'], ['-h'], ['help']])('%s lists the commands', async (word) => {
    const { code, out } = await mimetree([word]);
    expect([code, out.match(/^ {2}[a-z]+/gm)?.map((line) => line.trim())]).toEqual([0, COMMANDS]);
  });

  it.each(COMMANDS)('for %s names only options that the manual has', async (command) => {
    const { out } = await mimetree([command, '--help']);
    const manual = readFileSync(new URL('../../docs/command.md', import.meta.url), 'utf8');
    expect(out).toContain(`Usage: mimetree ${command} `);
    for (const flag of out.match(/--[a-z-]+/g)!) expect(manual).toContain(`\`${flag}`);
  });

  it('gives the version', async () => {
    expect(await mimetree(['--version'])).toMatchObject({ code: 0, out: `${manifest.version}\n` });
  });
});

describe('an error is one line', () => {
  it.each([
    ['', 'Name a command'],
    ['constructor', 'no command "constructor"'],
    ['tree', 'Name a file'],
    ['lint', 'Name a file'],
    ['tree --jsno', '--jsno'],
    ['tree a b', 'Unexpected argument "b"'],
    ['tree a --charset', '--charset'],
    ['tree a --charset klingon', 'Unknown charset'],
    ['cat a', 'a part'],
    ['pack', 'Name the files'],
    ['pack --type zip a', 'mixed, related, form-data'],
    ['pack --field a', 'NAME=VALUE'],
    ['pack --type related a/x b/x', 'Two files are called "x"'],
  ])('with code 2 for "mimetree %s"', async (line, complaint) => {
    const { code, out, err } = await mimetree(line.split(' ').filter(Boolean), { tty: ['stdin'] });
    expect([code, out, err]).toEqual([2, '', expect.stringMatching(ONE_LINE)]);
    expect(err).toContain(complaint);
  });

  it.each([
    ['no such file', () => ['tree', '--', '--help']],
    ['is a folder', () => ['tree', scratchFolder()]],
    ['is empty', () => ['tree', saved('')]],
    ['Outlook', () => ['tree', saved(Buffer.of(0xd0, 0xcf, 0x11, 0xe0))]],
    ['use --content-type', () => ['tree', saved(Buffer.alloc(99))]],
    ['(1048576).\n', () => ['tree', saved(`A: ${'x'.repeat(2 ** 21)}`)]],
    [
      'Decompress it first',
      () => ['tree', '--content-type', 'multipart/mixed; boundary=B', saved(gzipSync('x'))],
    ],
    ['already exists', () => ['extract', saved(MAIL), saved('')]],
  ])('with code 1 that says "%s"', async (complaint, args) => {
    const { code, err } = await mimetree(args());
    expect([code, err]).toEqual([1, expect.stringMatching(ONE_LINE)]);
    expect(err).toContain(complaint);
  });

  it('when the output cannot be written', async () => {
    const result = await mimetree(['tree'], { input: MAIL, failure: 'ENOSPC' });
    expect(result).toMatchObject({ code: 1, err: 'mimetree: ENOSPC\n' });
  });
});

it('stops reading when the pipe is closed', async () => {
  expect(await mimetree(['tree'], { input: endlessParts(), failure: 'EPIPE' })).toMatchObject({
    code: 0,
    err: '',
  });
});

describe('on a terminal', () => {
  it('colours, unless NO_COLOR is set or the terminal is dumb', async () => {
    const isColoured = async (env) =>
      (await mimetree(['tree'], { input: MAIL, tty: ['stdout'], env })).out.includes(ESC);
    const settings = [{}, { NO_COLOR: '' }, { NO_COLOR: '1' }, { TERM: 'dumb' }];
    expect(await Promise.all(settings.map(isColoured))).toEqual([true, true, false, false]);
  });

  it('shows the progress of a large input, and then erases it', async () => {
    const input = `A: b\n\n${'x'.repeat(10 * 1024 * 1024)}`;
    const [file, tty, erase] = [saved(input), ['stderr'], `\r${ESC}[K`];
    const steps = (await mimetree(['tree', file], { tty })).err.split(erase);
    expect([steps.includes('50% of 10 MiB'), steps.at(-1)]).toEqual([true, '']);
    expect((await mimetree(['tree'], { input, tty })).err).toContain(`${erase}9 MiB`);
    expect((await mimetree(['pack', '--body', file], { tty })).err).toContain('% of 10 MiB');
    expect((await mimetree(['tree', file])).err).toBe('');
    expect((await mimetree(['tree', saved(MAIL)], { tty })).err).toBe('');
  });

  it.each([['tree'], ['tree', '--json'], ['cat', '1'], ['cat', '2'], ['lint'], ['extract']])(
    "prints none of a message's escapes: %s %s",
    async (...args) => {
      const escapes = `${ESC}[2J\x9b2J\x07\u202e`;
      const head = `Content-Disposition: inline; name="${escapes}"; filename="${escapes}"\nContent-ID: <${escapes}>`;
      const type = `Content-Type: text/plain; charset="${escapes}"\nContent-Transfer-Encoding: ${escapes}`;
      const input = `${MIXED}--B\n${head}\n${type}\n\n${escapes}\rx\n--B\n${head}\n\n\0\n--B--`;
      const where = args[0] === 'extract' ? ['-', scratchFolder()] : [];
      const options = { input, tty: ['stdout', 'stderr'], env: { NO_COLOR: '1' } };
      const { out, err } = await mimetree([...args, ...where], options);
      expect(out + err).not.toBe('');
      expect((out + err).replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
    },
  );
});

describe('the built command', () => {
  const script = fileURLToPath(new URL(`../../${manifest.bin.mimetree}`, import.meta.url));

  it('starts with a shebang, reads standard input and sets its exit code', async () => {
    expect(readFileSync(script, 'utf8')).toMatch(/^#!\/usr\/bin\/env node\n/);
    const child = spawn(process.execPath, [script, 'lint']);
    child.stdin.end(`${MIXED}--B\n\nx`);
    const [out, [code]] = await Promise.all([text(child.stdout), once(child, 'close')]);
    expect([code, out]).toEqual([1, expect.stringContaining('missing-close-delimiter')]);
  });

  it('ends quietly when its reader goes away', async () => {
    const child = spawn(process.execPath, [script, 'cat', saved(`A: b\n\n${'x'.repeat(4e6)}`), '0']);
    child.stdout.once('data', () => child.stdout.destroy());
    expect(await Promise.all([text(child.stderr), once(child, 'close')])).toEqual(['', [0, null]]);
  });
});
