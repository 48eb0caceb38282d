import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parse, part, serializeMessage } from '../../src/index.js';
import { composeMail, parseMail } from '../../src/mail/index.js';
import { container, leaf } from './messages.js';

const plain = (content: string, ...fields: string[]) => leaf('text/plain', content, ...fields);
const html = (content: string, ...fields: string[]) => leaf('text/html', content, ...fields);
const png = (...fields: string[]) => leaf('image/png', 'PNG', ...fields);
const ATTACHED = 'Content-Disposition: attachment';
const pdf = leaf('application/pdf', 'PDF', 'Content-Disposition: inline; filename=a.pdf');
const both = container('alternative', plain('T'), html('H'));
const inner = `Subject: inner\r\n${container('mixed', plain('I'), pdf)}`;

async function summarize(message: string) {
  const { text, html, inline, attachments } = await parseMail(`Subject: outer\r\n${message}`);
  const [shown, attached] = [inline, attachments].map((list) => list.map((entity) => entity.textSync()));
  return { text, html, inline: shown, attachments: attached };
}

describe('body selection', () => {
  it.each([
    ['text alone, with LF line ends', plain('a\r\nb\r\n'), { text: 'a\nb\n' }],
    [
      'a lone CR, and CR CR LF, as one line end each',
      plain('a=0Db=0D=0D=0Ac=0D=0Dd', 'Content-Transfer-Encoding: quoted-printable'),
      { text: 'a\nb\nc\n\nd' },
    ],
    [
      'a resource that nothing links to as an attachment',
      container(
        'related',
        html('cid:p <img alt="cid:p">'),
        png('Content-ID: <p>', 'Content-Disposition: inline'),
      ),
      { html: 'cid:p <img alt="cid:p">', attachments: ['PNG'] },
    ],
    [
      'a picture beside plain text as an attachment',
      container('mixed', plain('[cid:p]'), png('Content-ID: <p>', 'Content-Disposition: inline')),
      { text: '[cid:p]', attachments: ['PNG'] },
    ],
    [
      'a first text with only a name parameter as the body',
      container('mixed', leaf('text/html; name=body.html', 'H'), pdf),
      { html: 'H', attachments: ['PDF'] },
    ],
    [
      'a named text that follows the body, at any depth, as a file',
      container('mixed', plain('T'), container('mixed', leaf('text/plain; name=b.txt', 'B'))),
      { text: 'T', attachments: ['B'] },
    ],
    ['a file whose type is invalid as a file', leaf('application; name=a.gz', 'GZ'), { attachments: ['GZ'] }],
    [
      'an unknown disposition as attachment',
      container('mixed', plain('T'), plain('A', 'Content-Disposition: x-archive')),
      { text: 'T', attachments: ['A'] },
    ],
    [
      'the body of a multipart mail whatever its disposition says',
      `Content-Disposition: Multipart message\r\n${both}`,
      { text: 'T', html: 'H' },
    ],
    [
      'a footer in an alternative as an addition',
      container('alternative', plain('T'), html('H'), plain('F'), plain('G')),
      {
        text: 'T\nF\nG',
        html: 'H\n<div style="white-space: pre-wrap">F</div>\n<div style="white-space: pre-wrap">G</div>',
      },
    ],
    [
      'a footer in an alternative that has lost its HTML',
      container('alternative', plain('T'), plain('F')),
      { text: 'T\nF' },
    ],
    [
      'the last of several translations',
      container('alternative', plain('T', 'Content-Language: en'), plain('Ü', 'Content-Language: de')),
      { text: 'Ü', attachments: ['T'] },
    ],
    ['text whose inline is quoted', plain('T', 'Content-Disposition: "inline"'), { text: 'T' }],
    ['text whose inline has a stray comma', plain('T', 'Content-Disposition: inline,'), { text: 'T' }],
    [
      'no plain body from the footer of HTML',
      container('mixed', html('H'), plain('F')),
      { html: 'H\n<div style="white-space: pre-wrap">F</div>' },
    ],
    [
      'no plain body from a blank version and a footer',
      container('mixed', container('alternative', plain(' '), html('H')), plain('F')),
      { html: 'H\n<div style="white-space: pre-wrap">F</div>' },
    ],
    [
      'the plain version after an HTML banner',
      container('mixed', html('B'), both),
      { text: 'T', html: 'B\nH' },
    ],
    [
      'plain text before HTML as the plain body',
      container('mixed', plain('T'), html('H')),
      { text: 'T', html: '<div style="white-space: pre-wrap">T</div>\nH' },
    ],
    ['text whose type is malformed as the body', leaf('text', 'T\x1a'), { text: 'T\x1a' }],
    ['UTF-16 whose type is malformed as the body', leaf('text; charset=utf-16le', 'T\0'), { text: 'T' }],
    ...['a\0b', '%PDF-1.4', '\x01\x02\x03', `${'a'.repeat(9000)}\0`].map(
      (content): [string, string, object] => [
        'binary content whose type is malformed as a file',
        container('mixed', plain('T'), leaf('binary', content)),
        { text: 'T', attachments: [content] },
      ],
    ),
    [
      'binary content with no type as a file',
      'Content-Transfer-Encoding: base64\r\n\r\nYQBi',
      { attachments: ['a\0b'] },
    ],
    [
      'the real plain version beside a binary one',
      container('alternative', leaf('binary', 'a\0b'), plain('T')),
      { text: 'T', attachments: ['a\0b'] },
    ],
    ['HTML alone', html('H'), { html: 'H' }],
    ['a mail that is one file', pdf, { attachments: ['PDF'] }],
    [
      'alternatives in the wrong order',
      container('alternative', html('H'), plain('T')),
      { text: 'T', html: 'H' },
    ],
    [
      'the last alternative of a kind, keeping the others',
      container('alternative', plain('T'), html('old'), html('H'), leaf('text/calendar', 'C')),
      { text: 'T', html: 'H', attachments: ['old', 'C'] },
    ],
    [
      'related within alternative',
      container(
        'alternative',
        plain('T'),
        container('related', html('<img src=cid:p>'), png('Content-ID: <p>')),
      ),
      { text: 'T', html: '<img src=cid:p>', inline: ['PNG'] },
    ],
    [
      'alternative within related',
      container(
        'related',
        container('alternative', plain('T'), html('<img src=a.png>')),
        png('Content-Location: a.png'),
      ),
      { text: 'T', html: '<img src=a.png>', inline: ['PNG'] },
    ],
    [
      'the root that start names',
      container('related; start="<r>"', html('frame', 'Content-ID: <f>'), html('H', 'Content-ID: <r>')),
      { html: 'H', attachments: ['frame'] },
    ],
    [
      'a file in related that nothing can refer to',
      container('related', html('H'), pdf),
      { html: 'H', attachments: ['PDF'] },
    ],
    [
      'a linked picture that is called an attachment',
      container(
        'mixed',
        html('<img src="cid:p%40x">'),
        png('Content-ID: <p@x>', ATTACHED),
        png('Content-ID: <q>', ATTACHED),
      ),
      { html: '<img src="cid:p%40x">', inline: ['PNG'], attachments: ['PNG'] },
    ],
    [
      'a signed body',
      container('signed', both, leaf('application/pgp-signature', 'SIG')),
      { text: 'T', html: 'H', attachments: ['SIG'] },
    ],
    [
      'no body in an encrypted mail',
      container('encrypted', plain('V'), plain('X')),
      { attachments: ['V', 'X'] },
    ],
    [
      'the first part of a report',
      container('report', plain('T'), leaf('message/delivery-status', 'Status: 5.1.1'), plain('returned')),
      { text: 'T', attachments: ['Status: 5.1.1', 'returned'] },
    ],
    [
      'text split around a file',
      container('mixed', plain('a'), pdf, plain('b')),
      { text: 'a\nb', attachments: ['PDF'] },
    ],
    [
      'HTML split around a file',
      container('alternative', plain('T'), container('mixed', html('a'), pdf, html('b'))),
      { text: 'T', html: 'a\nb', attachments: ['PDF'] },
    ],
    [
      "a list's footer in both bodies",
      container('mixed', both, plain('<a&b>')),
      { text: 'T\n<a&b>', html: 'H\n<div style="white-space: pre-wrap">&lt;a&amp;b&gt;</div>' },
    ],
    [
      'text files as attachments',
      container('mixed', plain('T'), plain('A', ATTACHED), leaf('text/html; name=b.html', 'B')),
      { text: 'T', attachments: ['A', 'B'] },
    ],
    [
      'a first inline text that has a name',
      container('mixed', plain('T', 'Content-Disposition: inline; filename=m')),
      { text: 'T' },
    ],
    [
      'an attached message as one attachment',
      container('mixed', plain('T'), leaf('message/rfc822', inner)),
      { text: 'T', attachments: [inner] },
    ],
    ['a mail that is one forwarded message', leaf('message/rfc822', inner), { attachments: [inner] }],
    [
      'a multipart with the wrong boundary as a file',
      leaf('multipart/mixed; boundary=b', 'words'),
      { attachments: ['words'] },
    ],
    [
      'nothing from an empty multipart',
      container('mixed', leaf('multipart/mixed; boundary=b', ''), plain('T')),
      { text: 'T' },
    ],
  ])('takes %s', async (_rule, message, expected) => {
    expect(await summarize(message)).toEqual({ inline: [], attachments: [], ...expected });
  });

  it('puts every leaf of any tree in the bodies or in one list', async () => {
    const { tree } = fc.letrec<{ tree: string }>((tie) => ({
      tree: fc.oneof(
        { maxDepth: 4 },
        fc
          .tuple(
            fc.constantFrom('text/plain', 'text/html', 'text/html; name=a', 'image/png'),
            fc.subarray([ATTACHED, 'Content-ID: <i>']),
          )
          .map(([type, fields]) => leaf(type, '#', ...fields)),
        fc
          .tuple(
            fc.constantFrom('mixed', 'alternative', 'related', 'signed', 'report'),
            fc.array(tie('tree'), { minLength: 1, maxLength: 4 }),
          )
          .map(([subtype, children]) => container(subtype, ...children)),
      ),
    }));
    const property = fc.asyncProperty(tree, async (shape) => {
      const marks: string[] = [];
      const found = await summarize(shape.replaceAll('#', () => marks[marks.push(`[${marks.length}]`) - 1]));
      const inBodies = new Set(`${found.text}${found.html}`.match(/\[\d+\]/g));
      expect([...inBodies, ...found.inline, ...found.attachments].sort()).toEqual(marks.sort());
    });
    await fc.assert(property, { seed: 5, numRuns: 300 });
  });

  it('leaves the bytes of a signed part exact', async () => {
    const signed =
      'content-TYPE:  text/plain;\r\n\tformat=flowed\r\nContent-Transfer-Encoding: quoted-printable\r\n\r\na=20\r\nb\r\n';
    const message = container('signed', signed, leaf('application/pgp-signature', 'SIG'));
    const { root, text } = await parseMail(message);
    expect(text).toBe('a b\n');
    expect(Buffer.from(await serializeMessage(root.children[0]).bytes()).toString()).toBe(signed);
    expect(Buffer.from(await serializeMessage(root).bytes()).toString()).toBe(message);
  });
});

