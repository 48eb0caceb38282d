import { describe, expect, it } from 'vitest';
import { open } from '../converting.js';
import { join, msg, tnef, u32 } from './files.js';

const ANN = '/O=Org/CN=ann';
const WRAPPED = 'IMCEAEX-_O=Org_CN=ann@mimetree.invalid';
const SENDER = { 0xc1a: 'Ann', 0xc1e: 'EX', 0xc1f: ANN };
const BO = { 0xc15: 1, 0x3001: 'Lee, Bo', 0x3002: 'EX', 0x3003: '/o=Org/cn=bo', 0x39fe: 'bo@a' };
const entryId = (address) => join(u32(0, 0xc840a7dc, 0, 0, 0, 1, 0), `${address}\0`);
const account = (owner) => [
  [0x62008, 0x8580, 'ann@a'],
  [0x62008, 0x8581, `00000002\x01server${owner}`],
];

describe.each([
  ['.msg', msg],
  ['TNEF', tnef],
])('%s', (_format, write) => {
  describe.each([
    ['its creator', (id) => ({ properties: { 0x4023: id, 0x5d0a: 'ann@a' } })],
    ['its last editor', (id) => ({ properties: { 0x3ffb: entryId(id), 0x3ffa: 'ann@a' } })],
    ['its receiver', (id) => ({ properties: { 0x76: id, 0x5d07: 'ann@a' } })],
    ['its account', (id) => ({ named: account(id) })],
    ['the account that sent it', (id) => ({ properties: { 0xe28: `00000002\x01server${id}\x01ann@a` } })],
    ['a recipient', (id) => ({ recipients: [{ 0x3001: 'Ann', 0x3003: id, 0x39fe: 'ann@a' }] })],
  ])('the address of %s', (_who, describePerson) => {
    const from = async (id) => {
      const item: { properties?: object } = describePerson(id);
      return (await open(write({ ...item, properties: { ...SENDER, ...item.properties } }))).from;
    };

    it('is the sender’s if they have one Exchange address', async () => {
      expect(await from(ANN.toLowerCase())).toEqual([{ name: 'Ann', address: 'ann@a' }]);
    });

    it('is not if they have two', async () => {
      expect(await from(`${ANN}a`)).toEqual([{ name: 'Ann', address: WRAPPED }]);
    });
  });

  it.each([
    ['a namesake', { 0x42: 'Ann', 0x64: 'EX', 0x65: ANN }, WRAPPED],
    ['an author who has only a name', { 0x42: 'Boss' }, ''],
  ])('does not give the sender’s address to %s', async (_who, author, address) => {
    const mail = await open(
      write({ properties: { ...author, 0xc1a: 'Ann', 0xc1f: '/O=Org/CN=other', 0x5d01: 'other@a' } }),
    );
    expect([mail.from[0]?.address, mail.root.headers.get('sender')]).toEqual([address, '"Ann" <other@a>']);
  });

  it.each([
    ['"ann lee"@a', '"ann lee"@a'],
    ['"a@b"@a', '"a@b"@a'],
    ['ann lee@a', '"ann lee"@a'],
    ["'ann@a'", 'ann@a'],
    ['ann@[192.0.2.1]', 'ann@[192.0.2.1]'],
  ])('keeps the SMTP address %s', async (stored, address) => {
    expect((await open(write({ properties: { 0xc1e: 'SMTP', 0xc1f: stored } }))).from).toEqual([
      { name: '', address },
    ]);
  });

  it.each([
    ['"Lee, Bo"', ['bo@a']],
    ['Lee, Bo', ['bo@a']],
    ['cy@a, "Lee, Bo" <>, "Di Ott"', ['cy@a', 'bo@a', '']],
    ['Team: "Lee, Bo", root;', ['bo@a', 'root']],
    ['B </o=Org/cn=bo>', ['bo@a']],
    ['<IMCEAEX-_O=ORG_CN=BO@org.example>', ['bo@a']],
    ['"Lee, Bo" <private@a>', ['private@a']],
    ['"Di Ott"', ['']],
  ])('completes the saved header To: %s', async (to, addresses) => {
    const mail = await open(
      write({
        properties: { 0x7d: `From: Ann\r\nTo: ${to}\r\n`, 0xc1a: 'Ann', 0xc1f: 'ann@a' },
        recipients: [BO],
      }),
    );
    expect([mail.from, mail.to.map(({ address }) => address)]).toEqual([
      [{ name: 'Ann', address: 'ann@a' }],
      addresses,
    ]);
  });

  it('does not choose between two recipients of one name', async () => {
    const recipients = [BO, { ...BO, 0x3003: '/o=Org/cn=bo2', 0x39fe: 'bo2@a' }];
    expect((await open(write({ properties: { 0x7d: 'To: "Lee, Bo"\r\n' }, recipients }))).to).toEqual([
      { name: 'Lee, Bo', address: '' },
    ]);
  });

  it('gives a contact its Internet addresses', async () => {
    const values = {
      0x8082: 'EX',
      0x8083: ANN,
      0x8084: 'ann@a',
      0x8093: 'home@a',
      0x8094: 'Ann',
      0x80a3: `${ANN}2`,
    };
    const named = Object.entries(values).map(([number, value]) => [0x62004, Number(number), value]);
    const { attachments } = await open(write({ properties: { 0x1a: 'IPM.Contact' }, named }));
    expect(attachments[0]?.textSync().match(/(?<=EMAIL:).*/g)).toEqual([
      'ann@a',
      'home@a',
      WRAPPED.replace('@', '2@'),
    ]);
  });
});
