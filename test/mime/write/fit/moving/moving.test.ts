import { describe, expect, it } from 'vitest';
import {
  embed,
  form,
  multipart,
  parse,
  parseForm,
  parseSync,
  part,
  related,
  resolveReference,
  serializeBody,
  streamForm,
  streamParts,
} from '../../../../../src/index.js';
import { checkedField } from '../../../../../src/mime/headers/folding.js';
import {
  arriving,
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
} from '../../../writing.js';

const mixed = (...children) => multipart('mixed', children);
const read = (...lines) => parseSync(bytesOf(crlf(...lines)));
const childOf = (...lines) =>
  read('Content-Type: multipart/mixed; boundary=b', '', '--b', ...lines, '--b--').children[0];
const contentsOf = (root) => Array.from(root.leaves(), (leaf: any) => binary(leaf.bytesSync()));
const contentType = 'multipart/form-data; boundary=b';
const upload = async (type, content) => {
  const head = [
    '--b',
    'Content-Disposition: form-data; name="f"; filename="cv.pdf"',
    `Content-Type: ${type}`,
  ];
  return (await parseForm(bytesOf(crlf(...head, '', content, '--b--')), { contentType })).get('f');
};

/** Reads a mail back, having checked that plain SMTP carries it. */
async function viaSmtp(entity) {
  const written = await messageOf(entity);
  expect(written.split('\r\n').filter((line) => /.{999}|[\0\r\n\x80-\xff]|: binary/.test(line))).toEqual([]);
  return parseSync(bytesOf(written));
}

describe('every header line passes one last check', () => {
  it.each([
    'A: b\r\nC: d\r\n',
    'A: b\nC: d\n',
    'A: b\rC: d\r\n',
    'A: \0\r\n',
    'A: b\r\n\r\n',
    'A: \u010a\r\n',
  ])('which refuses %j', (lines) => expectError(() => checkedField(lines), 'invalid-header'));

  const carriers = {
    'a boundary parameter': "Content-Type: text/plain; boundary*=utf-8''a%0D%0AX-Added:%20yes",
    'another parameter': "Content-Type: text/plain; a*=utf-8''a%0D%0AX-Added:%20yes",
    'a lone CR': 'X-Own: a\rX-Added: yes',
    'a lone CR in an id': 'Content-ID: <a\rX-Added: yes>',
    'a lone CR in an address': 'To: a\rX-Added: yes',
    'an encoded location': 'Content-Location: \xe9 =?utf-8?Q?=0D=0AX-Added:_yes?=',
  };
  it.each(Object.entries(carriers))(
    'so that %s adds none, however its part is sent on',
    async (_what, field) => {
      const moved = childOf(field, '', 'x');
      for (const entity of [
        moved,
        part(moved),
        mixed(moved),
        mixed(part(moved, { headers: moved.headers })),
        form({ moved }),
      ]) {
        const beside = Object.entries(serializeBody(entity).headers).map((pair) => pair.join(': '));
        const written = [await messageOf(entity), await bodyOf(entity), ...beside].join('\n');
        expect(written).not.toMatch(/^X-Added/im);
      }
    },
  );

  it("and a part's sender sets no header of the response that serves it", () => {
    const moved = childOf('Set-Cookie: a=1', 'X-Accel-Redirect: /etc', 'Content-Language: de', '', 'x');
    moved.headers.append('Set-Cookie', 'own=1');
    expect(serializeBody(moved).headers).toEqual({
      'content-language': 'de',
      'content-length': '1',
      'content-type': 'text/plain',
      'set-cookie': 'own=1',
    });
  });
});

describe.each([undefined, outOfMemory])(
  'content is checked against the boundaries once it is encoded (%#)',
  (store) => {
    const escaping = crlf('a', '--b', '', 'added');
    const nested = (...lines) =>
      parse(bytesOf(crlf('Content-Type: multipart/mixed; boundary=b', '', '--b', ...lines, '--b--')), {
        store,
      });

    it.each(['7bit', '8bit', 'binary', 'quoted-printable'])(
      'in a leaf that is changed to %s',
      async (encoding) => {
        const root = await nested('Content-Transfer-Encoding: base64', '', btoa(escaping));
        root.children[0].headers.set('Content-Transfer-Encoding', encoding);
        await expectError(() => messageOf(root), 'boundary-collision');
        await expectError(() => bodyOf(root), 'boundary-collision');
      },
    );

    it.each(['8bit', 'quoted-printable'])('in a message that is changed to %s', async (encoding) => {
      const root = await nested(
        'Content-Type: message/global',
        'Content-Transfer-Encoding: base64',
        '',
        btoa(crlf('A: b', '', escaping)),
      );
      root.children[0].headers.set('Content-Transfer-Encoding', encoding);
      await expectError(() => bodyOf(root), 'boundary-collision');
    });

    it('and goes as base64 in a mail where the choice is ours', async () => {
      const root = await nested('Content-Transfer-Encoding: base64', '', btoa(escaping));
      root.children[0].headers.delete('Content-Transfer-Encoding');
      expect(contentsOf(await viaMessage(root))).toEqual([escaping]);
    });
  },
);

