import { describe, expect, it } from 'vitest';
import { MimeError, parse, parseSync, streamParts } from '../../../src/index.js';
import { DEFECT_MESSAGES } from '../../../src/mime/defects.js';
import {
  body,
  bytesOf,
  chunked,
  codesOf,
  encoded,
  failure,
  field,
  FORM,
  MIXED,
  mixed,
  typed,
} from '../reading.js';

const second = (part: string) => mixed(['\r\nsound', part]);
const withField = (line: string) => second(`To: ann\r\n${line}\r\n\r\n`);

/** For each code, an input with only that defect, marked ☞ at its offset, and the path. */
const EXAMPLES: Record<string, [input: string, path: number[]]> = {
  'utf-16-input': ['☞\xff\xfeA\0:\0\n\0\n\0', []],
  'cr-line-ends': ['☞To: ann\r\rhello', []],
  'byte-order-mark': ['☞\xef\xbb\xbfTo: ann\r\n\r\n', []],
  'leading-blank-lines': ['☞\r\nTo: ann\r\n\r\n', []],
  'mbox-line': [second(typed('message/rfc822', '☞From ann Mon\r\nTo: bob\r\n\r\n')), [1, 0]],
  'more-messages': ['From ann\nTo: bob\n\none\n\n☞From bob Mon Jan  1 00:00:00 2001\nTo: ann\n\ntwo', []],
  'emlx-framing': ['☞12\nTo: ann\n\none<?xml?>', []],
  'http-start-line': ['☞HTTP/2 200\r\nServer: x\r\n\r\n', []],
  'missing-headers': ['☞only text', []],
  'invalid-header-line': [withField('☞no field\r\nCc: bob'), [1]],
  'invalid-field-name': [withField('☞Cc : bob'), [1]],
  'missing-blank-line': [second('To: ann\r\n☞hello'), [1]],
  'repeated-field': [withField('Content-ID: <a>\r\n☞Content-ID: <b>'), [1]],
  'non-utf-8-header': [withField('☞Subject: \xe4'), [1]],
  'invalid-media-type': [withField('☞Content-Type: text'), [1]],
  'invalid-parameter': [withField('☞Content-Type: a/b c=d'), [1]],
  'repeated-parameter': [withField('☞Content-Type: a/b; c=d; c=e'), [1]],
  'invalid-extended-parameter': [withField('☞Content-Type: a/b; c*1=d'), [1]],
  'invalid-encoded-word': [withField('☞Content-Type: a/b; c="=?utf-8?Q?d e?="'), [1]],
  'missing-boundary': [second(`☞${typed('multipart/mixed', body(['\r\n'], 'c'))}`), [1]],
  'boundary-with-hyphens': [second(`☞${typed('multipart/mixed; boundary=--c', body(['\r\n'], 'c'))}`), [1]],
  'boundary-in-quotes': [second(`☞${typed("multipart/mixed; boundary='c'", body(['\r\n'], 'c'))}`), [1]],
  'text-before-delimiter': [second(typed('multipart/mixed; boundary=c', `☞ ${body(['\r\n'], 'c')}`)), [1]],
  'mixed-line-ends': [typed(FORM, body([field('name=a', 'one\n☞--b\r\ntwo')])), []],
  'wrong-content-length': [
    typed('multipart/x-mixed-replace; boundary=b', body(['Content-Length: 30\r\n\r\none☞'])),
    [0],
  ],
  'boundary-not-found': [second(typed('multipart/mixed; boundary=c', '☞text')), [1]],
  'missing-close-delimiter': [typed(MIXED, '--b\r\n\r\ncut☞'), []],
  'repeated-delimiter': [typed(MIXED, '--b\r\n☞--b\r\n\r\n--b--'), []],
  'stray-text': [
    typed('multipart/x-mixed-replace; boundary=b', body(['Content-Length: 3\r\n\r\none\r\n☞more'])),
    [],
  ],
  'misspelt-transfer-encoding': [withField('☞Content-Transfer-Encoding: 8bits'), [1]],
  'unknown-transfer-encoding': [withField('☞Content-Transfer-Encoding: x-zip'), [1]],
  'encoded-multipart': [second(`☞Content-Transfer-Encoding: base64\r\n${mixed(['\r\n'], 'c')}`), [1]],
  'encoded-message': [
    second(`☞${`Content-Type: message/rfc822\r\n${encoded('base64', btoa('A: b\n\n'))}`}`),
    [1],
  ],
  'base64-invalid-character': [second(encoded('base64', 'YW☞*Jj')), [1]],
  'base64-invalid-padding': [second(encoded('base64', 'YWJjZA☞')), [1]],
  'base64-after-padding': [second(encoded('base64', 'YQ==\r\n☞Yg==')), [1]],
  'base64-trailing-text': [second(encoded('base64', 'YQ==\r\n☞The list')), [1]],
  'quoted-printable-invalid-escape': [second(encoded('quoted-printable', '=31 ☞= 1')), [1]],
  'invalid-uuencode': [second(encoded('x-uuencode', '☞begin 644 a\r\n#86)C')), [1]],
  'unknown-charset': [second(typed('text/plain; charset=x-none', '☞text')), [1]],
  'invalid-text': [second(typed('text/plain; charset=utf-8', '☞text \xe4')), [1]],
};

