//   node examples/upload-hono.js
//   curl -F title=Hello -F file=@README.md http://127.0.0.1:3000/upload
import { serve } from '@hono/node-server';
import { Hono } from 'hono';
import { MimeError } from 'mimetree';
import { receive } from './upload-files.js';

const app = new Hono();

app.post('/upload', async (context) => context.json(await receive(context.req.raw)));

app.onError((error, context) => {
  if (error instanceof MimeError) return context.json({ message: error.message }, error.status);
  console.error(error);
  return context.json({ message: 'The upload failed.' }, 500);
});

serve({ fetch: app.fetch, port: Number(process.env.PORT ?? 3000), hostname: '127.0.0.1' }, ({ port }) =>
  console.log(`http://127.0.0.1:${port}/upload`),
);
