import { Readable, Stream } from 'node:stream';
import { runInNewContext } from 'node:vm';
import { gzipSync } from 'node:zlib';
import { describe, expect, it, vi } from 'vitest';
import { form, multipart, parse, parseForm, part, serializeBody, urlEncoded } from '../../src/index.js';
import { rowsOf } from './bodies.js';
import { serve } from './loopback.js';

const sent = async (values, options?) => rowsOf(await parseForm(serializeBody(form(values, options))));
const response = (body, headers = {}, url = '') =>
  Object.defineProperty(new Response(body, { headers }), 'url', { value: url });
const bytes = (text) => new TextEncoder().encode(text);

describe('a Response or Request as content', () => {
  it('gives its type, filename and size', async () => {
    const leaf = part(
      response('a,b', {
        'content-type': 'text/csv; charset=latin1',
        'content-length': '3',
        'content-disposition': "attachment; filename=a.csv; filename*=UTF-8''%E6%8A%A5.csv",
      }),
    );
    expect([leaf.mediaType, leaf.charset, leaf.filename, leaf.size]).toEqual([
      'text/csv',
      'latin1',
      '报.csv',
      3,
    ]);
    expect(await leaf.text()).toBe('a,b');
    await expect(leaf.text()).rejects.toMatchObject({ code: 'body-consumed' });
  });

  it.each([
    ['https://example.org/a/M%C3%A4rz.pdf?b=c/d#e', 'März.pdf'],
    ['https://example.org/o/folder%2Fa.png', 'a.png'],
    ['https://example.org/100%.txt', '100%.txt'],
    ['https://example.org/a/', 'blob'],
    ['data:text/plain,a/b', 'blob'],
  ])('is named after %s', async (url, filename) => {
    expect(await sent({ a: { f: response('x', {}, url) } })).toEqual([['a.f', filename, 'x']]);
  });

  it("takes its type from its name where the sender's is invalid", () => {
    const download = response(bytes('x'), { 'content-type': 'pdf' }, 'https://example.org/a.pdf');
    expect(part(download).mediaType).toBe('application/pdf');
  });

  it('sends the body of a Request, also of one that has no `body`', async () => {
    const request = () => new Request('https://example.org/a.txt', { method: 'PUT', body: 'x' });
    const inFirefox = Object.defineProperty(request(), 'body', { value: undefined });
    expect(await sent({ f: [request(), inFirefox] })).toEqual(Array(2).fill(['f', 'a.txt', 'x']));
  });

  it('sends what fetch has decompressed, without the old length', async () => {
    const archive = gzipSync('x'.repeat(100));
    const { url } = await serve((_request, answer) => {
      const twice = gzipSync(archive);
      answer.writeHead(200, { 'content-encoding': 'gzip', 'content-length': twice.length }).end(twice);
    });
    const leaf = part(await fetch(url));
    expect([leaf.size, [...(await leaf.bytes())]]).toEqual([undefined, [...archive]]);
  });

  it('trusts no length across origins, and none without a body', () => {
    const headers = { 'content-length': '9' };
    expect(
      part(Object.defineProperty(response('x', headers), 'type', { value: 'cors' })).size,
    ).toBeUndefined();
    expect(part(response(null, headers)).size).toBe(0);
  });

  it('never passes compressed bytes off as their plain type', async () => {
    const headers = { 'content-encoding': 'gzip' };
    await expect(sent({ f: response(gzipSync('x'), headers) })).rejects.toMatchObject({
      code: 'content-encoded',
    });
    expect(await sent({ f: response('x', headers) })).toEqual([['f', 'blob', 'x']]);
  });

  it('stays one leaf, whatever its type', async () => {
    const body = '--b\r\n\r\nx\r\n--b--\r\n';
    const download = response(body, { 'content-type': 'multipart/mixed; boundary=b' });
    const [child] = (await parse(serializeBody(multipart('mixed', [part(download)])))).children;
    expect([child.kind, await child.text()]).toEqual(['leaf', body]);
  });

  it('refuses an error page, and a body that was read', async () => {
    expect(() => form({ f: new Response('Gone', { status: 404 }) })).toThrow(/status 404/);
    const used = response('x');
    await used.text();
    expect(() => part(used)).toThrow(/already been read/);
  });

  it('is cancelled when its payload is', async () => {
    const cancel = vi.fn();
    const payload = serializeBody(form({ f: response(new ReadableStream({ cancel })) }));
    await payload.stream().cancel();
    expect(cancel).toHaveBeenCalledOnce();
  });
});

