import { describe, expect, it } from 'vitest';
import { parseMail, readReport } from '../../src/mail/index.js';
import { container, leaf } from './messages.js';

const RETURNED = 'Message-ID: <m@x>\r\nSubject: =?utf-8?q?Gr=C3=BC=C3=9Fe?=\r\n';
const MTA = 'Reporting-MTA: dns; mx.test';
const ANN = 'Final-Recipient: rfc822; ann@x.test\nAction: failed\nStatus: 5.1.1';
const BO = 'Final-Recipient: rfc822; bo@x.test\nAction: delayed\nStatus: 4.4.7';
const BOTH = [
  { address: 'ann@x.test', action: 'failed', status: '5.1.1' },
  { address: 'bo@x.test', action: 'delayed', status: '4.4.7' },
];

const status = (fields: string, ...own: string[]) => leaf('message/delivery-status', fields, ...own);
const report = (...parts: string[]) =>
  container('report; report-type=delivery-status', leaf('text/plain', 'Sorry.'), ...parts);
const read = async (message: string) => readReport(await parseMail(`Subject: outer\r\n${message}`));
const recipientOf = async (fields: string) =>
  (await read(report(status(`${MTA}\n\n${fields}\n`))))?.recipients[0];

describe('a delivery report', () => {
  const usual = `${MTA}\n\n${ANN}\n\n${BO}\n`;

  it.each([
    ['as RFC 3464 has it', report(status(usual.replaceAll('\n', '\r\n')))],
    ['with LF line ends', report(status(usual)).replaceAll('\r\n', '\n')],
    ['with no blank lines', report(status(`${MTA}\n${ANN}\n${BO}`))],
    ['with blank lines everywhere', report(status(`\n\n${usual}`.replaceAll('\n', '\n \n')))],
    [
      'with the recipient last in each block',
      report(status([MTA, ANN, BO].map((block) => block.split('\n').reverse().join('\n')).join('\n'))),
    ],
    [
      'with the outcome indented under its recipient',
      report(status(usual.replace(/^(?=Action|Status)/gm, '  '))),
    ],
    ['with every line indented', report(status(usual.replace(/^/gm, '  ')))],
    ['with no blank line after the type', report(`Content-Type: message/delivery-status\n${usual}`)],
    ['in base64', report(status(btoa(usual), 'Content-Transfer-Encoding: base64'))],
    [
      'in base64 from its second block on',
      report(status(`${MTA}\nContent-Transfer-Encoding: base64\n\n${btoa(`${ANN}\n\n${BO}`)}`)),
    ],
    ['of the global type', report(leaf('message/global-delivery-status', usual))],
    ['in several parts', report(status('Sorry again.'), status(`${MTA}\n\n${ANN}`), status(BO))],
    ['inside another multipart', container('mixed', report(status(usual)), leaf('text/plain', 'Footer'))],
    ['in a multipart/mixed', container('mixed', leaf('text/plain', 'Sorry.'), status(usual))],
    ['typed as plain text', report(leaf('text/plain', usual))],
    ['whose boundary is wrong', report(status(usual)).replace('boundary="', 'boundary="x')],
    [
      'that runs into the returned message',
      report(status(`${usual}\nReceived: by x\nStatus: RO\nAction: none`)),
    ],
  ])('is read %s', async (_rule, message) => {
    const found = await read(message);
    expect(found).toMatchObject({ type: 'delivery-status', recipients: BOTH });
    expect(found?.fields.get('reporting-mta')).toBe('dns; mx.test');
  });

  it('gives each further field to the block that it stands in', async () => {
    const found = await read(
      report(status(`${MTA}\nX-Queue: 1\n\nX-Name: Ann\n${ANN}\n\nX-Name: Bo\n${BO}`)),
    );
    expect([...found!.fields].map(([name]) => name)).toEqual(['Reporting-MTA', 'X-Queue']);
    expect(found?.recipients.map(({ fields }) => fields.get('x-name'))).toEqual(['Ann', 'Bo']);
  });

  it.each([
    [
      'the last one trails too',
      `${ANN}\nOriginal-Recipient: a@y\n${BO}\nOriginal-Recipient: b@y`,
      ['a@y', 'b@y'],
    ],
    ['it repeats the address', `${ANN}\nOriginal-Recipient: Ann@x.test\n${BO}`, ['Ann@x.test', undefined]],
    ['a blank line follows', `${ANN}\nOriginal-Recipient: a@y\n\n${BO}`, ['a@y', undefined]],
  ])('leaves a trailing Original-Recipient with its recipient if %s', async (_rule, fields, originals) => {
    const found = await read(report(status(fields)));
    expect(found?.recipients.map(({ fields }) => fields.get('original-recipient'))).toEqual(originals);
  });

  it('gives Original-Recipient to the recipient that follows it, where no blank line tells', async () => {
    const found = await read(report(status(`${ANN}\nOriginal-Recipient: rfc822; b@y\n${BO}`)));
    expect(found?.recipients.map(({ fields }) => fields.get('original-recipient'))).toEqual([
      undefined,
      'rfc822; b@y',
    ]);
  });

  it.each([
    ['Final-Recipient:RFC822;<Ann@x.test>', 'Ann@x.test'],
    ['Final-Recipient: ann@x.test (Ann)', 'ann@x.test'],
    ['Final-Recipient: rfc822;\n Ann <ann@x.test>', 'ann@x.test'],
    ['Final-Recipient: rfc822; rfc822;ann@x.test', 'ann@x.test'],
    ['Final-Recipient: rfc822; <@relay.test:ann@x.test>', 'ann@x.test'],
    ['Final-Recipient: rfc822; "a (b); <c>"@x.test', '"a (b); <c>"@x.test'],
    ['Final-Recipient: utf-8; j\\x{F6}rg@x.test', 'jörg@x.test'],
    ['Final-Recipient: utf-8; 李@x.test', '李@x.test'],
    ['Original-Recipient: <ann@x.test>', 'ann@x.test'],
    ['Original-Recipient: rfc822; alias@x.test\nFinal-Recipient: rfc822; ann@x.test', 'ann@x.test'],
  ])('finds the address in %j', async (field, address) => {
    expect(await recipientOf(field)).toMatchObject({ address });
  });

  it.each([
    [
      'Action: Failed (bad mailbox)\nStatus: 5.1.10 (host 10.0.0.1 said no)',
      { action: 'failed', status: '5.1.10' },
    ],
    ['Status: 550 5.7.1', { status: '5.7.1' }],
    ['Status: unknown\nDiagnostic-Code: SMTP; ', {}],
    ['Diagnostic-Code: smtp; 550 No such\n    user: ann', { diagnostic: '550 No such user: ann' }],
    [
      'Diagnostic-Code: smtp;550-Not here\n550 see:\nhttps://x.test\nStatus: 5.1.1',
      { diagnostic: '550-Not here 550 see: https://x.test', status: '5.1.1' },
    ],
    ['Diagnostic-Code: smtp; Timeout; try later', { diagnostic: 'Timeout; try later' }],
    ['Diagnostic-Code: smtp; SMTP; 550 No', { diagnostic: '550 No' }],
    ['Diagnostic-Code: It is blocked; sorry', { diagnostic: 'It is blocked; sorry' }],
  ])('reads %j', async (fields, expected) => {
    expect(await recipientOf(`Final-Recipient: a@x\n${fields}`)).toEqual({
      address: 'a@x',
      fields: expect.anything(),
      ...expected,
    });
  });

  it.each([
    leaf('message/rfc822', `${RETURNED}\r\nBody`),
    leaf('message/rfc822', `\r\n${RETURNED}\r\nBody`),
    `Content-Type: message/rfc822\r\n${RETURNED}\r\nBody`,
    leaf('text/rfc822-headers', `From ann@x.test Mon Mar  3 09:00:00 2003\r\n${RETURNED}`),
    leaf('message/global-headers', btoa(RETURNED), 'Content-Transfer-Encoding: base64'),
    leaf('text/plain', RETURNED),
  ])('finds the returned headers in %j', async (returned) => {
    const original = (await read(report(status(usual), returned)))?.original;
    expect([original?.get('message-id'), original?.getDecoded('subject')]).toEqual(['<m@x>', 'Grüße']);
  });

  it('takes no footer for the returned message', async () => {
    expect((await read(report(status(usual), leaf('text/plain', 'Scanned: yes'))))?.original).toBeUndefined();
  });

  it('counts its fields against maxMemoryBytes', async () => {
    const mail = await parseMail(report(status('a:\n'.repeat(10_000))), {
      limits: { maxMemoryBytes: 1_000_000 },
    });
    await expect(readReport(mail)).rejects.toMatchObject({ code: 'limit-exceeded' });
  });
});

