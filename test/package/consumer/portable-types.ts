import { type Entity, form, MimeError, parse, parseForm, part, serializeBody, streamParts } from 'mimetree';
import { byteRanges, readResponse } from 'mimetree/http';
import { composeMail, parseMail } from 'mimetree/mail';

export async function handle(request: Request, file: File, data: FormData): Promise<Response> {
  await using received = await parseForm(request);
  const copy: FormData = await received.toFormData();
  await fetch(request.url, serializeBody(form(copy)).toRequestInit({ method: 'PUT' }));
  await fetch(
    request.url,
    serializeBody(form({ file, count: 1, meta: { data: data.has('a') } })).toRequestInit(),
  );

  for await (const leaf of streamParts(file.stream())) {
    // Bytes and streams go straight into the platform's own constructors.
    new Response(leaf.stream());
    new Response(await leaf.bytes());
    new Blob([await leaf.bytes(), await leaf.file()]);
  }

  const root: Entity = await parse(await fetch(request.url), { signal: request.signal });
  const mail = await parseMail(composeMail({ from: 'a@example.com', attachments: [part(file), root] }));
  return mail.subject ? readResponse(root) : serializeBody(byteRanges(file, [])).toResponse();
}

export const statusOf = (error: unknown): number => (error instanceof MimeError ? error.status : 500);

// @ts-expect-error A number is no source.
void parse(42);
// @ts-expect-error There is no such encoding.
serializeBody(part(''), { filenameEncoding: 'latin1' });
