import { createServer } from 'node:http';
import { S3 } from '@aws-sdk/client-s3';
import { Upload } from '@aws-sdk/lib-storage';
import { MimeError, receiveForm } from 'mimetree';

const { PORT = 3000, S3_BUCKET: Bucket, S3_ENDPOINT: endpoint } = process.env;
const client = new S3({ endpoint, forcePathStyle: endpoint !== undefined });

const destination = {
  async save(file) {
    const params = { Bucket, Key: crypto.randomUUID(), ContentType: file.mediaType, Body: file.stream() };
    await new Upload({ client, params }).done();
    return params.Key;
  },
  async remove(Key) {
    await client.deleteObject({ Bucket, Key });
  },
};

createServer(async (request, response) => {
  try {
    const { files } = await receiveForm(request, {
      files: { video: { maxCount: 2, maxBytes: 20 * 1024 * 1024, required: true } },
      destination,
    });
    response.writeHead(201).end(JSON.stringify({ keys: files.video }));
  } catch (error) {
    response.writeHead(error instanceof MimeError ? error.status : 502).end();
  }
}).listen(PORT, '127.0.0.1');
