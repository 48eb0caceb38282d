import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { form, serializeBody } from '../../src/index.js';
import { filePart } from '../../src/node/index.js';
import { leftIn, scratchFolder } from './scratch.js';

function fileWith(content) {
  const folder = scratchFolder();
  const path = join(folder, '报告 1.pdf');
  writeFileSync(path, content);
  return { folder, path };
}

it('is named and typed after the file, sized and replayable, and opens nothing yet', async () => {
  const { folder, path } = fileWith('%PDF');
  const payload = serializeBody(form({ f: await filePart(pathToFileURL(path)) }));
  expect(leftIn(folder)).toEqual(['报告 1.pdf']);
  expect(await payload.bytes()).toHaveLength(payload.size!);
  const sent = (await payload.toResponse().formData()).get('f') as File;
  expect([sent.name, sent.type, await sent.text()]).toEqual(['报告 1.pdf', 'application/pdf', '%PDF']);
});

it('takes the options of part', async () => {
  const entity = await filePart(fileWith('').path, { filename: 'a.png', contentId: 'a' });
  expect([entity.filename, entity.mediaType, entity.contentId]).toEqual(['a.png', 'image/png', 'a']);
});

it.each(['12', '1234'])('fails when the file has changed to %s since its size was taken', async (content) => {
  const { path } = fileWith('123');
  const payload = serializeBody(await filePart(path));
  writeFileSync(path, content);
  await expect(payload.bytes()).rejects.toMatchObject({ code: 'size-mismatch' });
});

it('refuses at once what is missing or is no file', async () => {
  const folder = scratchFolder();
  await expect(filePart(join(folder, 'none'))).rejects.toMatchObject({ code: 'ENOENT' });
  await expect(filePart(folder)).rejects.toThrow(/is a folder/);
  await expect(filePart(new URL('https://example.org/'))).rejects.toMatchObject({ code: 'invalid-argument' });
});

it.skipIf(process.platform === 'win32')('reads a pipe once, without a size', async () => {
  const path = join(scratchFolder(), 'pipe');
  execFileSync('mkfifo', [path]);
  const payload = serializeBody(await filePart(path));
  expect([payload.size, payload.replayable]).toEqual([undefined, false]);
  const [bytes] = await Promise.all([payload.bytes(), writeFile(path, 'piped')]);
  expect(Buffer.from(bytes).toString()).toBe('piped');
});
