// For Node, Bun and Deno: the portable checks, and mimetree/node.
import { mkdtemp, readdir, readFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import process from 'node:process';
import { form, parse, parseForm, serializeBody } from 'mimetree';
import { byteRanges } from 'mimetree/http';
import { filePart, saveTo, tempFiles } from 'mimetree/node';
import { smoke } from './portable.js';

async function files(origin) {
  const directory = await mkdtemp('spool-');
  const payload = serializeBody(form({ source: await filePart('portable.js') }));
  const response = await fetch(`${origin}echo`, payload.toRequestInit());
  const received = await parseForm(response, { store: tempFiles({ directory, threshold: 100 }) });
  const wasSpooled = (await readdir(directory)).length > 0;
  await saveTo(received.get('source'), join(directory, 'copy.js'));
  await received.dispose();
  const blob = await saveTo(new Blob(['Grüße']), join(directory, 'note.txt'));
  const isSame = (await readFile('portable.js')).equals(await readFile(join(directory, 'copy.js')));
  return { wasSpooled, isSame, blobSize: blob.size, left: (await readdir(directory)).sort() };
}

/** The `name` of a Bun.file is its path on the server, and so is that of its slices. */
async function bunFile() {
  const file = globalThis.Bun.file(resolve('portable.js'));
  const ranges = byteRanges(file, [
    { start: 0, end: 1 },
    { start: 3, end: 6 },
  ]);
  const [ranged, uploaded] = [
    await serializeBody(ranges).bytes(),
    await serializeBody(form({ file })).bytes(),
  ];
  const read = await parse(serializeBody(ranges));
  return {
    ranges: await Promise.all(read.children.map((range) => range.text())),
    rangesNameFile: new TextDecoder().decode(ranged).includes('portable.js'),
    filename: /filename="(.*?)"/.exec(new TextDecoder().decode(uploaded))[1],
  };
}

/** Bun leaves a Bun.file out of a Blob that is joined from several pieces. `true` says that the file arrived. */
async function bunFileSent(origin) {
  const file = globalThis.Bun.file(resolve('portable.js'));
  const text = await readFile('portable.js', 'utf8');
  const payload = () => serializeBody(form({ title: 'Q3', file, slice: file.slice(3, 7) }));
  const post = async (path, init) => {
    const received = await (await fetch(origin + path, init)).formData();
    return (await received.get('file').text()) === text && (await received.get('slice').text()) === 'What';
  };
  const blob = await payload().blob();
  return {
    requestInit: await post('echo', payload().toRequestInit()),
    redirected: await post('moved', payload().toRequestInit()).catch((error) => error.name),
    blob: await post('moved', { method: 'POST', body: blob }),
    blobText: (await blob.text()).includes(text),
    response: (await payload().toResponse().text()).includes(text),
  };
}

const [origin, otherOrigin] = process.argv.slice(2);
const results = { ...(await smoke({ origin, otherOrigin })), files: await files(origin) };
if ('Bun' in globalThis) {
  results.bunFile = await bunFile();
  results.bunFileSent = await bunFileSent(origin);
}
console.log(JSON.stringify(results));
