import { describe, expect, it } from 'vitest';
import {
  multipart,
  parse,
  parseSync,
  part,
  serializeBody,
  serializeMessage,
  streamForm,
  streamParts,
} from '../../../../src/index.js';
import {
  binary,
  bodyOf,
  bytesOf,
  crlf,
  expectError,
  messageOf,
  outOfMemory,
  utf8,
  viaBody,
  viaMessage,
  watched,
} from '../../writing.js';

const FIRST = 'content-type:text/plain\n\nfirst\n';
const SECOND = 'Content-Type: image/png\nContent-Transfer-Encoding: BASE64\n\nYW\nJj\n';
const THIRD = 'Content-Type: message/rfc822\n\nSubject:  inner\n\nthird\n';
const MAIL = `subject :  odd\n\tfolding\nX-Raw: \xe9\nContent-Type: multipart/mixed;\n  boundary="b"\n\npreamble\n--b \n${FIRST}--b\n${SECOND}--b\n${THIRD}--b--\nepilogue`;
const added = () => part('new\nlines', { contentType: 'text/x' });
const ADDED = '--b\nContent-Type: text/x; charset=utf-8\n\nnew\nlines\n';

describe.each([
  ['CRLF', '\r\n', undefined],
  ['LF', '\n', undefined],
  ['LF, from a store', '\n', outOfMemory],
])('a tree that was read in %s', (_name, lineEnd, store) => {
  const inSurroundings = (text) => text.replaceAll('\n', lineEnd);
  const read = () => parse(bytesOf(inSurroundings(MAIL)), { store });

  it('is written back byte for byte, even after it was looked at', async () => {
    const root = await read();
    for (const { entity } of root.walk()) await Promise.all([[...entity.headers], entity.bytes()]);
    expect(await messageOf(root)).toBe(inSurroundings(MAIL));
    expect(serializeMessage(root).size).toBe(inSurroundings(MAIL).length);
  });

  it.each([
    [
      'setting a header',
      (root) => root.headers.set('Subject', '中文'),
      'subject :  odd\n\tfolding',
      'Subject: =?utf-8?B?5Lit5paH?=',
    ],
    [
      'appending a long header',
      (root) => root.headers.append('A', `${'x'.repeat(75)} y`),
      '"b"\n',
      `"b"\nA: ${'x'.repeat(75)}\n y\n`,
    ],
    ['deleting a header', (root) => root.headers.delete('x-raw'), 'X-Raw: \xe9\n', ''],
    ['editing a part', (root) => root.children[1].headers.append('A', 'b'), 'BASE64\n', 'BASE64\nA: b\n'],
    [
      'editing an embedded message',
      (root) => root.children[2].children[0].headers.set('Subject', 's'),
      ' inner',
      's',
    ],
    ['removing the first part', (root) => root.children.shift(), `--b \n${FIRST}`, ''],
    ['removing a middle part', (root) => root.children.splice(1, 1), `--b\n${SECOND}`, ''],
    ['removing the last part', (root) => root.children.pop(), `--b\n${THIRD}`, ''],
    ['adding a first part', (root) => root.children.unshift(added()), '--b \n', `${ADDED}--b \n`],
    ['adding a last part', (root) => root.children.push(added()), '--b--', `${ADDED}--b--`],
    ['replacing a part', (root) => (root.children[1] = added()), `--b\n${SECOND}`, ADDED],
    [
      'swapping two parts',
      (root) => root.children.unshift(...root.children.splice(1, 1)),
      `--b \n${FIRST}--b\n${SECOND}`,
      `--b\n${SECOND}--b \n${FIRST}`,
    ],
    [
      'changing a transfer encoding',
      (root) => root.children[1].headers.set('Content-Transfer-Encoding', 'quoted-printable'),
      'BASE64\n\nYW\nJj',
      'quoted-printable\n\nabc',
    ],
    [
      'adding a stream',
      (root) => root.children.push(part(watched('\0'.repeat(60)))),
      '--b--',
      `--b\nContent-Type: application/octet-stream\nContent-Transfer-Encoding: base64\n\n${'A'.repeat(76)}\nAAAA\n--b--`,
    ],
    [
      'replacing an embedded message',
      (root) => (root.children[2].children[0] = part('x', { contentType: 'a/b' })),
      'Subject:  inner\n\nthird',
      'MIME-Version: 1.0\nContent-Type: a/b\n\nx',
    ],
    [
      'changing the subtype',
      (root) => root.headers.set('Content-Type', 'multipart/x'),
      'mixed;\n  boundary="b"',
      'x; boundary=b',
    ],
  ])('changes only there by %s', async (_edit, edit, before, after) => {
    const root = await read();
    edit(root);
    expect(await messageOf(root)).toBe(inSurroundings(MAIL.replace(before, after)));
  });

  it('takes a new boundary in every delimiter', async () => {
    const root = await read();
    root.headers.set('Content-Type', 'multipart/mixed; boundary=c');
    const expected = MAIL.replace('\n  boundary="b"', ' boundary=c').replace(/--b ?/g, '--c');
    expect(await messageOf(root)).toBe(inSurroundings(expected));
  });

  it('refuses a new part that collides with its boundary', async () => {
    const root = await read();
    root.children.push(part('--b'));
    await expectError(() => messageOf(root), 'boundary-collision');
  });

  it.each([() => bytesOf('a\r'), () => watched('a\r')])(
    'keeps the last CR of a new part (%#)',
    async (content) => {
      const root = await read();
      root.children.unshift(part(content()));
      expect((await viaBody(root)).children[0].textSync()).toBe('a\r');
    },
  );

  it('encodes a lone leaf afresh in its own line ends', async () => {
    const root = await parse(inSurroundings(`A: b\n\n${'a'.repeat(60)}`), { store });
    root.headers.set('Content-Transfer-Encoding', 'base64');
    expect(await messageOf(root)).toBe(
      inSurroundings(`A: b\nContent-Transfer-Encoding: base64\n\n${'YWFh'.repeat(19)}\nYWFh`),
    );
  });
});

