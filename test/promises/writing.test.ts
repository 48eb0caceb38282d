import { inspect } from 'node:util';
import { describe, expect, it } from 'vitest';
import { form, multipart, parseForm, part, serializeBody } from '../../src/index.js';
import { binaryOf, body, field, FORM } from '../mime/reading.js';
import { receive, WAYS_IN, WAYS_OUT } from './ways.js';

const FILE = { 'Content-Disposition': 'form-data; name="f"; filename="a.bin"' };

/** Sends a part on in every way. Each either refuses with one of `refusals`, or passes `check`. */
async function sendOn(obtain, refusals, check) {
  let written = 0;
  for (const [way, send] of WAYS_OUT) {
    let received;
    try {
      received = await receive(send(await obtain()));
    } catch (error) {
      expect(refusals, `${way}: ${error.stack}`).toContain(error.code);
      continue;
    }
    written++;
    check(received, way);
  }
  return written;
}

describe('Text adds no header', () => {
  const BREAK = 'a%0D%0AX-Added:%20yes';
  const WORD = '=?utf-8?q?a=0D=0AX-Added:_yes?=';
  const HEADERS = [
    { ...FILE, 'Content-Type': `text/plain; note*=utf-8''${BREAK}` },
    { ...FILE, 'Content-Type': `text/plain; charset*=utf-8''${BREAK}` },
    { ...FILE, 'Content-Type': `text/plain; boundary*=utf-8''${BREAK}` },
    { ...FILE, 'Content-Location': WORD },
    { ...FILE, 'Content-ID': WORD },
    { 'Content-Disposition': `form-data; name="f"; filename*=utf-8''${BREAK}` },
    { 'Content-Disposition': `form-data; name="${BREAK}"; filename="${WORD}"` },
  ];

  it.each(WAYS_IN)('when its part was %s', async (_way, obtain) => {
    let written = 0;
    for (const headers of HEADERS) {
      written += await sendOn(
        () => obtain(headers, 'content'),
        ['invalid-header', 'ambiguous-form', 'unsupported-charset'],
        ({ text }, way) => expect(text, way).not.toMatch(/[\r\n]X-Added/i),
      );
    }
    expect(written).toBeGreaterThan(WAYS_OUT.length);
  });

  it.each(WAYS_IN)('in a raw value, when its part was %s', async (_way, obtain) => {
    const withRaw = async () => {
      const leaf = await obtain(FILE, 'content');
      for (const method of ['set', 'append', 'prepend']) {
        for (const value of [
          'a\r\nX-Added: yes',
          'a\nX-Added: yes',
          'a\rX-Added: yes',
          'a\r\n \r\n X',
          'a\r\n',
        ]) {
          expect(() => leaf.headers[method]('X-Note', value, { raw: true })).toThrow(/raw value/);
        }
        leaf.headers[method]('Content-Location', `${WORD}\r\n X-Added: yes`, { raw: true });
      }
      leaf.headers.set('Content-Type', `text/plain;\n note*=utf-8''${BREAK}`, { raw: true });
      return leaf;
    };
    const written = await sendOn(withRaw, ['invalid-header'], ({ text }, way) =>
      expect(text, way).not.toMatch(/[\r\n]X-Added/i),
    );
    expect(written).toBeGreaterThan(0);
  });
});

describe('Content adds no part', () => {
  const leavesOf = (root) => Array.from(root.leaves(), (leaf) => binaryOf(leaf.bytesSync()));

  it.each(WAYS_IN)('when it holds a delimiter and was %s', async (_way, obtain) => {
    const content = 'a\r\n--edge\r\nContent-Disposition: attachment; filename=b.exe\r\n\r\nMZ';
    const written = await sendOn(
      () => obtain(FILE, content),
      ['boundary-collision'],
      ({ root }, way) => expect(leavesOf(root), way).toEqual([content]),
    );
    expect(written).toBeGreaterThan(0);
  });

  it.each(WAYS_IN.filter(([way]) => /uploaded|edited/.test(way)))(
    'when a file is typed as a multipart and was %s',
    async (_way, obtain) => {
      const content = '--z\r\n\r\none\r\n--z\r\n\r\ntwo\r\n--z--\r\n';
      const written = await sendOn(
        () => obtain({ ...FILE, 'Content-Type': 'multipart/mixed; boundary=z' }, content),
        ['invalid-argument'],
        ({ root }, way) => expect(leavesOf(root), way).toEqual([content]),
      );
      expect(written).toBeGreaterThan(0);
    },
  );

  it('because each payload has a random boundary of its own', () => {
    const tree = multipart('mixed', [part('a')]);
    const types = Array.from({ length: 50 }, () => serializeBody(tree).headers['content-type']);
    expect(new Set(types).size).toBe(50);
  });
});

describe('Bytes hold nothing but the content', () => {
  it.each(WAYS_IN)('of a part that was %s', async (_way, obtain) => {
    for (const content of ['', 'abc', 'x'.repeat(5000)]) {
      const bytes = await (await obtain(FILE, content)).bytes();
      expect(binaryOf(new Uint8Array(bytes.buffer))).toBe(content);
    }
  });

  it.each(WAYS_OUT)('of %s that is written', async (_way, send) => {
    const bytes = await send(part('abc', { filename: 'a.txt' })).bytes();
    expect(bytes.buffer.byteLength).toBe(bytes.length);
  });
});

describe('Names are only names', () => {
  it('in a form that is written and read, flat or nested', async () => {
    const names = ['__proto__', 'a[__proto__][polluted]', 'constructor.prototype.polluted'];
    const received = await parseForm(serializeBody(form(names.map((name) => [name, 'x']))));
    expect(Object.keys(await received.toObject())).toEqual(names);
    expect(Object.keys(await received.toObject({ nested: true }))).toEqual(['__proto__', 'a', 'constructor']);
    expect({}).not.toHaveProperty('polluted');
  });

  it.each(WAYS_IN)('in the log of a part that was %s', async (_way, obtain) => {
    const leaf = await obtain(
      { 'Content-Disposition': `form-data; name=f; filename*=utf-8''a%1B%5B2J%0Ab` },
      'x',
    );
    expect(inspect(leaf)).toContain(String.raw`"a\u001b[2J\nb"`);
  });

  it('in an error message', async () => {
    const source = body([field('name="a\x1b[2J"', 'too long')]);
    await expect(parseForm(source, { contentType: FORM, limits: { maxFieldBytes: 1 } })).rejects.toThrow(
      String.raw`"a\u001b[2J"`,
    );
  });
});