describe('a value is never sent as something else', () => {
  class Secret {
    #value = 1;
    get value() {
      return this.#value;
    }
  }

  it.each([
    ['an older stream', Object.assign(new Stream(), { readable: true }), /PassThrough/],
    ['an older stream with toJSON', Object.assign(new Stream(), { toJSON: () => 'x' }), /PassThrough/],
    ['an upload of another library', { filename: 'a', createReadStream() {} }, /unknown kind/],
    ['an object of a store', { key: 'a', arrayBuffer() {} }, /unknown kind/],
    ['a pair of streams', new TransformStream(), /^The value of/],
    ['an object with private fields', new Secret(), /shows no data/],
    ['a RegExp', /a/, /shows no data/],
    ['an Error', new Error('a'), /shows no data/],
    ['a promise', Promise.resolve(1), /await/],
  ])('refuses %s, wherever it stands', (_what, value, message) => {
    for (const v of [value, [value], { a: [{ value }] }, { value, file: new Blob([]) }]) {
      expect(() => form({ v })).toThrow(message);
      expect(() => form({ v }, { names: 'dots' })).toThrow(message);
    }
    expect(() => urlEncoded({ v: { value } })).toThrow(message);
  });

  it('writes no bytes as JSON, even where toJSON gives them', () => {
    expect(() => form({ v: { toJSON: () => bytes('x') } })).toThrow(/holds a file/);
    expect(() => urlEncoded({ v: response('x') })).toThrow(/holds a file/);
  });

  it('takes a function in a list for a stream, at any depth', async () => {
    expect(await sent({ a: { files: [() => Readable.from(['x'])] } })).toEqual([['a.files', 'blob', 'x']]);
  });

  it('still writes plain objects of any realm, and instances with data', async () => {
    class Point {
      x = 1;
    }
    const v = { a: Object.create(null), b: runInNewContext('({})'), c: new Point() };
    expect(await sent({ v })).toEqual([['v', '{"a":{},"b":{},"c":{"x":1}}']]);
  });
});

describe('filename: null', () => {
  const written = async (entity) =>
    new TextDecoder().decode(await serializeBody(multipart('related', [entity], { boundary: 'b' })).bytes());

  it("drops a File's name, which still gives the type", async () => {
    expect(await written(part(new File(['x'], 'a.png'), { filename: null }))).toBe(
      '--b\r\nContent-Type: image/png\r\n\r\nx\r\n--b--\r\n',
    );
  });

  it('drops a filename that is among the headers', async () => {
    const headers = {
      'Content-Type': 'image/png; name=a.png',
      'Content-Disposition': 'inline; name=f; filename=a.png',
      'X-Own': '1',
    };
    const leaf = part(bytes('x'), { headers, filename: null });
    expect([leaf.disposition, leaf.name, leaf.filename]).toEqual(['inline', 'f', undefined]);
    expect(await written(leaf)).toMatch(/^(?!.*a\.png).*X-Own: 1/s);
  });

  it('keeps the spelling of parameters, also beside an added charset', async () => {
    const leaf = part('x', { contentType: 'text/x; fooBar=1', filename: null });
    expect(await written(leaf)).toContain('Content-Type: text/x; fooBar=1; charset=utf-8');
  });

  it('gets no `blob` in a form', () => {
    expect(form({ f: part(bytes('x'), { filename: null }) }).children[0].filename).toBeUndefined();
  });
});
