// Importing undici makes it the dispatcher of Node's own fetch too. Arguments: undici's path, and the server.
import { writeFile } from 'node:fs/promises';
import process from 'node:process';
import { form, part, serializeBody } from 'mimetree';
import { filePart } from 'mimetree/node';
import { streamOf } from './stream-of.js';

const [undiciPath, origin] = process.argv.slice(2);
const undici = await import(undiciPath);

const TEXT = 'Grüße, '.repeat(20_000);
const BYTES = new TextEncoder().encode(TEXT);
await writeFile('large.txt', BYTES);

const CONTENTS = {
  bytes: () => BYTES,
  blob: () => new Blob([BYTES]),
  file: () => filePart('large.txt'),
  opener: () => part(() => streamOf(BYTES, 16_384), { size: BYTES.length }),
  sizedStream: () => part(streamOf(BYTES, 16_384), { size: BYTES.length }),
  stream: () => streamOf(BYTES, 16_384),
};

/** What the server saw. A payload that can be replayed is sent by way of a 307. */
async function send(fetcher, content) {
  const payload = serializeBody(form({ note: part(content, { filename: '报告.txt' }) }));
  const response = await fetcher(
    `${origin}${payload.replayable ? 'moved' : 'arrived'}`,
    payload.toRequestInit(),
  );
  const { lengths, size, filename, text } = await response.json();
  const isSized = lengths.length === 1 && lengths[0] === `${size}`;
  return {
    length: isSized ? 'exact' : lengths,
    redirected: response.redirected,
    filename,
    isWhole: text === TEXT,
  };
}

const results = {};
for (const [client, fetcher] of Object.entries({ node: fetch, undici: undici.fetch })) {
  results[client] = {};
  for (const [kind, make] of Object.entries(CONTENTS)) {
    results[client][kind] = await send(fetcher, await make()).catch((error) => String(error.cause ?? error));
  }
}
console.log(JSON.stringify(results));
