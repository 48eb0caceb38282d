import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { contains } from '../../../src/formats/outlook/carrier.js';
import { check, textOf } from '../../properties/check.js';
import { open, shape } from '../converting.js';
import { attached, mailWith, uuencode } from '../files.js';
import { bytesOf, tnef } from './files.js';

const NOTE = 'Do not pay.';
const winmail = (properties) => tnef({ properties: { 0x1013: bytesOf('<p>Pay'), ...properties } });
const KEYED = winmail({ 0x7f: bytesOf('<first@a>\0') });
const beside = (field, text, file) =>
  open(`${field}\r\n${mailWith(`\r\n${text}`, attached('winmail.dat', file))}`);

describe('a winmail.dat with a correlation key', () => {
  it.each(['X-MS-TNEF-Correlator: <FIRST@a>', 'Message-ID: <first@a>'])(
    'is the body of a mail with %s',
    async (field) => {
      expect(shape((await beside(field, 'Pay', KEYED)).root)).toBe('mixed(alternative(plain,html))');
    },
  );

  it.each(['X-MS-TNEF-Correlator: <second@a>', 'X-MS-TNEF-Correlator:', 'Message-ID: <second@a>'])(
    'is a forwarded message in a mail with %s',
    async (field) => {
      const { root, text, html } = await beside(field, NOTE, KEYED);
      expect([shape(root), text, html]).toEqual(['mixed(plain,rfc822(html))', NOTE, undefined]);
    },
  );

  it('is a forwarded message also where it is uuencoded', async () => {
    const { root } = await open(`Message-ID: <second@a>\n\n${NOTE}\n${uuencode('WINMAIL.DAT', KEYED)}`);
    expect(shape(root)).toBe('mixed(plain,rfc822(html))');
  });

  it('is held against the nearest mail around it', async () => {
    const inner = `Message-ID: <first@a>\r\n${mailWith('\r\nPay', attached('winmail.dat', KEYED))}`;
    const { root } = await open(`Message-ID: <second@a>\r\nContent-Type: message/rfc822\r\n\r\n${inner}`);
    expect(shape(root)).toBe('rfc822(mixed(alternative(plain,html)))');
  });

  it('has its text once, though a gateway has added to it', async () => {
    const file = winmail({ 0x7f: bytesOf('<first@a>'), 0x1000: 'Pay' });
    expect((await beside('Message-ID: <first@a>', 'External: Pay', file)).text).toBe('External: Pay');
  });
});

it('hides no note behind the HTML of a winmail.dat that has no key', async () => {
  expect((await beside('A: b', `${NOTE}\r\n> Pay`, winmail({ 0x1000: 'Pay' }))).html).toContain(NOTE);
});

describe('a winmail.dat with no key and only HTML', () => {
  it.each([NOTE, `${NOTE}\r\n> Pay`, 'Pay?'])('does not hide the note %j', async (note) => {
    const { root, html } = await beside('A: b', note, winmail());
    expect([shape(root), html]).toEqual(['mixed(plain,html)', expect.stringContaining(note.slice(0, 4))]);
  });

  it('is the alternative of a text that it shows in full', async () => {
    const file = winmail({ 0x1013: bytesOf('<style>p{}</style><p>P<b>ay</b>&nbsp;A &amp; &#66;&#x43;</p>') });
    expect(shape((await beside('A: b', 'Pay A\r\n& BC', file)).root)).toBe('mixed(alternative(plain,html))');
  });
});

it('finds one text in another just where includes does', () => {
  check(
    fc.property(
      textOf(['a', 'b', 'aab'], [12]),
      textOf(['a', 'b'], [6]),
      (text, piece) => contains(text, piece) === text.includes(piece),
    ),
  );
});

it('leaves a bounce to the mail, if its winmail.dat has only the class of one', async () => {
  const mail = await beside('A: b', 'Failed', tnef({ properties: { 0x1a: 'REPORT.IPM.Note.NDR' } }));
  expect([mail.text, mail.converted.defects]).toEqual(['Failed', []]);
});
