import { Readable } from 'node:stream';
import { describe, expect, it } from 'vitest';
import { parse, parseForm, streamForm } from '../../../../src/index.js';
import { CLOSE, file, FORM_TYPE, latin1 } from '../../../form/bodies.js';
import { contentsOf } from '../../reading.js';

const PNG = '\x89PNG\r\n\x1a\n\0\xff';
const BYTES = Buffer.from(latin1(file('f', 'a.png', PNG) + CLOSE));
const BASE64 = BYTES.toString('base64');
const headers = { 'Content-Type': FORM_TYPE };
const URL_ENCODED = { 'content-type': 'application/x-www-form-urlencoded' };

async function consumedRequest(extras) {
  const request = Object.assign(Readable.from([BYTES]), { method: 'POST', headers }, extras);
  await request.toArray();
  return request;
}

const foreignBlob = (bytes) => ({
  [Symbol.toStringTag]: 'Blob',
  size: bytes.length,
  slice: (start, end) => foreignBlob(bytes.subarray(start, end)),
  arrayBuffer: async () => new Uint8Array(bytes).buffer,
});

function withoutBody(message) {
  return Object.defineProperty(message, 'body', { value: undefined });
}

describe('a file arrives byte for byte', () => {
  it.each(
    Object.entries({
      'an API Gateway event': () => ({ version: '2.0', headers, body: BASE64, isBase64Encoded: true }),
      'an event with both kinds of headers': () => ({
        headers,
        multiValueHeaders: { 'content-type': [FORM_TYPE] },
        body: BASE64,
        isBase64Encoded: true,
      }),
      "a load balancer's event, with only multiValueHeaders": () => ({
        multiValueHeaders: { 'content-type': [FORM_TYPE] },
        body: BASE64,
        isBase64Encoded: true,
      }),
      'an event whose handler has corrected a header': () => ({
        headers,
        multiValueHeaders: { 'content-type': ['text/plain'] },
        body: BASE64,
        isBase64Encoded: true,
      }),
      'an event whose body is decoded already': () => ({ headers, body: BYTES, isBase64Encoded: true }),
      'rawBody beside a parsed body': () => ({ headers, rawBody: BYTES, body: { f: 1 } }),
      'rawBody beside a body of text': () => ({ headers, rawBody: BYTES, body: String(BYTES) }),
      'a body of bytes beside a rawBody of text': () => ({ headers, rawBody: String(BYTES), body: BYTES }),
      'a request that is read, and has rawBody': () => consumedRequest({ rawBody: BYTES }),
      'a request whose rawBody is yet to be filled': () =>
        Object.assign(Readable.from([BYTES]), { method: 'POST', headers, rawBody: '' }),
      'an axios response of bytes': () => ({ status: 200, headers, data: new Uint8Array(BYTES).buffer }),
      'an axios response of a stream': () => ({ status: 200, headers, data: Readable.from([BYTES]) }),
      'an axios response of a Blob': () => ({ status: 200, headers, data: new Blob([BYTES]) }),
      'a Blob of another realm, which has no stream': () => ({ headers, body: foreignBlob(BYTES) }),
      'a Request with no body property': () =>
        withoutBody(new Request('http://127.0.0.1/', { method: 'POST', headers, body: BYTES })),
    }),
  )('from %s', async (_what, make) => {
    const form = await parseForm((await make()) as any);
    expect(Buffer.from(await form.get('f')!.bytes()).toString('latin1')).toBe(PNG);
  });
});

it.each([{ body: null }, {}, { body: '' }])('reads an event with %j as empty', async (body) => {
  expect([...(await parseForm({ headers: URL_ENCODED, isBase64Encoded: false, ...body }))]).toEqual([]);
  const headless = { headers: null, multiValueHeaders: null, isBase64Encoded: false, ...body };
  await expect(parseForm(headless)).rejects.toMatchObject({ status: 415 });
});

it('refuses an event with two Content-Types, of which headers shows the last', async () => {
  const multiValueHeaders = { 'Content-Type': ['multipart/form-data; boundary=C', FORM_TYPE] };
  const event = { headers, multiValueHeaders, body: BASE64, isBase64Encoded: true };
  await expect(parseForm(event)).rejects.toMatchObject({ code: 'ambiguous-form' });
});

it('refuses an event whose body is not the base64 that it says', async () => {
  const event = { headers: URL_ENCODED, body: 'a=1&b=2', isBase64Encoded: true };
  await expect(parseForm(event)).rejects.toMatchObject({ code: 'invalid-source' });
});

describe.each([
  ['an event', (text, headers) => ({ headers, body: text, isBase64Encoded: false }), /binary media types/],
  ['rawBody', (text, headers) => ({ headers, rawBody: text }), /Buffer/],
  ['an axios response', (text, headers) => ({ headers, data: text }), /responseType/],
])('text from %s', (_what, wrap, advice) => {
  const withAndWithoutLength = (bytes) =>
    [headers, { ...headers, 'content-length': bytes.length }].map((given) => wrap(String(bytes), given));

  it('is refused where decoding has lost bytes of a file', async () => {
    for (const source of withAndWithoutLength(BYTES)) await expect(parseForm(source)).rejects.toThrow(advice);
  });

  it("is read where a replacement character is the sender's own", async () => {
    for (const source of withAndWithoutLength(Buffer.from(file('f', 'f', 'é\ufffd') + CLOSE)))
      expect(await (await parseForm(source)).get('f')?.text()).toBe('é\ufffd');
  });
});

