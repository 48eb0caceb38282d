// By task and contender: a function that imports a library and gives the call to time.
import { reading } from '../uses/reading.js';
import { receiving } from '../uses/receiving.js';
import { sending } from '../uses/sending.js';

const ENVELOPE = { from: 'Läden <shop@example.com>', to: 'customer@example.org', subject: 'Neues für Sie' };
const CHUNK = 64 * 1024;

/** A request's body is a stream, however short it is. */
async function* arriving({ bytes }) {
  for (let at = 0; at < bytes.length; at += CHUNK) yield bytes.subarray(at, at + CHUNK);
}

async function textOf(input) {
  const chunks = [];
  for await (const chunk of arriving(input)) chunks.push(chunk);
  return Buffer.concat(chunks).toString();
}

function requestOf(input) {
  const init = { method: 'POST', headers: { 'content-type': input.contentType }, duplex: 'half' };
  return new Request('http://localhost/', { ...init, body: ReadableStream.from(arriving(input)) });
}

const core = () => import('../../dist/index.js');
const mail = () => import('../../dist/mail.js');
const draftOf = ({ text, html }) => ({ ...ENVELOPE, text: text.toString(), html: html.toString() });

const calls = {
  formData: {
    async mimetree() {
      const { parseForm } = await core();
      return async (input) => (await parseForm(requestOf(input))).toFormData();
    },
    'Request.formData': () => (input) => requestOf(input).formData(),
  },
  pairs: {
    async mimetree() {
      const { parseForm } = await core();
      return async (input) =>
        (
          await parseForm({ headers: { 'content-type': input.contentType }, body: arriving(input) })
        ).toObject();
    },
    URLSearchParams: () => async (input) => Object.fromEntries(new URLSearchParams(await textOf(input))),
    async 'fast-querystring'() {
      const { default: library } = await import('fast-querystring');
      return async (input) => library.parse(await textOf(input));
    },
  },
  form: {
    async mimetree() {
      const { parseForm } = await core();
      return async ({ bytes, contentType }) =>
        Array.from(await parseForm(bytes, { contentType }), (part) =>
          part.filename ? part.bytesSync() : part.textSync(),
        );
    },
    async busboy() {
      const { default: busboy } = await import('busboy');
      return ({ bytes, contentType }) =>
        new Promise((resolve, reject) => {
          const values = [];
          busboy({ headers: { 'content-type': contentType } })
            .on('field', (_name, value) => values.push(value))
            .on('file', (_name, stream) => values.push(stream.toArray()))
            .on('error', reject)
            .on('close', () => resolve(Promise.all(values)))
            .end(bytes);
        });
    },
  },
  mail: {
    async mimetree() {
      const { parseMail } = await mail();
      return async ({ bytes }) => [(await parseMail(bytes)).text];
    },
    async 'postal-mime'() {
      const { default: PostalMime } = await import('postal-mime');
      return async ({ bytes }) => [(await PostalMime.parse(bytes)).text];
    },
    async mailparser() {
      const { simpleParser } = await import('mailparser');
      return async ({ bytes }) => [
        (await simpleParser(bytes, { skipTextToHtml: true, skipTextLinks: true })).text,
      ];
    },
  },
  compose: {
    async mimetree() {
      const [{ serializeMessage }, { composeMail }] = [await core(), await mail()];
      return (input) => serializeMessage(composeMail(draftOf(input))).bytes();
    },
    async nodemailer() {
      const { default: MailComposer } = await import('nodemailer/lib/mail-composer');
      return (input) => new MailComposer(draftOf(input)).compile().build();
    },
  },
};

async function readBack(message) {
  const { default: PostalMime } = await import('postal-mime');
  const { text, html } = await PostalMime.parse(message);
  return [text, html];
}

/** `valuesOf` makes of a call's result a list of texts and contents. The default is `Object.values`. */
export const tasks = {
  ...receiving,
  ...reading,
  ...sending,
  formData: { calls: calls.formData, valuesOf: (data) => [...data.values()] },
  pairs: { calls: calls.pairs },
  form: { calls: calls.form },
  mail: { calls: calls.mail },
  compose: { calls: calls.compose, valuesOf: readBack },
};