describe('a status outside a multipart/report', () => {
  const mixed = container(
    'mixed',
    leaf('text/plain', 'Why?'),
    status(ANN, 'Content-Disposition: attachment'),
  );

  it.each([
    'Return-Path: <ann@x.test>\nFrom: ann@x.test\nSubject: Undeliverable?',
    'From: ann@x.test\nSubject: Fwd: Returned mail',
    'From: admin@x.test\nSubject: WG: Unzustellbar',
    'From: Ann <ann@x.test>\nAuto-Submitted: no\nSubject: Help',
  ])('is no report under %j', async (fields) => {
    expect(await readReport(await parseMail(`${fields}\n${mixed}`))).toBeUndefined();
    expect(await readReport(await parseMail(`${fields}\n${report(status(ANN))}`))).toBeDefined();
  });

  it.each([
    'Return-Path: <>\nFrom: Ann <ann@x.test>\nSubject: Fwd: Offer',
    'Return-Path: <MAILER-DAEMON@x.test>\nFrom: Ann <ann@x.test>',
    'From: Ann <ann@x.test>\nAuto-Submitted: auto-replied',
    'Return-Path: <post_master@x.test>\nFrom: post_master@x.test\nSubject: Re: Offer',
    'From: Mail Delivery System <mx@x.test>',
    'Return-Path: <admin@x.test>\nFrom: admin@x.test',
    'From: Acme <acme@x.test>\nSubject: Returned mail',
    'From: mx1@x.test',
    'From: <>',
  ])('is a report under %j', async (fields) => {
    expect((await readReport(await parseMail(`${fields}\n${mixed}`)))?.recipients).toMatchObject([BOTH[0]]);
  });

  it('is a report under a name alone, unless it is attached as a file', async () => {
    const mail = await parseMail(`From: Zustelldienst <mx@x.test>\n${container('mixed', status(ANN))}`);
    expect(await readReport(mail)).toBeDefined();
  });

  it("is a read receipt even from its reader's address, unless that passes it on", async () => {
    const receipt = container(
      'mixed',
      leaf('message/disposition-notification', 'Final-Recipient: ann@x.test'),
    );
    const typeUnder = async (subject: string) =>
      (await readReport(await parseMail(`From: Ann <ann@x.test>\nSubject: ${subject}\n${receipt}`)))?.type;
    expect([await typeUnder('Read: Offer'), await typeUnder('FW: Read: Offer')]).toEqual([
      'disposition-notification',
      undefined,
    ]);
  });
});