describe('a damaged tree', () => {
  it('stays cut off until its children change, and is then closed', async () => {
    const cut = crlf('Content-Type: multipart/mixed; boundary=b', '', '--b', '', 'cut');
    const root = parseSync(cut);
    root.headers.append('A', 'b');
    expect(await messageOf(root)).toBe(cut.replace('\r\n', '\r\nA: b\r\n'));
    root.children.push(part('x'));
    expect((await viaMessage(root)).children.map((child) => child.textSync())).toEqual(['cut', 'x']);
  });

  it('keeps its mbox line and a wrong boundary parameter around an edit', async () => {
    const saved =
      'From a Mon Jan  1 00:00:00 2001\nA: 1\nContent-Type: multipart/mixed; boundary=--b\n\n--b\n\nx\n--b--\n';
    const root = parseSync(saved);
    root.headers.set('A', '2');
    expect(await messageOf(root)).toBe(saved.replace('A: 1', 'A: 2'));
  });

  it('can be written with a missing boundary beside a parameter whose name is broken', async () => {
    const root = parseSync('--b\r\n\r\nx\r\n--b--', { contentType: "multipart/mixed; a'b=c; d=e" });
    expect(serializeBody(root).headers['content-type']).toBe('multipart/mixed; d=e; boundary=b');
  });

  it('can move although it ends within the line end of its closing delimiter', async () => {
    const read = await viaBody(multipart('mixed', [parseSync('--b\r\n\r\nx\r\n--b--\r')]));
    expect(read.children[0].children[0].textSync()).toBe('x');
  });

  it('does not add the blank line after a counted frame to a part that is put there', async () => {
    const frames = crlf('--b', 'Content-Length: 1', '', 'x', '', '--b', '', 'y', '--b--');
    const root = parseSync(frames, { contentType: 'multipart/x-mixed-replace; boundary=b' });
    root.children.splice(1, 0, part('new'));
    expect((await viaBody(root)).children.map((child) => child.textSync())).toEqual(['x', 'new', 'y']);
  });

  it('has an encoded message encoded again only after an edit inside it', async () => {
    const wrapped = (digits) =>
      crlf('Content-Type: message/rfc822', 'Content-Transfer-Encoding: base64', '', digits);
    const original = wrapped(btoa('A: 1\r\n\r\nx').replace(/..../g, '$&\r\n'));
    const root = parseSync(original);
    expect(await messageOf(root)).toBe(original);
    root.children[0].headers.set('A', '2');
    expect(await messageOf(root)).toBe(wrapped(btoa('A: 2\r\n\r\nx')));
  });
});

describe('a bare body', () => {
  const body = crlf('--b', '', 'x', '--b--');
  const headers = {
    'content-type': 'multipart/mixed;boundary="b"',
    'set-cookie': 'a=1',
    'content-length': '15',
  };

  it("is written back with its entity's headers beside it, and none of the exchange's", async () => {
    const payload = serializeBody(await parse({ headers, body }));
    expect(payload.headers).toEqual({ 'content-type': headers['content-type'], 'content-length': '15' });
    expect(binary(await payload.bytes())).toBe(body);
  });

  it('becomes a whole message', async () => {
    expect(await messageOf(await parse({ headers, body }))).toBe(
      crlf('MIME-Version: 1.0', `content-type: ${headers['content-type']}`, '', body),
    );
  });
});

