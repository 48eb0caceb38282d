import { describe, expect, it, vi } from 'vitest';
import { toMime } from '../../src/formats/index.js';
import { parse, parseSync, part, serializeMessage, streamParts } from '../../src/index.js';
import { binary, codes, files, open, shape } from './converting.js';
import {
  attached,
  emlx,
  encodedPart,
  FROM_LINE,
  mailWith,
  nested,
  NESTINGS,
  signedData,
  uuencode,
} from './files.js';
import { bytesOf, compoundFile, compressRtf, msg, tnef } from './outlook/files.js';

const MAIL = 'From: ann@example.com\nSubject: Inner\n\ntext\n';
const MESSAGE = { properties: { 0x37: 'Inner', 0x1000: 'text\r\n' } };
const WINMAIL = tnef({ attachments: [{ 0x3707: 'a.bin', 0x3701: bytesOf('A') }] });
const written = async (entity) => binary(await serializeMessage(entity).bytes());

describe.each([
  ['.msg', msg(MESSAGE)],
  ['TNEF', tnef(MESSAGE)],
  ['.emlx', bytesOf(emlx(MAIL))],
])('a %s file', (_format, bytes) => {
  it.each([
    ['bytes', () => bytes],
    ['a Blob', () => new Blob([bytes])],
    [
      'small chunks',
      () =>
        Array.from({ length: bytes.length / 3 + 1 }, (_none, at) =>
          bytes.subarray(3 * at, 3 * at + 3),
        ).values(),
    ],
    [
      'a response with the wrong type',
      () => new Response(bytes, { headers: { 'content-type': 'message/rfc822' } }),
    ],
    ['a part', () => part(bytes, { filename: 'upload' })],
  ])('is opened from %s', async (_source, source) => {
    expect(await open(source())).toMatchObject({ subject: 'Inner', text: 'text\n' });
  });
});

describe('plain MIME', () => {
  it.each([
    ['a mail after a From line', FROM_LINE + MAIL],
    ['a Word file', mailWith(attached('a.doc', compoundFile({ WordDocument: bytesOf('x') })))],
    ['a cut Word file', mailWith(attached('a.doc', compoundFile({}).subarray(0, 100)))],
    [
      'a series of patches',
      mailWith(attached('a.patch', `From 1a2b Mon Sep 17 00:00:00 2001\n${MAIL}\n`.repeat(2))),
    ],
    ['a mailbox that was pasted into the text', mailWith(`\r\n${FROM_LINE}${MAIL}`)],
    ['text that starts with a number', mailWith(attached('a.txt', '12\nTotal: 3\n'))],
    ['a uuencoded file that is attached', mailWith(attached('a.uu', uuencode('a', 'A'), 'text/plain'))],
    ['a detached signature', mailWith(attached('smime.p7s', signedData(undefined)))],
  ])('comes back unchanged: %s', async (_what, mail) => {
    const root = parseSync(mail);
    expect(await toMime(root, { strict: true })).toBe(root);
    expect(await written(await toMime(mail))).toBe(mail);
  });

  it('keeps its stream, if it was built from one', async () => {
    const once = part([bytesOf('once')].values());
    expect(await (await toMime(once)).text()).toBe('once');
  });
});

