import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { embed, type Entity, part, serializeMessage } from '../../src/index.js';
import { composeMail, envelope, type MailDraft, parseMail } from '../../src/mail/index.js';
import { container, leaf } from './messages.js';

const write = async (draft: MailDraft) =>
  Buffer.from(await serializeMessage(composeMail(draft)).bytes()).toString();
const readBack = async (draft: MailDraft) => parseMail(await write(draft), { strict: true });
const shape = ({ mediaType, children }: Entity): string =>
  mediaType.split('/')[1] + (children.length > 0 ? `(${children.map(shape).join(' ')})` : '');

const inline = [part(new Uint8Array([1]), { contentType: 'image/png', contentId: 'logo@x' })];
const alternatives = [part('BEGIN:VCALENDAR', { contentType: 'text/calendar; method=REQUEST' })];
const attachments = [new File(['%PDF'], 'Größe.pdf', { type: 'application/pdf' })];

describe('the tree', () => {
  it.each([
    ['plain', {}],
    ['plain', { text: 'T', attachments: [], inline: [] }],
    ['html', { html: 'H' }],
    ['alternative(plain html)', { text: 'T', html: 'H' }],
    ['related(html png)', { html: 'H', inline }],
    ['mixed(plain png)', { text: 'T', inline }],
    ['plain', { text: 'T', html: ' \n' }],
    ['mixed(plain png)', { text: 'T', html: '', inline }],
    ['alternative(plain html calendar)', { text: 'T', html: 'H', alternatives }],
    [
      'alternative(plain x-amp-html html calendar)',
      {
        text: 'T',
        html: 'H',
        alternatives: [...alternatives, part('A', { contentType: 'text/x-amp-html' })],
      },
    ],
    ['alternative(calendar)', { alternatives }],
    ['mixed(pdf)', { attachments }],
    ['mixed(alternative(plain related(html png)) pdf)', { text: 'T', html: 'H', inline, attachments }],
  ])('is no more than %s', async (expected, draft) => {
    expect(shape((await readBack(draft)).root)).toBe(expected);
  });

  it("marks a nameless text as an attachment, and leaves the caller's part alone", async () => {
    const note = part('note', { headers: { 'X-Kind': 'memo' } });
    const mail = await readBack({ text: 'T', attachments: [note] });
    expect([mail.text, await mail.attachments[0].text(), note.disposition]).toEqual(['T', 'note', undefined]);
    expect(mail.attachments[0].headers.get('x-kind')).toBe('memo');
  });

  it('attaches a message, wrapped or not', async () => {
    const other = composeMail({ from: 'a@x.test', subject: 'inner', text: 'I', html: 'J' });
    const mail = await readBack({ text: 'T', attachments: [embed(other), other] });
    expect(shape(mail.root)).toBe(
      'mixed(plain rfc822(alternative(plain html)) rfc822(alternative(plain html)))',
    );
  });

  it('takes a parsed mail as its draft', async () => {
    const page = container(
      'related',
      leaf('text/html', '<img src=cid:p>'),
      leaf('image/png', 'PNG', 'Content-ID: <p>'),
    );
    const file = leaf('application/pdf; name=a.pdf', 'é\0');
    const mail = await readBack(await parseMail(`From: A <a@x.test>\r\n${container('mixed', page, file)}`));
    expect(mail).toMatchObject({
      from: [{ name: 'A' }],
      html: '<img src=cid:p>',
      inline: [{ contentId: 'p' }],
    });
    expect(mail.attachments).toMatchObject([{ filename: 'a.pdf', transferEncoding: 'base64' }]);
    expect(await mail.attachments[0].text()).toBe('é\0');
  });

  it('forwards a mail that is one file without its envelope', async () => {
    const { attachments } = await parseMail(`Bcc: hidden@x.test\r\n${leaf('application/pdf', 'PDF')}`);
    expect(await write({ attachments })).not.toContain('hidden');
  });
});