describe('format=flowed', () => {
  it.each([
    ['joins soft breaks', '', 'a \r\nb\r\nc\r\n', 'a b\nc\n'],
    ['deletes the space for delsp', '; DelSp=Yes', '日本 \r\n語  \r\nx', '日本語 x'],
    ['undoes space-stuffing', '', ' From \r\n >me\r\n  indented', 'From >me\n indented'],
    ['joins lines of one quote depth only', '', '> a \r\n> b \r\n>> c \r\nd', '> a b \n>> c \nd'],
    ['keeps the signature line apart', '', 'a \r\n-- \r\nAnn', 'a \n-- \nAnn'],
    ['keeps blank lines', '', '\r\na\r\n\r\nb\r\n\r\n', '\na\n\nb\n\n'],
  ])('%s', async (_rule, parameters, body, expected) => {
    expect((await parseMail(leaf(`text/plain; format=Flowed${parameters}`, body))).text).toBe(expected);
  });

  it('gives what RFC 3676 gives line by line, for any text', async () => {
    const byLines = (text: string, deletesSpace: boolean) => {
      const paragraphs: string[] = [];
      let open: number | undefined;
      for (const line of text.split('\n')) {
        const [, marks, stuffing, content] = /^(>*)( ?)(.*)$/.exec(line)!;
        const flows = content.endsWith(' ') && content !== '-- ';
        if (marks.length !== open || content === '-- ') paragraphs.push(marks && marks + stuffing);
        paragraphs[paragraphs.length - 1] += flows && deletesSpace ? content.slice(0, -1) : content;
        open = flows ? marks.length : undefined;
      }
      return `${paragraphs.join('\n')}\n`;
    };
    const texts = fc.string({ unit: fc.constantFrom('>', ' ', '\n', ' \n', '-- ', 'a'), maxLength: 20 });
    const property = fc.asyncProperty(texts, fc.boolean(), async (text, delsp) => {
      const mail = await parseMail(
        leaf(`text/plain; format=flowed; delsp=${delsp ? 'yes' : 'no'}`, `${text}\n`),
      );
      expect(mail.text).toBe(byLines(text, delsp));
    });
    await fc.assert(property, { seed: 5, numRuns: 400 });
  });

  it.each(['', 'a', 'ab', 'abc'])(
    'keeps each line end whole in a long text that starts with %j',
    async (start) => {
      const { text } = await parseMail(plain(start + 'x\r\r\n'.repeat(9000)));
      expect(text === start + 'x\n'.repeat(9000)).toBe(true);
    },
  );

  it('leaves fixed text alone', async () => {
    expect((await parseMail(plain('a \r\n b'))).text).toBe('a \n b');
  });
});

