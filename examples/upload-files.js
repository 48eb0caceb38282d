// What the node:http, Express, Fastify and Hono examples do with a request.
import { basename } from 'node:path';
import { receiveForm } from 'mimetree';
import { toFolder } from 'mimetree/node';

const options = {
  // A file in any other field is refused.
  files: { file: { maxCount: 5, maxBytes: 10 * 1024 * 1024 } },
  limits: { maxParts: 100, maxTotalBytes: 50 * 1024 * 1024 },
  destination: toFolder(process.env.UPLOADS ?? 'uploads'),
};

/** Takes a Node request or a web Request. */
export async function receive(request) {
  const { fields, files } = await receiveForm(request, options);
  return {
    title: fields.title,
    files: files.file.map(({ path, filename }) => ({ id: basename(path), filename })),
  };
}
