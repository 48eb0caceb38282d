import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Conversion } from '../../../src/formats/conversion.js';
import { openRtf } from '../../../src/formats/outlook/rtf/compressed-rtf.js';
import { unwrapRtf } from '../../../src/formats/outlook/rtf/rtf.js';
import { check, textOf } from '../../properties/check.js';
import { binary, open } from '../converting.js';
import { bytesOf, compressRtf, join, tnef, u32 } from './files.js';

function decompress(bytes) {
  const file = { conversion: new Conversion({}), isDamaged: false };
  return [binary(openRtf(bytes, file)?.bytes() ?? []), file.isDamaged];
}
const unwrap = (rtf) => Buffer.from(unwrapRtf(bytesOf(`{\\rtf1 ${rtf}}`))).toString();

/** MS-OXRTFCP §3.1.1. */
const EXAMPLE = Buffer.from(
  '2d0000002b0000004c5a4675f1c5c7a703000a007263706731323542320af32068656c090020627705b06c647d0a800fa0',
  'hex',
);

it('decompresses the example of the specification', () => {
  expect(decompress(EXAMPLE)).toEqual(['{\\rtf1\\ansi\\ansicpg1252\\pard hello world}\r\n', false]);
});

it('decompresses whatever was compressed, beyond the end of the dictionary too', () => {
  check(
    fc.property(
      textOf(['a', 'bc', '\xff', 'def\0'], [40, 1500]),
      (text) => void expect(decompress(compressRtf(text))).toEqual([text, false]),
    ),
    25,
  );
});

it('takes RTF that is stored as it is', () => {
  expect(decompress(join(u32(15, 3), 'MELA', u32(0), 'rtf'))).toEqual(['rtf', false]);
});

it('believes no size that the bytes cannot have, and notes a cut', () => {
  expect(decompress(join(EXAMPLE.subarray(0, 4), u32(0xffffffff), EXAMPLE.subarray(8)))[1]).toBe(true);
  expect(decompress(EXAMPLE.subarray(0, 25))).toEqual(['{\\rtf1\\ansi\\ansicpg1', true]);
});

it.each([
  ['escapes and named characters', String.raw`\{\\\}\tab\emdash\~\par`, '{\\}\t—\u00a0\r\n'],
  ['only the tags for HTML', String.raw`{\*\mhtmltag84 <a>}{\*\htmltag84 <b>}{\*\other x}{\pict 00}`, '<b>'],
  ['nothing within htmlrtf, which ends with its group', String.raw`\htmlrtf a\htmlrtf0 b{\htmlrtf c}d`, 'bd'],
  ['Unicode without its fallback', String.raw`\u20013?\uc2\u-10179\'3f?\u-8704??!`, '中😀!'],
  [
    'text by its font, and tags by the code page',
    String.raw`\ansicpg1251{\fonttbl{\f1\fcharset161 G;}}\f1\'e1{\*\htmltag0 \'e1}\plain\'e1`,
    'αбб',
  ],
  [
    'a font that was chosen within htmlrtf',
    String.raw`{\fonttbl{\f1\fcharset204 C;}}\htmlrtf\f1\htmlrtf0\'e1`,
    'б',
  ],
  ['a second byte that is ASCII', String.raw`\ansicpg932\'83A\'95\\`, 'ア表'],
  [
    'short runs of several code pages, in their order',
    String.raw`\ansicpg932\'82\'a0\~\'e0\~{\fonttbl{\f1\fcharset204 C;}}{\f1\'e1x}\'82\'a2`,
    'あ\u00a0\ufffd\u00a0бxい',
  ],
  ['no binary data', String.raw`a\bin3 {}}b`, 'ab'],
])('gives %s', (_rule, rtf, text) => {
  expect(unwrap(rtf)).toBe(text);
});

it('recovers plain text, and keeps no RTF beside it', async () => {
  const mail = await open(
    tnef({ properties: { 0x1009: compressRtf(String.raw`{\rtf1\fromtext one\par two}`) } }),
  );
  expect(mail).toMatchObject({ text: 'one\ntwo', attachments: [] });
});

it('corrects the charset that recovered HTML declares', async () => {
  const rtf = String.raw`{\rtf1\fromhtml1{\*\htmltag0 <meta charset="windows-1252">}\'e4}`;
  expect((await open(tnef({ properties: { 0x1009: compressRtf(rtf) } }))).html).toBe(
    '<meta charset="utf-8">ä',
  );
});
