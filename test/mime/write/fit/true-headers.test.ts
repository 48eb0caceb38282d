import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import {
  form,
  multipart,
  parse,
  parseSync,
  part,
  serializeBody,
  streamParts,
} from '../../../../src/index.js';
import {
  arriving,
  binary,
  bodyOf,
  bytesOf,
  crlf,
  expectError,
  messageOf,
  outOfMemory,
  viaBody,
  viaMessage,
} from '../../writing.js';

const read = (...lines) =>
  parseSync(bytesOf(crlf('--b', ...lines, '--b--', '')), { contentType: 'multipart/mixed; boundary=b' });
const inBody = async (entity) => (await viaBody(multipart('mixed', [entity]))).children[0];
const inMail = async (entity) => (await viaMessage(multipart('mixed', [entity]))).children[0];
const claims = ({ headers }) => [headers.get('content-length'), headers.get('content-md5')];

describe('Content-Length and digests', () => {
  const MD5 = 'FJYD5sA1FjYqjaI/Yk25RQ==';
  const old = () =>
    read('Content-Type: a/b', 'Content-Length: 3', `Content-MD5: ${MD5}`, '', 'old').children[0];

  it('stay with content that is moved or copied unchanged', async () => {
    const original = old();
    expect(claims(await inBody(original))).toEqual(['3', MD5]);
    expect(claims(await inBody(part(original, { headers: original.headers })))).toEqual(['3', MD5]);
  });

  it('do not follow the headers to other content', async () => {
    const { headers } = old();
    expect(claims(await inBody(part('longer', { headers })))).toEqual([undefined, undefined]);
    expect(claims(await inBody(part('new', { headers })))).toEqual(['3', undefined]);
    expect(claims(await inBody(part(arriving('new'), { headers })))).toEqual([undefined, undefined]);
    expect(claims(await inBody(part('longer', { headers: [...headers] })))).toEqual(['6', undefined]);
  });

  it('count the encoded bytes and the decoded ones, in that order', async () => {
    const headers = { 'Content-Length': '3', 'Content-MD5': MD5 };
    expect(claims(await inMail(part('old', { headers, transferEncoding: 'base64' })))[1]).toBe(MD5);
    expect(claims(await inMail(part('a\nb', { headers })))).toEqual(['4', undefined]);
  });

  it('go from a container once something in it is edited', async () => {
    const type = 'Content-Type: multipart/mixed; boundary=i';
    const tree = read(type, 'Content-Length: 15', `Content-MD5: ${MD5}`, '', '--i', '', 'x', '--i--');
    expect(claims((await viaBody(tree)).children[0])).toEqual(['15', MD5]);
    tree.children[0].children[0].headers.set('X', 'y');
    expect(claims((await viaBody(tree)).children[0])).toEqual([undefined, undefined]);
  });

  it('hold a stream to the length that its caller gave it', async () => {
    const headers = { 'Content-Length': '3' };
    expect(claims(await inBody(part(arriving('abc'), { headers })))[0]).toBe('3');
    for (const text of ['ab', 'abcd'])
      await expectError(() => inBody(part(arriving(text), { headers })), 'size-mismatch');
  });
});

describe('compressed content', () => {
  const packed = binary(gzipSync('Hello'));
  const note = (content = packed, coding = 'gzip') =>
    read(
      'Content-Type: text/plain; charset=utf-8',
      'Content-Disposition: attachment; filename=note.txt',
      `Content-Encoding: ${coding}`,
      '',
      content,
    ).children[0];
  const ways = [
    ['moved', note],
    ['copied', () => part(note())],
    ['built', () => part(bytesOf(packed), { filename: 'note.txt', headers: { 'Content-Encoding': 'gzip' } })],
  ];
  const facts = async (file) => [
    file.filename,
    file.mediaType,
    file.headers.get('content-encoding'),
    binary(await file.bytes()),
  ];

  it.each(ways)('keeps its label in an HTTP body: %s', async (_, make) => {
    expect(await facts(await inBody(make()))).toEqual(['note.txt', 'text/plain', 'gzip', packed]);
    expect(serializeBody(make()).headers['content-encoding']).toBe('gzip');
  });

  it.each(ways)('goes as the file that it is in a mail and in a form: %s', async (_, make) => {
    const expected = ['note.txt.gz', 'application/gzip', undefined, packed];
    expect(await facts(await inMail(make()))).toEqual(expected);
    expect(await facts((await viaBody(form({ file: make() }))).children[0])).toEqual(expected);
  });

  it('loses a label that has been undone', async () => {
    expect(await facts(await inMail(note('Hello')))).toEqual(['note.txt', 'text/plain', undefined, 'Hello']);
    expect(await bodyOf(multipart('mixed', [part('new', { headers: note().headers })]))).not.toMatch(/gzip/);
  });

  describe.each([
    ['plain', 'Hello', ['note.txt', 'text/plain'], undefined],
    ['compressed', packed, ['note.txt.gz', 'application/gzip'], 'gzip'],
  ])('that is not in memory, and is %s', (_, content, file, label) => {
    const options = { contentType: 'multipart/mixed; boundary=b' };
    const headers = { 'Content-Encoding': 'gzip' };
    const sent = (encoding) =>
      bytesOf(
        crlf(
          '--b',
          'Content-Disposition: attachment; filename=note.txt',
          'Content-Type: text/plain',
          'Content-Encoding: gzip',
          `Content-Transfer-Encoding: ${encoding}`,
          '',
          encoding === 'base64' ? btoa(content) : content,
          '--b--',
        ),
      );
    const stored = async (encoding) =>
      (await parse(sent(encoding), { ...options, store: outOfMemory })).children[0];
    const streamed = async (encoding) =>
      (await streamParts(sent(encoding), options)[Symbol.asyncIterator]().next()).value;
    const byteByByte = () => arriving(...[...content].map(bytesOf));

    it.each([
      ['stored', () => stored('binary')],
      ['stored in base64, and copied', async () => part(await stored('base64'))],
      ['streamed', () => streamed('binary')],
      ['streamed in base64', () => streamed('base64')],
      ['built', () => part(byteByByte, { filename: 'note.txt', headers })],
    ])('is told by its bytes: %s', async (_, make) => {
      const expected = [...file, undefined, content];
      expect(await facts(await inMail(await make()))).toEqual(expected);
      expect(await facts((await viaBody(form({ file: await make() }))).children[0])).toEqual(expected);
      expect(await facts(await inBody(await make()))).toEqual(['note.txt', 'text/plain', label, content]);
    });
  });

  it('is not what another label names', async () => {
    expect(await messageOf(multipart('mixed', [note('Hello', 'utf-8')]))).toContain(
      'Content-Encoding: utf-8',
    );
  });
});

describe("the name on a mail attachment's type", () => {
  const attachment = (...lines) => parseSync(bytesOf(crlf(...lines, '', 'x')));

  it.each([[['Content-Disposition: attachment; filename=a.dcm']], [['Content-Disposition: inline']], [[]]])(
    'is only a filename in an HTTP body, beside %j',
    async (lines) => {
      const moved = await inBody(attachment('Content-Type: application/dicom; name=a.dcm', ...lines));
      expect([moved.headers.get('content-type'), moved.filename]).toEqual(['application/dicom', 'a.dcm']);
    },
  );

  it('stays in a mail, and where it is no filename', async () => {
    expect((await inMail(attachment('Content-Type: a/b; name=a'))).parameters.get('name')).toBe('a');
    const external = attachment('Content-Type: message/external-body; name=a');
    expect((await inBody(external)).parameters.get('name')).toBe('a');
  });
});