describe('other reports', () => {
  it.each(['Error', 'Failure'])("keeps every word of a receipt's %s", async (name) => {
    const fields = `Final-Recipient: ann@x.test\n${name}: Timeout; try later`;
    const found = await read(container('report', leaf('message/disposition-notification', fields)));
    expect(found?.recipients[0].diagnostic).toBe('Timeout; try later');
  });

  it('reads a read receipt', async () => {
    const fields =
      'Final-Recipient: rfc822;ann@x.test\nOriginal-Message-ID: <m@x>\nDisposition: manual-action/MDN-sent-manually; Displayed';
    const found = await read(
      container('report', leaf('text/plain', 'T'), leaf('message/disposition-notification', fields)),
    );
    expect(found).toMatchObject({
      type: 'disposition-notification',
      recipients: [{ address: 'ann@x.test', action: 'displayed' }],
    });
    expect(found?.fields.get('original-message-id')).toBe('<m@x>');
  });

  it('reads an abuse report', async () => {
    const fields = 'Feedback-Type: abuse\nOriginal-Rcpt-To: <ann@x.test>\nOriginal-Rcpt-To: bo@x.test';
    const found = await read(
      container('report', leaf('message/feedback-report', fields), leaf('text/rfc822', RETURNED)),
    );
    expect(found).toMatchObject({
      type: 'feedback-report',
      recipients: [{ address: 'ann@x.test' }, { address: 'bo@x.test' }],
    });
    expect([found?.fields.get('feedback-type'), found?.original?.get('message-id')]).toEqual([
      'abuse',
      '<m@x>',
    ]);
  });

  it.each([
    ['text that quotes a report', leaf('text/plain', ANN)],
    [
      'a forwarded report',
      container('mixed', leaf('message/rfc822', `Subject: s\r\n${report(status(ANN))}`)),
    ],
    [
      'a report of another kind',
      container('report; report-type=tlsrpt', leaf('application/tlsrpt+json', '{}')),
    ],
  ])('gives undefined for %s', async (_rule, message) => {
    expect(await read(message)).toBeUndefined();
  });

  it('refuses what is no mail', async () => {
    await expect(readReport('text' as any)).rejects.toMatchObject({ code: 'invalid-argument' });
  });
});

describe("a recipient's type", () => {
  it.each(['; ann@x.test', 'rfc822 ann@x.test', 'x.400; ann@x.test'])('is left out of %j', async (value) => {
    expect((await recipientOf(`Final-Recipient: ${value}`))?.address).toBe('ann@x.test');
  });
});
