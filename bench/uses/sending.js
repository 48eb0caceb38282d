// Writers of multipart/related. Each takes files with a `body` or a `path`, and gives `headers` and a `body` of chunks.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createReadStream, openAsBlob } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { request } from 'node:http';
import { PassThrough } from 'node:stream';
import { pipeline } from 'node:stream/promises';

const JSON_TYPE = 'application/json';
const PNG = 'image/png';
const relatedWith = (boundary) => ({ 'content-type': `multipart/related; boundary=${boundary}` });
const contentOf = ({ body, path }) => body ?? createReadStream(path);

const libraries = {
  async mimetree() {
    const { part, related, serializeBody } = await import('../../dist/index.js');
    const { filePart } = await import('../../dist/node.js');
    return async ({ root, files }) => {
      const resources = [];
      for (const { body, path, filename, id } of files) {
        const options = { contentType: PNG, contentId: id, filename };
        resources.push(body ? part(body, options) : await filePart(path, options));
      }
      const payload = serializeBody(related(part(root, { contentType: JSON_TYPE }), resources));
      return { headers: payload.headers, body: payload };
    };
  },

  async 'form-data'() {
    const { default: FormData } = await import('form-data');
    return ({ root, files }) => {
      const data = new FormData();
      data.append('root', root, { contentType: JSON_TYPE });
      for (const file of files) {
        const header = { 'Content-ID': `<${file.id}>` };
        data.append('picture', contentOf(file), { contentType: PNG, filename: file.filename, header });
      }
      return { headers: relatedWith(data.getBoundary()), body: data.pipe(new PassThrough()) };
    };
  },

  /** It writes a whole message, so the type is in the body. */
  async nodemailer() {
    const { default: MimeNode } = await import('nodemailer/lib/mime-node');
    const binary = { 'Content-Transfer-Encoding': 'binary' };
    return ({ root, files }) => {
      const message = new MimeNode('multipart/related');
      message.createChild(JSON_TYPE).setHeader(binary).setContent(root);
      for (const file of files) {
        const child = message.createChild(PNG, { filename: file.filename });
        child.setHeader({ ...binary, 'Content-ID': `<${file.id}>` }).setContent(contentOf(file));
      }
      return { headers: {}, body: message.createReadStream() };
    };
  },
};

/** With no library: `load` opens a file, and `join` makes a body of strings and what `load` gave. */
const byHand = (load, join) => () => async (input) => {
  const boundary = randomUUID();
  const opening = (...fields) => `--${boundary}\r\n${fields.join('\r\n')}\r\n\r\n`;
  const pieces = [opening(`Content-Type: ${JSON_TYPE}`), input.root, '\r\n'];
  for (const { path, filename, id } of input.files) {
    const disposition = `Content-Disposition: inline; filename*=utf-8''${encodeURIComponent(filename)}`;
    pieces.push(
      opening(`Content-Type: ${PNG}`, `Content-ID: <${id}>`, disposition),
      await load(path),
      '\r\n',
    );
  }
  return { headers: relatedWith(boundary), body: join([...pieces, `--${boundary}--\r\n`]) };
};
const asBuffer = (piece) => (typeof piece === 'string' ? Buffer.from(piece) : piece);
const concatenated = byHand(readFile, (pieces) => Buffer.concat(pieces.map(asBuffer)));
const joinedBlob = byHand(openAsBlob, (pieces) => new Blob(pieces));

// Each of these gives the chunks of a message: what was written, or what the server sent back.

async function intoMemory({ headers, body }) {
  const type = headers['content-type'];
  const chunks = type ? [`Content-Type: ${type}\r\n\r\n`] : [];
  for await (const chunk of body) chunks.push(chunk);
  return chunks;
}

async function withFetch({ headers, body }, url) {
  const response = await fetch(
    url,
    body.toRequestInit?.() ?? { method: 'POST', duplex: 'half', headers, body },
  );
  return [await response.arrayBuffer()];
}

async function withHttp({ headers, body }, url) {
  const outgoing = request(url, { method: 'POST', headers });
  const sent = pipeline(Buffer.isBuffer(body) ? [body] : body, outgoing);
  const [[response]] = await Promise.all([once(outgoing, 'response'), sent]);
  return response.toArray();
}

/** The root's text, and each file's name and content, as mailsplit reads them. */
async function valuesOf(chunks) {
  const { readers } = await import('../readers.js');
  const read = await readers.mail.mailsplit();
  const parts = [];
  await read({ chunks: chunks.map((chunk) => Buffer.from(chunk)) }, (filename) => {
    const pieces = [];
    parts.push({ filename, pieces });
    return (piece) => pieces.push(piece);
  });
  return parts.flatMap(({ filename, pieces }) => (filename ? [filename, pieces] : [pieces.join('')]));
}

function task(send, writers) {
  const callOf = (write) => async (input) => send(await write(input), input.url);
  const calls = Object.entries(writers).map(([name, load]) => [name, async () => callOf(await load())]);
  return { calls: Object.fromEntries(calls), valuesOf };
}

export const sending = {
  relatedInMemory: task(intoMemory, libraries),
  relatedFetch: task(withFetch, { ...libraries, 'Buffer.concat': concatenated, Blob: joinedBlob }),
  relatedHttp: task(withHttp, { ...libraries, 'Buffer.concat': concatenated }),
};