describe('a part that moves to a new tree', () => {
  const head = [
    'X-Own:  kept',
    'Content-Type: text/plain; charset=iso-8859-1',
    'Content-Transfer-Encoding: quoted-printable',
  ];
  const source = crlf('--old', ...head, '', '=e9=', 'a', '--old--');
  const mixed = (children) => multipart('mixed', children, { boundary: 'new' });

  it.each([
    ['parsed', () => parseSync(source).children],
    ['streamed', () => streamParts(watched(...source))],
  ])('keeps its headers and its transfer encoding when it was %s', async (_how, children) => {
    expect(await bodyOf(mixed(children()))).toBe(`${source.replaceAll('old', 'new')}\r\n`);
  });

  it.each([
    ['parsed', () => parseSync(source).children[0]],
    ['streamed', async () => (await streamParts(source).next()).value],
  ])('is encoded afresh by part() when it was %s', async (_how, child) => {
    expect(await bodyOf(mixed([part(await child())]))).toBe(
      crlf('--new', head[1], '', '\xe9a', '--new--', ''),
    );
  });

  it('takes the new line ends in its headers and in base64, but not in its content', async () => {
    const lines = `Content-Transfer-Encoding: base64\n\n${'YWFh'.repeat(19)}\nYWFh`;
    const { children } = parseSync(`--old\nA: b\n c\n\nd\ne\n--old\n${lines}\n--old--`);
    expect(await bodyOf(mixed(children))).toBe(
      crlf('--new', 'A: b', ' c', '', 'd\ne', '--new', ...lines.split('\n'), '--new--', ''),
    );
  });

  it('says the type that a digest gave it, or that a digest would take from it', async () => {
    const digest = parseSync('--d\r\n\r\nA: b\r\n\r\nc\r\n--d--', {
      contentType: 'multipart/digest; boundary=d',
    });
    expect((await viaBody(mixed(digest.children))).children[0].mediaType).toBe('message/rfc822');
    digest.children.push(parseSync('A: b\r\n\r\nc'));
    expect((await viaBody(digest)).children.map((child) => child.kind)).toEqual(['message', 'leaf']);
  });

  it('gets a MIME-Version as a message of its own', async () => {
    expect(await messageOf(parseSync(source).children[0])).toBe(
      crlf(head[0], 'MIME-Version: 1.0', ...head.slice(1), '', '=e9=', 'a'),
    );
  });

  it('has damage reported when part() decodes it', async () => {
    const damaged = crlf('Content-Transfer-Encoding: base64', '', 'YW!Jj');
    const { value } = await streamParts(damaged, { strict: true }).next();
    await expectError(() => bodyOf(part(value)), 'base64-invalid-character');
  });

  it('leaves the tree that it came from as it was', async () => {
    const root = parseSync(bytesOf(MAIL));
    await messageOf(multipart('mixed', root.children));
    expect(await messageOf(root)).toBe(MAIL);
  });

  it('may come from another copy of the library', async () => {
    const own = part('abc', { filename: 'f', headers: { 'X-Own': 'kept' } });
    const { mediaType, parameters, filename, headers } = own;
    const foreign = {
      mediaType,
      parameters,
      filename,
      headers,
      bytes: () => own.bytes(),
      [Symbol.asyncIterator]: () => own[Symbol.asyncIterator](),
    };
    const [child] = (await viaBody(mixed([foreign]))).children;
    expect([child.filename, child.headers.get('x-own'), child.textSync()]).toEqual(['f', 'kept', 'abc']);
  });

  it('is relayed from one form to another in one line', async () => {
    const file = [
      utf8('Content-Disposition: form-data; name="f"; filename="中%22"'),
      'Content-Type: a/b',
      '',
      '\0\n\r',
    ];
    const upload = crlf(
      '--old',
      'Content-Disposition: form-data; name="a"',
      '',
      '1',
      '--old',
      ...file,
      '--old--',
      '',
    );
    const parts = streamForm(watched(...upload), { contentType: 'multipart/form-data; boundary=old' });
    expect(await bodyOf(multipart('form-data', parts, { boundary: 'new' }))).toBe(
      upload.replaceAll('old', 'new'),
    );
  });

  it('fails a relay whose source is cut off, rather than close it', async () => {
    const parts = streamParts('--old\r\n\r\ncut', { contentType: 'multipart/mixed; boundary=old' });
    await expectError(() => bodyOf(mixed(parts)), 'truncated');
  });
});