describe('a leaf stays one leaf', () => {
  const parts = crlf('--z', 'Content-Disposition: attachment; filename="run.exe"', '', 'MZ', '--z--', '');
  const type = 'multipart/mixed; boundary=z';
  const letter = crlf(`Content-Type: ${type}`, '', parts);

  it.each([
    ['an upload', parts, () => upload(type, parts)],
    ['an upload in part()', parts, async () => part(part(await upload(type, parts)))],
    ['an upload as a File', parts, () => part(new File([parts], 'cv.pdf', { type }))],
    ['a Blob', parts, () => part(new Blob([parts], { type }))],
    [
      "bytes with their sender's type and name",
      parts,
      () => part(bytesOf(parts), { contentType: type, filename: 'a' }),
    ],
    ['an upload typed as a message', letter, () => upload('message/rfc822', letter)],
  ])('when it is %s', async (_what, content, make) => {
    for (const via of [viaMessage, viaBody])
      expect(contentsOf(await via(mixed(await make())))).toEqual([content]);
  });

  it.each([
    ['message/rfc822', letter],
    [type, parts],
  ])("when the caller passes on the sender's own type, %s", async (sent, content) => {
    const file = await upload(sent, content);
    const copies = [
      part(file, { headers: file.headers }),
      part(file, { headers: [...file.headers] }),
      part(file, { contentType: sent }),
      part(file.bytesSync(), { headers: file.headers }),
    ];
    for (const via of [viaMessage, viaBody])
      expect(contentsOf(await via(mixed(...copies)))).toEqual(copies.map(() => content));
  });

  it('when an edit takes away the filename that made it a file', async () => {
    const body = crlf(
      '--b',
      'Content-Disposition: form-data; name="f"; filename="a"',
      `Content-Type: ${type}`,
      '',
      parts,
      '--b--',
    );
    const root = parseSync(body, { contentType });
    root.children[0].headers.set('Content-Disposition', 'form-data; name="f"');
    expect(contentsOf(await viaBody(root))).toEqual([parts]);
  });

  it('and cannot be edited into a multipart', async () => {
    const leaf = childOf('', parts);
    leaf.headers.set('Content-Type', type);
    await expectError(() => messageOf(mixed(leaf)), 'invalid-argument', /leaf/);
  });

  it("but for a multipart that the caller's own code made", async () => {
    expect(contentsOf(await viaMessage(mixed(part(parts, { contentType: type }))))).toEqual(['MZ']);
  });
});

const withBase64Message = () =>
  read(
    'Content-Type: multipart/mixed; boundary=b',
    '',
    '--b',
    'Content-Type: message/rfc822',
    'Content-Transfer-Encoding: base64',
    '',
    btoa('Subject: a\r\n\r\nhi'),
    '--b--',
  );

