// Each receiver takes a payload, and gives the items that it found there.
import { PassThrough, Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import busboy from 'busboy';
import formidable from 'formidable';
import { simpleParser } from 'mailparser';
import { aiohttp, go, java, python } from './peers/external.js';
import { field } from './samples.js';

const external =
  (peer, ...args) =>
  async (payload) =>
    peer.read(args, await payload.bytes());

/** For a peer that takes a bare body, with its Content-Type as the last argument. */
const externalInHttp =
  (peer, ...args) =>
  (payload) =>
    external(peer, ...args, payload.headers['content-type'])(payload);

/** A mail library reads an HTTP body once its Content-Type is put before it. */
const withContentType = (receive) => async (payload) => {
  const head = Buffer.from(`Content-Type: ${payload.headers['content-type']}\r\n\r\n`);
  return receive(new Blob([head, await payload.bytes()]));
};

async function readWithMailparser(payload) {
  const { text, attachments } = await simpleParser(Buffer.from(await payload.bytes()));
  return [
    field(text, ''),
    ...attachments.map(({ filename = '', content }) => ({ name: '', filename, content })),
  ];
}

const readWithBusboy = (options) => async (payload) => {
  const items = [];
  const parser = busboy({ headers: payload.headers, ...options })
    .on('field', (name, text) => items.push(field(text, name)))
    .on('file', (name, stream, { filename = '' }) =>
      items.push(buffer(stream).then((content) => ({ name, filename, content }))),
    );
  await pipeline(payload, parser);
  return Promise.all(items);
};

async function readWithFormidable(payload) {
  const items = [];
  const parser = formidable({
    fileWriteStreamHandler: (file) => (file.sink = new PassThrough()),
  });
  parser.on('field', (name, text) => items.push(field(text, name)));
  // Any part with a Content-Type is a file to formidable, if need be one whose name is null.
  parser.on('file', (name, { originalFilename, sink }) =>
    items.push(
      buffer(sink).then((content) => ({ name: name ?? '', filename: String(originalFilename), content })),
    ),
  );
  const request = Readable.from(Buffer.from(await payload.bytes()));
  await parser.parse(Object.assign(request, { headers: payload.headers }));
  return Promise.all(items);
}

/** Its source is run in Chromium too, so it takes and gives plain data. */
export async function readFormData({ headers, bytes }) {
  const entries = await new Response(Uint8Array.from(bytes), { headers }).formData();
  const describe = async ([name, value]) => ({
    name,
    filename: value.name ?? '',
    content: [...new Uint8Array(await new Blob([value]).arrayBuffer())],
  });
  return Promise.all([...entries].map(describe));
}

export const formDataReceiver = (read) => async (payload) => {
  const items = await read({ headers: payload.headers, bytes: [...(await payload.bytes())] });
  return items.map((item) => ({ ...item, content: Buffer.from(item.content) }));
};

export const MAIL_RECEIVERS = {
  'Python email': external(python, 'read'),
  JavaMail: external(java, 'JavaMail', 'read'),
  'JavaMail, mail.mime.decodefilename': external(java, '-Dmail.mime.decodefilename=true', 'JavaMail', 'read'),
  'Apache Mime4j': external(java, 'Mime4j', 'read'),
  mailparser: readWithMailparser,
};

/** These take any subtype of multipart. */
export const HTTP_RECEIVERS = {
  'Go mime/multipart': externalInHttp(go),
  aiohttp: externalInHttp(aiohttp),
  formidable: readWithFormidable,
};

export const RELATED_RECEIVERS = {
  ...HTTP_RECEIVERS,
  'Python email': withContentType(MAIL_RECEIVERS['Python email']),
  JavaMail: withContentType(MAIL_RECEIVERS.JavaMail),
};

export const FORM_RECEIVERS = {
  ...HTTP_RECEIVERS,
  'Commons FileUpload': externalInHttp(java, 'CommonsFileUpload'),
  busboy: readWithBusboy(),
  "busboy, defParamCharset: 'utf8'": readWithBusboy({ defParamCharset: 'utf8' }),
};
