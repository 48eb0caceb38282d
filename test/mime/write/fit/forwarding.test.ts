import { expect, it } from 'vitest';
import { embed, multipart, parseSync, part, serializeMessage } from '../../../../src/index.js';
import { binary, bytesOf } from '../../writing.js';

const written = async (entity) => binary(await serializeMessage(entity).bytes());

it('gives an embedded message that was saved with LF its CRLF back', async () => {
  expect(await written(embed(parseSync('Subject: a\n\nb\r\nc\n')))).toBe(
    'MIME-Version: 1.0\r\nContent-Type: message/rfc822\r\n\r\nSubject: a\r\n\r\nb\r\nc\r\n',
  );
});

it('encodes the content of such a message where an LF may be binary', async () => {
  expect(await written(embed(parseSync('Content-Transfer-Encoding: binary\n\n\x01\n\x02')))).toContain(
    'message/rfc822\r\n\r\nContent-Transfer-Encoding: quoted-printable\r\n\r\n=01=0A=02',
  );
});

it('labels text with the charset that it was read by', async () => {
  const text = parseSync(bytesOf('Content-Type: text/plain\r\n\r\n\xd6\xd0'), { charset: 'gbk' });
  expect(
    parseSync(await serializeMessage(multipart('mixed', [part(text)])).bytes()).children[0].textSync(),
  ).toBe('中');
});

it('makes no part of a delimiter that opened none, when a part is added after it', async () => {
  const type = (boundary) => `Content-Type: multipart/mixed; boundary=${boundary}\r\n\r\n`;
  const root = parseSync(`${type('b')}--b\r\n${type('c')}--c\r\n--b--`);
  root.children.push(part('new'));
  expect(Array.from(parseSync(bytesOf(await written(root))).leaves(), (leaf) => leaf.textSync())).toEqual([
    'new',
  ]);
});

it('takes no head for a delimiter because its first line starts with two hyphens', async () => {
  const message =
    'Content-Type: multipart/mixed; boundary=b\r\n\r\n--b\r\n--junk\r\nA: b\r\n\r\n\r\n--b--\r\n';
  expect(await written(parseSync(message))).toBe(message);
});