describe('sources', () => {
  it('reads a tree that is parsed already', async () => {
    const root = await parse(inner);
    expect((await parseMail(root)).root).toBe(root);
  });

  it.each(['descend', 'leaf'] as const)('opens an attached message (messages: %s)', async (messages) => {
    const { attachments } = await parseMail(container('mixed', leaf('message/rfc822', inner)), { messages });
    expect(await parseMail(attachments[0])).toMatchObject({ subject: 'inner', text: 'I' });
  });

  it.each(['message/rfc822', 'text/plain', 'application/octet-stream'])(
    'reads a download served as %s',
    async (type) => {
      const response = new Response(inner, { headers: { 'content-type': type } });
      expect(await parseMail(response)).toMatchObject({ subject: 'inner', text: 'I' });
    },
  );

  it.each([
    'application/octet-stream',
    'text/plain; name=a.eml',
    'text/rfc822-headers',
    'message/global-headers',
  ])('opens an attached message that is labelled %s', async (type) => {
    const file = leaf(type, btoa(inner), ATTACHED, 'Content-Transfer-Encoding: base64');
    const { attachments } = await parseMail(container('mixed', plain('T'), file));
    expect(await parseMail(attachments[0])).toMatchObject({ subject: 'inner', text: 'I' });
  });

  it.each([
    ['message/rfc822', 'descend'],
    ['message/rfc822', 'leaf'],
    ['application/octet-stream; name=a.eml', 'descend'],
  ] as const)('opens a %s that is the whole of its carrier (messages: %s)', async (type, messages) => {
    const carrier = `Subject: outer\r\n${leaf(type, inner)}`;
    const { root, attachments } = await parseMail(carrier, { messages });
    const [file] = attachments;
    expect([file.mediaType, file.size, file.headers.has('subject')]).toEqual([
      root.mediaType,
      inner.length,
      false,
    ]);
    expect([(await parseMail(file)).subject, (await parseMail(root)).subject]).toEqual(['inner', 'outer']);
    expect(Buffer.from(await serializeMessage(root).bytes()).toString()).toBe(carrier);

    const forwarded = await parseMail(serializeMessage(composeMail({ text: 'T', attachments })).stream());
    expect((await parseMail(forwarded.attachments[0])).subject).toBe('inner');
    expect(await parseMail(root.replace(file, part('Note')))).toMatchObject({
      subject: 'outer',
      text: 'Note',
    });
  });

  it.each(['%PDF-1.4', 'Note: no mail\r\n\r\nat all'])(
    'leaves the attachment %j, which is no mail, as it is',
    async (content) => {
      const { attachments } = await parseMail(container('mixed', leaf('application/octet-stream', content)));
      expect((await parseMail(attachments[0], { strict: true })).root).toBe(attachments[0]);
    },
  );

  it('describes a mail as plain data for JSON', async () => {
    const mail = await parseMail(`Date: 4 Mar 2025 09:05 +0000\r\n${inner}`);
    expect(mail.toJSON?.()).toEqual(JSON.parse(JSON.stringify(mail)));
    expect(mail.toJSON?.()).toMatchObject({
      date: '2025-03-04T09:05:00.000Z',
      text: 'I',
      attachments: [{ filename: 'a.pdf', size: 3 }],
    });
    expect(JSON.stringify(mail)).not.toContain('PDF');
  });

  it('passes the read options on', async () => {
    await expect(parseMail(inner, { limits: { maxParts: 1 } })).rejects.toMatchObject({
      code: 'limit-exceeded',
    });
    const damaged = plain('a=zz', 'Content-Transfer-Encoding: quoted-printable');
    await expect(parseMail(damaged, { strict: true })).rejects.toMatchObject({
      code: 'quoted-printable-invalid-escape',
    });
  });

  it('refuses what is no source', async () => {
    await expect(parseMail(undefined as any)).rejects.toMatchObject({ code: 'invalid-source' });
  });
});