describe('an attachment', () => {
  it.each(['application/octet-stream', 'text/plain', 'message/rfc822'])(
    'is told by its bytes under the type %s',
    async (type) => {
      const { attachments } = await open(mailWith(attached('report.dat', msg(MESSAGE), type)));
      expect(attachments.map((file) => [file.filename, file.children[0].headers.get('subject')])).toEqual([
        ['report.dat.eml', 'Inner'],
      ]);
    },
  );

  it('is found at any depth', async () => {
    const inner = msg({ attachments: [{ 0x3707: 'winmail.dat', 0x3701: WINMAIL }] });
    const forwarded = encodedPart('Content-Type: message/global', mailWith(attached('a.msg', inner)));
    const { root } = await open(mailWith(forwarded));
    expect(files([...root.leaves()])).toEqual([['a.bin', 'A']]);
  });

  it('leaves the tree that was given as it was, and the other parts byte for byte', async () => {
    const other = 'content-type:  TEXT/x-odd\r\n\r\nas it was';
    const mail = mailWith(other, attached('winmail.dat', WINMAIL));
    const root = parseSync(mail);
    expect(await written(await toMime(root))).toContain(mailWith(other).slice(0, -'--\r\n'.length));
    expect(await written(root)).toBe(mail);
  });

  it('shows its files to whatever reads the tree as a source', async () => {
    const names: unknown[] = [];
    for await (const leaf of streamParts(await toMime(mailWith(attached('winmail.dat', WINMAIL)))))
      names.push([leaf.filename, await leaf.text(), codes(leaf)]);
    expect(names).toEqual([['a.bin', 'A', []]]);
  });

  it('may hold the boundary of the mail around it', async () => {
    const { subject, root } = await open(mailWith(attached('a.emlx', emlx(mailWith('\r\ninner')))));
    expect([subject, shape(root)]).toEqual(['Outer', 'mixed(rfc822(mixed(plain)))']);
  });

  it('stays as it was if it cannot be read, with defects that give its place', async () => {
    const mail = mailWith('\r\ntext', attached('a.msg', msg(MESSAGE).subarray(0, 600)));
    const root = await toMime(mail);
    const place = { path: [1], offset: mail.indexOf('Content-Type: application') };
    expect(root.defects).toMatchObject(
      ['damaged-container', 'not-converted'].map((code) => ({ code, ...place })),
    );
    expect(await written(root)).toBe(mail);
  });

  it('that only looks like an .emlx does not make the whole mail fail', async () => {
    expect(codes(await toMime(mailWith(attached('a', emlx('<a:b>\n')))))).toContain('not-converted');
  });

  it('is kept beside what could be read of it, if it is damaged', async () => {
    const cut = WINMAIL.subarray(0, -1);
    const { attachments, converted } = await open(mailWith(attached('winmail.dat', cut)));
    expect([files(attachments), codes(converted)]).toEqual([
      [
        ['a.bin', 'A'],
        ['winmail.dat', binary(cut)],
      ],
      ['damaged-container'],
    ]);
  });

  it('is freed from the store with the converted tree', async () => {
    let held = 0;
    const create = async () => {
      const chunks: Uint8Array[] = [];
      held++;
      return {
        append: async (chunk) => void chunks.push(chunk.slice()),
        finish: async () => {},
        dispose: async () => void held--,
        read: async function* () {
          yield* chunks;
        },
      };
    };
    for (const input of [bytesOf(mailWith(attached('winmail.dat', WINMAIL))), WINMAIL]) {
      const root = await toMime(new Blob([input]), { store: { threshold: 10, create } });
      expect([files([...root.leaves()]), held]).toEqual([[['a.bin', 'A']], 1]);
      await root.dispose();
      expect(held).toBe(0);
    }
  });
});

describe('a winmail.dat', () => {
  const beside = (text, properties) =>
    open(mailWith(`\r\n${text}`, attached('winmail.dat', tnef({ properties }))));

  it("gives its HTML as the other form of the mail's text", async () => {
    const mail = await beside('Hello\r\nBob <<a.bin>>', {
      0x1000: 'Hello Bob',
      0x1013: bytesOf('<p>Hello Bob'),
    });
    expect(mail).toMatchObject({
      subject: 'Outer',
      text: 'Hello\nBob <<a.bin>>',
      html: '<p>Hello Bob',
      attachments: [],
    });
  });

  it('keeps text that the mail lacks, and repeats none from its RTF', async () => {
    expect((await beside('one', { 0x1000: 'two' })).text).toBe('one\ntwo');
    expect((await beside('* one', { 0x1009: compressRtf('{\\rtf1\\bullet one}') })).text).toBe('* one');
  });

  it("that is a mail's whole body goes under the mail's own headers", async () => {
    const mail = await open(
      encodedPart('Subject: Outer\r\nContent-Type: application/ms-tnef', tnef(MESSAGE)),
    );
    expect([mail.root.headers.getAll('subject'), mail.text]).toEqual([['Outer'], 'text\n']);
  });
});