/** The defect that comes with these, at the start of the input. */
const COMPANIONS = { 'more-messages': 'mbox-line', 'emlx-framing': 'invalid-header-line' };
/** Only `mimetree/formats` records these. */
const OF_FORMATS = ['signature-not-verified', 'not-converted', 'damaged-container'];
/** This needs a body that comes as text, as in `wrapped-body.test.ts`. */
const OF_WRAPPED_BODIES = ['replaced-bytes'];

async function readTexts(parts) {
  for await (const part of parts) await part.text();
}

describe.each(Object.entries(EXAMPLES))('%s', (code, [marked, path]) => {
  const bytes = bytesOf(marked.replace('☞', ''));
  const place = { code, offset: marked.indexOf('☞'), path };

  it('is recorded with its offset and path, in any chunking', async () => {
    for (const size of [1, 7, bytes.length]) {
      const root = await parse(chunked(bytes, size));
      await readTexts(root.leaves());
      const defects = root.defects.filter((defect) => defect.code !== COMPANIONS[code]);
      expect(defects).toEqual([{ ...place, message: DEFECT_MESSAGES[code] }]);
    }
  });

  it('is thrown under strict', async () => {
    const expected = { ...(code === 'more-messages' ? { code: 'mbox-line' } : place), status: 400 };
    expect(await failure(() => readTexts(parseSync(bytes, { strict: true }).leaves()))).toMatchObject(
      expected,
    );
    expect(await failure(() => readTexts(streamParts(chunked(bytes, 1), { strict: true })))).toMatchObject(
      expected,
    );
  });
});

describe('defects', () => {
  const damaged = 'Content-Type: text\r\n\r\n';

  it('each have an example here', () => {
    const codes = [...Object.keys(EXAMPLES), ...OF_FORMATS, ...OF_WRAPPED_BODIES, 'too-many-defects'];
    expect(codes.sort()).toEqual(Object.keys(DEFECT_MESSAGES).sort());
  });

  it('are listed on the damaged entity and on all that enclose it', async () => {
    const root = parseSync(second(damaged));
    expect([root, ...root.children].map(codesOf)).toEqual([
      ['invalid-media-type'],
      [],
      ['invalid-media-type'],
    ]);
    const { value: part } = await streamParts(mixed([damaged])).next();
    expect([part, ...part.parents].map(codesOf)).toEqual([['invalid-media-type'], ['invalid-media-type']]);
  });

  it('are in the order of the input, whenever they were found', () => {
    const root = parseSync(mixed([encoded('base64', '*'), damaged]));
    root.children[0].bytesSync();
    expect(codesOf(root)).toEqual(['base64-invalid-character', 'invalid-media-type']);
  });

  it('are capped at 100, and too-many-defects says so', () => {
    const hundred = Array(100).fill('invalid-media-type');
    expect(codesOf(parseSync(mixed(Array(100).fill(damaged))))).toEqual(hundred);
    expect(codesOf(parseSync(mixed(Array(300).fill(damaged))))).toEqual([...hundred, 'too-many-defects']);
  });
});

describe('MimeError', () => {
  it('is an Error, and its subclasses know their own instances', () => {
    class Special extends MimeError {}
    const error = new MimeError('limit-exceeded', 'Too much.');
    expect([String(error), error.status]).toEqual(['MimeError: Too much.', 413]);
    expect([error instanceof Special, new Special('truncated', '') instanceof Special]).toEqual([
      false,
      true,
    ]);
    expect([new Error(), null, 'text'].some((other) => other instanceof MimeError)).toBe(false);
  });
});
