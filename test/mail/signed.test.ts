import { describe, expect, it } from 'vitest';
import {
  embed,
  type Entity,
  multipart,
  parse,
  part,
  serializeBody,
  serializeMessage,
} from '../../src/index.js';
import { composeMail, parseMail, readSigned, signed } from '../../src/mail/index.js';
import { container, leaf } from './messages.js';

const binary = (bytes: Uint8Array) => Buffer.from(bytes).toString('latin1');
const write = async (entity: Entity) => binary(await serializeMessage(entity).bytes());
const readBack = (message: string) => parse(Buffer.from(message, 'latin1'));
const PGP = { protocol: 'application/pgp-signature', micalg: 'pgp-sha256' };
const SMIME = { protocol: 'application/pkcs7-signature', micalg: 'sha-256' };
const ARMOR = '-----BEGIN PGP SIGNATURE-----\n\nAAAA\n-----END PGP SIGNATURE-----\n';

async function sign(content: Entity) {
  let covered = '';
  const root = await signed(content, { ...PGP, sign: async (bytes) => ((covered = binary(bytes)), ARMOR) });
  return { root, covered };
}

async function* once<Item>(...items: Item[]) {
  yield* items;
}

describe('signed', () => {
  const draft = { from: 'Jörg <j@x.test>', subject: 'Grüße', text: 'a \nFrom here\n', html: '<p>ü \n' };

  it.each<[string, () => Entity | Promise<Entity>]>([
    [
      'a composed mail',
      () => composeMail({ ...draft, attachments: [new File([new Uint8Array([0, 10, 255])], 'ä.bin')] }),
    ],
    ['one text', () => part('no line end ')],
    ['a mail with an odd field name', () => parse('Content-Type: text/plain\n<p>X: y\n\nbody')],
    ['nothing', () => part('')],
    ['a stream', () => part(once('a\n', 'b'))],
    ['children that arrive later', () => multipart('mixed', once(part('a'), part('ü')))],
    [
      'an attached message',
      () => composeMail({ text: 'T', attachments: [embed(composeMail({ text: 'ü' }))] }),
    ],
    [
      '8-bit mail that was saved with LF',
      () =>
        parse(
          `Subject: s\r\n${container('mixed', leaf('text/plain; charset=utf-8', 'ü\nb', 'Content-Transfer-Encoding: 8bit'), leaf('text/plain', 'a\nb'))}`.replaceAll(
            '\r',
            '',
          ),
        ),
    ],
    ['a signed mail', async () => (await sign(composeMail(draft))).root],
  ])('sends the very bytes that were signed, in 7 bits, for %s', async (_rule, build) => {
    const { root, covered } = await sign(await build());
    expect(covered).not.toMatch(/[^\r\n\t -~]|(?<!\r)\n|[ \t]\r\n|^From /m);
    expect(binary((await readSigned(root)).content)).toBe(covered);
    expect(binary(await serializeBody(root).bytes())).toContain(`\r\n${covered}\r\n--`);
    for (const message of [await write(root), await write(root)]) {
      expect(message).toContain(`\r\n${covered}\r\n--`);
      for (const saved of [message, message.replaceAll('\r\n', '\n')]) {
        expect(binary((await readSigned(await readBack(saved))).content)).toBe(covered);
      }
    }
    expect(await write(multipart('mixed', [root, part('Footer')]))).toContain(`\r\n${covered}\r\n--`);
  });

  it("keeps the mail's own fields outside, and the caller's tree as it was", async () => {
    const content = composeMail(draft);
    const { root, covered } = await sign(content);
    const message = await write(root);
    expect(covered).not.toMatch(/^(?:From|Subject|Date|Message-ID|MIME-Version):/m);
    expect(message).toMatch(/^MIME-Version: 1\.0\r$/m);
    expect(message).toContain(ARMOR.replaceAll('\n', '\r\n'));
    const mail = await parseMail(message, { strict: true });
    expect(mail).toMatchObject({
      from: [{ name: 'Jörg' }],
      subject: 'Grüße',
      text: draft.text,
      html: draft.html,
    });
    expect(Object.fromEntries(mail.root.parameters)).toMatchObject(PGP);
    expect(content.headers.get('subject')).toBe('Grüße');
  });

  it('keeps a body that has a name a body', async () => {
    const { root } = await sign(await parse(leaf('text/html; name=body.html', 'H')));
    expect((await parseMail(await write(root))).html).toBe('H');
  });

  it.each([new Uint8Array([0x30, 10, 0xff]), '-----BEGIN CMS-----\nMAr/\n-----END CMS-----\n'])(
    'writes the S/MIME signature %j as DER',
    async (given) => {
      const root = await readBack(await write(await signed(part('T'), { ...SMIME, sign: () => given })));
      expect(root.children[1]).toMatchObject({
        mediaType: SMIME.protocol,
        filename: 'smime.p7s',
        transferEncoding: 'base64',
      });
      const { signature, protocol } = await readSigned(root);
      expect([[...signature], protocol]).toEqual([[0x30, 10, 0xff], SMIME.protocol]);
    },
  );

  it.each([
    ['invalid-argument', { sign: undefined }],
    ['invalid-argument', { sign: () => ({}) }],
    ['invalid-argument', { sign: () => '' }],
    ['invalid-header', { protocol: 'pgp' }],
    ['invalid-header', { micalg: 'a\r\nBcc: b@x.test' }],
  ])('throws %s for bad options (%#)', async (code, options: any) => {
    await expect(signed(part('T'), { ...PGP, sign: () => ARMOR, ...options })).rejects.toMatchObject({
      code,
    });
  });
});

