import { describe, expect, it } from 'vitest';
import { multipart, parseSync, part } from '../../../../src/index.js';
import { bodyOf, expectError, messageOf, utf8, viaMessage } from '../../writing.js';

const withHeader = (name, value) => part('', { headers: { [name]: value } });
const linesOf = async (name, value) =>
  new RegExp(`^${name}:.*(?:\r\n .*)*`, 'm').exec(await messageOf(withHeader(name, value)))[0].split('\r\n');
const unfolded = async (name, value) => (await linesOf(name, value)).join('').slice(name.length + 2);
const longest = (lines) => Math.max(...lines.map((line) => line.length));

describe('folding', () => {
  it('fills a line to 78, and breaks before a blank', async () => {
    const start = `${'x'.repeat(60)} ${'y'.repeat(8)}`;
    expect(await linesOf('Subject', `${start} z`)).toEqual([`Subject: ${start}`, ' z']);
  });

  it('keeps runs of blanks, and makes no line of blanks alone', async () => {
    const text = `a${' '.repeat(200)}b \t c`;
    expect((await linesOf('Subject', text)).filter((line) => line.trim() === '')).toEqual([]);
    expect(await unfolded('Subject', text)).toBe(text);
  });

  it('does not happen in an HTTP body', async () => {
    const text = 'word '.repeat(50).trim();
    expect(await bodyOf(multipart('mixed', [withHeader('X-Long', text)]))).toContain(`X-Long: ${text}\r\n`);
  });

  it('encodes a word that no line of 998 could hold', async () => {
    const text = 'x'.repeat(2000);
    expect(longest(await linesOf('Subject', text))).toBeLessThanOrEqual(76);
    expect((await viaMessage(withHeader('Subject', text))).headers.getDecoded('subject')).toBe(text);
  });

  it('refuses an id that no line of 998 could hold', () =>
    expectError(() => linesOf('Message-ID', `<${'x'.repeat(999)}@a>`), 'invalid-header', /998/));

  it('cuts a very long parameter into sections', async () => {
    const entity = multipart('mixed', [part('')], { parameters: { note: 'a"b'.repeat(500) } });
    expect(longest((await messageOf(entity)).split('\r\n'))).toBeLessThanOrEqual(78);
    expect((await viaMessage(entity)).parameters.get('note')).toBe('a"b'.repeat(500));
  });
});

describe('encoded words', () => {
  it('hold whole characters, on lines of at most 76', async () => {
    const text = 'a中😀'.repeat(50);
    const lines = await linesOf('Subject', text);
    const decoder = new TextDecoder('utf-8', { fatal: true });
    const words = lines.map((line) =>
      decoder.decode(Buffer.from(/ =\?utf-8\?B\?(.*)\?=$/.exec(line)[1], 'base64')),
    );
    expect(words.join('')).toBe(text);
    expect(longest(lines)).toBeLessThanOrEqual(76);
  });

  it('are Q for text that is mostly letters', async () => {
    expect(await unfolded('Subject', 'Viele Grüße aus Berlin_?')).toBe(
      '=?utf-8?Q?Viele_Gr=C3=BC=C3=9Fe_aus_Berlin=5F=3F?=',
    );
  });

  it('escape text that looks like one, which libmime leaves as it is', async () => {
    const text = 'see =?utf-8?B?5Lit?= here';
    expect((await viaMessage(withHeader('Subject', text))).headers.getDecoded('subject')).toBe(text);
  });

  it('do not enter a field with a syntax of its own', async () => {
    expect(await unfolded('List-Help', '<http://a.example/?q=?é>')).toBe(utf8('<http://a.example/?q=?é>'));
  });

  it.each(['a\r\nBcc: b', 'a\nb', 'a\rb', 'a\0b'])(
    'are no way in for %j, which libmime lets through',
    async (text) => {
      await expectError(() => withHeader('Subject', text), 'invalid-header');
      await expectError(() => part('').headers.set('Subject', `é${text}`), 'invalid-header');
    },
  );
});

describe('addresses keep their syntax', () => {
  it.each([
    ['"Doe, Jo" <jo@a.example>, b@a.example', '"Doe, Jo" <jo@a.example>, b@a.example'],
    ['中文 <a@a.example>', '=?utf-8?B?5Lit5paH?= <a@a.example>'],
    ['"中, 文" <a@a.example>, b@a.example', '=?utf-8?B?5LitLCDmloc=?= <a@a.example>, b@a.example'],
    ['中文: a@a.example;', '=?utf-8?B?5Lit5paH?= : a@a.example;'],
    ['a@a.example (中文)', 'a@a.example (=?utf-8?B?5Lit5paH?=)'],
    ['Jo <中@a.example>', utf8('Jo <中@a.example>')],
  ])('in %s', async (list, expected) => {
    expect(await unfolded('To', list)).toBe(expected);
  });

  it('in a long list that ends in a comma, with no line of blanks after it', async () => {
    const list = `${'a'.repeat(70)}@a.example,`;
    expect(await linesOf('To', list)).toEqual([`To: ${list}`]);
  });

  it.each([', ', ','])('in a long list joined by %j', async (separator) => {
    const addresses = Array.from({ length: 100 }, (_, index) => `user${index}@a.example`);
    expect(longest(await linesOf('To', addresses.join(separator)))).toBeLessThanOrEqual(78);
    expect(await unfolded('To', addresses.join(separator))).toBe(addresses.join(', '));
  });
});

it('forwards a very long To with no address in it as the text that it is', async () => {
  const junk = 'ä:'.repeat(40_000);
  const { children } = parseSync(await messageOf(multipart('mixed', [parseSync(`To: ${junk}\r\n\r\nx`)])));
  expect(children[0]?.headers.getDecoded('to')).toBe(junk);
});
