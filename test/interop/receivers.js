// Each receiver takes a payload, and gives the items that it found there.
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import busboy from 'busboy';
import { simpleParser } from 'mailparser';
import { java, python } from './peers/external.js';
import { field } from './samples.js';

const external =
  (peer, ...args) =>
  async (payload) =>
    peer.read(args, await payload.bytes());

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

export const FORM_RECEIVERS = {
  'Commons FileUpload': (payload) =>
    external(java, 'CommonsFileUpload', payload.headers['content-type'])(payload),
  busboy: readWithBusboy(),
  "busboy, defParamCharset: 'utf8'": readWithBusboy({ defParamCharset: 'utf8' }),
};
