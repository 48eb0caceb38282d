import { serve } from '@hono/node-server';
import { Hono } from 'hono';
import { MimeError, receiveForm } from 'mimetree';
import { toFolder } from 'mimetree/node';

const app = new Hono();
app.post('/profile', async (context) => {
  const { fields, files } = await receiveForm(context.req.raw, {
    files: { avatar: { accept: 'image/*', maxBytes: 1024 * 1024, required: true } },
    destination: toFolder('uploads'),
  });
  return context.json({ name: fields.name, path: files.avatar.path }, 201);
});

app.onError((error, context) => {
  if (!(error instanceof MimeError)) throw error;
  return context.json({ message: error.message }, error.status);
});
serve({ fetch: app.fetch, port: Number(process.env.PORT ?? 3000), hostname: '127.0.0.1' });
