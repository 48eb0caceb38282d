import express from 'express';
import { MimeError } from 'mimetree';
import { toFolder, uploads } from 'mimetree/node';

const upload = (files) => uploads({ files, destination: toFolder('uploads') });
const image = { accept: 'image/*', maxBytes: 1024 * 1024 };
const answer = ({ body, files }, response) => response.json({ body, files });

const app = express();
app.post('/profile', upload({ avatar: image }), answer); // was single('avatar')
app.post('/photos', upload({ photos: { ...image, maxCount: 3 } }), answer); // was array('photos', 3)
app.post('/album', upload({ cover: image, pages: { ...image, maxCount: 8 } }), answer); // was fields(…)

app.use((error, request, response, next) => {
  if (!(error instanceof MimeError)) return next(error);
  response.status(error.status).json({ code: error.code, field: error.field, limit: error.limit });
});
app.listen(process.env.PORT ?? 3000, '127.0.0.1');
