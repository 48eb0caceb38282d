//   node examples/upload-http.js
//   curl -F title=Hello -F file=@README.md http://127.0.0.1:3000/upload
import { createServer } from 'node:http';
import { MimeError } from 'mimetree';
import { receive } from './upload-files.js';

const server = createServer(async (request, response) => {
  const answer = (status, body) =>
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  try {
    answer(200, await receive(request));
  } catch (error) {
    if (error instanceof MimeError) answer(error.status, { message: error.message });
    else answer(500, { message: 'The upload failed.' });
  }
});

server.listen(process.env.PORT ?? 3000, '127.0.0.1', () =>
  console.log(`http://127.0.0.1:${server.address().port}/upload`),
);
