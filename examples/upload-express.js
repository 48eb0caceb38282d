//   node examples/upload-express.js
//   curl -F title=Hello -F file=@README.md http://127.0.0.1:3000/upload
import express from 'express';
import { MimeError } from 'mimetree';
import { receive } from './upload-files.js';

const app = express();

// Express's request is Node's own, so no middleware is needed.
app.post('/upload', async (request, response) => {
  response.json(await receive(request));
});

// Express's own error handler waits for the end of the body, which a refused upload may never reach.
app.use((error, _request, response, next) => {
  if (error instanceof MimeError) response.status(error.status).json({ message: error.message });
  else next(error);
});

const server = app.listen(process.env.PORT ?? 3000, '127.0.0.1', (error) => {
  if (error) throw error;
  console.log(`http://127.0.0.1:${server.address().port}/upload`);
});
