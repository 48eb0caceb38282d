// For Node, Bun and Deno: the portable checks, and mimetree/node.
import { mkdtemp, readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import process from 'node:process';
import { form, parseForm, serializeBody } from 'mimetree';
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
  const isSame = (await readFile('portable.js')).equals(await readFile(join(directory, 'copy.js')));
  return { wasSpooled, isSame, left: await readdir(directory) };
}

const [origin] = process.argv.slice(2);
console.log(JSON.stringify({ ...(await smoke(origin)), files: await files(origin) }));
