import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parse, parseForm, part } from '../../src/index.js';
import { DelimiterSearch } from '../../src/mime/read/delimiter-search.js';
import { runsOf } from '../../src/mime/read/needle-runs.js';
import { rulesOut } from '../../src/mime/read/needle-sampler.js';
import { QuickHeads } from '../../src/mime/read/quick-heads.js';
import { usualFormHead } from '../../src/mime/write/form-head.js';
import { writeFields } from '../../src/mime/write/head-writer.js';
import { topPlace, withinMultipart } from '../../src/mime/write/place.js';
import { NO_NEEDS } from '../../src/mime/write/plan.js';
import { binary, bytesOf } from '../mime/write/helpers.js';
import { check, chunkings, optional, textOf, trickyText } from './check.js';

const codeOf = (error) => ({ code: error.code ?? expect.fail(error.stack) });

it('DelimiterSearch finds what indexOf finds, before and after it starts to sample', () => {
  const cases = fc.stringMatching(/^[ab-]{1,12}$|^[a-h-]{13,70}$/, { size: 'max' }).chain((boundary) => {
    const needle = `\n--${boundary}`;
    const nearMisses = [needle.slice(0, -1), needle.slice(1), `\n-x${boundary}`, needle.slice(0, 9)];
    const text = textOf([needle, ...nearMisses, ...'x-\n', 'xyz'], [2, 41], 25);
    return fc.tuple(fc.constant(needle), fc.array(text, { minLength: 1, maxLength: 3 }));
  });
  return check(
    fc.property(cases, fc.boolean(), fc.nat(7), ([needle, texts], isWarm, offset) => {
      const search = new DelimiterSearch(bytesOf(needle));
      if (isWarm) for (let count = 0; count < 4; count++) search.find(bytesOf('-x'.repeat(32_768)), 0);
      for (const text of texts) {
        const bytes = bytesOf(' '.repeat(offset) + text).subarray(offset);
        let from = 0;
        for (let match; (match = text.indexOf(needle, from)) >= 0; from = match + 1) {
          expect(search.find(bytes, from)).toBe(match);
        }
        // With no match left, it must point at one that the end cuts off, and may point at any late LF.
        const feed = text.lastIndexOf('\n');
        const isLate = feed >= from && text.length - feed < needle.length;
        const allowed = isLate ? [feed, ...(needle.startsWith(text.slice(feed)) ? [] : [-1])] : [-1];
        expect(allowed).toContain(search.find(bytes, from));
      }
    }),
  );
});

it('sampling rules a needle out exactly where indexOf finds none', () => {
  const boundaries = fc.stringMatching(/^-{0,30}[a-zA-Z0-9]{7,40}$/, { size: 'max' });
  // Lengths on both sides of where lanes begin, with the needle anywhere, at either end, or nowhere.
  const lengths = fc.oneof(fc.integer({ min: 1024, max: 1400 }), fc.integer({ min: 32_700, max: 33_200 }));
  const places = fc.oneof(fc.nat(33_200), fc.integer({ min: -200, max: 200 }), fc.constant(undefined));
  return check(
    fc.property(
      boundaries,
      lengths,
      fc.nat(100),
      fc.boolean(),
      fc.array(places, { minLength: 20 }),
      (boundary, length, from, isNasty, all) => {
        const needle = `\n--${boundary}`;
        const table = runsOf(bytesOf(needle));
        fc.pre(table !== undefined);
        const nearMisses = Array.from(needle, (_, at) => `${needle.slice(0, at)}#${needle.slice(at + 1)}`);
        const filler = ''.padEnd(
          length,
          isNasty ? nearMisses.join('') : `\0\0\0\0${' '.repeat(900)}${nearMisses[4]}`,
        );
        for (const place of all) {
          const bytes = Buffer.from(filler, 'latin1');
          if (place !== undefined) bytes.write(needle, (place + length) % length, 'latin1');
          const isAbsent = bytes.indexOf(needle, from) < 0;
          const verdict = rulesOut(bytes, from, table);
          // It may also decline for a match that starts just before `from`.
          if (!isAbsent || bytes.indexOf(needle) < 0) expect(verdict).toBe(isAbsent);
        }
      },
    ),
  );
});

