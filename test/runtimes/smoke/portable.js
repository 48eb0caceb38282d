// What every runtime must do. Each check gives plain data, which runtimes.test.js judges.
import * as mime from 'mimetree';
import { byteRanges, httpPart, readRange, readResponse } from 'mimetree/http';
import { composeMail, parseMail } from 'mimetree/mail';
import { compareStream, compareTree } from './compare.js';
import fixtures from './fixtures.js';

const { form, multipart, parse, parseForm, part, serializeBody, serializeMessage, streamParts } = mime;

function streamOf(bytes, chunkSize) {
  let at = 0;
  return new ReadableStream({
    pull(controller) {
      if (at >= bytes.length) controller.close();
      else controller.enqueue(bytes.slice(at, (at += chunkSize)));
    },
  });
}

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

  /** The server redirects with a 307, and then sends the form back as it came. */
  async upload(origin) {
    const payload = serializeBody(
      form({ note: 'Grüße', meta: { pages: 2 }, scan: new File(['%PDF'], '报告.pdf') }),
    );
    const { note, meta, scan } = await (
      await parseForm(await fetch(`${origin}moved`, payload.toRequestInit()))
    ).toObject();
    return [note, meta, scan.name, await scan.text()];
  },

  async relay(origin) {
    const body = new FormData();
    body.append('scan', new File([new Uint8Array(200_000)], 'Größe.bin'));
    const parts = mime.streamForm(new Request(origin, { method: 'POST', body }));
    const relayed = await serializeBody(multipart('form-data', parts)).toResponse().formData();
    return [relayed.get('scan').name, relayed.get('scan').size];
  },

  async streamedUpload(origin) {
    const content = streamOf(new Uint8Array(200_000), 16_384);
    const payload = serializeBody(form({ scan: part(content, { filename: '报告.bin' }) }));
    const scan = (await parseForm(await fetch(`${origin}echo`, payload.toRequestInit()))).get('scan');
    return [scan.filename, (await scan.bytes()).length];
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

  async http() {
    const batch = multipart('mixed', [await httpPart(new Response('made', { status: 201 }))]);
    const response = await readResponse((await parse(serializeBody(batch).toResponse())).children[0]);
    const ranges = byteRanges(new Blob(['0123456789']), [
      { start: 0, end: 1 },
      { start: 7, end: 9 },
    ]);
    const [, last] = (await parse(serializeBody(ranges).toResponse())).children;
    return [response.status, await response.text(), readRange(last), await last.text()];
  },

  truncation: () => parse('--b\r\n\r\ncut', { contentType: 'multipart/mixed; boundary=b' }),
};

export async function smoke(origin) {
  const results = {};
  for (const [name, check] of Object.entries(CHECKS)) {
    results[name] = await check(origin).catch((error) => ({
      error: error instanceof mime.MimeError ? error.code : String(error),
    }));
  }
  return results;
}
