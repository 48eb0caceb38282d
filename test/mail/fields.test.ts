import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseAddresses, parseMail } from '../../src/mail/index.js';

const withFields = (fields: string) => parseMail(`${fields}\r\n\r\nbody`);
const box = (name: string, address: string, group?: string) => ({ name, address, ...(group && { group }) });

describe('addresses', () => {
  it.each([
    ['a bare address', 'a@x.test', [box('', 'a@x.test')]],
    ['a list', 'Ann Lee <a@x.test>,\r\n\t<b@x.test>', [box('Ann Lee', 'a@x.test'), box('', 'b@x.test')]],
    ['a quoted name', '"Lee, \\"A\\" <b@y>" <a@x.test>', [box('Lee, "A" <b@y>', 'a@x.test')]],
    ['initials', 'J. R. Lee <a@x.test>', [box('J. R. Lee', 'a@x.test')]],
    ['a comment as the name', 'a@x.test (Ann (the) Lee)', [box('Ann (the) Lee', 'a@x.test')]],
    ['a comment after the brackets', '<a@x.test> (Ann)', [box('Ann', 'a@x.test')]],
    ['comments everywhere', 'Ann(one \\) two) <a(me)@x.test(host)>', [box('Ann', 'a@x.test')]],
    [
      'a quoted local part',
      '"a, b"@x.test, C <"c>d"@x.test>',
      [box('', '"a, b"@x.test'), box('C', '"c>d"@x.test')],
    ],
    ['an address literal', 'a@[IPv6:2001:db8::1]', [box('', 'a@[IPv6:2001:db8::1]')]],
    ['raw UTF-8', '李雷 à <李@例子.test>', [box('李雷 à', '李@例子.test')]],
    [
      'adjacent encoded words',
      '=?utf-8?q?J=C3?= =?utf-8?q?=BCrgen?= M <j@x.test>',
      [box('Jürgen M', 'j@x.test')],
    ],
    ['an encoded word in quotes', '"=?iso-8859-1?q?J=F6rg?=" <j@x.test>', [box('Jörg', 'j@x.test')]],
    ['a comma in an encoded word', '=?utf-8?q?Lee,_Ann?= <a@x.test>', [box('Lee, Ann', 'a@x.test')]],
    ['an address in an encoded word as a name', '=?utf-8?q?<b@y.test>?=', [box('<b@y.test>', '')]],
    [
      'a group',
      'Team: a@x.test, B <b@x.test>;, c@x.test',
      [box('', 'a@x.test', 'Team'), box('B', 'b@x.test', 'Team'), box('', 'c@x.test')],
    ],
    ['an encoded group name', '=?utf-8?q?B=C3=BCro?=: a@x.test;', [box('', 'a@x.test', 'Büro')]],
    ['an empty group', 'undisclosed-recipients:; (none given)', []],
    ['an obsolete route', 'A <@r.test,@s.test:a@x.test>', [box('A', 'a@x.test')]],
    ['obsolete blanks and empty items', ', a . b @ x . test,,', [box('', 'a.b@x.test')]],
    ['the null address', '<>', []],
    ['a local user', 'root (Cron Daemon)', [box('Cron Daemon', 'root')]],
    ['a name alone', 'Ann Lee', [box('Ann Lee', '')]],
    ['an unquoted comma', 'Lee, Ann <a@x.test>', [box('Lee, Ann', 'a@x.test')]],
    ['an unquoted colon', 'Shop: Offers <a@x.test>', [box('Offers', 'a@x.test', 'Shop')]],
    ['semicolons', 'a@x.test; b@x.test', [box('', 'a@x.test'), box('', 'b@x.test')]],
    [
      'missing commas',
      'A <a@x.test> B <b@x.test> c@x.test',
      [box('A', 'a@x.test'), box('B', 'b@x.test'), box('', 'c@x.test')],
    ],
    ['missing brackets', 'Ann Lee a@x.test', [box('Ann Lee', 'a@x.test')]],
    ['missing brackets after a full stop', 'Acme Inc. a@x.test', [box('Acme Inc.', 'a@x.test')]],
    ['doubled brackets', 'A <<a@x.test>>', [box('A', 'a@x.test')]],
    ['doubled brackets with no name', '<<a@x.test>>', [box('', 'a@x.test')]],
    ['an open quote', '"Ann <a@x.test>, b@x.test', [box('Ann', 'a@x.test'), box('', 'b@x.test')]],
    ['an open bracket', 'Ann <a@x.test, B <b@x.test>', [box('Ann', 'a@x.test'), box('B', 'b@x.test')]],
    [
      'two unquoted commas',
      'b@x.test, Lee, Ann, PhD <a@x.test>',
      [box('', 'b@x.test'), box('Lee, Ann, PhD', 'a@x.test')],
    ],
    [
      'a comma between a name and its brackets',
      'Acme, Inc., <a@x.test>, Lee, Ann, <b@x.test>, "Cy", <c@x.test>',
      [box('Acme, Inc.', 'a@x.test'), box('Lee, Ann', 'b@x.test'), box('Cy', 'c@x.test')],
    ],
    [
      'local users before brackets',
      'root, adm, <a@x.test>',
      [box('', 'root'), box('', 'adm'), box('', 'a@x.test')],
    ],
    ['local users', 'root, adm, a@x.test', [box('', 'root'), box('', 'adm'), box('', 'a@x.test')]],
    ['a stray word in the brackets', '"Desk" <x.test a@x.test>', [box('Desk', 'a@x.test')]],
    ['words in the brackets that are no address', 'Ann <ann at x.test>', [box('Ann ann at x.test', '')]],
    ['a blank before a quoted local part', 'C < "c>d"@x.test>', [box('C', '"c>d"@x.test')]],
    ['a name in the brackets', '<Ann Lee a@x.test>', [box('Ann Lee', 'a@x.test')]],
    ['two addresses in the brackets', 'A <a@x.test, b@x.test>', [box('A', 'a@x.test'), box('', 'b@x.test')]],
    ['mailto in the brackets', 'A <mailto:a@x.test>', [box('A', 'a@x.test')]],
    [
      'a stray quote in the brackets',
      '<a@x.test">, B <b@x.test>',
      [box('', 'a@x.test"'), box('B', 'b@x.test')],
    ],
    ['an empty group with a domain', 'undisclosed-recipients:;@relay.test, a@x.test', [box('', 'a@x.test')]],
    ['an empty group with a domain inside', 'undisclosed-recipients:@relay.test;', []],
    ['an empty group with a comment and a domain', 'unlisted:; (no To)@relay.test', []],
    ['an empty group in brackets', '<Undisclosed-Recipient:;@relay.test>, <Undisclosed:;>', []],
    ['an empty group with two semicolons and a domain', 'unlisted:;;@relay.test (no To)', []],
    ['an empty group with a domain after its brackets', '<Undisclosed:;>@relay.test', []],
    ['a line break in a name', '=?utf-8?q?Ann=0D=0ALee?= <a@x.test>', [box('Ann Lee', 'a@x.test')]],
    [
      'raw ISO-2022-JP whose bytes are marks',
      '\x1b$B$"<B\x1b(B =?utf-8?q?=C3=A4?= <a@x.test>',
      [box('あ実 ä', 'a@x.test')],
    ],
    [
      "Exchange's directory name as one address",
      'Ann </O=X/OU=FIRST GROUP (AB1)/CN=ANN>',
      [box('Ann', '/O=X/OU=FIRST GROUP (AB1)/CN=ANN')],
    ],
    ['an X.400 address with a blank', '</O=Big Co/S=Lee/@x.test>', [box('', '/O=Big Co/S=Lee/@x.test')]],
    ['a bracket in a name', 'I <3 tea <a@x.test>', [box('I <3 tea', 'a@x.test')]],
  ])('reads %s', async (_rule, field, expected) => {
    expect((await withFields(`To: ${field}`)).to).toEqual(expected);
    expect(parseAddresses(field)).toEqual(expected);
  });

  it.each([', ', ' '])('loses none of thousands of addresses that are parted by %j', (separator) => {
    const all = Array.from({ length: 2000 }, (_, index) => box(`N ${index}`, `${index}@x.test`));
    expect(parseAddresses(all.map(({ name, address }) => `${name} <${address}>`).join(separator))).toEqual(
      all,
    );
  });

  it('refuses a field that is no string', () => {
    expect(() => parseAddresses(undefined as any)).toThrow(
      expect.objectContaining({ code: 'invalid-argument' }),
    );
  });

  it('reads each field, and all repeats of one', async () => {
    const mail = await withFields('From: f@x\r\nTo: t@x\r\nCC: c@x\r\nBcc: b@x\r\nReply-To: r@x\r\nto: u@x');
    const lists = [mail.from, mail.to, mail.cc, mail.bcc, mail.replyTo];
    expect(lists.map((list) => list.map(({ address }) => address).join())).toEqual([
      'f@x',
      't@x,u@x',
      'c@x',
      'b@x',
      'r@x',
    ]);
  });

  it('does not take half of a Shift_JIS character for a backslash', async () => {
    const bytes = Buffer.from('From: "\x95\x5c" <a@x.test>\r\n\r\n', 'latin1');
    expect((await parseMail(bytes, { charset: 'shift_jis' })).from).toEqual([box('表', 'a@x.test')]);
  });
});

