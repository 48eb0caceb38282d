// Upload handlers for node:http. Each tells `found` of a field's text, of a file's chunks, or of where it was saved.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { promisify } from 'node:util';
import FastifyBusboy from '@fastify/busboy';
import busboy from 'busboy';
import formidable from 'formidable';
import multer from 'multer';
import { decodeField, make as multipasta } from 'multipasta';
import { parseForm, receiveForm, streamForm } from '../../dist/index.js';
import { toFolder } from '../../dist/node.js';

function withEvents(createParser, takeFile) {
  return (directory) => async (request, found) => {
    const parser = createParser({ headers: request.headers });
    const files = [];
    parser.on('field', (_name, value) => found.field(value));
    parser.on('file', (_name, stream) => files.push(takeFile(stream, found, directory)));
    await once(request.pipe(parser), 'finish');
    await Promise.all(files);
  };
}

function withMulter(options) {
  const run = promisify(multer(options).any());
  return async (request, found) => {
    await run(request, {});
    for (const value of Object.values(request.body)) found.field(value);
    for (const { path, buffer } of request.files) {
      if (path) found.saved(path);
      else found.file()(buffer);
    }
  };
}

const streamFile = (stream, found) => void stream.on('data', found.file());

async function bufferFile(stream, found) {
  const chunks = [];
  await once(
    stream.on('data', (chunk) => chunks.push(chunk)),
    'end',
  );
  found.file()(Buffer.concat(chunks));
}

const saveFile = (stream, found, directory) =>
  pipeline(stream, createWriteStream(found.saved(join(directory, randomUUID()))));

/** By task and contender, a function that makes the handler for a folder. */
export const handlers = {
  stream: {
    mimetree: () => async (request, found) => {
      for await (const part of streamForm(request)) {
        const take = part.filename === undefined ? undefined : found.file();
        if (take) for await (const chunk of part) take(chunk);
        else found.field(await part.text());
      }
    },
    busboy: withEvents(busboy, streamFile),
    '@fastify/busboy': withEvents((options) => new FastifyBusboy(options), streamFile),
    multipasta: () => async (request, found) => {
      const parser = multipasta({
        headers: request.headers,
        onField: (info, value) => found.field(decodeField(info, value)),
        onFile() {
          const take = found.file();
          return (chunk) => chunk && take(chunk);
        },
        onError: console.error,
        onDone() {},
      });
      await once(request.on('data', parser.write), 'end');
      parser.end();
    },
  },
  memory: {
    mimetree: () => async (request, found) => {
      for (const part of await parseForm(request)) {
        if (part.filename === undefined) found.field(part.textSync());
        else found.file()(await part.bytes());
      }
    },
    busboy: withEvents(busboy, bufferFile),
    multer: () => withMulter({}),
  },
  disk: {
    mimetree(directory) {
      const options = {
        files: { upload: { maxCount: 3, maxBytes: Infinity } },
        destination: toFolder(directory),
      };
      return async (request, found) => {
        const { fields, files } = await receiveForm(request, options);
        for (const value of Object.values(fields).flat()) found.field(value);
        for (const { path } of files.upload) found.saved(path);
      };
    },
    busboy: withEvents(busboy, saveFile),
    multer: (dest) => withMulter({ dest }),
    formidable: (uploadDir) => async (request, found) => {
      const [fields, files] = await formidable({ uploadDir }).parse(request);
      for (const value of Object.values(fields).flat()) found.field(value);
      for (const { filepath } of Object.values(files).flat()) found.saved(filepath);
    },
  },
};
