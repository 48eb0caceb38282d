import { describe, expect, it } from 'vitest';
import { readReport } from '../../../src/mail/index.js';
import { binary, codes, files, open, shape } from '../converting.js';
import { signedData } from '../files.js';
import { ansi, attribute, bytesOf, join, msg, tnef, tnefOf, u16, u32 } from './files.js';

const MAC_BINARY = Buffer.from('2a864886f714030b01', 'hex');

function macBinary(data, fork) {
  const header = Buffer.alloc(128);
  header.write('\x05a.csv', 1, 'latin1');
  header.write('TEXTttxt', 65);
  header.writeUInt32BE(data.length, 83);
  header.writeUInt32BE(fork.length, 87);
  return join(header, data.padEnd(128, '\0'), fork);
}

describe.each([
  ['.msg', msg],
  ['TNEF', tnef],
])('%s', (_format, write) => {
  describe('a report', () => {
    const failed = (row) => ({ 0x3001: 'Bo', 0x3002: 'SMTP', 0x3003: 'bo@a', ...row });
    const outcome = async (ending, row) => {
      const mail = await open(
        write({ properties: { 0x1a: `REPORT.IPM.Note.${ending}` }, recipients: [failed(row)] }),
      );
      const { address, action, status, diagnostic } = (await readReport(mail))!.recipients[0]!;
      return [address, action, status, diagnostic];
    };

    it('is a multipart/report to whoever received it, with text and the returned message', async () => {
      const mail = await open(
        write({
          properties: { 0x1a: 'REPORT.IPM.Note.NDR', 0x76: 'ann@a', 0x6820: 'dns;mx.a' },
          recipients: [failed({ 0x1001: 'No such user.' }), failed({ 0x3003: 'cy@a' })],
          attachments: [{ message: { properties: { 0x1035: 'one@a' } } }],
        }),
      );
      const report = (await readReport(mail))!;
      expect([shape(mail.root), mail.to, codes(mail.converted)]).toEqual([
        'report(plain,delivery-status,rfc822(plain))',
        [{ name: '', address: 'ann@a' }],
        [],
      ]);
      expect(mail.text).toContain('No such user.');
      expect([
        report.fields.get('reporting-mta'),
        report.recipients.map(({ address }) => address),
        report.original?.get('message-id'),
      ]).toEqual(['dns;mx.a', ['bo@a', 'cy@a'], '<one@a>']);
    });

    it.each([
      ['NDR', { 0xc1b: '<mx #5.7.26 smtp;550 refused>', 0xc05: 35 }, 'failed', '5.7.26', '550 refused'],
      ['NDR', { 0xc20: 522, 0x1001: 'Postfach überfüllt' }, 'failed', '5.2.2', 'Postfach überfüllt'],
      ['NDR', { 0xc05: 35 }, 'failed', '5.1.1', undefined],
      ['NDR', { 0xc1b: 'so long '.repeat(300).trim() }, 'failed', '5.0.0', 'so long '.repeat(300).trim()],
      ['Delayed.DR', {}, 'delayed', '4.0.0', undefined],
      ['Relayed.DR', {}, 'relayed', '2.0.0', undefined],
      ['DR', {}, 'delivered', '2.0.0', undefined],
    ])('of the class %s gives the outcome (%#)', async (ending, row, ...expected) => {
      expect(await outcome(ending, row)).toEqual(['bo@a', ...expected]);
    });

    it.each([
      ['IPNRN', 'displayed'],
      ['IPNNRN', 'deleted'],
    ])('of the class %s is a receipt from its sender', async (ending, action) => {
      const report = await readReport(
        await open(
          write({ properties: { 0x1a: `REPORT.IPM.Note.${ending}`, 0xc1f: 'bo@a', 0x1046: '<one@a>' } }),
        ),
      );
      expect(report).toMatchObject({
        type: 'disposition-notification',
        recipients: [{ address: 'bo@a', action }],
      });
      expect(report?.fields.get('original-message-id')).toBe('<one@a>');
    });

    it('stays one if it returns a signed mail', async () => {
      const mail = await open(
        write({
          properties: { 0x1a: 'REPORT.IPM.Note.SMIME.NDR' },
          recipients: [failed({})],
          attachments: [{ 0x3707: 'smime.p7m', 0x3701: signedData('Content-Type: text/html\r\n\r\nHi') }],
        }),
      );
      expect(shape(mail.root)).toBe('report(plain,delivery-status,html)');
    });

    it.each(['NDR', 'Other'])('of the class %s that gives nothing says so', async (ending) => {
      expect(
        codes((await open(write({ properties: { 0x1a: `REPORT.IPM.Note.${ending}` } }))).converted),
      ).toEqual(['not-converted']);
    });
  });

  describe('an event', () => {
    const calendarOf = async (values, id?) => {
      const named = Object.entries(values).map(([number, value]) => [0x62002, Number(number), value]);
      const item = {
        properties: { 0x1a: 'IPM.Appointment' },
        named: id ? [...named, [0x6ed8da90, 3, id]] : named,
      };
      return (await open(write(item))).attachments[0]?.textSync().replaceAll('\r\n ', '');
    };
    const idOf = (date, data) =>
      join(
        Buffer.from(`040000008200e00074c5b7101a82e008${date}`, 'hex'),
        Buffer.alloc(16),
        u32(data.length),
        data,
      );
    const START = { 0x820d: new Date('2024-03-05T09:30Z') };

    it.each([
      ['+09:00', {}],
      ['-08:00', {}],
      ['+00:00', {}],
      ['-10:00', {}],
      ['+13:00', {}],
      ['+14:00', { 0x8233: u32(-840) }],
      ['-11:00', { 0x825e: join(u16(0x102, 6, 2, 0, 1), Buffer.alloc(22), u32(660)) }],
    ])('that lasts all day in the zone %s has that day', async (offset, zone) => {
      const midnight = (day) => new Date(`2024-03-0${day}T00:00${offset}`);
      expect(await calendarOf({ 0x820d: midnight(6), 0x820e: midnight(7), 0x8215: true, ...zone })).toContain(
        'DTSTART;VALUE=DATE:20240306\r\nDTEND;VALUE=DATE:20240307\r\n',
      );
    });

    it('has the UID that another calendar gave it', async () => {
      expect(await calendarOf(START, idOf('00000000', 'vCal-Uid\x01\0\0\0one@a\0'))).toContain(
        'UID:one@a\r\nDTSTAMP',
      );
    });

    it('has the UID of its series, and says which instance it is', async () => {
      expect(
        await calendarOf({ ...START, 0x8228: new Date('2024-03-04T09:30Z') }, idOf('07e80304', 'x')),
      ).toContain(
        `UID:${idOf('00000000', 'x').toString('hex').toUpperCase()}\r\nRECURRENCE-ID:20240304T093000Z`,
      );
    });
  });

  describe('a file in MacBinary', () => {
    const attachedAs = (bytes) =>
      open(write({ attachments: [{ 0x3702: MAC_BINARY, 0x370e: 'application/applefile', 0x3701: bytes }] }));

    it('is its data fork', async () => {
      const { root, attachments } = await attachedAs(macBinary('1,2', ''));
      expect([shape(root), files(attachments)]).toEqual(['mixed(csv)', [['a.csv', '1,2']]]);
    });

    it('keeps a resource fork in AppleDouble', async () => {
      const { root } = await attachedAs(macBinary('1,2', 'fork'));
      const entries = '000000090000003200000020000000020000005200000004';
      const header = join(
        Buffer.from(`0005160700020000${'00'.repeat(16)}0002${entries}`, 'hex'),
        'TEXTttxt'.padEnd(32, '\0'),
        'fork',
      );
      expect([shape(root), files([...root.leaves()])]).toEqual([
        'mixed(appledouble(applefile,csv))',
        [
          ['._a.csv', binary(header)],
          ['a.csv', '1,2'],
        ],
      ]);
    });

    it.each([
      ['is cut off', macBinary('1,2', 'fork').subarray(0, -1), ['not-converted']],
      ['has no such header', Buffer.alloc(200, 'a'), []],
    ])('stays whole if it %s', async (_fault, bytes, defects) => {
      const { attachments, converted } = await attachedAs(bytes);
      expect([binary(attachments[0]?.bytesSync()), codes(converted)]).toEqual([binary(bytes), defects]);
    });
  });

  it('is one application/pkcs7-mime entity if it is encrypted', async () => {
    const sealed = signedData('x', { type: 3 });
    const { root, converted } = await open(
      write({ properties: { 0x1a: 'IPM.Note.SMIME' }, attachments: [{ 0x3701: sealed }] }),
    );
    expect([root.headers.get('content-type'), files([root]), codes(converted)]).toEqual([
      'application/pkcs7-mime; smime-type=enveloped-data',
      [['smime.p7m', binary(sealed)]],
      ['not-converted'],
    ]);
  });

  it('keeps the text of an ordinary mail that has a signed one attached', async () => {
    const signed = 'Content-Type: multipart/signed; boundary=s\r\n\r\n--s\r\n\r\nold\r\n--s--\r\n';
    const mail = await open(
      write({
        properties: { 0x1000: 'new' },
        attachments: [{ 0x3707: 'a', 0x370e: 'multipart/signed', 0x3701: bytesOf(signed) }],
      }),
    );
    expect([mail.text, files(mail.attachments)]).toEqual(['new', [['a', signed]]]);
  });

  it.each([
    ['the code page around it', {}, 'б'],
    ['its own code page', { 0x3ffd: 1253 }, 'α'],
    ['its own locale', { 0x3ff1: 0x408 }, 'α'],
  ])('reads an embedded message by %s', async (_rule, own, subject) => {
    const inner = { attachments: [{ message: { properties: { ...own, 0x37: ansi('\xe1') } } }] };
    const { root } = await open(write({ properties: { 0x3ffd: 1251 }, attachments: [{ message: inner }] }));
    expect([...root.leaves()][0]?.headers.getDecoded('subject')).toBe(subject);
  });
});

it('finds MacBinary by the rendering of a TNEF attachment', async () => {
  const rendering = attribute(2, 0x69002, u16(1), u32(0), u16(0, 0), u32(1));
  const { attachments } = await open(tnefOf(rendering, attribute(2, 0x6800f, macBinary('1,2', ''))));
  expect(files(attachments)).toEqual([['a.csv', '1,2']]);
});
