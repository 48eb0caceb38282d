import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { msg } from '../../formats/outlook/files.js';
import { scratchFolder } from '../../node/scratch.js';
import { lines, mimetree, saved } from '../shell.js';

const note = (subject, name = 'note.msg') => saved(msg({ properties: { 0x37: subject } }), name);

it('converts several files into --out, and says which one found its name taken', async () => {
  const [files, folder] = [[note('1'), note('2', 'other.msg'), note('3')], join(scratchFolder(), 'new')];
  const paths = ['note.eml', 'other.eml', 'note-2.eml'].map((name) => join(folder, name));
  expect(await mimetree(['convert', ...files, '--out', folder])).toMatchObject({
    code: 0,
    out: lines(...paths),
    err: `mimetree: warning: note.eml is taken, so ${files[2]} goes to ${paths[2]}.\n`,
  });
  expect(paths.map((path) => /Subject: (.)/.exec(readFileSync(path, 'latin1'))?.[1])).toEqual([
    '1',
    '2',
    '3',
  ]);
});

it('names each file that fails, converts the others, and exits with 1', async () => {
  const [pdf, missing, folder] = [saved('%PDF-1.7\n'), join(scratchFolder(), 'gone'), scratchFolder()];
  const { code, err } = await mimetree(['convert', '--out', folder, pdf, missing, note('1')]);
  expect([code, readdirSync(folder)]).toEqual([1, ['note.eml']]);
  expect(err.split('\n')).toEqual([
    expect.stringContaining(`mimetree: ${pdf}: The input is not MIME`),
    `mimetree: ${missing}: no such file or directory`,
    '',
  ]);
});

it('reads standard input when --out comes with no file', async () => {
  const folder = scratchFolder();
  const { out } = await mimetree(['convert', '--out', folder], { input: 'A: b\n\nx' });
  expect(out).toBe(lines(join(folder, 'message.eml')));
});

it.each([
  [2, 1],
  [3, 2],
])('points to --out when given %i files without it', async (count, code) => {
  const files = Array.from({ length: count }, () => note('1'));
  const err = expect.stringContaining('use --out FOLDER');
  expect(await mimetree(['convert', ...files])).toMatchObject({ code, out: '', err });
});
