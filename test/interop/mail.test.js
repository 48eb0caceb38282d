import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { embed, multipart, parse, part, related, serializeMessage, streamParts } from '../../dist/index.js';
import { java, python } from './peers/external.js';
import { MAIL_RECEIVERS } from './receivers.js';
import { field, file, FILES, ITEMS, itemsOf, LONG_NAME, messageOf, NOTE, unnamed } from './samples.js';

const JAPANESE = [field('売上報告書を添付します。'), file(LONG_NAME)];
const CHINESE = [field('请查收附件'), file('季度报告.pdf')];
const GERMAN = [field('Schöne Grüße'), file('Größe März.pdf')];
const ENCODED_WORDS = ['-Dmail.mime.encodefilename=true', '-Dmail.mime.encodeparameters=false'];
const javaMail = (charset, ...properties) => [
  `-Dmail.mime.charset=${charset}`,
  ...properties,
  'JavaMail',
  'write',
];

const SENDERS = [
  ['Python email, quoted-printable', python, ['write', 'SMTP', 'utf-8', 'quoted-printable'], ITEMS],
  ['Python email, raw UTF-8 headers', python, ['write', 'SMTPUTF8', 'utf-8', '8bit'], ITEMS],
  ['Python email, LF line ends and GBK', python, ['write', 'default', 'gbk', 'base64'], CHINESE],
  ['Python email, ISO-2022-JP', python, ['write', 'SMTP', 'iso-2022-jp', '7bit'], JAPANESE],
  ['JavaMail, RFC 2231', java, javaMail('UTF-8'), ITEMS],
  ['JavaMail, RFC 2231 in ISO-8859-1', java, javaMail('ISO-8859-1'), GERMAN],
  ['JavaMail, RFC 2047', java, javaMail('UTF-8', ...ENCODED_WORDS), ITEMS],
  ['JavaMail, RFC 2047 in GBK', java, javaMail('GBK', ...ENCODED_WORDS), CHINESE],
  ['JavaMail, RFC 2047 in ISO-2022-JP', java, javaMail('ISO-2022-JP', ...ENCODED_WORDS), JAPANESE],
  ['Apache Mime4j', java, ['Mime4j', 'write'], ITEMS],
];

describe('mimetree reads, and writes back unchanged, a message from', () => {
  for (const [name, peer, args, items] of SENDERS) {
    it(name, async () => {
      const bytes = await peer.write(args, items);
      const text = String(items[0].content);
      // Python ends a text with a line break.
      const lineEnd = peer !== python ? '' : args.includes('default') ? '\n' : '\r\n';
      const expected = unnamed([field(text + lineEnd), ...items.slice(1)]);

      const message = await parse(bytes);
      assert.equal(message.headers.getDecoded('subject'), text);
      assert.deepEqual(await itemsOf(message.leaves()), expected);
      assert.deepEqual(await itemsOf(streamParts(bytes)), expected);
      assert.deepEqual(Buffer.from(await serializeMessage(message).bytes()), bytes);
    });
  }
});

describe('a nested message from mimetree', () => {
  const SUBJECT =
    'Übersicht für das dritte Quartal – 第三季度的销售报告和明年的预算草案 📈, not =?utf-8?q?this?=';
  const LONG_LINE = `${'Größe = '.repeat(200)}and a blank at the end `;
  const nested = () =>
    multipart(
      'mixed',
      [
        multipart('alternative', [
          part(LONG_LINE, { charset: 'windows-1252' }),
          related(part('<p>你好</p>', { contentType: 'text/html', charset: 'gbk' }), [
            part(FILES[0].content, { filename: '图表.png', contentId: 'chart@example.com' }),
          ]),
        ]),
        part('添付です', { charset: 'iso-2022-jp' }),
        embed(messageOf([NOTE, FILES[1]])),
      ],
      { headers: { Subject: SUBJECT, From: '"Müller, Jürgen" <mueller@example.com>' } },
    );

  it('has its structure, headers and text read by Python email, which finds no defect', async () => {
    // Python reads the default too, but counts the encoded word in its `name` parameter as a defect.
    const payload = serializeMessage(nested(), { filenameEncoding: 'rfc2231' });
    const found = await python.read(['inspect'], await payload.bytes());
    assert.deepEqual(
      found.map(({ name, filename, content }) => [name, filename || String(content)]),
      [
        ['subject', SUBJECT],
        ['from', 'Müller, Jürgen'],
        ['multipart/mixed', ''],
        ['multipart/alternative', ''],
        ['text/plain', LONG_LINE],
        ['multipart/related', ''],
        ['text/html', '<p>你好</p>'],
        ['image/png', '图表.png'],
        ['text/plain', '添付です'],
        ['message/rfc822', ''],
        ['multipart/mixed', ''],
        ['text/plain', String(NOTE.content)],
        ['application/pdf', FILES[1].filename],
      ],
    );
  });

  for (const name of ['JavaMail', 'Apache Mime4j']) {
    it(`has every leaf read by ${name}`, async () => {
      const found = await MAIL_RECEIVERS[name](serializeMessage(nested()));
      assert.deepEqual(
        found.map(({ content }) => content),
        [
          Buffer.from(LONG_LINE, 'latin1'),
          Buffer.from('<p>\xc4\xe3\xba\xc3</p>', 'latin1'),
          FILES[0].content,
          Buffer.from('\x1b$BE:IU$G$9\x1b(B'),
          NOTE.content,
          FILES[1].content,
        ],
      );
    });
  }
});