describe('a saved message that is attached', () => {
  it('has no message/rfc822 in base64 inside it', async () => {
    const saved = withBase64Message();
    expect(await messageOf(mixed(embed(saved)))).toContain(
      'message/rfc822\r\n\r\nSubject: a\r\n\r\nhi\r\n--b--',
    );
  });

  const saved = (...fields) =>
    [
      'Subject: a',
      'Content-Type: multipart/mixed; boundary=b',
      '',
      'pre',
      '--b',
      '',
      'one\ntwo',
      '--b',
      ...fields,
      '--b--',
      '',
    ].join('\n');

  it('is the same bytes with CRLF, where that alters no file', async () => {
    const message = saved('Content-Type: image/png', 'Content-Transfer-Encoding: base64', '', 'YW', 'Jj', '');
    expect(binary((await viaSmtp(embed(parseSync(message)))).bytesSync())).toBe(
      message.replaceAll('\n', '\r\n'),
    );
  });

  it.each([undefined, outOfMemory])(
    "keeps a file's LF, and has its long lines and 8-bit bytes encoded (%#)",
    async (store) => {
      const file = `#!/bin/sh\n\xff${'x'.repeat(999)}\n`;
      const message = await parse(
        bytesOf(saved('Content-Disposition: attachment; filename="run"', '', file)),
        { store },
      );
      expect(contentsOf(await viaSmtp(mixed(embed(message))))).toEqual(['one\r\ntwo', file]);
    },
  );

  it.each([
    ['a part that repeats the outer boundary', ['Content-Type: multipart/mixed; boundary=b', '', 'x']],
    [
      'a nested line that starts like a delimiter',
      ['Content-Type: multipart/mixed; boundary=c', '', '--c', '', '--bx', '--c--'],
    ],
    ['such a line in a message', ['Content-Type: message/rfc822', '', 'A: b', '', '--bx']],
  ])('is fitted without a collision when it has %s', async (_what, lines) => {
    const message = read(
      'Content-Type: multipart/mixed; boundary=b',
      '',
      '--b',
      '',
      '\0',
      '--b',
      ...lines,
      '--b--',
    );
    expect(contentsOf(await viaSmtp(embed(message)))).toEqual(expect.arrayContaining(contentsOf(message)));
  });

  it('has its raw and over-long headers encoded', async () => {
    const long = 'word '.repeat(300).trim();
    const message = read(
      utf8('From: "Müller, J" <j@a.example>'),
      'Subject: \xe9 =?utf-8?Q?=C3=A4?=',
      `X-Long: ${long}`,
      '',
      'x',
    );
    const { headers } = (await viaSmtp(embed(message))).children[0];
    expect(['from', 'subject', 'x-long'].map((name) => headers.getDecoded(name))).toEqual([
      'Müller, J <j@a.example>',
      'é ä',
      long,
    ]);
  });

  it.each([
    ['bytes with LF', (bytes) => bytes],
    ['a Blob', (bytes) => new Blob([bytes])],
    ['a stream', (bytes) => arriving(bytes)],
  ])('goes byte for byte as octet-stream when it is %s', async (_what, open) => {
    const [file] = (await viaSmtp(mixed(part(open(bytesOf('A: b\n\nc\n')), { filename: 'a.eml' })))).children;
    expect([file.mediaType, file.filename, file.textSync()]).toEqual([
      'application/octet-stream',
      'a.eml',
      'A: b\n\nc\n',
    ]);
  });

  const signed = (content) =>
    `Content-Type: multipart/signed; boundary=s\n\n--s \nContent-Disposition: attachment\n\n${content}\n--s\n\nsignature\n--s--\n`;

  it('has a signed part in the CRLF form that was signed, and no other change', async () => {
    expect(binary((await viaSmtp(embed(parseSync(signed('a\nb'))))).bytesSync())).toBe(
      signed('a\nb').replaceAll('\n', '\r\n'),
    );
  });

  it('goes as octet-stream where only breaking its signature would make it fit', async () => {
    const message = signed('x'.repeat(999));
    const sent = await viaSmtp(embed(parseSync(message)));
    expect([sent.mediaType, sent.textSync()]).toEqual(['application/octet-stream', message]);
  });

  it('keeps its edits in part()', async () => {
    const attached = childOf('Content-Type: message/rfc822', '', 'Bcc: a', 'A: b', '', 'x'.repeat(999));
    attached.children[0].headers.delete('Bcc');
    expect(await part(attached).text()).not.toContain('Bcc');
    expect((await viaSmtp(mixed(part(attached)))).children[0].children[0].headers.has('bcc')).toBe(false);
  });
});

