import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  form,
  MimeError,
  multipart,
  parseSync,
  part,
  related,
  serializeBody,
  serializeMessage,
} from '../../src/index.js';
import { binary } from '../mime/writing.js';
import { check, trickyText } from './check.js';

const around = (child, options?) => multipart('mixed', [child], { boundary: 'edge', ...options });
const inForm = (options) =>
  multipart('form-data', [part('content', { name: 'n', ...options })], { boundary: 'edge' });
const withOptions = (options) => around(part('content', options));

function edited(name, value, options?) {
  const root = parseSync('Content-Type: multipart/mixed; boundary=edge\n\n--edge\n\ncontent\n--edge--');
  root.children[0].headers.set(name, value, options);
  return root;
}

const PLACES = {
  'a filename': (filename) => withOptions({ filename }),
  "a form's filename": (filename) => inForm({ filename }),
  "a File's name": (name) => form({ file: new File(['content'], name) }),
  'a field name': (name) => inForm({ name, filename: 'f' }),
  'a content id': (id) => related(part('content', { contentId: `a${id}` }), []),
  'a content type': (text) => withOptions({ contentType: `text/plain; a=${text}` }),
  'a disposition': (text) => withOptions({ disposition: `a${text}` }),
  'a charset': (text) => withOptions({ charset: `utf-8${text}` }),
  'a header value': (text) => withOptions({ headers: { Subject: text } }),
  'a header name': (text) => withOptions({ headers: [[`X-Own${text}`, 'value']] }),
  'an address': (text) => withOptions({ headers: { To: `${text} <a@a.example>, ${text}` } }),
  'an id': (text) => withOptions({ headers: { References: text } }),
  'an edited Content-Type': (text) => edited('Content-Type', `text/plain; name="${text}"; ${text}`),
  'an edited Content-Disposition': (text) => edited('Content-Disposition', `form-data; name="${text}"`),
  'an edited Content-Disposition as a whole': (text) => edited('Content-Disposition', text),
  'a raw value': (text) => edited('Subject', text, { raw: true }),
  'a raw value with a fold': (text) => edited('X-Own', `a\r\n ${text}`, { raw: true }),
  'a raw Content-Type': (text) => edited('Content-Type', `text/plain;\n name="${text}"`, { raw: true }),
  'a parameter value': (text) => around(part('content'), { parameters: { a: text } }),
  'a parameter name': (text) => around(part('content'), { parameters: { [`a${text}`]: 'b' } }),
  'a subtype': (text) => multipart(`a${text}`, [part('content')]),
  'a boundary': (text) => around(part('content'), { boundary: `a${text}` }),
};

const EXPECTED_LINE =
  /^(?:$|[ \t]+\S|--|(?:content|Y29udGVudA==)$|(?:Content-(?:Type|Transfer-Encoding|Disposition|ID)|MIME-Version|Subject|To|References):|X-Own)/;
const encodings = fc.constantFrom(undefined, 'utf8', 'rfc2231', 'rfc2047', 'both');

describe('text is encoded or refused, and adds no header and no part', () => {
  it.each(Object.entries(PLACES))('in %s', async (_place, make) => {
    let accepted = 0;
    await check(
      fc.asyncProperty(trickyText, encodings, fc.boolean(), async (text, filenameEncoding, asMessage) => {
        let payload;
        try {
          payload = (asMessage ? serializeMessage : serializeBody)(make(text), { filenameEncoding });
        } catch (error) {
          expect(error).toBeInstanceOf(MimeError);
          return;
        }
        accepted++;
        const bytes = await payload.bytes();
        // As the most lenient reader would cut it, for whom a lone CR ends a line too.
        const lines = binary(bytes).split(/\r\n?|\n/);
        expect(lines.filter((line) => !EXPECTED_LINE.test(line) || line.includes('\0'))).toEqual([]);
        expect(lines.filter((line) => line.startsWith('--'))).toHaveLength(2);
        expect(Object.values(payload.headers).join()).not.toMatch(/[\r\n\0]/);
        const { children } = parseSync(
          bytes,
          asMessage ? {} : { contentType: payload.headers['content-type'] },
        );
        expect(children.map((child) => child.textSync())).toEqual(['content']);
      }),
    );
    expect(accepted).toBeGreaterThan(0);
  });
});

it('writes __proto__ as any other name', async () => {
  const headers = [['__proto__', 'h']];
  const parameters = JSON.parse('{"__proto__":"p"}');
  const payload = serializeBody(
    multipart('form-data', [part('x', { name: '__proto__' })], { headers, parameters }),
  );
  expect(Object.entries(payload.headers)).toContainEqual(['__proto__', 'h']);
  expect(payload.headers['content-type']).toContain('; __proto__=p;');
  expect(binary(await payload.bytes())).toContain('name="__proto__"');
});
