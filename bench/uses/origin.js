// The other end of a client's workload. It runs on loopback in the first process, so its time is no contender's.
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';

async function listen(handle, cleanUp) {
  const server = createServer({ keepAliveTimeout: 0 }, handle).listen(0, '127.0.0.1');
  await once(server, 'listening');
  cleanUp.push(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

/** Serves an input's `response`. The contenders get only its address. */
export const withOrigin =
  (make) =>
  async ({ cleanUp }) => {
    const { response, leaves } = make();
    const answer = (_request, outgoing) =>
      outgoing.setHeader('content-type', response.contentType).end(response.bytes);
    return { url: await listen(answer, cleanUp), leaves };
  };

/** Drops what is sent. The call that is checked gets it back, as a message. */
async function sink(request, response) {
  if (request.url !== '/echo') return request.resume().on('end', () => response.end());
  const [type, body] = [request.headers['content-type'], await buffer(request)];
  if (type) response.write(`Content-Type: ${type}\r\n\r\n`);
  response.end(body);
}

/** Puts an input's `files` on disk, and gives an address to send them to. */
export const withFilesAndSink =
  (make) =>
  async ({ cleanUp, directory }) => {
    const input = make();
    const files = input.files.map(({ body, ...file }) => {
      const path = join(directory, file.filename);
      writeFileSync(path, body);
      return { ...file, path };
    });
    const url = await listen(sink, cleanUp);
    return { ...input, files, url, whenChecked: { url: `${url}/echo` } };
  };