describe('dates', () => {
  it.each([
    ['Tue, 4 Mar 2025 09:05:07 +0130', '2025-03-04T07:35:07Z'],
    ['4 Mar 2025 09:05 -0330', '2025-03-04T12:35:00Z'],
    ['4 Mar 49 09:05:07 EST', '2049-03-04T14:05:07Z'],
    ['4 Mar 50 09:05:07 pdt', '1950-03-04T16:05:07Z'],
    ['4 Mar 103 09:05:07 UT', '2003-03-04T09:05:07Z'],
    ['4 Mar 2025 09:05:07 A', '2025-03-04T09:05:07Z'],
    ['4 Mar 2025 09:05:07', '2025-03-04T09:05:07Z'],
    ['4 Mar 2025 09:05:07 +0100 (1 Jan 1999)', '2025-03-04T08:05:07Z'],
    ['Tue,\r\n 4 Mar 2025 09(h) : 05 : 07 GMT+0200', '2025-03-04T07:05:07Z'],
    ['Tuesday, March 4, 2025 12:05 AM CET', '2025-03-03T23:05:00Z'],
    ['04-Mar-2025 9:05:07 PM', '2025-03-04T21:05:07Z'],
    ['Tue Mar  4 09:05:07 2025', '2025-03-04T09:05:07Z'],
    ['Tue Mar 14 09:05:07 PST 2025', '2025-03-14T17:05:07Z'],
    ['2025-03-04T09:05:07.250+01:00', '2025-03-04T08:05:07Z'],
    ['31 Dec 2016 23:59:60 +0000', '2016-12-31T23:59:59Z'],
    ['Mon, 3 Mar 2003 11:00:00 0200', '2003-03-03T09:00:00Z'],
    ['3 Mar 2003 11:00:00 530 (IST)', '2003-03-03T05:30:00Z'],
    ['3 Mar 2003 11:00:00 +-0500', '2003-03-03T16:00:00Z'],
    ['Mon,, 3, Mar, 2003, 11:00:00, +0200', '2003-03-03T09:00:00Z'],
    ['Mar, 3, 2003 11:00, EST', '2003-03-03T16:00:00Z'],
    ['Mon Mar 3 11:00:00 2003 +0200', '2003-03-03T09:00:00Z'],
    ['Mon Mar 3 11:00:00 2003 EST', '2003-03-03T16:00:00Z'],
    ['Mon Mar 3 11:00:00 +0200 2003', '2003-03-03T09:00:00Z'],
    ['2003-03-03 11:00:00,500 +0200', '2003-03-03T09:00:00Z'],
    ['3 Mar 2003 11:00:00 --0400', '2003-03-03T15:00:00Z'],
    ['3 Mar 2003 11:00:00 2003', '2003-03-03T11:00:00Z'],
    ['29 Feb 2024', '2024-02-29T00:00:00Z'],
  ])('reads %j', async (field, expected) => {
    expect((await withFields(`Date: ${field}`)).date).toEqual(new Date(expected));
  });

  it.each([
    '',
    'soon',
    '1',
    '29 Feb 2025 09:05 GMT',
    '0 Mar 2025 09:05 GMT',
    '4 Foo 2025 09:05 GMT',
    '4 Mar 2025 25:05 GMT',
    '4 Mar 2025 09:05 +0199',
    '4 Mar 09:05:07 +0100',
  ])('gives no date for %j', async (field) => {
    expect((await withFields(`Date: ${field}`)).date).toBeUndefined();
  });

  it.each([
    '3 Mar 2003 11:00:00 200',
    'Mon Mar 3 11:00:00 2003 0200',
    'Mon Mar 3 11:00:00 2003 200',
    'Mon Mar 3 11:00:00 0200 2003',
    'Mon Mar 3 11:00:00 200 2003',
  ])('takes the unsigned zone in %j for east of UTC', async (field) => {
    expect((await withFields(`Date: ${field}`)).date).toEqual(new Date('2003-03-03T09:00:00Z'));
  });

  it('reads the usual form as it reads any other', async () => {
    const digits = (max: number) => fc.nat(max).map((number) => String(number).padStart(2, '0'));
    const usual = fc
      .tuple(
        digits(32),
        fc.constantFrom('Feb', 'dec', 'Foo'),
        fc.constantFrom('0099', '1999', '2024'),
        digits(25),
        digits(61),
        fc.constantFrom('+', '-'),
        digits(25),
      )
      .map(
        ([day, month, year, hour, sixty, sign, zone]) =>
          `Tue, ${day} ${month} ${year} ${hour}:${sixty}:${sixty} ${sign}${zone}${sixty}`,
      );
    const property = fc.asyncProperty(usual, async (field) => {
      expect((await withFields(`Date: ${field}`)).date).toEqual(
        (await withFields(`Date: (x) ${field}`)).date,
      );
    });
    await fc.assert(property, { seed: 5, numRuns: 200 });
  });
});

