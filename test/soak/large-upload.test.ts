import { fork } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createReadStream, readdirSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { expect, it, onTestFinished } from 'vitest';
import { CLOSE, fileHead, posted } from '../form/bodies.js';
import { scratchFolder } from '../node/scratch.js';

const MiB = 1024 * 1024;
const NOISE = randomBytes(2 * MiB);

/** Resolves to the server's peak memory so far, the digest of what was sent, and the one that the server reports. */
async function upload(port, mebibytes) {
  const hash = createHash('sha1');
  function* body() {
    yield fileHead('f', 'f');
    for (let index = 0; index < mebibytes; index++) {
      const chunk = NOISE.subarray(index, index + MiB);
      hash.update(chunk);
      yield chunk;
    }
    yield `\r\n${CLOSE}`;
  }
  const client = request({ host: '127.0.0.1', port, ...posted(undefined) });
  const [[response]] = await Promise.all([once(client, 'response'), pipeline(body(), client)]);
  return {
    peak: Number(await text(response)),
    digest: hash.digest('hex'),
    reported: response.headers.digest,
  };
}

it.each(['parseForm', 'streamForm', 'receiveForm'])(
  '%s saves 1 GiB in the memory that 128 MiB take',
  async (way) => {
    const folder = scratchFolder();
    const server = fork(new URL('large-upload-server.js', import.meta.url), [folder, way], { execArgv: [] });
    onTestFinished(() => void server.kill());
    const [port] = await once(server, 'message');

    const small = await upload(port, 128);
    const large = await upload(port, 1024);

    const hash = createHash('sha1');
    for await (const chunk of createReadStream(join(folder, 'saved'))) hash.update(chunk);
    expect([hash.digest('hex'), readdirSync(folder)]).toEqual([large.digest, ['saved']]);
    if (way === 'receiveForm') expect(large.reported).toBe(large.digest);
    // The allowance is for dead chunks that wait for a collection.
    expect((large.peak - small.peak) / MiB).toBeLessThan(48);
  },
);
