import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import * as web from '../../src/platform/web.js';

const seeded = { seed: 1, numRuns: 200 };

describe('the web platform', () => {
  it('finds what Buffer finds', () => {
    const few = (minLength: number, maxLength: number) => fc.uint8Array({ max: 1, minLength, maxLength });
    const agrees = (bytes: Uint8Array, needle: Uint8Array, from: number) =>
      web.indexOfBytes(bytes, needle, from) === Buffer.from(bytes).indexOf(needle, from);
    fc.assert(fc.property(few(0, 40), few(1, 4), fc.nat(12), agrees), seeded);
  });

  it('codes base64 as Buffer does, past the size of one call', () => {
    const bytes = Uint8Array.from({ length: 30_002 }, (_, at) => at * 7);
    const base64 = Buffer.from(bytes.subarray(1, -1)).toString('base64');
    expect(web.encodeBase64(bytes, 1, bytes.length - 1)).toBe(base64);

    const target = new Uint8Array(30_001);
    expect(web.writeBase64(base64.replace(/.{76}/g, '$&\r\n'), target, 1)).toBe(30_000);
    expect(target).toEqual(bytes.subarray(0, -1));
  });

  it.each([
    ['windows_1251', 'windows-1251'],
    ['cp-1250', 'windows-1250'],
    ['ansi-x3.4-1968', 'windows-1252'],
    ['iso_8859_2', 'iso-8859-2'],
    ['latin-2', 'iso-8859-2'],
    ['cp932', 'shift_jis'],
    ['gb-2312', 'gbk'],
    ['ks-c-5601-1987', 'euc-kr'],
    ['big-5', 'big5'],
    ['euc_jp', 'euc-jp'],
    ['koi8r', 'koi8-r'],
    ['iso2022jp', 'iso-2022-jp'],
    ['utf16be', 'utf-16be'],
    ['unicode-1-1-utf-7', 'utf-7'],
    ['base64', undefined],
    ['---', undefined],
  ])('takes the label %s for %s', (label, charset) => {
    expect(web.findCharset(label)).toBe(charset);
  });

  it('maps an extension to its type, and a type to its usual extension', () => {
    expect(['jpeg', 'constructor'].map(web.mediaTypeOfExtension)).toEqual(['image/jpeg', undefined]);
    expect(['image/jpeg', 'image/x-unknown'].map(web.extensionOfMediaType)).toEqual(['jpg', undefined]);
  });
});