describe('subject and ids', () => {
  it('puts the subject on one line', async () => {
    expect((await withFields('Subject: =?utf-8?q?Order=0D=0A12=0034=0A?=')).subject).toBe('Order 12 34');
  });

  it.each([`ann@x's message of "3 May"`, 'Message from ann@x of 3 May'])(
    'finds no parent in %j',
    async (field) => {
      expect((await withFields(`In-Reply-To: ${field}`)).inReplyTo).toEqual([]);
    },
  );

  it.each([
    ['Reply from Ann: <a@x>', ['a@x']],
    ['Reply from "Ann Lee", <a@x>', ['a@x']],
    ['Reply from Ann; <a@x>', ['a@x']],
    ['Reply from Ann -- <a@x>', ['a@x']],
    ['Message from: <ann@x> <a@x>', ['a@x']],
    ['Message from Lee, Ann <ann@x>', []],
    ['Message from Acme, Inc., <acme@x> of 3 May <a@x>', ['a@x']],
  ])('takes brackets for an id if a mark parts them from the author: %j', async (field, ids) => {
    expect((await withFields(`In-Reply-To: ${field}`)).inReplyTo).toEqual(ids);
  });

  it.each([
    '<a@x> O"Neil <b@x> O"Hara <c@x>',
    '<a@x> " and <b@x>" <c@x>',
    '<a@x> "note <b@x> " <c@x>',
    '<a@x> <"from <b@x> <c@x>',
    '<a@x> <"from Ann <b@x> <"from <c@x>',
    '<a@x> "3 May <b@x> (by "Ann") <c@x>',
  ])('finds the id between the stray quotes of %j', async (field) => {
    expect((await withFields(`References: ${field}`)).references).toEqual(['a@x', 'b@x', 'c@x']);
  });

  it.each(['"', '<"', '"<', '"from ', '<"from ', '<"of ', ' "a b '])(
    'loses no id to a stray %j between them',
    async (stray) => {
      const ids = ['a@x', 'b@x', 'c@x'];
      for (let at = 0; at <= ids.length; at++) {
        const field = ids
          .map((id) => `<${id}>`)
          .toSpliced(at, 0, stray)
          .join(' ');
        expect((await withFields(`References: ${field}`)).references, field).toEqual(ids);
      }
    },
  );

  it('decodes the subject', async () => {
    expect((await withFields('Subject: Re: =?utf-8?b?5L2g5aW9?=')).subject).toBe('Re: 你好');
  });

  it.each([
    ['<a@x>\r\n <b@x><c@x>,<d@x>', ['a@x', 'b@x', 'c@x', 'd@x']],
    ['Your note of "1 <May>" <a@x> (from <b@x>)', ['a@x']],
    ['<a@\r\n x>', ['a@x']],
    ['a@x b@x (c@x)', ['a@x', 'b@x']],
    ['12345', ['12345']],
    ['your last note', []],
    ['<>', []],
    ['=?utf-8?q?=3Ca=2E?=\r\n =?utf-8?q?b=40x=3E?= <c@x>', ['a.b@x', 'c@x']],
    ['=?us-ascii?b?PGFAeD4=?=', ['a@x']],
    ['<a@x> " <b@x> <c@x>', ['a@x', 'b@x', 'c@x']],
    ['<a@x> " <b@x> " <c@x>', ['a@x', 'b@x', 'c@x']],
    ['<a"@x> <b@x> <c"@x>', ['a"@x', 'b@x', 'c"@x']],
    ['Your note of "3 May <a@x>', ['a@x']],
    ['Your note of "3 May <a@x> (from "Ann")', ['a@x']],
    ['Your note :-( <a@x>', ['a@x']],
    ['<=?utf-8?q?a=40x?=>', ['a@x']],
    ['Ann <ann@x> of "3 May" <a@x>', ['a@x']],
    ['Your message <a@x> of 3 May', ['a@x']],
    ['Message from Ann <ann@x> of "3 May." <a@x>', ['a@x']],
    ['Message from Bank of X <bank@x> of "3 May." <a@x>', ['a@x']],
    ['Message from ann@x (Ann) of "3 May." <a@x>', ['a@x']],
    ['Message from Ann <ann@x> of "3 May."', []],
    ['Message from Ann O"Neil <ann@x> of "3 May." <a@x>', ['a@x']],
    ['Message from "Ann <ann@x>" <a@x>', ['a@x']],
    ['<a@x>; from <ann@x> on Mon, May 3', ['a@x']],
    ["Ann <ann@x>'s message of 3 May <a@x>", ['a@x']],
  ])('finds the ids in %j', async (field, ids) => {
    const mail = await withFields(`Message-ID: ${field}\r\nIn-Reply-To: ${field}\r\nReferences: ${field}`);
    expect([mail.messageId, mail.inReplyTo, mail.references]).toEqual([ids[0], ids, ids]);
  });
});