describe('uuencoded files', () => {
  const LONG = 'x\0\xff'.repeat(40);

  it('leave the text, and are converted in their turn', async () => {
    const text = `Gr\xfc\xdfe\n${uuencode('a b.dat', LONG)}between\n${uuencode('WINMAIL.DAT', WINMAIL)}begin-base64 644 c\nQw==\n====\n`;
    const mail = await open(bytesOf(`Subject: s\nContent-Type: text/plain; charset=latin1\n\n${text}`));
    expect([mail.subject, mail.text, files(mail.attachments)]).toEqual([
      's',
      'Grüße\nbetween\n',
      [
        ['a b.dat', LONG],
        ['a.bin', 'A'],
        ['c', 'C'],
      ],
    ]);
  });

  it('survive the loss of blanks at line ends', async () => {
    expect(files((await open('A: b\r\n\r\nbegin 644 z\r\n#\r\n\r\nend\r\n')).attachments)).toEqual([
      ['z', '\0\0\0'],
    ]);
  });

  it('stay in the text if they are cut off, with a defect; prose gets none', async () => {
    const cut = uuencode('a', LONG).slice(0, 100);
    const mail = await open(`A: b\n\n${cut}`);
    expect([mail.text, codes(mail.converted)]).toEqual([cut, ['not-converted']]);
    expect(codes(await toMime('A: b\n\nbegin 644 is how it starts\nand so on to the\nend\n'))).toEqual([]);
  });
});

describe('an .emlx', () => {
  it('gives the message byte for byte, also after parse', async () => {
    for (const source of [emlx(MAIL), await parse(emlx(MAIL))]) {
      const root = await toMime(source);
      expect([await written(root), codes(root)]).toEqual([MAIL, []]);
    }
  });

  it.each([5, 9999])('with the wrong length %i ends at its property list', async (length) => {
    const root = await toMime(emlx(MAIL, length));
    expect([await written(root), codes(root)]).toEqual([MAIL, ['damaged-container']]);
  });

  it('says which parts Apple Mail keeps elsewhere', async () => {
    const root = await toMime(emlx(mailWith('\r\ntext', 'X-Apple-Content-Length: 500\r\n\r\n')));
    expect(root.defects).toMatchObject([{ code: 'not-converted', path: [1] }]);
  });
});

describe('S/MIME', () => {
  const sent = (cms) => encodedPart('Subject: Outer\r\nContent-Type: application/pkcs7-mime', cms);

  it.each([false, true])(
    'gives the content that is signed, with a defect (streamed: %s)',
    async (streamed) => {
      const source = sent(
        signedData(mailWith('\r\ntext', attached('a.bin', 'A')).replace('Outer', 'Other'), { streamed }),
      );
      const mail = await open(source);
      expect([mail.subject, mail.text, files(mail.attachments), codes(mail.converted)]).toEqual([
        'Outer',
        'text',
        [['a.bin', 'A']],
        ['signature-not-verified'],
      ]);
      await expect(toMime(source, { strict: true })).rejects.toMatchObject({
        code: 'signature-not-verified',
      });
    },
  );

  it.each([
    ['encrypted', signedData(MAIL, { type: 3 }), ['not-converted']],
    ['a signed document', signedData('%PDF-1.7'), ['not-converted']],
    ['cut off', signedData(MAIL).subarray(0, 60), ['damaged-container', 'not-converted']],
  ])('stays as it was if it is %s', async (_what, cms, defects) => {
    const root = await toMime(sent(cms));
    expect([await written(root), codes(root)]).toEqual([sent(cms), defects]);
  });

  it.each([
    ['invoice.xml.p7m', '\r\n<?xml version="1.0"?>'],
    ['letter.p7m', 'Subject: Notice\r\n\r\nDear all'],
    ['page.mht.p7m', 'Content-Type: text/html\r\n\r\n<p>'],
    ['smime.p7m', 'Oggetto: disdetta\r\n\r\nGentili signori'],
  ])('keeps the signed document %s as a file', async (name, content) => {
    const mail = await open(mailWith('\r\ntext', attached(name, signedData(content))));
    expect([mail.text, files(mail.attachments), codes(mail.converted)]).toEqual([
      'text',
      [[name, binary(signedData(content))]],
      ['not-converted'],
    ]);
  });

  it('opens a file with no name only if it holds MIME', async () => {
    expect((await open(signedData('Content-Type: text/plain\r\n\r\ntext'))).text).toBe('text');
    for (const document of ['\r\n<?xml version="1.0"?>', 'Subject: Notice\r\n\r\nDear all'])
      expect(codes(await toMime(signedData(document)))).toEqual(['not-converted']);
  });

  it('counts each layer as a level', async () => {
    const layered = [1, 2, 3].reduce((inner) => sent(signedData(inner)), MAIL);
    await expect(toMime(layered, { limits: { maxDepth: 1 } })).rejects.toMatchObject({
      code: 'limit-exceeded',
    });
  });
});

