import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parse, serializeMessage } from '../../src/index.js';
import { parseMail } from '../../src/mail/index.js';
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
      container('alternative', plain('T'), container('related', html('H'), png('Content-ID: <p>'))),
      { text: 'T', html: 'H', inline: ['PNG'] },
    ],
    [
      'alternative within related',
      container('related', both, png('Content-Location: a.png')),
      { text: 'T', html: 'H', inline: ['PNG'] },
    ],
    [
      'the root that start names',
      container('related; start="<r>"', html('frame', 'Content-ID: <f>'), html('H', 'Content-ID: <r>')),
      { html: 'H', inline: ['frame'] },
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
