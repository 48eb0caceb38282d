import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { embed, multipart, parse, part, serializeBody, serializeMessage } from '../../src/index.js';
import { arriving, binary, bytesOf, expectError, viaBody } from '../mime/writing.js';
import { check as checkRuns, chunkings, optional, textOf, trickyText } from './check.js';

const check = (property) => checkRuns(property, 40);
const headerText = trickyText.map((text) => text.replace(/[\r\n\0]/g, '').trim());
/** Without what the browsers' form is known not to carry, and short enough for one line of a message. */
const formText = trickyText.filter((text) => text.length < 200 && !/\0|%(?:22|0[ad])|\\\\|=\?/i.test(text));

const leaves = (names) =>
  fc.record({
    bytes: textOf([...'a \t\r\n=-.\0\xe9\xff', '\r\n', '\r\n--', '=41', 'From '], [57, 76, 1000]),
    given: fc.constantFrom('bytes', 'blob', 'stream', 'sized stream', 'function'),
    contentType: fc.constantFrom('text/plain', 'image/png', 'application/json'),
    transferEncoding: fc.constantFrom(undefined, undefined, 'base64', 'quoted-printable', 'binary'),
    filename: optional(names),
    contentId: optional(fc.stringMatching(/^[\w%.@é-]{1,30}$/)),
    subject: optional(headerText),
  });

const multiparts = (subtypes, child) =>
  fc.record({
    subtype: fc.constantFrom(...subtypes),
    children: fc.array(child, { minLength: 1, maxLength: 3 }),
    late: fc.boolean(),
    note: optional(trickyText),
  });

const { tree: trees } = fc.letrec((tie) => ({
  tree: fc.oneof(
    { maxDepth: 3 },
    leaves(trickyText),
    multiparts(['mixed', 'related', 'digest', 'x-unknown'], tie('tree')),
    fc.record({ message: tie('tree') }),
  ),
}));
const forms = multiparts(
  ['form-data'],
  fc.tuple(leaves(formText), formText).map(([leaf, name]) => ({ ...leaf, name })),
);
const roots = fc.oneof(multiparts(['mixed'], trees), forms);

function build(model) {
  if (model.message) return embed(build(model.message));
  if (model.children) {
    const children = model.children.map(build);
    return multipart(model.subtype, model.late ? arriving(...children) : children, {
      parameters: { note: model.note },
    });
  }
  const bytes = bytesOf(model.bytes);
  const open = () => arriving(bytes.subarray(0, 5), bytes.subarray(5));
  const content = { bytes, blob: new Blob([bytes]), function: open }[model.given] ?? open();
  const size = model.given === 'sized stream' ? bytes.length : undefined;
  return part(content, { ...model, size, headers: { Subject: model.subject } });
}

function expected(model) {
  if (model.message) return { mediaType: 'message/rfc822', children: [expected(model.message)] };
  if (model.children) {
    return {
      mediaType: `multipart/${model.subtype}`,
      note: model.note,
      children: model.children.map(expected),
    };
  }
  const { contentType: mediaType, bytes, name, filename, contentId, subject } = model;
  return { mediaType, bytes, name, filename, contentId: contentId?.replaceAll('é', '%C3%A9'), subject };
}

function actual(entity) {
  const { mediaType, name, filename, contentId, children, parameters, headers } = entity;
  if (entity.kind !== 'leaf')
    return { mediaType, note: parameters.get('note'), children: children.map(actual) };
  const subject = headers.getDecoded('subject');
  return { mediaType, bytes: binary(entity.bytesSync()), name, filename, contentId, subject };
}

describe('any tree that is built', () => {
  describe.each([
    ['body', serializeBody],
    ['message', serializeMessage],
  ])('as a %s', (kind, serialize) => {
    it.each([undefined, 'utf8', 'rfc2231', 'rfc2047', 'both'])(
      'reads back equal, with no defects and the size it promised, with filenames as %s',
      (filenameEncoding) =>
        check(
          fc.asyncProperty(roots, chunkings, async (model, cut) => {
            const payload = serialize(build(model), { filenameEncoding });
            const bytes = await payload.bytes();
            const contentType = kind === 'body' ? payload.headers['content-type'] : undefined;
            const read = await parse(cut(bytes), { contentType });
            expect(actual(read)).toEqual(expected(model));
            expect(read.defects).toEqual([]);
            expect([bytes.length, undefined]).toContain(payload.size);
            expect(binary(await serialize(read).bytes())).toBe(binary(bytes));
          }),
        ),
    );
  });

  it('is 7-bit as a message, in lines of at most 998 that end in CRLF', () => {
    const isPlain = (model) => !/"binary"/.test(JSON.stringify(model));
    return check(
      fc.asyncProperty(trees.filter(isPlain), async (model) => {
        const lines = binary(await serializeMessage(build(model)).bytes()).split('\r\n');
        expect(lines.filter((line) => line.length > 998 || /[\0\r\n\x80-\xff]/.test(line))).toEqual([]);
      }),
    );
  });

  it('has a size unless a stream or late children hide it', () => {
    const isMeasurable = (model) => !/"late":true|stream"|"function"|"blob"/.test(JSON.stringify(model));
    return check(
      fc.asyncProperty(trees.filter(isMeasurable), async (model) => {
        const payload = serializeMessage(build(model));
        expect(payload.size).toBe((await payload.bytes()).length);
      }),
    );
  });

  it('is an error as a bare body that is cut before its closing delimiter', () =>
    check(
      fc.asyncProperty(roots, fc.nat(), chunkings, async (model, at, cut) => {
        const payload = serializeBody(build(model));
        const bytes = await payload.bytes();
        const contentType = payload.headers['content-type'];
        // Half of the cuts fall within the closing delimiter itself.
        const length = bytes.length - '-\r\n'.length - (at % (at % 2 ? 50 : bytes.length - 2));
        const reading = () => parse(cut(bytes.subarray(0, length)), { contentType });
        await expectError(reading, expect.stringMatching(/^(?:truncated|boundary-not-found)$/));
      }),
    ));

  it('keeps its content through being read and built anew with part()', () =>
    check(
      fc.asyncProperty(trees, async (model) => {
        const contents = (root) => Array.from(root.leaves(), (leaf) => binary(leaf.bytesSync()));
        const read = await viaBody(multipart('mixed', [build(model)]));
        const rebuilt = multipart(
          'mixed',
          Array.from(read.leaves(), (leaf) => part(leaf)),
        );
        expect(contents(await parse(serializeMessage(rebuilt)))).toEqual(contents(read));
      }),
    ));
});
