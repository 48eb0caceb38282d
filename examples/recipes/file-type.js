import { fileTypeFromBlob } from 'file-type';
import { receiveForm } from 'mimetree';

const TYPES = ['image/png', 'image/jpeg'];

export async function POST(request) {
  const { files } = await receiveForm(request, { files: { photo: { required: true } } });
  const real = await fileTypeFromBlob(files.photo);
  if (!TYPES.includes(real?.mime)) return new Response('That is no PNG or JPEG file.', { status: 415 });
  return Response.json({ type: real.mime, extension: real.ext });
}