describe.each([
  ['an event', (body, headers) => ({ headers, body, isBase64Encoded: false })],
  ['rawBody', (rawBody, headers) => ({ headers, rawBody })],
  ['an axios response', (data, headers) => ({ headers, data })],
  ['a body beside its headers', (body, headers) => ({ headers, body })],
])('U+FFFD in the text of %s', (_what, wrap) => {
  const text = file('a', 'a', 'sound') + file('b', 'b', 'M\ufffdller') + file('c', '\ufffd', '') + CLOSE;

  it('is a defect of each part that has it, where no length tells whose it is', async () => {
    const form = await parseForm(wrap(text, headers));
    expect([...form].map(({ defects }) => defects.map(({ code }) => code))).toEqual([
      [],
      ['replaced-bytes'],
      ['replaced-bytes'],
    ]);
    expect(form.get('b')!.defects[0].offset).toBe(text.indexOf('\ufffd'));
  });

  it('is an error under strict, also in a stream', async () => {
    const parts = streamForm(wrap(text, headers), { strict: true });
    await expect(contentsOf(parts)).rejects.toMatchObject({ code: 'replaced-bytes' });
  });

  it("is no defect where the length shows it to be the sender's own", async () => {
    const root = await parse(wrap(text, { ...headers, 'content-length': Buffer.byteLength(text) }));
    expect(root.defects).toEqual([]);
  });
});

it('says so when a body was parsed, and its bytes were not kept', async () => {
  const used = new Request('http://127.0.0.1/', { method: 'POST', headers, body: BYTES });
  await used.text();
  for (const source of [{ headers, data: { a: 1 } }, await consumedRequest({ body: {} }), withoutBody(used)])
    await expect(parse(source)).rejects.toMatchObject({ code: 'body-consumed' });
});

describe('a Content-Length that is not reached', () => {
  const short = (more = {}) => ({ ...URL_ENCODED, 'content-length': '50', ...more });

  it.each([
    {},
    { 'content-encoding': 'identity' },
    { 'content-encoding': 'Identity, identity' },
    { 'content-encoding': '' },
    { 'content-length': '50, 50' },
  ])('shows a cut under %j', async (more) => {
    const source = { headers: short(more), body: 'a=10' };
    for (const reading of [parse(source), parseForm(source), parseForm(source, { live: true })])
      await expect(reading).rejects.toMatchObject({ code: 'truncated' });
  });

  it.each([
    [
      'fetch has decompressed',
      () => new Response('a=10', { headers: short({ 'content-encoding': 'gzip' }) }),
    ],
    [
      'another origin hides the coding',
      () => Object.defineProperty(new Response('a=10', { headers: short() }), 'type', { value: 'cors' }),
    ],
    ['axios has removed the coding', () => ({ headers: short(), data: Buffer.from('a=10') })],
  ])('says nothing where %s', async (_why, make) => {
    expect((await parseForm(make(), { limits: { maxTotalBytes: 10 } })).field('a')).toBe('10');
  });
});

describe('Content-Types that are joined by a comma', () => {
  const sent = (type) => ({ headers: { 'content-type': type }, body: BYTES });

  it.each([
    `application/x-www-form-urlencoded, ${FORM_TYPE}`,
    `${FORM_TYPE}, application/x-www-form-urlencoded`,
    `${FORM_TYPE},multipart/form-data; boundary=C`,
    'multipart/form-data; boundary="B", multipart/form-data; boundary="C"',
    `${FORM_TYPE}, nonsense`,
  ])('are refused in a form: %s', async (type) => {
    for (const reading of [parseForm(sent(type)), streamForm(BYTES, { contentType: type }).next()])
      await expect(reading).rejects.toMatchObject({ code: 'ambiguous-form' });
  });

  it.each([`${FORM_TYPE}, ${FORM_TYPE}`, `${FORM_TYPE}; note="a, b/c"`, `${FORM_TYPE}; note="a\\", b/c"`])(
    'have one reading: %s',
    async (type) => {
      expect([...(await parseForm(sent(type)))]).toHaveLength(1);
    },
  );

  it('are a repeated field outside a form, of which the first counts', async () => {
    const { mediaType, defects } = await parse(sent(`${FORM_TYPE}, text/html`));
    expect([mediaType, defects.map(({ code }) => code)]).toEqual(['multipart/form-data', ['repeated-field']]);
  });
});

it('shows every header of the exchange on the root, as it was when the read began', async () => {
  const given = { ':status': 200, Cookie: ['a', 'b'], ...headers, age: 7, absent: undefined };
  const root = await parse({ headers: given, body: BYTES });
  given.age = 8;
  expect([...root.headers]).toEqual([
    ['Cookie', 'a'],
    ['Cookie', 'b'],
    ['Content-Type', FORM_TYPE],
    ['age', '7'],
  ]);
});

it('reports a U+FFFD in a body that is given as a string beside its contentType, but not in a whole message', async () => {
  const body = await parse('--b\r\n\r\n\ufffdPNG\r\n--b--', { contentType: 'multipart/mixed; boundary=b' });
  expect(body.children[0].defects.map(({ code }) => code)).toEqual(['replaced-bytes']);
  expect((await parse('Subject: a\r\n\r\n\ufffd')).defects).toEqual([]);
});