it('QuickHeads reads what the general head reader reads', async () => {
  const names = fc.oneof(
    fc.stringMatching(/^[\w .;-]{0,8}$/),
    textOf([...'a "\\%=?;\xe9', '%22', '_charset_'], [600], 2),
  );
  const types = fc.constantFrom(
    'text/plain',
    'A/b',
    'a/b; c=d',
    'a',
    'message/rfc822',
    'multipart/mixed',
    'application/json',
  );
  const formHeads = fc.tuple(names, optional(names), optional(types)).map(([name, filename, type]) => {
    const file = filename === undefined ? '' : `; filename="${filename}"`;
    return `Content-Disposition: form-data; name="${name}"${file}\r\n${type ? `Content-Type: ${type}\r\n` : ''}\r\n`;
  });
  const otherHeads = textOf(
    [
      '\r\n',
      '\n',
      'A: b\r\n',
      'A: \xe9\n',
      'junk\r\n',
      'Content-Transfer-Encoding: base64\r\n',
      'Content-Type: message/rfc822\r\n\r\n',
    ],
    [],
    3,
  );
  const parts = fc.tuple(
    fc.oneof(formHeads, otherHeads),
    fc.constantFrom('', 'gbk', '\r\nx'),
    fc.constantFrom(1, 3, 60),
  );
  const subtypes = fc.constantFrom('form-data', 'mixed', 'digest');

  const describeTree = (root) =>
    Array.from(root.walk(), ({ entity }) => {
      const { kind, mediaType, parameters, disposition, name, filename, charset, transferEncoding, defects } =
        entity;
      const [fields, content] = [[...entity.headers], binary(entity.bytesSync())];
      return JSON.stringify([
        kind,
        mediaType,
        [...parameters],
        disposition,
        name,
        filename,
        charset,
        transferEncoding,
        fields,
        content,
        defects,
      ]);
    });
  const { match } = QuickHeads.prototype;
  let matches = 0;
  await check(
    fc.asyncProperty(subtypes, fc.array(parts, { maxLength: 4 }), chunkings, async (subtype, list, cut) => {
      const text = `${list.map(([head, content, count]) => `--b\r\n${head}${content}\r\n`.repeat(count)).join('')}--b--`;
      const options = { contentType: `multipart/${subtype}; boundary=b` };
      const read = async (source) => [
        await parse(source, options).then(describeTree, codeOf),
        await parseForm(source, options).then((form) => Array.from(form, describeTree), codeOf),
      ];
      try {
        QuickHeads.prototype.match = () => undefined;
        const general = await read(bytesOf(text));
        QuickHeads.prototype.match = function (...parameters) {
          const found = match.apply(this, parameters);
          if (found) matches++;
          return found;
        };
        expect(await read(bytesOf(text))).toEqual(general);
        expect(await read(cut(bytesOf(text)))).toEqual(general);
      } finally {
        QuickHeads.prototype.match = match;
      }
    }),
    60,
  );
  expect(matches).toBeGreaterThan(100);
});

it('usualFormHead writes what the general head writer writes', () => {
  const options = fc.record({
    name: trickyText,
    filename: optional(trickyText),
    contentType: fc.constantFrom(undefined, 'a/b', 'Text/X; a="b c"; d=é', 'a/b; name=n'),
    charset: fc.constantFrom(undefined, 'utf-8', 'iso-8859-1'),
    disposition: fc.constantFrom(undefined, 'form-data', 'inline'),
  });
  const contents = fc.constantFrom('text', new Uint8Array(1), new File([], 'a.png'));
  const attempt = (write) => {
    try {
      return write();
    } catch (error) {
      return codeOf(error);
    }
  };
  return check(
    fc.property(
      contents,
      options,
      fc.constantFrom(undefined, 'iso-8859-1'),
      (content, given, filenameCharset) => {
        const place = withinMultipart(topPlace({ filenameCharset }, false), 'multipart/form-data', undefined);
        const { head } = part(content, given);
        expect(attempt(() => usualFormHead(head, place))).toEqual(
          attempt(() => `${writeFields(head, NO_NEEDS, 'part', place)}\r\n`),
        );
      },
    ),
  );
});
