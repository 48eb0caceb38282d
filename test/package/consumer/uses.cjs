/** The main uses, given the four entry points however they were loaded. It prints what it found. */
module.exports = async function uses(mime, { parseMail }, { readRange }, { filePart }) {
  const { multipart, parse, part, related, serializeBody, serializeMessage } = mime;

  const nested = multipart('mixed', [
    multipart('alternative', [part('one'), part('two', { headers: { 'Content-Range': 'bytes 0-2/9' } })]),
  ]);
  const [one, two] = (await parse(serializeBody(nested).toResponse())).leaves();

  const mail = await parseMail(
    [
      'Subject: =?ISO-2022-JP?B?GyRCRnxLXBsoQg==?=',
      'Content-Type: text/plain; charset=gb2312',
      'Content-Transfer-Encoding: quoted-printable',
      '',
      '=C4=E3=BA=C3',
    ].join('\r\n'),
  );

  const resources = [
    await filePart('package.json', { filename: '报告.json' }),
    part('', { filename: 'Größe.txt' }),
  ];
  const archive = await parse(
    serializeMessage(related(part('root'), resources), { filenameCharset: 'gb18030' }).stream(),
  );

  const found = {
    nested: [await one.text(), readRange(two).size],
    mail: [mail.subject, mail.text],
    filenames: archive.children.slice(1).map(({ filename }) => filename),
    sharesClasses: mail.root instanceof mime.Entity && resources[0] instanceof mime.Entity,
    classNames: [mime.Entity.name, mime.MimeError.name, mime.MimeHeaders.name],
  };
  console.log(JSON.stringify(found));
};
