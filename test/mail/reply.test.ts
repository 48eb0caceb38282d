import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { serializeMessage } from '../../src/index.js';
import { composeMail, envelope, parseMail, reply } from '../../src/mail/index.js';

const FROM = 'Help <help@x.test>';

/** The answer as its receiver reads it. */
async function answer(fields: string, all = false) {
  const draft = {
    ...reply(await parseMail(`X-A: a\r\n${fields}\r\n\r\nHi`), { from: FROM, all }),
    text: 'Thanks',
  };
  envelope(draft);
  return parseMail(await serializeMessage(composeMail(draft)).bytes());
}

describe('reply', () => {
  it.each([
    ['the authors', 'From: a@x, b@x\nTo: help@x.test, c@x', ['a@x', 'b@x'], ['c@x']],
    ['Reply-To, where there is one', 'From: a@x\nReply-To: list@x\nTo: LIST@x\nCc: c@x', ['list@x'], ['c@x']],
    ['the author, if Reply-To is no address', 'From: a@x\nReply-To: Ann Lee', ['a@x'], []],
    ['the author, if Reply-To is oneself', 'From: a@x\nReply-To: HELP@x.test', ['a@x'], []],
    ['the recipients of a mail of its own', 'From: help@x.test\nTo: b@x\nCc: c@x', ['b@x'], ['c@x']],
    ['oneself, after a note to oneself', 'From: help@x.test\nTo: help@x.test', ['help@x.test'], []],
    ['the members of a group', 'From: a@x\nTo: Team: b@x, c@x;, none:;\nCc: B@x', ['a@x'], ['b@x', 'c@x']],
    ['no blind recipient', 'From: a@x\nBcc: b@x', ['a@x'], []],
    [
      'no word and no broken address',
      'From: a@x\nTo: root, <b@@x>, <@x>, <c@>, <d\x01@x>, <e@ü/>',
      ['a@x'],
      [],
    ],
    ['no address that a line cannot hold', `From: a@x\nTo: ${'b'.repeat(1000)}@x`, ['a@x'], []],
    [
      'one spelling of a domain',
      'From: a@bücher.test\nTo: a@xn--bcher-kva.test',
      ['a@xn--bcher-kva.test'],
      [],
    ],
    ['nobody, if there is no address', 'From: MAILER-DAEMON <>\nTo: help@x.test', [], []],
  ])('goes to %s', async (_rule, fields, to, others) => {
    const recipients = async (all: boolean) => {
      const mail = await answer(fields, all);
      return [mail.to, mail.cc].map((list) => list.map(({ address }) => address));
    };
    expect([await recipients(false), await recipients(true)]).toEqual([
      [to, []],
      [to, others],
    ]);
  });

  it('keeps a name, whatever marks it holds', async () => {
    const { to } = await answer('From: =?utf-8?q?M=C3=BCller=2C_=22A=22_<b@x>?= <a@x>');
    expect(to).toEqual([{ name: 'Müller, "A" <b@x>', address: 'a@x' }]);
  });

  it.each([
    ['Subject: Order', 'Re: Order'],
    ['Subject: RE: Order', 'RE: Order'],
    ['Subject: Re[2]: Order', 'Re[2]: Order'],
    ['Subject: Refund: Order', 'Re: Refund: Order'],
    ['Subject: =?utf-8?q?a=0D=0ABcc:_b@x?=', 'Re: a Bcc: b@x'],
    ['From: a@x', 'Re:'],
  ])('answers %j under the subject %j', async (field, subject) => {
    expect((await answer(field)).subject).toBe(subject);
  });

  it.each([
    ['Message-ID: <3@x>\nIn-Reply-To: <2@x>\nReferences: <1@x> <2@x>', ['3@x'], ['1@x', '2@x', '3@x']],
    ['Message-ID: <3@x>\nIn-Reply-To: <2@x>', ['3@x'], ['2@x', '3@x']],
    ['Message-ID: <3@x>\nIn-Reply-To: <1@x> <2@x>', ['3@x'], ['3@x']],
    ['Message-ID: <3@x>\nReferences: <3@x> <1@x> <1@x>', ['3@x'], ['1@x', '3@x']],
    [`Message-ID: <\x01@x>\nReferences: <1@x> <${'2'.repeat(1000)}@x>`, [], ['1@x']],
  ])('stays in the thread of %j', async (fields, inReplyTo, references) => {
    expect(await answer(fields)).toMatchObject({ inReplyTo, references });
  });

  it('can be composed and written, whatever the sender wrote', async () => {
    const marks = [
      ...'<>@"\\(),:;[]. \t\0\x01\x7f\x85\u2028ü',
      'a@x',
      '=?utf-8?q?=0D=0A=00?=',
      '\r',
      ' '.repeat(1000),
    ];
    const value = fc.string({
      unit: fc.constantFrom(...marks, 'a', 'a'.repeat(970), '<a@x>'),
      maxLength: 12,
    });
    const names = ['From', 'To', 'Subject', 'Message-ID', 'References'];
    const property = fc.asyncProperty(fc.array(value, { minLength: 5, maxLength: 5 }), async (values) => {
      const mail = await answer(names.map((name, index) => `${name}: ${values[index]}`).join('\r\n'), true);
      expect(mail.text).toBe('Thanks');
      for (const { address } of [...mail.to, ...mail.cc]) expect(address).toContain('@');
    });
    await fc.assert(property, { seed: 5, numRuns: 300 });
  });

  it.each([
    [undefined, 'invalid-argument'],
    [{}, 'invalid-argument'],
    [{ from: FROM, all: 'yes' }, 'invalid-argument'],
    [{ from: 'Ann Lee' }, 'invalid-header'],
  ])("refuses the caller's options %j", async (options, code) => {
    const mail = await parseMail('From: a@x\r\n\r\n');
    expect(() => reply(mail, options as any)).toThrow(expect.objectContaining({ code }));
  });
});