describe('with a store', () => {
  function countingStore() {
    const store = {
      held: 0,
      threshold: 65_536,
      async create() {
        const chunks: Uint8Array[] = [];
        store.held++;
        return {
          append: async (chunk: Uint8Array) => void chunks.push(chunk.slice()),
          finish: async () => undefined,
          async *read() {
            yield* chunks;
          },
          dispose: async () => void store.held--,
        };
      },
    };
    return store;
  }
  const streamOf = (text: string) =>
    (async function* () {
      for (let at = 0; at < text.length; at += 50_000)
        yield new TextEncoder().encode(text.slice(at, at + 50_000));
    })();
  const large = 'text '.repeat(80_000);

  it('counts all the text that is loaded back against maxMemoryBytes, and frees the store when it refuses', async () => {
    const store = countingStore();
    const read = (...parts: string[]) =>
      parseMail(streamOf(container('mixed', ...parts)), { store, limits: { maxMemoryBytes: 1_000_000 } });
    await expect(read(plain(large), plain(large), plain(large))).rejects.toMatchObject({
      code: 'limit-exceeded',
    });
    expect(store.held).toBe(0);
    expect((await read(plain(large), plain(large, ATTACHED), plain(large, ATTACHED))).text).toHaveLength(
      large.length,
    );
  });

  it('frees the store at the end of an `await using` block, and stays plain data', async () => {
    const store = countingStore();
    {
      await using mail = await parseMail(streamOf(leaf('binary', `${large}\0`)), { store });
      expect([store.held, mail.text, mail.attachments.length]).toEqual([1, undefined, 1]);
      expect(Object.getOwnPropertySymbols({ ...mail })).toEqual([]);
    }
    expect(store.held).toBe(0);
  });

  it.each(['message/rfc822', 'application/octet-stream'])(
    'frees all of a download of type %s with its root',
    async (type) => {
      const store = countingStore();
      const body = streamOf(`Subject: s\r\n${plain(large)}`);
      const { root } = await parseMail({ headers: { 'content-type': type }, body }, { store });
      expect(store.held).toBe(1);
      await root.dispose();
      expect(store.held).toBe(0);
    },
  );
});

