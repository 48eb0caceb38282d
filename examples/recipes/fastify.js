import Fastify from 'fastify';
import { receiveForm } from 'mimetree';
import { toFolder } from 'mimetree/node';

const app = Fastify();
// Fastify refuses a type that has no parser. This one leaves the body unread.
app.addContentTypeParser('multipart/form-data', async () => {});

app.post('/profile', async (request, reply) => {
  const { fields, files } = await receiveForm(request.raw, {
    files: { avatar: { accept: 'image/*', maxBytes: 1024 * 1024, required: true } },
    destination: toFolder('uploads'),
  });
  return reply.code(201).send({ name: fields.name, path: files.avatar.path });
});
await app.listen({ port: Number(process.env.PORT ?? 3000), host: '127.0.0.1' });
