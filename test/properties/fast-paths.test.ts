import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parse, parseForm, streamParts } from '../../src/index.js';
import { DEFAULT_FIELD_CONTEXT } from '../../src/mime/model/head.js';
import { describe } from '../../src/mime/headers/description.js';
import { scanParameters } from '../../src/mime/headers/parameter-scanner.js';
import { HeaderFastPaths, usualBodyDescription } from '../../src/mime/read/tokenizer/header-fast-paths.js';
import { decodeUtf8, encodeUtf8 } from '../../src/platform/node.js';
import { binary, bytesOf } from '../mime/writing.js';
import { check, chunkings, optional, textOf } from './check.js';

const codeOf = (error) => ({ code: error.code ?? expect.fail(error.stack) });

it('a chunk that ends in the start of a delimiter is read as if it did not end there', () => {
  const starts = ['\r', '\n', '\r\n', '\r\n-', '\r\n--', '\r\n--ed', '\r\n--edge', '\n--edge', '\r\n--edge-'];
  const contents = textOf([...starts, ...'x- ', 'ge', '\r\n--edge\r\n\r\n', '\r\n--edgy\r\n\r\n']);
  const inner = 'Content-Type: multipart/mixed; boundary=edgy\r\n\r\n--edgy\r\n';
  const outline = (root) =>
    Array.from(root.walk(), ({ entity }) => [binary(entity.bytesSync()), entity.defects]);
  return check(
    fc.asyncProperty(
      contents,
      fc.constantFrom('', inner),
      fc.constantFrom('mixed', 'form-data'),
      async (content, head, subtype) => {
        const bytes = bytesOf(`--edge\r\n${head}\r\n${content}\r\n--edge--`);
        const options = { contentType: `multipart/${subtype}; boundary=edge` };
        const whole = await parse(bytes, options).then(outline, codeOf);
        for (let at = 1; at < bytes.length; at++) {
          const halves = [bytes.subarray(0, at), bytes.subarray(at)];
          expect(await parse(halves, options).then(outline, codeOf)).toEqual(whole);
        }
      },
    ),
    60,
  );
});

it('a streamed text that is taken whole from its chunk is the text that the tree decodes', () => {
  const heads = fc.constantFrom(
    'Content-Disposition: form-data; name="a"',
    'Content-Type: text/plain; charset=UTF-8',
    'Content-Type: text/plain; charset=utf-16le',
    'Content-Type: text/plain; charset=utf-7',
    'Content-Transfer-Encoding: quoted-printable',
  );
  const contents = textOf(
    ['a', '+AOk-', '=41', '\xe9', '\xc3\xa9', '\xef\xbb\xbf', '\x1b$B', '\0'],
    [700],
    3,
  );
  const parts = fc.array(fc.tuple(heads, contents, fc.constantFrom(1, 3)), { minLength: 1 });
  const textsOf = async (leaves) => {
    const texts = [];
    for await (const leaf of leaves) texts.push([await leaf.text(), leaf.defects]);
    return texts;
  };
  return check(
    fc.asyncProperty(fc.constantFrom('form-data', 'mixed'), parts, async (subtype, list) => {
      const body = list.map(([head, content, count]) => `--b\r\n${head}\r\n\r\n${content}\r\n`.repeat(count));
      const bytes = bytesOf(`${body.join('')}--b--`);
      const options = { contentType: `multipart/${subtype}; boundary=b` };
      expect(await textsOf(streamParts(bytes, options))).toEqual(
        await textsOf((await parse(bytes, options)).leaves()),
      );
    }),
  );
});

it('long UTF-8 is decoded as short UTF-8 is', () => {
  const units = ['a', '\0', 'é', '中', '😀', '\ufeff', '\ufffd', '\uffff'];
  const damage = fc.constantFrom('', '', '\xff', '\xe4\xb8', '\xed\xa0\x80');
  return check(
    fc.property(textOf(units, [6000, 17_000], 4), damage, (text, end) => {
      const bytes = Buffer.concat([Buffer.from(` ${text}`), bytesOf(end)]).subarray(1);
      expect(decodeUtf8(new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length))).toBe(bytes.toString());
    }),
  );
});