describe('readSigned', () => {
  const signature = leaf(PGP.protocol, 'SIG');

  it.each([
    'content-TYPE:  text/plain;\r\n\tx=y\r\nContent-Transfer-Encoding: 8bit\r\n\r\n\xe4 \r\n',
    '\r\nno headers',
    `${container('mixed', leaf('text/plain', 'a'))}\r\nepilogue\r\n`,
    leaf('application/edi-x12', 'a\nb', 'Content-Transfer-Encoding: binary'),
  ])('gives %j exactly, whatever it inherits', async (content) => {
    const root = await readBack(container('signed; charset=koi8-r', content, signature));
    expect(binary((await readSigned(root)).content)).toBe(content);
  });

  it('gives an edited part as it now is', async () => {
    const root = await readBack(container('signed', leaf('text/plain', 'T'), signature));
    root.children[0].headers.set('X-Edit', '1');
    expect(binary((await readSigned(root)).content)).toContain('X-Edit: 1');
  });

  it.each([
    ['unsupported-media-type', container('mixed', leaf('text/plain', 'T'), signature)],
    ['invalid-signed-message', container('signed', leaf('text/plain', 'T'))],
    [
      'invalid-signed-message',
      container('signed', leaf('text/plain', 'T'), signature, leaf('text/plain', 'Added')),
    ],
  ])('throws %s for a tree that is not a signed pair (%#)', async (code, message) => {
    await expect(readSigned(await readBack(message))).rejects.toMatchObject({ code });
  });
});

it.each(['\r\n', '\n'])(
  "leaves out the delimiter's line end %j after a signed part that is all headers",
  async (end) => {
    const lines = [
      'Content-Type: multipart/signed; boundary=b',
      '',
      '--b',
      'A: b',
      '',
      '--b',
      '',
      'sig',
      '--b--',
    ];
    const { content } = await readSigned(await parse(lines.join(end)));
    expect(binary(content)).toBe('A: b\r\n');
  },
);

it('starts no signed line with "From " after a soft break', async () => {
  for (let length = 70; length < 80; length++) {
    const text = `${'x'.repeat(length)} From now on.\n-- \nAnn\n`;
    const { root, covered } = await sign(composeMail({ text }));
    expect(covered).not.toMatch(/^From /m);
    expect((await parseMail(await write(root))).text).toBe(text);
  }
});

it.each([
  ['; filename="a.txt"', 'attachment'],
  ['', 'inline'],
])("signs a form's part %j under a mail's disposition", async (filename, disposition) => {
  const upload = leaf('text/plain', 'T', `Content-Disposition: form-data; name="f"${filename}`);
  const { covered } = await sign((await parse(container('form-data', upload))).children[0]);
  expect((await parse(covered)).disposition).toBe(disposition);
});
