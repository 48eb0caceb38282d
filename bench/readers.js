// Each reader is loaded on its own, and hands every leaf to `found(filename)`, which returns a taker of its content.
import { once } from 'node:events';
import { streamForm, streamParts } from '../dist/index.js';
import { BOUNDARY } from './inputs.js';

const headersOf = ({ contentType }) => ({ 'content-type': contentType });

function responseOf(input) {
  const chunks = input.chunks.values();
  const pull = (controller) => {
    const { done, value } = chunks.next();
    if (done) controller.close();
    else controller.enqueue(value);
  };
  return new Response(new ReadableStream({ pull }), { headers: headersOf(input) });
}

async function takeParts(parts, found) {
  for await (const part of parts) {
    const take = found(part.filename);
    if (part.filename === undefined) take(await part.text());
    else for await (const chunk of part) take(chunk);
  }
}

function pour(chunks, writable, event) {
  const finished = once(writable, event);
  for (const chunk of chunks) writable.write(chunk);
  writable.end();
  return finished;
}

function takeBusboy(parser, input, found, event) {
  parser.on('field', (_name, value) => found(undefined)(value));
  parser.on('file', (_name, stream, info) => stream.on('data', found(info.filename ?? info)));
  return pour(input.chunks, parser, event);
}

function takeMail({ text, html, attachments }, input, found) {
  if (input.leaves.some((leaf) => leaf.type === 'text/plain')) found(undefined)(text);
  found(undefined)(html);
  for (const { filename, content } of attachments)
    found(filename)(new Uint8Array(content.buffer ?? content, content.byteOffset, content.byteLength));
}

const form = {
  mimetree: () => (input, found) =>
    takeParts(streamForm(input.chunks, { contentType: input.contentType }), found),
  async busboy() {
    const { default: busboy } = await import('busboy');
    return (input, found) => takeBusboy(busboy({ headers: headersOf(input) }), input, found, 'close');
  },
  async '@fastify/busboy'() {
    const { default: Busboy } = await import('@fastify/busboy');
    return (input, found) => takeBusboy(new Busboy({ headers: headersOf(input) }), input, found, 'finish');
  },
  async multipasta() {
    const { make, decodeField } = await import('multipasta');
    return (input, found) => {
      const onFile = (info) => {
        const take = found(info.filename);
        return (chunk) => chunk && take(chunk);
      };
      const onField = (info, value) => found(undefined)(decodeField(info, value));
      const parser = make({
        headers: headersOf(input),
        onFile,
        onField,
        onError: console.error,
        onDone() {},
      });
      for (const chunk of input.chunks) parser.write(chunk);
      parser.end();
    };
  },
  async remix() {
    const { parseMultipart } = await import('@remix-run/multipart-parser');
    const options = { boundary: BOUNDARY, maxFileSize: Infinity, maxTotalSize: Infinity, maxParts: Infinity };
    return (input, found) => {
      for (const part of parseMultipart(input.chunks, options)) {
        const take = found(part.filename);
        if (part.filename === undefined) take(part.text);
        else for (const chunk of part.content) take(chunk);
      }
    };
  },
};

const mixed = {
  mimetree: () => async (input, found) => {
    for await (const part of streamParts(responseOf(input))) found(undefined)(await part.json());
  },
  async meros() {
    const { meros } = await import('meros/browser');
    return async (input, found) => {
      // Its quickest mode: all the parts of a chunk at once.
      for await (const parts of await meros(responseOf(input), { multiple: true })) {
        for (const { body } of parts) found(undefined)(body);
      }
    };
  },
};

const mail = {
  mimetree: () => (input, found) => takeParts(streamParts(input.chunks), found),
  async mailsplit() {
    const { Splitter } = (await import('@zone-eu/mailsplit')).default;
    return async (input, found) => {
      const decoders = [];
      const splitter = new Splitter().on('data', (item) => {
        if (item.type === 'body') decoders.at(-1).write(item.value);
        else if (item.type === 'node' && !item.multipart)
          decoders.push(item.getDecoder().on('data', found(item.filename || undefined)));
      });
      await pour(input.chunks, splitter, 'end');
      await Promise.all(decoders.map((decoder) => pour([], decoder, 'end')));
    };
  },
  async 'postal-mime'() {
    const { default: PostalMime } = await import('postal-mime');
    return async (input, found) =>
      takeMail(await PostalMime.parse(Buffer.concat(input.chunks)), input, found);
  },
  async mailparser() {
    const { simpleParser } = await import('mailparser');
    const options = { skipHtmlToText: true, skipTextToHtml: true, skipTextLinks: true, skipImageLinks: true };
    return async (input, found) =>
      takeMail(await simpleParser(Buffer.concat(input.chunks), options), input, found);
  },
};

export const readers = { form, mixed, mail };
