import { describe, expect, it } from 'vitest';
import { form, MimeHeaders, multipart, parseSync, part, serializeBody } from '../../../src/index.js';
import { composeMail } from '../../../src/mail/index.js';
import { bytesOf } from '../reading.js';
import { bodyOf, expectError, messageOf, utf8, viaMessage } from '../writing.js';

const RAW = { raw: true };
const WORD = '=?utf-8?Q?Gr=C3=BC=C3=9Fe?=';

describe('prepend', () => {
  it.each([
    ['Received: b\r\n\r\nHi', 'Received: a\r\nReceived: b\r\n\r\nHi'],
    ['From ann Mon\nSubject: s\n\nHi', 'From ann Mon\nReceived: a\nSubject: s\n\nHi'],
    [' junk\r\nSubject: s\r\n\r\nHi', 'Received: a\r\nSubject: s\r\n\r\nHi'],
  ])('puts a field above those of %j', async (input, output) => {
    const root = parseSync(input);
    root.headers.prepend('Received', 'a');
    expect([root.headers.get('received'), await messageOf(root)]).toEqual(['a', output]);
  });

  it('leaves a copy of the headers alone', () => {
    const headers = new MimeHeaders({ A: '1' });
    new MimeHeaders(headers).prepend('B', '2');
    expect(headers.lines()).toEqual(['A: 1']);
  });
});

describe('lines', () => {
  it('gives each field as it stands', () => {
    const { headers } = parseSync(bytesOf(`From ann Mon\nA:1 \n\t2\njunk\nb : ${WORD} \xe4\n\n`));
    headers.append('C', 'ü');
    headers.append('D', 'x\r\n y', RAW);
    expect(headers.lines()).toEqual(['A:1 \n\t2', `b : ${WORD} ä`, 'C: ü', 'D: x\r\n y']);
  });
});

describe('a raw value', () => {
  const VALUE = `${WORD}\r\n\t${'x'.repeat(90)} ü`;
  const withRaw = (entity, name = 'X-Note', value = VALUE) => (entity.headers.set(name, value, RAW), entity);

  it('reads as one that was received', () => {
    const { headers, filename } = withRaw(withRaw(part('a')), 'Content-Type', `text/plain;\n name="${WORD}"`);
    expect([headers.get('x-note'), filename]).toEqual([VALUE.replace('\r\n', ''), 'Grüße']);
    expect(headers.getDecoded('x-note')).toMatch(/^Grüße\tx+ ü$/);
  });

  it.each([
    ['built', () => withRaw(part('a'))],
    ['read', () => withRaw(parseSync('A: b\r\n\r\na'))],
    ['read and moved', () => multipart('mixed', [withRaw(parseSync('A: b\n\na'))])],
    ['composed', () => composeMail({ headers: withRaw(part('')).headers })],
  ])('is written as it is given, in a message that was %s', async (_way, make) => {
    expect(await messageOf(make())).toContain(utf8(`X-Note: ${VALUE}\r\n`));
  });

  it('takes the line ends of its surroundings', async () => {
    expect(await messageOf(withRaw(parseSync('A: b\n\n'), 'A', 'c\r\n d'))).toBe('A: c\n d\n\n');
    expect(await messageOf(withRaw(parseSync('A: b\r\n\r\n'), 'A', '\n c'))).toBe('A:\r\n c\r\n\r\n');
  });

  it('is one line in a form and beside a body', async () => {
    const leaf = () => withRaw(parseSync('A: b\r\n\r\na'), 'X-Note', 'a\r\n b');
    expect(await bodyOf(form({ leaf: leaf() }))).toContain('X-Note: a b\r\n');
    expect(serializeBody(leaf()).headers['x-note']).toBe('a b');
  });

  it("counts as the caller's choice", async () => {
    const encoded = withRaw(part('a'), 'Content-Transfer-Encoding', 'BASE64');
    expect(await messageOf(encoded)).toContain('BASE64\r\n\r\nYQ==');
    const named = withRaw(
      parseSync('A: b\r\n\r\na'),
      'Content-Disposition',
      `attachment; filename="${WORD}"`,
    );
    expect(serializeBody(named).headers['content-disposition']).toBe(`attachment; filename="${WORD}"`);
  });

  it('is folded where no line of mail would hold it', async () => {
    const value = 'word '.repeat(300).trim();
    const leaf = withRaw(part('a'), 'X-Note', value);
    expect(await messageOf(leaf)).not.toMatch(/.{999}/);
    expect((await viaMessage(leaf)).headers.get('x-note')).toBe(value);
    await expectError(() => messageOf(withRaw(leaf, 'X-Note', 'x'.repeat(999))), 'invalid-header');
  });

  it.each([
    ['a\0', RAW, 'invalid-header'],
    [1, RAW, 'invalid-header'],
    ['a\r\n b', { raw: false }, 'invalid-header'],
    ['a', { raw: 'yes' }, 'invalid-argument'],
    ['a', true, 'invalid-argument'],
  ])('refuses %j with the options %j', async (value: any, options: any, code) => {
    await expectError(() => new MimeHeaders().prepend('A', value, options), code);
  });
});
