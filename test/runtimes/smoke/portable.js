// What every runtime must do. Each check gives plain data, which runtimes.test.js judges.
import * as mime from 'mimetree';
import { decompress } from 'mimetree/http';
import { composeMail, parseMail } from 'mimetree/mail';
import { compareStream, compareTree } from './compare.js';
import { FETCHING } from './fetching.js';
import fixtures from './fixtures.js';
import { FORMATS } from './formats.js';
import { streamOf } from './stream-of.js';

const { parse, parseForm, part, serializeBody, serializeMessage, streamParts } = mime;

function decompressed(coding, base64, options) {
  const head = `Content-Encoding: ${coding}\r\nContent-Transfer-Encoding: base64`;
  return decompress(mime.parseSync(`${head}\r\n\r\n${base64}`), options).text();
}

const GZIPPED = 'H4sIAAAAAAACA3MvOrzn8PxUAHFw0/sHAAAA';
const DEFLATED = 'eJxzLzq85/D8VAAPTwQA';

const CHECKS = {
  async fixtures() {
    const outcome = { read: 0, differences: [] };
    for (const { id, bytes, fixture } of fixtures) {
      const input = Uint8Array.from(bytes);
      const options = { contentType: fixture.contentType };
      const differences = [
        ...(await compareTree(await parse(new Blob([input]), options), fixture)),
        ...(await compareStream(streamParts(streamOf(input, 7), options), fixture)),
      ];
      outcome.read++;
      outcome.differences.push(...differences.map((difference) => `${id}: ${difference}`));
    }
    return outcome;
  },

  async charsets() {
    const samples = {
      'windows-1252': 'gIQ=',
      'koi8-r': 'xME=',
      gb2312: 'xOO6ww==',
      big5: 'p0Gmbg==',
      shift_jis: 'k/qWew==',
      'iso-2022-jp': 'GyRCRnxLXBsoQg==',
      'ks_c_5601-1987': 'x9Gx2w==',
      'utf-7': 'K1QyQlpmUS0=',
      'iso-8859-2': 'o/NkvA==',
      'euc-jp': 'xvzL3A==',
      gb18030: 'lDn8Ng==',
    };
    const head = (charset) =>
      `Content-Type: text/plain; charset=${charset}\r\nContent-Transfer-Encoding: base64`;
    return Object.entries(samples).map(([charset, base64]) =>
      mime.parseSync(`${head(charset)}\r\n\r\n${base64}`).textSync(),
    );
  },

  async resizableMemory() {
    const message = new TextEncoder().encode('Content-Type: text/plain\r\n\r\nGrüße');
    const bytes = new Uint8Array(new ArrayBuffer(message.length, { maxByteLength: 1024 }));
    bytes.set(message);
    return (await parse(bytes)).text();
  },

  /** Only long parts meet the vector search, the sampler and the decoder of long text. */
  async longParts() {
    const text = `\ufeff${'Grüße 报告 😀\r\n--x\r\n'.repeat(20_000)}`;
    const outcome = [];
    for (const boundary of ['xyz', 'x'.repeat(40)]) {
      const head = `--${boundary}\r\nContent-Disposition: form-data; name="a"\r\n\r\n`;
      const bytes = new TextEncoder().encode(`${head}${text}\r\n${head}end\r\n--${boundary}--`);
      const contentType = `multipart/form-data; boundary=${boundary}`;
      const { a } = await (await parseForm(streamOf(bytes, 50_000), { contentType })).toObject();
      outcome.push([a[0] === text, a[1]]);
    }
    return outcome;
  },

  async legacyWriting() {
    return [...(await serializeBody(part('你好', { charset: 'gbk' })).bytes())];
  },

  async mail() {
    const draft = {
      from: 'Jürgen <j@example.com>',
      to: ['li@example.com'],
      subject: '季度报告',
      text: 'Grüße',
    };
    const attachments = [part(new Uint8Array([0, 128, 255]), { filename: 'Größe.bin' })];
    const mail = await parseMail(serializeMessage(composeMail({ ...draft, attachments })).stream());
    const [attachment] = mail.attachments;
    return [mail.from[0].name, mail.subject, mail.text, attachment.filename, [...(await attachment.bytes())]];
  },

  /** Only long content meets the runtime's own base64 decoder, or the one in WebAssembly. */
  async longAttachment() {
    const content = Uint8Array.from({ length: 300_001 }, (_, at) => (at * at) % 251);
    const draft = { text: 'Hi', attachments: [part(content, { filename: 'scan.bin' })] };
    const message = await serializeMessage(composeMail(draft)).bytes();
    const outcome = [];
    for (const source of [message, streamOf(message, 50_001)]) {
      const bytes = await (await parseMail(source)).attachments[0].bytes();
      outcome.push(bytes.length === content.length && bytes.every((byte, at) => byte === content[at]));
    }
    return outcome;
  },

  async legacyHeaders() {
    const head = [
      'Subject: =?iso-2022-jp?B?GyRCRnxLXBsoQg==?=',
      'From: =?koi8-r?Q?=C4=C1?= <a@example.com>',
      "Content-Disposition: attachment; filename*=gbk''%C4%E3%BA%C3.txt",
    ];
    const mail = await parseMail(`${head.join('\r\n')}\r\n\r\nx`);
    return [mail.subject, mail.from[0].name, mail.attachments[0].filename];
  },

  decompressed: async () => Promise.all([decompressed('gzip', GZIPPED), decompressed('deflate', DEFLATED)]),
  cutOffGzip: async () => decompressed('gzip', GZIPPED.slice(0, 20)),
  decompressionLimit: async () => decompressed('gzip', GZIPPED, { maxBytes: 6 }),

  truncation: () => parse('--b\r\n\r\ncut', { contentType: 'multipart/mixed; boundary=b' }),
};

/** `origins` are two addresses of the suite's server. A page is served from the first. */
export async function smoke(origins) {
  const results = {};
  for (const [name, check] of Object.entries({ ...CHECKS, ...FETCHING, ...FORMATS })) {
    results[name] = await check(origins).catch((error) => ({
      error: error instanceof mime.MimeError ? error.code : String(error),
    }));
  }
  return results;
}
