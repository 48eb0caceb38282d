// Writes a mail to standard output: node examples/mail-compose.js > message.eml
import { pipeline } from 'node:stream/promises';
import { part, serializeMessage } from 'mimetree';
import { composeMail } from 'mimetree/mail';

const logo = '<svg xmlns="http://www.w3.org/2000/svg" width="20" height="20"><circle r="20"/></svg>';

const mail = composeMail({
  from: { name: 'Jürgen', address: 'juergen@example.com' },
  to: 'Ann <ann@example.com>',
  subject: '报告',
  text: 'The figures are attached.',
  html: '<img src="cid:logo"> The figures are attached.',
  inline: [part(logo, { contentType: 'image/svg+xml', contentId: 'logo' })],
  attachments: [part('1,2,3', { filename: 'Größe.csv' })],
});

await pipeline(serializeMessage(mail), process.stdout);
