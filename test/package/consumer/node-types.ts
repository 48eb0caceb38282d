import { createReadStream } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2ServerRequest } from 'node:http2';
import { pipeline } from 'node:stream/promises';
import { multipart, parse, parseForm, part, serializeBody } from 'mimetree';
import { filePart, saveTo, tempFiles } from 'mimetree/node';

export async function handle(request: IncomingMessage | Http2ServerRequest, response: ServerResponse) {
  for (const upload of await parseForm(request, { store: tempFiles() })) await saveTo(upload, 'upload');
  const parts = [await filePart('a'), part(createReadStream('b')), await parse(Buffer.from('c'))];
  const payload = serializeBody(multipart('mixed', parts));
  await pipeline(payload, response.writeHead(200, payload.headers));
}
