import { describe, expect, it } from 'vitest';
import { decodeWords, parseSync } from '../../../src/index.js';
import { bytesOf, utf8 } from '../reading.js';

const subject = (value: string) =>
  parseSync(bytesOf(`Subject: ${value}\r\n\r\n`)).headers.getDecoded('subject');

describe('adjacent encoded words', () => {
  it.each([
    ['between a Q and a B word, which libmime corrupts', '=?utf-8?Q?=C3?= =?utf-8?B?pMOk?='],
    ['between two spellings of one charset', '=?UTF8?Q?=C3=A4=C3?= =?utf-8?Q?=A4?='],
    ['with no blank between the words', '=?utf-8?Q?=C3=A4=C3?==?utf-8?Q?=A4?='],
    ['within an escape', '=?utf-8?Q?=C3=A4=C?= =?utf-8?Q?3=?= =?utf-8?Q?A4?='],
    ['within a group of base64', '=?utf-8?B?w6?= =?utf-8?B?TDpA==?='],
  ])('join a character that is split %s', (_where, value) => {
    expect(subject(value)).toBe('ää');
  });

  it('are decoded one by one where they lack padding, which libmime corrupts', () => {
    expect(subject('=?utf-8?B?YQ?= =?utf-8?B?Yg?= =?utf-8?B?Y2Q?= =?utf-8?B?ZQ?=')).toBe('abcde');
    expect(subject('=?utf-8?B?YQ?= =?utf-8?B?Yg?=')).toBe('ab');
  });

  it.each([
    [
      'ISO-2022-JP',
      '=?iso-2022-jp?B?GyRCJCIbKEI=?= =?iso-2022-jp?B?GyRCJCQbKEo=?= =?iso-2022-jp?B?GyRCJCYbKEI=?=',
      'あいう',
    ],
    ['UTF-16', '=?utf-16?B?//5hAA==?= =?utf-16?B?//5iAA==?=', 'ab'],
    ['UTF-7', '=?utf-7?Q?+AOQ?= =?utf-7?Q?bc?=', 'äbc'],
  ])('may each start %s afresh', (_charset, value, text) => {
    expect(subject(value)).toBe(text);
  });
});

describe('an encoded word', () => {
  it('has raw 8-bit bytes in its own charset, and those beside it in UTF-8', () => {
    expect(subject(`=?koi8-r?Q?\xc4\xc1?= ${utf8('ä')}`)).toBe('да ä');
  });

  it('in an unknown charset is read as unlabelled, where libmime assumes UTF-8', () => {
    expect(subject('=?x-none?Q?=E4?= and =?x-none?Q?=C3=A4?=')).toBe('ä and ä');
  });

  it.each([
    ['blanks', '=?utf-8?Q?a b?=', 'a b'],
    ['a fold', '=?utf-8?B?w6\r\n Q=?=', 'ä'],
    ['question marks', '=?utf-8?Q?who??_what??_why???=', 'who?? what?? why??'],
    ['a question mark before an escape', '=?utf-8?Q?a?=C3=A4?=', 'a?ä'],
    ['a stray equals sign', '=?utf-8?Q?1=2?=', '1=2'],
    ['nothing', 'a=?utf-8?B??=b', 'ab'],
  ])('may hold %s', (_what, value, text) => {
    expect(subject(value)).toBe(text);
  });

  it('ends before text that looks like an escape', () => {
    expect(subject('=?utf-8?Q?a?=CD and =?utf-8?Q?b?=')).toBe('aCD and b');
  });

  it('stays as it is where it is unfinished', () => {
    expect(subject('=?utf-8?Q?a =?utf-8?Q?b?= =?utf-8?Q?c?')).toBe('=?utf-8?Q?a b =?utf-8?Q?c?');
  });
});

describe('decodeWords', () => {
  it.each([
    ['Grüße, =?iso-8859-1?Q?J=F6rg?= 😀', 'Grüße, Jörg 😀'],
    ['=?utf-8?q?=C3?=\r\n =?utf-8?b?pA==?=', 'ä'],
    [' a =? b\n', ' a =? b\n'],
  ])('reads %j', (text, decoded) => {
    expect(decodeWords(text)).toBe(decoded);
  });

  it('refuses what is no string', () => {
    expect(() => decodeWords(undefined as any)).toThrow(
      expect.objectContaining({ code: 'invalid-argument' }),
    );
  });
});