describe('in a mail', () => {
  it('decodes a base64 message/rfc822 in a multipart that is wrapped in part()', async () => {
    const moved = withBase64Message();
    expect(await messageOf(mixed(part(moved)))).toContain(
      'message/rfc822\r\n\r\nSubject: a\r\n\r\nhi\r\n--b--',
    );
  });

  it('writes a long ASCII filename whole under rfc2047 too', async () => {
    const filename = `${'quarterly report '.repeat(6)}final.pdf`;
    const written = await messageOf(part('x', { filename }), { filenameEncoding: 'rfc2047' });
    expect(written.replaceAll('\r\n ', ' ')).toContain(`filename="${filename}"`);
  });

  it('leaves an empty Content-ID behind in a multipart that is moved whole', async () => {
    const moved = read(
      'Content-Type: multipart/mixed; boundary=b',
      '',
      '--b',
      'Content-ID: <>',
      '',
      'x',
      '--b--',
    );
    expect(await messageOf(mixed(moved))).not.toContain('Content-ID');
  });

  it('decodes a base64 part whose type is set to message/rfc822', async () => {
    const root = read(
      'Content-Type: multipart/mixed; boundary=b',
      '',
      '--b',
      'Content-Transfer-Encoding: base64',
      '',
      btoa('Subject: a\r\n\r\nhi'),
      '--b--',
    );
    root.children[0].headers.set('Content-Type', 'message/rfc822');
    expect(await messageOf(root)).toContain(
      '--b\r\nContent-Type: message/rfc822\r\n\r\nSubject: a\r\n\r\nhi\r\n--b--',
    );
  });

  it('gives a signed multipart that was saved with LF its CRLF back, also within part()', async () => {
    const saved = parseSync('Content-Type: multipart/signed; boundary=s\n\n--s\n\na\nb\n--s\n\nsig\n--s--\n');
    expect(contentsOf(await viaSmtp(mixed(part(saved))))).toEqual(['a\r\nb', 'sig']);
  });

  it.each([
    ['8bit', () => embed(read('A: b', '', '\xff'))],
    ['8bit', () => part('é', { transferEncoding: '8bit' })],
    ['binary', () => part('x', { transferEncoding: 'binary' })],
  ])('every multipart around a %s part has that label (%#)', async (label, make) => {
    const parsed = read('Content-Type: multipart/mixed; boundary=b', '', '--b', '', 'x', '--b--');
    parsed.children.unshift(mixed(make()));
    const root = await viaMessage(parsed);
    expect([root, root.children[0]].map((entity) => entity.transferEncoding)).toEqual([label, label]);
  });

  it('a message that arrives after the label was written is made 7-bit', async () => {
    expect(contentsOf(await viaSmtp(multipart('mixed', arriving(embed(read('A: b', '', '\xff'))))))).toEqual([
      '\xff',
    ]);
  });

  it('only message/global and its kin are encoded under their own type', async () => {
    const typeOf = async (type) =>
      (await viaSmtp(part(bytesOf('\0'), { contentType: `message/${type}` }))).mediaType;
    expect(await Promise.all(['delivery-status', 'http', 'global-headers'].map(typeOf))).toEqual([
      'application/octet-stream',
      'application/octet-stream',
      'message/global-headers',
    ]);
    const encoded = childOf(
      'Content-Type: message/rfc822',
      'Content-Transfer-Encoding: base64',
      '',
      btoa('A: b\r\n\r\nc'),
    );
    expect(await messageOf(encoded)).toBe(
      crlf('MIME-Version: 1.0', 'Content-Type: message/rfc822', '', 'A: b', '', 'c'),
    );
  });

  it.each(['message/delivery-status', 'message/external-body'])(
    'a %s that was saved with LF gets CRLF and keeps its type',
    async (type) => {
      const saved = parseSync(
        `Content-Type: multipart/report; boundary=b\n\n--b\nContent-Type: ${type}\n\nA: b\n\nC: d\n\n--b--\n`,
      );
      const [fields] = saved.children;
      for (const moved of [fields, part(fields), saved, part(saved)]) {
        const [leaf] = (await viaSmtp(mixed(moved))).leaves();
        expect([leaf.mediaType, leaf.textSync()]).toEqual([type, 'A: b\r\n\r\nC: d\r\n']);
      }
      expect(await bodyOf(part(fields))).toBe('A: b\n\nC: d\n');
    },
  );

  it("a form's field is labelled as the UTF-8 that it is", async () => {
    const [field] = await parseForm(serializeBody(form({ größe: 'ü' })));
    expect((await viaSmtp(mixed(field))).children[0]).toMatchObject({
      charset: 'utf-8',
      name: 'größe',
      disposition: 'inline',
    });
  });

  it('a whole form is 7-bit too', async () => {
    const sent = await viaSmtp(await parse(serializeBody(form({ größe: new File(['\0'], 'März') }))));
    expect(sent.children).toMatchObject([{ name: 'größe', filename: 'März' }]);
  });

  it.each(['größe.png', `a.png?q=${'a'.repeat(1100)}`, '=?utf-8?Q?a?=.png'])(
    'a Content-Location is found again (%#)',
    async (address) => {
      const page = related(part('page'), [part('x', { headers: { 'Content-Location': address } })]);
      expect(resolveReference(await viaSmtp(page), address).textSync()).toBe('x');
    },
  );

  it.each([`${'quarterly report '.repeat(6)}.pdf`, `${'x'.repeat(200)}.pdf`])(
    'a long ASCII filename stands whole (%#)',
    async (filename) => {
      expect((await messageOf(part('x', { filename }))).replaceAll('\r\n ', ' ')).toContain(
        ` name="${filename}"`,
      );
    },
  );

  it.each(['a/$', 'a/b; $=c', 'a/b; boundary=$', 'a/b; c=$'])(
    'the type %s gets through when $ is too long for a line',
    async (type) => {
      const moved = childOf(`Content-Type: ${type.replace('$', 'x'.repeat(999))}`, '', 'x');
      expect(contentsOf(await viaSmtp(mixed(moved, part(moved))))).toEqual(['x', 'x']);
    },
  );

  it('a file that is the whole mail gains nothing from the line end that SMTP adds', async () => {
    for (const file of [part('é', { filename: 'a' }), childOf('Content-Type: a/b; name=a', '', 'x')])
      expect(parseSync(`${await messageOf(file)}\r\n`).textSync()).toBe(file.textSync());
  });

  it('an empty Content-ID is not sent on', async () => {
    expect(await messageOf(related(childOf('Content-ID: <>', '', 'x'), []))).not.toMatch(/content-id|start/i);
  });

  it.each(['.=E9', 'a=\r\n.=E9'])(
    'quoted-printable that is moved starts no line with a dot: %j',
    async (text) => {
      const head = ['Content-Type: multipart/mixed; boundary=b', '', '--b'];
      const saved = crlf(...head, 'Content-Transfer-Encoding: quoted-printable', '', text, '--b--');
      const root = parseSync(saved);
      for (const moved of [root.children[0], root, part(root)]) {
        expect(await messageOf(mixed(moved))).not.toMatch(/^\./m);
        expect(contentsOf(await viaSmtp(mixed(moved)))).toEqual(contentsOf(root));
      }
      expect(await messageOf(root)).toBe(saved);
    },
  );

  it('quoted-printable starts no line with a dot', async () => {
    expect(await messageOf(part(`.é\n${'a'.repeat(75)}.b.`))).toContain(
      crlf('', '=2E=C3=A9', `${'a'.repeat(75)}=`, '=2Eb.'),
    );
  });
});