describe('a converted mail can be written', () => {
  it('wherever a soft line break falls before its boundary', async () => {
    for (let length = 50; length < 80; length++) {
      const line = `ü${'x'.repeat(length)}--B and more\n`;
      expect((await open(mailWith(`\r\n${line}${uuencode('a', 'A')}`))).text).toBe(line);
    }
  });

  it('with the boundary of a container further out in a file', async () => {
    const inner = mailWith(attached('a.emlx', emlx('A: b\r\n\r\n--n1x\r\n')));
    const { root } = await open(nested(inner, ['multipart', 'multipart']));
    expect([...root.leaves()].map((leaf) => leaf.textSync())).toEqual(['--n1x\r\n']);
  });

  it('as a form whose part has no name', async () => {
    const { attachments } = await open(mailWith(attached('a', WINMAIL)).replace('mixed', 'form-data'));
    expect(files(attachments)).toEqual([['a.bin', 'A']]);
  });

  it('with such a form in a file, whose parts must be encoded', async () => {
    const form = mailWith('\r\n\0').replace('mixed', 'form-data');
    const { root } = await open(mailWith(attached('a.emlx', emlx(form.replaceAll('B', 'C')))));
    expect(files([...root.leaves()])).toEqual([[undefined, '\0']]);
  });

  it('with a NUL in a header above signed content', async () => {
    expect((await open(encodedPart('Subject: a\0b\r\nContent-Type: a/b', signedData(MAIL)))).subject).toBe(
      'a b',
    );
  });

  it('with an encrypted message after an mbox line in it, byte for byte', async () => {
    const secret = encodedPart('Content-Type: application/pkcs7-mime', signedData(MAIL, { type: 3 }));
    const mail = mailWith(`Content-Type: message/rfc822\r\n\r\n${FROM_LINE}${secret}`);
    expect(await written(await toMime(mail))).toBe(mail);
  });
});

it.each(Object.keys(NESTINGS))('opens 30 layers of %s, and can write them', async (name) => {
  const root = await toMime(nested(mailWith(attached('a', WINMAIL)), Array(30).fill(name)), {
    limits: { maxDepth: 200 },
  });
  const read = parseSync(await serializeMessage(root).bytes(), { limits: { maxDepth: 200 } });
  expect(files([...read.leaves()])).toEqual([['a.bin', 'A']]);
});

it('lets the timer of its signal run while it converts', async () => {
  // Each look at the clock finds that another second has gone by.
  let now = 0;
  const clock = vi.spyOn(Date, 'now').mockImplementation(() => (now += 1000));
  const controller = new AbortController();
  setTimeout(() => controller.abort('late'));
  await expect(
    toMime(WINMAIL, { signal: controller.signal }).finally(() => clock.mockRestore()),
  ).rejects.toBe('late');
});

it('gives a mailbox as a multipart of its messages, alone, parsed or attached', async () => {
  const mailbox = `${FROM_LINE}${MAIL}\n${FROM_LINE}${mailWith(attached('winmail.dat', WINMAIL))}`;
  const expected = 'mixed(rfc822(plain),rfc822(mixed(mixed(octet-stream))))';
  expect(shape(await toMime(mailbox))).toBe(expected);
  expect(shape(await toMime(parseSync(mailbox)))).toBe(expected);
  expect(shape((await open(mailWith(attached('inbox', mailbox)))).root)).toBe(`mixed(${expected})`);
});

it('stops when it is aborted, and lets go of the source', async () => {
  const controller = new AbortController();
  let isCancelled = false;
  const result = toMime(new ReadableStream({ cancel: () => void (isCancelled = true) }), {
    signal: controller.signal,
  });
  controller.abort('stop');
  await expect(result).rejects.toBe('stop');
  expect(isCancelled).toBe(true);
});
