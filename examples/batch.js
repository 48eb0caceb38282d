// Sends two requests as one batch, and matches the answers by Content-ID.
import { multipart, parse, serializeBody, streamParts } from 'mimetree';
import { httpPart, readHttp, readRequest } from 'mimetree/http';

/** The server's side: a handler from Request to Response. */
async function handleBatch(batch) {
  const answers = [];
  for await (const call of streamParts(batch)) {
    const request = await readRequest(call, { baseUrl: batch.url });
    const response =
      request.method === 'DELETE' ? new Response(null, { status: 204 }) : new Response(request.url);
    answers.push(await httpPart(response, { contentId: call.contentId }));
  }
  return serializeBody(multipart('mixed', answers)).toResponse();
}

const batch = multipart('mixed', [
  await httpPart(new Request('https://example.com/books/1'), { contentId: 'read' }),
  await httpPart(new Request('https://example.com/books/2', { method: 'DELETE' }), { contentId: 'remove' }),
]);
const reply = await handleBatch(
  new Request('https://example.com/batch', serializeBody(batch).toRequestInit()),
);

for (const answer of (await parse(reply)).leaves()) {
  const response = await readHttp(answer);
  console.log(answer.contentId, response.status, JSON.stringify(await response.text()));
}