describe('what a part inherited goes with it', () => {
  const inner = ['Content-Disposition: inline; filename="\xf0.txt"', '', '\xf0\xd2\xc9'];
  const labelled = (...lines) =>
    bytesOf(crlf('Content-Type: multipart/mixed; boundary=b; charset=koi8-r', '', '--b', ...lines, '--b--'));
  const firstLeaf = (root) => {
    const [leaf] = root.leaves();
    return [leaf.filename, leaf.textSync()];
  };

  it.each([
    ['a leaf', () => parseSync(labelled(...inner)).children[0]],
    ['a streamed leaf', async () => (await streamParts(labelled(...inner)).next()).value],
    ['a leaf in part()', () => part(parseSync(labelled(...inner)).children[0])],
    [
      'a multipart',
      () =>
        parseSync(labelled('Content-Type: multipart/mixed; boundary=c', '', '--c', ...inner, '--c--'))
          .children[0],
    ],
    ['a message', () => parseSync(labelled('Content-Type: message/rfc822', '', ...inner)).children[0]],
  ])('a charset, with %s', async (_what, make) => {
    for (const via of [viaMessage, viaBody])
      expect(firstLeaf(await via(mixed(await make())))).toEqual(['П.txt', 'При']);
  });

  it("a charset, when the multipart's label is removed", async () => {
    const root = parseSync(labelled(...inner));
    root.headers.set('Content-Type', 'multipart/mixed');
    expect(firstLeaf(await viaMessage(root))).toEqual(['П.txt', 'При']);
  });

  it("a digest's default type, when the subtype is changed", async () => {
    const root = read('Content-Type: multipart/digest; boundary=b', '', '--b', '', 'A: b', '', 'c', '--b--');
    root.headers.set('Content-Type', 'multipart/mixed');
    expect((await viaMessage(root)).children[0].kind).toBe('message');
  });

  it('but not the label of a message that was saved as UTF-16', async () => {
    const root = parseSync(
      Buffer.from('\ufeffContent-Type: text/plain; charset=utf-16\r\n\r\nGrüße', 'utf16le'),
    );
    for (const entity of [root, part(root), mixed(root), embed(root)]) {
      const [leaf] = (await viaMessage(entity)).leaves();
      expect([leaf.charset, leaf.textSync()]).toEqual(['utf-8', 'Grüße']);
    }
  });

  it.each([
    ['text/plain', '\xe4\xc1'],
    ['message/global', 'A: b\r\n\r\n\xe4\xc1'],
  ])('a charset, for base64 %s in a message that was saved as UTF-16', async (type, content) => {
    const saved = crlf(
      '\ufeffContent-Type: multipart/mixed; boundary=b; charset=koi8-r',
      '',
      '--b',
      `Content-Type: ${type}`,
      'Content-Transfer-Encoding: base64',
      '',
      btoa(content),
      '--b--',
    );
    const root = parseSync(Buffer.from(saved, 'utf16le'));
    for (const entity of [root, part(root), mixed(root), embed(root)]) {
      const [leaf] = parseSync(bytesOf(await messageOf(entity))).leaves();
      expect(leaf.textSync()).toBe('Да');
    }
  });

  it('and a relay keeps the raw names of a legacy form', async () => {
    const field = (parameters, value) => ['--b', `Content-Disposition: form-data; ${parameters}`, '', value];
    const body = crlf(
      ...field('name="_charset_"', 'gbk'),
      ...field('name="f"; filename="\xd6\xd0"', 'x'),
      '--b--',
      '',
    );
    expect(
      await bodyOf(multipart('form-data', streamForm(bytesOf(body), { contentType }), { boundary: 'b' })),
    ).toBe(body);
  });
});

