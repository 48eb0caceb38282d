// Clients that read a multipart response. A splitter calls `onLeaf` with the bytes of each leaf, at any depth.
import { once } from 'node:events';
import { get } from 'node:http';
import { Readable } from 'node:stream';

const isMultipart = (type) => type.startsWith('multipart/');
const boundaryIn = (type) => type.split('boundary=')[1];

/** Each gives the response, its type, and its body as either kind of stream. */
const clients = {
  async fetch(url) {
    const response = await fetch(url);
    const type = response.headers.get('content-type');
    return { response, type, body: response.body, nodeStream: () => Readable.fromWeb(response.body) };
  },
  async http(url) {
    const [response] = await once(get(url), 'response');
    return { response, type: response.headers['content-type'], body: response, nodeStream: () => response };
  },
};

const splitters = {
  async mimetree() {
    const { streamParts } = await import('../../dist/index.js');
    return async ({ response }, onLeaf) => {
      for await (const part of streamParts(response)) onLeaf(await part.bytes());
    };
  },

  async multipasta() {
    const { make } = await import('multipasta');
    /** Gives a function that takes each chunk, and then null. */
    function takerFor(type, onLeaf) {
      if (!isMultipart(type)) {
        const chunks = [];
        return (chunk) => (chunk ? chunks.push(chunk) : onLeaf(Buffer.concat(chunks)));
      }
      const parser = make({
        headers: { 'content-type': type },
        isFile: () => true,
        onFile: ({ headers }) => takerFor(headers['content-type'], onLeaf),
        onError: console.error,
        onDone() {},
      });
      return (chunk) => (chunk ? parser.write(chunk) : parser.end());
    }
    return async ({ type, body }, onLeaf) => {
      const take = takerFor(type, onLeaf);
      if (body instanceof Readable) await once(body.on('data', take), 'end');
      else for await (const chunk of body) take(chunk);
      take(null);
    };
  },

  async remix() {
    const { parseMultipart, parseMultipartStream } = await import('@remix-run/multipart-parser');
    const optionsFor = (type) => ({ boundary: boundaryIn(type), maxTotalSize: Infinity });
    function descend(part, onLeaf) {
      const type = part.headers['content-type'];
      if (!isMultipart(type)) onLeaf(part.bytes);
      else for (const child of parseMultipart(part.content, optionsFor(type))) descend(child, onLeaf);
    }
    return async ({ type, body }, onLeaf) => {
      const stream = body instanceof Readable ? Readable.toWeb(body) : body;
      for await (const part of parseMultipartStream(stream, optionsFor(type))) descend(part, onLeaf);
    };
  },

  async dicer() {
    const { default: Dicer } = await import('dicer');
    async function split(stream, type, onLeaf) {
      if (!isMultipart(type)) {
        const chunks = [];
        return void stream
          .on('data', (chunk) => chunks.push(chunk))
          .on('end', () => onLeaf(Buffer.concat(chunks)));
      }
      const children = [];
      const parser = new Dicer({ boundary: boundaryIn(type) }).on('part', (part) =>
        part.on('header', (headers) => children.push(split(part, headers['content-type'][0], onLeaf))),
      );
      await once(stream.pipe(parser), 'finish');
      await Promise.all(children);
    }
    return ({ nodeStream, type }, onLeaf) => split(nodeStream(), type, onLeaf);
  },
};

/** No peer reads application/http, so its user writes something like this. It checks nothing. */
function answerByHand(leaf) {
  const message = Buffer.from(leaf.buffer, leaf.byteOffset, leaf.length);
  const headEnd = message.indexOf('\r\n\r\n');
  const lines = message.toString('latin1', 0, headEnd).split('\r\n');
  const headers = lines.slice(1).map((line) => {
    const colon = line.indexOf(':');
    return [line.slice(0, colon), line.slice(colon + 1).trim()];
  });
  const json = JSON.parse(message.toString('utf8', headEnd + 4));
  return { status: Number(lines[0].split(' ')[1]), headers, json };
}

/** For each splitter, a call that gives what `use` makes of each leaf. */
function callsWith(client, use) {
  const callOf = (split) => async (input) => {
    const found = [];
    await split(await client(input.url), (leaf) => found.push(use(leaf, input)));
    return found;
  };
  return Object.fromEntries(
    Object.entries(splitters).map(([name, load]) => [name, async () => callOf(await load())]),
  );
}

async function withReadHttp() {
  const [{ parse }, { readHttp }] = [await import('../../dist/index.js'), await import('../../dist/http.js')];
  return async ({ url }) => {
    const answers = [];
    for (const leaf of (await parse(await fetch(url))).leaves()) {
      const answer = await readHttp(leaf);
      answers.push({ status: answer.status, headers: answer.headers, json: await answer.json() });
    }
    return answers;
  };
}

/** A viewer does not hold a whole study. */
const unlessTimed = (image, { isChecked }) => (isChecked ? image : undefined);
const answerTexts = (answers) => answers.map(({ status, json }) => `${status} ${JSON.stringify(json)}`);

export const receiving = {
  batchSplit: { calls: callsWith(clients.fetch, answerByHand), valuesOf: answerTexts },
  batchJson: {
    calls: { ...callsWith(clients.fetch, answerByHand), mimetree: withReadHttp },
    valuesOf: answerTexts,
  },
  studyFetch: { calls: callsWith(clients.fetch, unlessTimed) },
  studyHttp: { calls: callsWith(clients.http, unlessTimed) },
};
