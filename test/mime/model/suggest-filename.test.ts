import { describe, expect, it } from 'vitest';
import { parseSync, suggestFilename } from '../../../src/index.js';

describe('suggestFilename', () => {
  it.each([
    ['Content-Type: image/png; name="../scan"', 'scan'],
    ['Content-Type: image/png; name=".."', 'part.png'],
    ['Content-Type: image/jpeg', 'part.jpeg'],
    ['Content-Type: message/rfc822', 'part.eml'],
    ['Content-Type: text/calendar', 'part.ics'],
    ['Content-Type: text/x-unheard-of', 'part.txt'],
    ['Content-Type: application/x-unheard-of', 'part.bin'],
    ['Content-Disposition: form-data; name="../con"', '_con.txt'],
    [`Content-Disposition: form-data; name="${'a'.repeat(300)}"`, `${'a'.repeat(251)}.txt`],
  ])('names %j', (field, name) => {
    expect(suggestFilename(parseSync(`${field}\r\n\r\nA: b`))).toBe(name);
  });

  it('refuses what is no part', () => {
    expect(() => suggestFilename('a.png' as any)).toThrow(
      expect.objectContaining({ code: 'invalid-argument' }),
    );
  });
});