it('a long text is encoded as Buffer encodes it, lone surrogates included', () =>
  check(
    fc.property(
      textOf([...'aé’日😀\0\ufeff\uffff'], [6000, 17_000], 4),
      fc.constantFrom('', '\ud83d', '\ude00a'),
      (text, end) => {
        expect(Buffer.compare(encodeUtf8(text + end), Buffer.from(text + end))).toBe(0);
      },
    ),
  ));

it('headers in an object are read as the same headers in a list, which take no short cut', () => {
  const types = fc.constantFrom(
    ...['form-data', 'form-data-x', 'mixed'].map((subtype) => `multipart/${subtype}; boundary=b`),
    ...['multipart/mixed; boundary="b"', 'multipart/mixed; boundary=b, text/plain', 'text/plain'],
  );
  const usual = fc.record(
    { 'content-type': types, 'content-length': fc.constantFrom('17', '99', '17, 17', ' 99', '1e2', '', 99) },
    { requiredKeys: [] },
  );
  const others = fc.subarray(
    Object.entries({
      host: 'a',
      'user-agent': 'b',
      'content-encoding': 'br',
      'content-id': '<c>',
      'mime-version': '1.0',
      'Content-Type': 'text/html',
      'Content-Length': '20',
    }),
    { maxLength: 2 },
  );
  async function outcome(headers, contentType) {
    const totals: unknown[] = [];
    const onProgress = ({ total }) => totals.push(total);
    const source = { headers, body: [Buffer.from('--b\r\n\r\nhi\r\n--b--\r\n')] };
    const root = await parse(source, { contentType, onProgress });
    return [root.toJSON(), [...root.parameters], [...root.headers], root.defects, totals];
  }
  return check(
    fc.asyncProperty(usual, others, optional(types), async (known, more, contentType) => {
      const headers = { ...known, ...Object.fromEntries(more) };
      expect(await outcome(headers, contentType).catch(codeOf)).toEqual(
        await outcome(Object.entries(headers), contentType).catch(codeOf),
      );
    }),
    1000,
  );
});

it('usualBodyDescription says what the general description says', () => {
  const types = fc.tuple(
    fc.constantFrom(
      'multipart/mixed',
      'multipart/form-data',
      'multipart/form-data-x',
      'Multipart/Mixed',
      'text/plain',
    ),
    fc.constantFrom('; boundary=', ';boundary=', '; Boundary='),
    textOf([...'aZ0_.+-', '--', ' ', '"', '=?', ';a=b'], [80], 3),
  );
  return check(
    fc.property(types, (pieces) => {
      const value = pieces.join('');
      const usual = usualBodyDescription(value);
      fc.pre(usual !== undefined);
      const fieldContext = { ...DEFAULT_FIELD_CONTEXT, report: (code) => expect.fail(code) };
      expect(usual).toEqual(describe([{ name: 'Content-Type', value }], fieldContext));
    }),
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
  const { match } = HeaderFastPaths.prototype;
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
        HeaderFastPaths.prototype.match = () => undefined;
        const general = await read(bytesOf(text));
        HeaderFastPaths.prototype.match = function (...parameters) {
          const found = match.apply(this, parameters);
          if (found) matches++;
          return found;
        };
        expect(await read(bytesOf(text))).toEqual(general);
        expect(await read(cut(bytesOf(text)))).toEqual(general);
      } finally {
        HeaderFastPaths.prototype.match = match;
      }
    }),
    60,
  );
  expect(matches).toBeGreaterThan(100);
});

