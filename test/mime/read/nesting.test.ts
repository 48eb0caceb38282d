import { describe, expect, it } from 'vitest';
import {
  form,
  multipart,
  parse,
  parseForm,
  part,
  serializeBody,
  serializeMessage,
  streamParts,
} from '../../../src/index.js';
import { binaryOf, body, contentsOf, failure, MIXED, mixed, read, typed } from '../reading.js';

const INNER = body(['\r\none', '\r\ntwo'], 'c');
const CHANGESET = typed('multipart/mixed; boundary=c', INNER);
const BATCH = body([CHANGESET, '\r\nthree']);
const LEAF = { contentType: MIXED, multiparts: 'leaf' } as const;
const shapeOf = (root) => root.children.map(({ children }) => children.length);

describe("multiparts: 'leaf'", () => {
  it('gives a nested multipart whole, in a tree and in a stream', async () => {
    expect(await read(BATCH, LEAF)).toMatchObject({ contents: [INNER, 'three'], codes: [] });
  });

  it('lets a stream go one level at a time', async () => {
    const groups: string[][] = [];
    for await (const item of streamParts(BATCH, LEAF)) groups.push(await contentsOf(streamParts(item)));
    expect(groups).toEqual([['one', 'two'], ['three']]);
  });

  it('opens the outermost multipart, also within a message', async () => {
    const input = typed('message/rfc822', mixed([typed('message/rfc822', CHANGESET)]));
    expect((await read(input, { multiparts: 'leaf' })).contents).toEqual([INNER]);
  });

  it('ignores a transfer encoding on it, as where it is opened', async () => {
    const input = body([`Content-Transfer-Encoding: base64\r\n${CHANGESET}`]);
    expect(await read(input, LEAF)).toMatchObject({ contents: [INNER], codes: ['encoded-multipart'] });
  });

  it('is written back byte for byte', async () => {
    expect(binaryOf(await serializeBody(await parse(BATCH, LEAF)).bytes())).toBe(BATCH);
  });

  it('keeps its nesting when it is relayed', async () => {
    const { children } = await parse(BATCH, LEAF);
    const payloads = [
      serializeBody(multipart('mixed', streamParts(BATCH, LEAF))),
      serializeBody(multipart('mixed', children)),
      serializeBody(
        multipart(
          'mixed',
          children.map((child) => part(child)),
        ),
      ),
      serializeMessage(multipart('mixed', children)),
    ];
    for (const payload of payloads) expect(shapeOf(await parse(payload))).toEqual([2, 0]);
  });

  it('takes no other value', async () => {
    expect((await failure(() => parse(BATCH, { multiparts: 'whole' as never }))).code).toBe(
      'invalid-argument',
    );
  });
});

describe('a multipart with a filename and no boundary parameter', () => {
  const disposition = 'attachment; filename=page.mhtml';
  const saved = `Content-Disposition: ${disposition}\r\n${typed('multipart/related', INNER)}`;

  it('is a file in a bare body', async () => {
    expect(await read(body([saved]), { contentType: MIXED })).toMatchObject({ contents: [INNER], codes: [] });
  });

  it('is a file as a download, but is no form', async () => {
    const headers = { 'content-type': 'multipart/related', 'content-disposition': disposition };
    expect((await parse({ headers, body: INNER })).kind).toBe('leaf');
    expect((await failure(() => parseForm({ headers, body: INNER }))).code).toBe('missing-boundary');
  });

  it('is opened in a mail', async () => {
    expect(await read(mixed([saved]))).toMatchObject({
      contents: ['one', 'two'],
      codes: ['missing-boundary'],
    });
  });
});

describe('a built multipart is read back', () => {
  it('as a form', async () => {
    const received = await parseForm(form({ title: 'Q3', file: new File(['x'], 'März.txt') }));
    expect([received.field('title'), received.get('file')?.filename]).toEqual(['Q3', 'März.txt']);
  });

  it('as a tree, with its nesting and its headers, and no defect', async () => {
    const built = multipart('mixed', [multipart('alternative', [part('a'), part('b')]), part('c')], {
      headers: { 'Content-Language': 'de' },
    });
    const root = await parse(built, { strict: true });
    expect([shapeOf(root), root.headers.get('content-language')]).toEqual([[2, 0], 'de']);
  });

  it('as a stream, with children that arrive late', async () => {
    const built = multipart('mixed', streamParts(BATCH, { contentType: MIXED }));
    expect(await contentsOf(streamParts(built, { strict: true }))).toEqual(['one', 'two', 'three']);
  });
});