describe('the headers', () => {
  it('writes each field in the syntax of RFC 5322', async () => {
    const message = await write({
      from: { name: 'Lee, Ann', address: 'a@x.test' },
      to: [
        'B <b@x.test>, c@x.test',
        { address: 'd@x.test', group: 'Team' },
        { address: 'e@x.test', group: 'Team' },
      ],
      cc: 'f@x.test',
      replyTo: 'g@x.test',
      subject: 'Hello',
      date: new Date('2025-03-04T09:05:07Z'),
      messageId: 'm@x',
      inReplyTo: '<p@x>',
      references: ['<n@x> <o@x>', 'p@x'],
      headers: { 'X-Tag': ['1', '2'], subject: 'overruled' },
    });
    expect(message.split('\r\n')).toEqual(
      expect.arrayContaining([
        'From: "Lee, Ann" <a@x.test>',
        'To: B <b@x.test>, c@x.test, Team: d@x.test, e@x.test;',
        'Cc: f@x.test',
        'Reply-To: g@x.test',
        'Subject: Hello',
        'Date: Tue, 04 Mar 2025 09:05:07 +0000',
        'Message-ID: <m@x>',
        'In-Reply-To: <p@x>',
        'References: <n@x> <o@x> <p@x>',
        'X-Tag: 1',
        'X-Tag: 2',
        'MIME-Version: 1.0',
      ]),
    );
    expect(message).not.toContain('overruled');
  });

  it("adds the present date and a fresh id at the sender's domain", async () => {
    const before = Date.now() - 1000;
    const [first, second] = [await readBack({ from: 'a@x.test' }), await readBack({ from: 'a@x.test' })];
    expect(first.date?.getTime()).toBeGreaterThanOrEqual(before);
    expect(first.messageId).toMatch(/^[\w.]+@x\.test$/);
    expect(first.messageId).not.toBe(second.messageId);
  });

  it('keeps a Date and a Message-ID that come in headers', async () => {
    const mail = await readBack({ headers: { date: '1 Jan 2001 00:00 +0000', 'message-id': '<m@x>' } });
    expect([mail.date, mail.messageId]).toEqual([new Date('2001-01-01Z'), 'm@x']);
  });

  it('names a sender for several authors', () => {
    expect(composeMail({ from: 'a@x.test, b@x.test' }).headers.get('sender')).toBe('a@x.test');
  });

  it('keeps Bcc out, however it is given', async () => {
    expect(await write({ bcc: 'hidden@x.test', headers: { BCC: 'hidden@y.test' } })).not.toMatch(
      /hidden|bcc:/i,
    );
  });

  it('writes Bcc when asked to', async () => {
    expect(await write({ bcc: 'B <b@x.test>', keepBcc: true })).toContain('Bcc: B <b@x.test>\r\n');
  });

  it.each([
    ['undisclosed-recipients:;', 'undisclosed-recipients:;'],
    [['a@x.test, Team: ;', 'Team: b@x.test;'], 'a@x.test, Team:;, Team: b@x.test;'],
    [{ group: 'No, one', address: '' }, '"No, one":;'],
    ['Ann <ann@Bücher.example>', 'Ann <ann@xn--bcher-kva.example>'],
    [{ address: 'a@例子。test' }, 'a@xn--fsqu00a.test'],
  ])('writes the recipient %j', async (to, expected) => {
    expect((await write({ to })).split('\r\n')).toContain(`To: ${expected}`);
  });

  it('carries any name and subject in ASCII', async () => {
    const unit = fc.constantFrom(...'aZ "\\(),:;<>@.[ü李😀', '=?utf-8?q?a?=');
    const text = fc.string({ unit, maxLength: 60, size: 'max' }).map((value) => `${value.trim()}x`);
    const property = fc.asyncProperty(text, text, text, async (name, group, subject) => {
      const to = [
        { name, address: 'a@x.test', group },
        { name, address: 'b@x.test' },
      ];
      const message = await write({ to, subject });
      expect(message).toMatch(/^[ -~\r\n]*$/);
      expect(await parseMail(message)).toMatchObject({ to, subject });
    });
    await fc.assert(property, { seed: 5, numRuns: 300 });
  });

  it.each([
    ['invalid-header', { subject: 'a\r\nBcc: b@x.test' }],
    ['invalid-header', { to: 'a@x.test\r\nBcc: b@x.test' }],
    ['invalid-header', { to: { name: 'a\nb', address: 'a@x.test' } }],
    ['invalid-header', { to: { address: 'a@x.test>, <b@x.test' } }],
    ['invalid-header', { to: 'a@ü.test/x' }],
    ['invalid-argument', { keepBcc: 'no' }],
    ['invalid-header', { bcc: 'Ann Lee' }],
    ['invalid-header', { messageId: 'a b' }],
    ['invalid-header', { references: [1] }],
    ['invalid-argument', { to: [null] }],
    ['invalid-argument', { date: new Date(NaN) }],
    ['invalid-argument', { text: 1 }],
    ['invalid-argument', { attachments: [{ filename: 'a', content: 'b' }] }],
    ['invalid-argument', undefined],
  ])('throws %s for %j', (code, draft: any) => {
    expect(() => composeMail(draft)).toThrow(expect.objectContaining({ name: 'MimeError', code }));
  });
});

describe('envelope', () => {
  it.each([
    ['nobody', {}, undefined, []],
    [
      'each recipient once',
      { from: 'A <a@x.test>, z@x.test', to: 'b@x.test', cc: ['b@X.test', 'B@x.test'], bcc: 'c@x.test' },
      'a@x.test',
      ['b@x.test', 'B@x.test', 'c@x.test'],
    ],
    ['the members of groups', { to: 'None:;, Team: b@x.test;' }, undefined, ['b@x.test']],
    [
      'domains as A-labels',
      { from: 'a@bücher.example', to: 'b@bücher.example' },
      'a@xn--bcher-kva.example',
      ['b@xn--bcher-kva.example'],
    ],
    [
      'those in headers, where no property wins',
      { to: 'b@x.test', headers: { To: 'z@x.test', Cc: 'c@x.test' } },
      undefined,
      ['b@x.test', 'c@x.test'],
    ],
  ])('names %s', (_rule, draft, from, to) => {
    expect(envelope(draft)).toEqual({ from, to });
  });

  it('refuses an address that could add an SMTP command', () => {
    expect(() => envelope({ bcc: { address: 'a@x.test>\r\nDATA' } })).toThrow(
      expect.objectContaining({ code: 'invalid-header' }),
    );
  });
});

describe('a recipient with several words in its brackets', () => {
  it.each(['Ann <ann lee@x.test>', '<a@x.test, b@x.test>'])('is refused, not guessed at: %s', (to) => {
    const refusal = expect.objectContaining({ code: 'invalid-header' });
    expect(() => composeMail({ to })).toThrow(refusal);
    expect(() => envelope({ to })).toThrow(refusal);
  });
});
