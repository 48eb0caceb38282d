import { EventEmitter } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable, Writable } from 'node:stream';
import { run } from '../../src/cli/run.js';
import { scratchFolder } from '../node/scratch.js';

/** Keeps what is written to it, unless it is to fail with the code `failure`. */
function recorder(isTTY, failure?) {
  const chunks: Buffer[] = [];
  const stream = new Writable({
    write(chunk, _encoding, done) {
      if (!failure) chunks.push(chunk);
      done(failure && Object.assign(new Error(failure), { code: failure }));
    },
  });
  return Object.assign(stream, { isTTY, bytes: () => Buffer.concat(chunks) });
}

/** Starts the command in this process. `input` is text, bytes or an iterable of chunks; `tty` lists streams. */
export function start(args, { input = '' as any, tty = [] as string[], env = {}, failure = '' } = {}) {
  const chunks = typeof input === 'string' ? Buffer.from(input) : input;
  const host = Object.assign(new EventEmitter(), {
    stdin: Object.assign(Readable.from(chunks), { isTTY: tty.includes('stdin') }),
    stdout: recorder(tty.includes('stdout'), failure || undefined),
    stderr: recorder(tty.includes('stderr')),
    env,
  });
  const result = run(args, host).then((code) => {
    const bytes = host.stdout.bytes();
    return { code, out: String(bytes), err: String(host.stderr.bytes()), bytes };
  });
  return { host, result };
}

export const mimetree = (args, options?) => start(args, options).result;

export function saved(content, name = 'input.eml') {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

export const lines = (...texts) => texts.map((text) => `${text}\n`).join('');

export const MIXED = 'Content-Type: multipart/mixed; boundary=B\n\n';

export const ATTACHED =
  'Subject: inner\nContent-Type: multipart/alternative; boundary=N\n\n--N\n\nhello\n--N--';

export const MAIL = lines(
  `${MIXED}--B`,
  'Content-Type: text/plain; charset=iso-8859-1\nContent-Transfer-Encoding: quoted-printable\n\nGr=FC=DFe',
  '--B',
  "Content-Type: image/png\nContent-Disposition: inline; filename*=utf-8''%E5%9B%BE%C3%BC.png",
  'Content-ID: <logo>\nContent-Transfer-Encoding: base64\n\nAP8A',
  '--B',
  `Content-Type: message/rfc822\n\n${ATTACHED}`,
  '--B--',
);

/** A message whose parts never end. */
export async function* endlessParts() {
  yield Buffer.from(MIXED);
  for (;;) yield Buffer.from('--B\n\nx\n');
}