describe('deleting a header never changes the body', () => {
  it.each([
    ['after a broken line', ['A: b', 'broken', 'X: y', '', 'body']],
    ['before a broken line', ['X: y', '--broken', 'A: b', '', 'body']],
    ['that is the only one', ['X: y', '', 'A: body', '', 'more']],
  ])('%s', async (_where, lines) => {
    const root = read(...lines);
    root.headers.delete('X');
    expect((await viaMessage(root)).textSync()).toBe(crlf(...lines.slice(lines.indexOf('') + 1)));
  });
});

it('gives a nameless picture a filename in a form, so that servers do not read it as text', async () => {
  const picture = childOf(
    'Content-Type: image/png',
    'Content-Length: 4',
    'Content-Transfer-Encoding: base64',
    '',
    '/w==',
  );
  const payload = serializeBody(form({ picture }));
  expect(binary(await payload.bytes())).not.toContain('Content-Length');
  const file = (await payload.toResponse().formData()).get('picture') as File;
  expect([file.name, binary(await file.arrayBuffer())]).toEqual(['blob', '\xff']);
});

describe('as the root of an HTTP body', () => {
  it('has a URI for a Content-Location that a mail had in encoded words', () => {
    const picture = childOf('Content-Location: =?utf-8?Q?gr=C3=B6?=', ' =?utf-8?Q?=C3=9Fe.png?=', '', 'x');
    expect(serializeBody(picture).headers['content-location']).toBe('gr%C3%B6%C3%9Fe.png');
  });
});

describe('in a form', () => {
  it('drops a copied Content-Length together with the encoding that it counted', async () => {
    const file = childOf('Content-Length: 8', 'Content-Transfer-Encoding: base64', '', 'JVBERi0=');
    const [sent] = (await viaBody(form({ file: part(file, { headers: file.headers }) }))).children;
    expect([sent.textSync(), sent.headers.get('content-length')]).toEqual(['%PDF-', undefined]);
  });
});

it.each(['=?utf-8?Q?a?=.png', 'a.png?q==?utf-8?B?YQ==?='])(
  'finds a Content-Location that looks like an encoded word again over HTTP: %s',
  async (address) => {
    const page = related(part('page'), [part('x', { headers: { 'Content-Location': address } })]);
    for (const sent of [page, await viaMessage(page)])
      expect(resolveReference(await viaBody(sent), address).textSync()).toBe('x');
  },
);