describe('raw 8-bit headers', () => {
  const read = (message: string) => parseMail(Buffer.from(message, 'latin1'));

  const KOI8 = '\xc4\xc1';
  const file = png(`${ATTACHED}; filename="${KOI8}.png"`);

  it.each([
    ['label', leaf('text/plain; charset=koi8-r', 'T')],
    ['meta element', html('<meta charset="koi8-r">H')],
  ])("take the charset of the body's %s, in files before and after it", async (_rule, body) => {
    const bytes = Buffer.from(`Subject: ${KOI8}\r\n${container('mixed', file, body, file)}`, 'latin1');
    async function* byteByByte() {
      for (const byte of bytes) yield Uint8Array.of(byte);
    }
    for (const source of [bytes, byteByByte()]) {
      const { subject, attachments } = await parseMail(source);
      expect([subject, ...attachments.map(({ filename }) => filename)]).toEqual(['да', 'да.png', 'да.png']);
    }
    expect((await read(`Subject: ${KOI8}\r\n${body}`)).subject).toBe('да');
  });

  it("keep their own part's label", async () => {
    const own = leaf('text/csv; charset=windows-1251; name="\xe4\xe0"', '1');
    const { attachments } = await read(container('mixed', leaf('text/plain; charset=koi8-r', 'T'), own));
    expect(attachments[0].filename).toBe('да');
  });

  it.each(['iso-2022-jp', 'iso-2022-kr', 'hz-gb-2312', 'utf-7'])(
    'are not read in the 7-bit charset %s',
    async (label) => {
      const body = leaf(`text/plain; charset=${label}`, 'T');
      for (const content of [body, container('mixed', body)]) {
        const mail = await read(`Subject: caf\xe9 au lait\r\nFrom: =?x?q?J=F6rg?= <j@x>\r\n${content}`);
        expect([mail.subject, mail.from[0].name]).toEqual(['café au lait', 'Jörg']);
      }
    },
  );
});
