// Passes an upload on to another server while it arrives: no temporary file, and flat memory.
//   node examples/upload-http.js &
//   node examples/upload-relay.js
//   curl -F title=Hello -F file=@README.md http://127.0.0.1:3001/upload
import { createServer } from 'node:http';
import { MimeError, multipart, serializeBody, streamForm } from 'mimetree';

const { PORT = 3001, TARGET = 'http://127.0.0.1:3000/upload' } = process.env;
const limits = { maxParts: 100, maxTotalBytes: 4 * 1024 ** 3 };

const server = createServer(async (request, response) => {
  const answer = (status, body) =>
    response.writeHead(status, { 'content-type': 'application/json' }).end(body);
  try {
    const payload = serializeBody(multipart('form-data', streamForm(request, { limits })));
    const reply = await fetch(TARGET, payload.toRequestInit());
    answer(reply.status, await reply.text());
  } catch ({ cause }) {
    // fetch wraps the error of the body that it was sending.
    if (cause instanceof MimeError) answer(cause.status, JSON.stringify({ message: cause.message }));
    else answer(502, JSON.stringify({ message: 'The upload could not be passed on.' }));
  }
});

server.listen(PORT, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}/upload`));
