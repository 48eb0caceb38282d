import { describe, expect, it } from 'vitest';
import { Conversion } from '../../../src/formats/conversion.js';
import { toMime } from '../../../src/formats/index.js';
import { CompoundFile } from '../../../src/formats/outlook/files/compound-file.js';
import { binary, codes, files, open } from '../converting.js';
import {
  attribute,
  bytesOf,
  compoundFile,
  join,
  msg,
  RENDERING,
  SAMPLE,
  tnef,
  tnefOf,
  u16,
  u32,
} from './files.js';

describe('a compound file', () => {
  it.each([{ sectorSize: 4096 }, { backwards: true }, { sectorSize: 4096, backwards: true }])(
    'is read with %j',
    async (layout) => {
      const mail = await open(msg(SAMPLE, layout));
      expect([mail.subject, mail.attachments[0].textSync(), codes(mail.converted)]).toEqual([
        'Grüße 报告',
        'report'.repeat(700),
        [],
      ]);
    },
  );

  it('is read beyond the table sectors that its header lists', async () => {
    const content = Buffer.alloc(7_300_000, 'seven b');
    const file = msg({ attachments: [{ 0x3701: content }] });
    expect(file.readUInt32LE(72)).toBe(1);
    expect(content.equals((await toMime(file)).children[0].bytesSync())).toBe(true);
  });

  const sector = (file, field) => (file.readUInt32LE(field) + 1) * 512;
  it.each([
    ['a sector chain that loops', (file) => file.writeUInt32LE(0, sector(file, 76) + 4)],
    ['a mini chain that loops', (file) => file.fill(0, sector(file, 60), sector(file, 60) + 512)],
    ['a storage that holds itself', (file) => file.writeUInt32LE(0, sector(file, 48) + 128 + 68)],
    ['a length past the end', (file) => file.writeUInt32LE(0xfffffff0, sector(file, 48) + 256 + 120)],
  ])('gives a defect for %s', async (_damage, damage) => {
    const file = msg(SAMPLE);
    damage(file);
    expect(codes(await toMime(file))).toContain('damaged-container');
    await expect(toMime(file, { strict: true })).rejects.toMatchObject({ code: 'damaged-container' });
  });

  it('needs none of the counts in its header', async () => {
    const file = msg(SAMPLE);
    for (const field of [44, 64, 72]) file.writeUInt32LE(0x7fffffff, field);
    expect((await open(file)).subject).toBe('Grüße 报告');
  });

  it('is refused if it is cut before its directory, or is no message', async () => {
    await expect(toMime(msg(SAMPLE).subarray(0, 2000))).rejects.toMatchObject({ code: 'damaged-container' });
    await expect(toMime(compoundFile({ WordDocument: bytesOf('x') }))).rejects.toMatchObject({
      code: 'not-mime',
    });
  });

  it('gives an OLE picture as a bitmap, and another object as a compound file', async () => {
    const storage = {
      WordDocument: Buffer.alloc(5000, 'w'),
      Data: bytesOf('small'),
      Pool: { Inner: bytesOf('deep') },
    };
    const { attachments } = await open(
      msg({
        attachments: [
          { 0x3001: 'Picture', storage: { CONTENTS: bytesOf('BM..') } },
          { 0x3001: 'Letter', storage },
        ],
      }),
    );
    expect([files([attachments[0]]), attachments[1].filename]).toEqual([
      [['Picture.bmp', 'BM..']],
      'Letter.doc',
    ]);
    const state = { conversion: new Conversion({}), isDamaged: false };
    const written = new CompoundFile(attachments[1].bytesSync(), state);
    const treeOf = (folder) =>
      Object.fromEntries(
        written
          .list(folder)
          .map((entry) => [entry.name, entry.isStorage ? treeOf(entry) : binary(written.read(entry))]),
      );
    expect([treeOf(written.root), state.isDamaged]).toEqual([
      { WordDocument: 'w'.repeat(5000), Data: 'small', Pool: { Inner: 'deep' } },
      false,
    ]);
  });
});

describe('TNEF', () => {
  const FILE = [RENDERING, attribute(2, 0x6800f, 'content'), attribute(2, 0x18010, 'A.TXT\0')];

  it('is read from the attributes that are older than MAPI', async () => {
    const file = tnefOf(
      attribute(1, 0x69007, u32(1251, 0)),
      attribute(1, 0x8000, u16(4, 0, 4, 10), 'Ann\0SMTP:a@b\0\0'),
      attribute(1, 0x18004, '\xe4\xe0\0'),
      attribute(1, 0x38005, u16(2003, 3, 4, 9, 5, 6, 2)),
      attribute(1, 0x4800d, u16(1)),
      attribute(1, 0x2800c, 'text\0'),
      FILE,
    );
    const mail = await open(join(file, '\r\n'));
    expect(mail).toMatchObject({
      from: [{ name: 'Ann', address: 'a@b' }],
      subject: 'да',
      date: new Date('2003-03-04T09:05:06Z'),
      text: 'text',
    });
    expect([mail.root.headers.get('importance'), files(mail.attachments), codes(mail.converted)]).toEqual([
      'high',
      [['A.TXT', 'content']],
      [],
    ]);
  });

  it("takes a meeting's owner for the author of an invitation, but not of a response", async () => {
    const from = async (type) =>
      (
        await open(
          tnefOf(
            attribute(1, 0x78008, `IPM.Microsoft Schedule.${type}\0`),
            attribute(1, 0x60000, u16(4), 'Ann\0', u16(9), 'SMTP:a@b\0'),
          ),
        )
      ).from;
    expect([await from('MtgReq'), await from('MtgRespP')]).toEqual([[{ name: 'Ann', address: 'a@b' }], []]);
  });

  it('passes over named and multi-valued properties of any type', async () => {
    const mail = await open(
      tnef({
        properties: { 0x10: [1, 2, 3], 0x11: [bytesOf('odd')], 0x37: 'after' },
        named: [
          [1, 'X', [new Date(0)]],
          [0x20329, 'Keywords', ['k']],
        ],
      }),
    );
    expect([mail.subject, mail.root.headers.get('keywords'), codes(mail.converted)]).toEqual([
      'after',
      'k',
      [],
    ]);
  });

  it.each([
    ['a cut', attribute(1, 0x18004, 'subject').subarray(0, 12)],
    ['a wrong checksum', join(attribute(1, 0x18004, 'subject').subarray(0, -2), u16(0))],
    ['a huge count of properties', attribute(1, 0x69003, u32(0xffffffff))],
    ['a huge count of values', attribute(1, 0x69003, u32(1, 0x37101f, 0xffffffff))],
    ['a huge count of recipients', attribute(1, 0x69004, u32(0xffffffff))],
    ['a length past the end', attribute(1, 0x69003, u32(1, 0x37001f, 1, 0xfffffff0))],
    ['garbage at the end', 'garbage, and more of it'],
  ])('keeps what comes before %s, with a defect', async (_damage, damage) => {
    const mail = await open(tnefOf(FILE, damage));
    expect([files(mail.attachments), codes(mail.converted)]).toEqual([
      [['A.TXT', 'content']],
      ['damaged-container'],
    ]);
  });
});
