// The server of large-upload.test.ts. It has a process of its own, so that its peak memory is only its own.
import { rename } from 'node:fs/promises';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { parseForm, receiveForm, streamForm } from 'mimetree';
import { saveTo, tempFiles, toFolder } from 'mimetree/node';

const [directory, way] = process.argv.slice(2);
const path = join(directory, 'saved');

const ways = {
  async parseForm(request) {
    const form = await parseForm(request, { store: tempFiles({ directory }) });
    await saveTo(form.get('f'), path, { overwrite: true }).finally(() => form.dispose());
  },
  async streamForm(request) {
    for await (const part of streamForm(request)) await saveTo(part, path, { overwrite: true });
  },
  async receiveForm(request, response) {
    const destination = toFolder(directory, { hash: 'sha1' });
    const { files } = await receiveForm(request, { files: { f: { maxBytes: 2 ** 30 } }, destination });
    response.setHeader('digest', files.f.hash);
    await rename(files.f.path, path);
  },
};

const server = createServer(async (request, response) => {
  await ways[way](request, response);
  response.end(String(process.resourceUsage().maxRSS * 1024));
}).listen(0, '127.0.0.1', () => process.send(server.address().port));
process.on('disconnect', () => process.exit());