it("a message's header that is split in one pass is the one that is scanned line by line", () => {
  const fields = [
    'To: a\r\n',
    'Cc:\n',
    'Content-Type: a/b;\r\n c=d\r\n',
    'Content-ID: <\xc3\xa9>\r\n',
    '\tmore\r\n',
  ];
  const damage = ['From a: b\n', 'A : b\n', 'A\xe9: b\n', 'A: \xe9\n', '--b:\n', ...'\r\n :a1\x7f'];
  const outline = (root) => [[...root.headers], root.contentId, root.defects, binary(root.bytesSync())];
  return check(
    fc.asyncProperty(textOf([...fields, ...fields, ...fields, ...damage], [1], 5), async (lines) => {
      const bytes = bytesOf(`${lines}\r\nbody\r\n\r\n`);
      // A first chunk that ends with the first line never holds the whole block.
      const scanned = Array.from(bytes, (byte) => Uint8Array.of(byte));
      expect(await parse(bytes).then(outline, codeOf)).toEqual(await parse(scanned).then(outline, codeOf));
    }),
  );
});

it("a part's header that is split in one pass is the one that is scanned line by line", () => {
  const fields = [
    'Content-Type: a/b; c=d\r\n',
    'Content-ID: <\xc3\xa9>\n',
    ' more\r\n',
    `X: ${'x'.repeat(300)}\r\n`,
  ];
  const damage = ['A : b\n', 'A: \xe9\n', '--b\r\n', ...'\r\n:a'];
  const heads = fc.array(textOf([...fields, ...fields, ...damage], [1], 4), { maxLength: 4 });
  const outline = (root) =>
    Array.from(root.walk(), ({ entity }) => [
      [...entity.headers],
      entity.contentId,
      entity.defects,
      binary(entity.bytesSync()),
    ]);
  return check(
    fc.asyncProperty(heads, async (list) => {
      const bytes = bytesOf(`${list.map((head) => `--b\r\n${head}\r\nbody\r\n`).join('')}--b--`);
      const read = (source) =>
        parse(source, { contentType: 'multipart/mixed; boundary=b' }).then(outline, codeOf);
      const scanned = await read(Array.from(bytes, (byte) => Uint8Array.of(byte)));
      expect(await read(bytes)).toEqual(scanned);
    }),
    100,
  );
});

it('a usual parameter that is taken in one step is the one that is scanned piece by piece', () => {
  const leading = fc.constantFrom('text/plain', 'form-data', 'Text/Plain', 'a/', 'a/b/c', 'a=b', '');
  const names = fc.constantFrom('name', 'filename', 'a.b-1', 'Name', 'a*');
  const quoted = textOf([...'a;=( \xe9'], [1], 5).map((text) => `"${text}"`);
  const values = fc.oneof(quoted, textOf([...'aB1._+-'], [1], 4).filter(Boolean));
  const scan = (text) => {
    const defects = [];
    return [scanParameters(text, (code) => defects.push(code)), defects];
  };
  return check(
    fc.property(leading, fc.array(fc.tuple(names, values)), (value, parameters) => {
      const pieces = [value, ...parameters.map((pair) => pair.join('='))];
      // A blank after a value changes nothing, but is not usual.
      expect(scan(pieces.join('; '))).toEqual(scan(`${pieces.join(' ; ')} `));
    }),
  );
});

it('delimiter lines that differ only in their padding or line end are each written back as they were', () => {
  const endings = fc.array(fc.constantFrom('\r\n', '\n', ' \n', '\t\n', ' \r\n', '\t\r\n'), { minLength: 1 });
  return check(
    fc.asyncProperty(endings, chunkings, async (list, cut) => {
      const text = `${list.map((ending) => `--b${ending}\r\nx\r\n`).join('')}--b--`;
      const root = await parse(cut(bytesOf(text)), { contentType: 'multipart/mixed; boundary=b' });
      expect([root.children.length, binary(root.bytesSync())]).toEqual([list.length, text]);
    }),
    100,
  );
});
