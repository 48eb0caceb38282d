// Reads a mail: node examples/mail-read.js [message.eml]
import { createReadStream } from 'node:fs';
import { parseMail } from 'mimetree/mail';

const sample = `From: =?iso-8859-1?q?J=FCrgen?= <juergen@example.com>
To: Team: ann@example.com, bo@example.com (Bo);
Subject: =?utf-8?b?5oql5ZGK?=
Date: 4 Mar 25 09:05 EST
Content-Type: multipart/mixed; boundary=b

--b
Content-Type: text/plain; format=flowed
Content-Transfer-Encoding: quoted-printable

The figures=20
are attached.
--b
Content-Type: text/csv
Content-Disposition: attachment; filename*=utf-8''Gr%C3%B6%C3%9Fe.csv

1,2,3
--b--
`;

const [path] = process.argv.slice(2);
const mail = await parseMail(path ? createReadStream(path) : sample);

console.log('Subject:', mail.subject);
console.log('Date:', mail.date);
for (const { name, address } of mail.from) console.log('From:', name, address);
console.log('To:', mail.to.map(({ address }) => address).join(', '));
console.log(mail.text ?? mail.html);
for (const file of mail.attachments)
  console.log(`${file.safeFilename}: ${(await file.bytes()).length} bytes`);
