// The three main uses, end to end: npm start
import { once } from 'node:events';
import { createServer } from 'node:http';
import { multipart, parse, part, related, serializeBody } from 'mimetree';

async function parseNestedResponse() {
  const report = multipart('mixed', [
    part('{"order":1042,"status":"shipped"}', { contentType: 'application/json' }),
    multipart('mixed', [
      part('item,count\r\nlamp,2\r\n', { filename: 'items.csv' }),
      multipart('alternative', [
        part('On its way.'),
        part('<p>On its way.</p>', { contentType: 'text/html' }),
      ]),
    ]),
  ]);
  const server = createServer(async (_request, response) => {
    const payload = serializeBody(report);
    response.writeHead(200, payload.headers).end(await payload.bytes());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  const root = await parse(await fetch(`http://127.0.0.1:${server.address().port}/`));
  server.close();
  console.log(root);
  console.log('first part:', await root.children[0].json());
}

async function readMail() {
  const mail = await parse(`Subject: =?iso-8859-1?Q?Gr=FC=DFe?= und =?gb2312?B?zsq68g==?=
Content-Type: multipart/mixed; boundary=next

--next
Content-Type: text/plain; charset=iso-8859-1
Content-Transfer-Encoding: quoted-printable

Sch=F6ne Gr=FC=DFe aus K=F6ln.
--next
Content-Type: text/plain; charset=gb2312
Content-Disposition: attachment; filename*=gb2312''%CE%CA%BA%F2.txt
Content-Transfer-Encoding: base64

xOO6w6OsysC95w==
--next--
`);
  console.log(mail);
  console.log('subject:', mail.headers.getDecoded('subject'));
  for (const leaf of mail.leaves()) console.log(`${leaf.filename ?? 'body'}:`, await leaf.text());
}

async function emitRelated() {
  const page = part('<img src="cid:chart"><a href="cid:sizes">Größen</a>', {
    contentType: 'text/html',
    contentId: 'page',
  });
  const chart = part('<svg xmlns="http://www.w3.org/2000/svg"/>', {
    filename: '销售图表.svg',
    contentId: 'chart',
  });
  const sizes = part('S;M;L', { filename: 'Größenübersicht.csv', contentId: 'sizes' });
  // The default is RFC 2231 alone. This adds the RFC 2047 spelling, which some older receivers need.
  const payload = serializeBody(related(page, [chart, sizes]), { filenameEncoding: 'both' });

  console.log(`content-type: ${payload.headers['content-type']}\n`);
  console.log(new TextDecoder().decode(await payload.bytes()));
  console.log('read back:');
  console.log(await parse(payload.toResponse()));
}

console.log('1. A nested multipart/mixed response\n');
await parseNestedResponse();
console.log('\n2. A mail in legacy charsets\n');
await readMail();
console.log('\n3. multipart/related with non-ASCII filenames\n');
await emitRelated();
