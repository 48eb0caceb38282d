import { describe, expect, it } from 'vitest';
import {
  embed,
  MimeHeaders,
  multipart,
  parse,
  parseSync,
  part,
  related,
  relatedRoot,
  streamParts,
} from '../../../src/index.js';
import { bytesOf, mixed } from '../reading.js';
import { expectError, messageOf, viaMessage } from '../writing.js';

const FILE = 'Content-Type: application/pdf; name=a.pdf\r\nContent-Transfer-Encoding: base64\r\n\r\nJVBERg==';
const SCAN = `Received: by a\r\n via b\r\nSubject: =?utf-8?q?=C3=A4?=\r\nContent-MD5: x\r\n${FILE}`;
const carrying = (message: string) => mixed([`Content-Type: message/rfc822\r\n\r\n${message}`], 'outer');
const texts = (root) => Array.from(root.leaves(), (leaf: any) => leaf.textSync());

describe('replace', () => {
  it('changes only the entity, at any depth', async () => {
    const around = (...parts: string[]) => carrying(mixed(['\r\nHi', ...parts]));
    const root = parseSync(around(FILE, FILE));
    const [, first, second] = root.leaves();
    expect(root.replace(first, part('Note'))).toBe(root);
    expect(root.replace(second)).toBe(root);
    expect(await messageOf(root)).toBe(around('Content-Type: text/plain; charset=utf-8\r\n\r\nNote'));
  });

  it("gives a new root with the mail's own fields, and changes neither entity", async () => {
    const root = parseSync(SCAN);
    const note = part('Note', { headers: { Subject: 'other', 'X-Note': '1' } });
    expect(await messageOf(root.replace(root, note))).toBe(
      'Received: by a\r\n via b\r\nSubject: =?utf-8?q?=C3=A4?=\r\nX-Note: 1\r\nMIME-Version: 1.0\r\n' +
        'Content-Type: text/plain; charset=utf-8\r\n\r\nNote',
    );
    expect([await messageOf(root), note.headers.has('received')]).toEqual([SCAN, false]);
  });

  const LATIN = mixed(['Content-Transfer-Encoding: base64\r\n\r\nxME=']).replace(';', '; charset=koi8-r;');
  const ownPart = {
    mediaType: 'text/csv',
    parameters: new Map(),
    headers: new MimeHeaders(),
    bytes: async () => new TextEncoder().encode('да'),
    async *[Symbol.asyncIterator]() {
      yield await this.bytes();
    },
  };

  it.each([
    ['a multipart', () => multipart('mixed', [part('да')])],
    ['a message', () => embed(part('да'))],
    ['a multipart that was read', () => parseSync(LATIN)],
    ['a part that inherits its charset', () => parseSync(LATIN).children[0]],
    ['a streamed part', async () => (await streamParts(LATIN).next()).value],
    ["a caller's own part", () => ownPart],
  ])('takes %s, for the root or below it', async (_kind, make: () => any) => {
    for (const input of [SCAN, `Subject: ä\r\n${mixed([FILE], 'outer')}`]) {
      const root = parseSync(input);
      const [file] = root.leaves();
      const written = parseSync(bytesOf(await messageOf(root.replace(file, await make()))));
      expect([written.headers.getDecoded('subject'), texts(written)]).toEqual(['ä', ['да']]);
    }
  });

  it("keeps a mail's fields in the charset that they were read in", async () => {
    const root = parseSync(bytesOf('Subject: \xc4\xc1\r\nContent-Type: text/plain; charset=koi8-r\r\n\r\na'));
    expect((await viaMessage(root.replace(root, part('Note')))).headers.getDecoded('subject')).toBe('да');
  });

  it.each([
    ['keeps its fields around a note', part('Note'), 'ä'],
    ['gives way to another mail', parseSync('Subject: other\r\n\r\nNote'), 'other'],
  ])('has an embedded message that %s', async (_rule, next, subject) => {
    const root = parseSync(carrying(SCAN));
    const [inner] = (await viaMessage(root.replace(root.children[0].children[0], next))).leaves();
    expect([inner.headers.getDecoded('subject'), inner.textSync()]).toEqual([subject, 'Note']);
  });

  it("frees the old root's stored content with the new root", async () => {
    let held = 0;
    const create = async () => {
      held++;
      return { async append() {}, async finish() {}, async *read() {}, dispose: async () => void held-- };
    };
    const root = await parse([bytesOf(SCAN)], { store: { threshold: 0, create } });
    const next = root.replace(root, part('Note'));
    expect(held).toBe(1);
    await next.dispose();
    expect(held).toBe(0);
  });

  it('refuses to remove a root, to look elsewhere, or to put in what is no part', async () => {
    const root = parseSync(carrying(SCAN));
    const [message] = root.children;
    for (const [old, next] of [
      [root],
      [message.children[0]],
      [part('a')],
      [undefined],
      [message, 'a'],
      [message, null],
    ]) {
      await expectError(() => root.replace(old as any, next as any), 'invalid-argument');
    }
    expect(await messageOf(root)).toBe(carrying(SCAN));
  });
});

describe('replacing the root of a multipart/related', () => {
  const PICTURE = 'Content-Type: image/png\r\nContent-ID: <logo@x>\r\n\r\nPNG';
  const PAGE = 'Content-Type: text/html\r\nContent-ID: <page@x>\r\n\r\n<p>';
  const page = (parameters = 'type="text/html"; start="<page@x>"; start-info=old') =>
    parseSync(mixed([PICTURE, PAGE]).replace('multipart/mixed', `multipart/related; ${parameters}`));
  /** As a receiver finds it. */
  const arrived = async (tree) => {
    const { parameters, children } = await viaMessage(tree);
    const [type, start, info] = ['type', 'start', 'start-info'].map((name) => parameters.get(name));
    return { type, start, info, texts: children.map((child) => child.textSync()) };
  };
  const json = (contentId?) => part('{}', { contentType: 'application/json', contentId });

  it('has start and type name the new one', async () => {
    const tree = page();
    const root = json('new@x');
    tree.replace(relatedRoot(tree), root);
    expect(relatedRoot(tree)).toBe(root);
    expect(await arrived(tree)).toEqual({ type: 'application/json', start: '<new@x>', texts: ['PNG', '{}'] });
  });

  it.each(['type="text/html"; start="<page@x>"', 'type="text/html"'])(
    'puts one that start cannot name first (%s)',
    async (parameters) => {
      const tree = page(parameters);
      tree.replace(relatedRoot(tree), json());
      expect(await arrived(tree)).toEqual({ type: 'application/json', texts: ['{}', 'PNG'] });
    },
  );

  it('puts one first whose id another part has too', async () => {
    const tree = page();
    tree.replace(relatedRoot(tree), json('logo@x'));
    expect(await arrived(tree)).toMatchObject({ start: '<logo@x>', texts: ['{}', 'PNG'] });
  });

  it('has start-info follow an XOP root', async () => {
    const tree = page();
    for (const type of ['text/xml', 'application/soap+xml']) {
      const root = part('<a/>', { contentType: `application/xop+xml; type="${type}"`, contentId: 'page@x' });
      tree.replace(relatedRoot(tree), root);
      expect(await arrived(tree)).toMatchObject({ type: 'application/xop+xml', info: type });
    }
  });

  it('gives up a boundary that is not ASCII, which the new Content-Type could not spell', async () => {
    const text = mixed([PAGE], '\xe9').replace('multipart/mixed', 'multipart/related; type="text/html"');
    const tree = parseSync(bytesOf(text));
    tree.replace(relatedRoot(tree), json());
    expect(await messageOf(tree)).toMatch(/boundary="?([ !#-~]+)"?\r\n[^]*--\1--/);
    expect(await arrived(tree)).toEqual({ type: 'application/json', texts: ['{}'] });
  });

  it('names what is left after a removal', async () => {
    const tree = page();
    tree.replace(relatedRoot(tree));
    expect(await arrived(tree)).toEqual({ type: 'image/png', start: '<logo@x>', texts: ['PNG'] });
  });

  it('does the same for one that was built, at any depth', async () => {
    const root = part('<p>', { contentType: 'text/html', contentId: 'page@x' });
    const inner = related(root);
    multipart('mixed', [inner]).replace(root, json('new@x'));
    expect(await arrived(inner)).toEqual({ type: 'application/json', start: '<new@x>', texts: ['{}'] });
  });

  it('leaves the header as it was read where it still holds', async () => {
    const tree = page();
    const before = tree.headers.lines();
    tree.replace(tree.children[0], json());
    tree.replace(relatedRoot(tree), part('<b>', { contentType: 'text/html', contentId: 'page@x' }));
    expect(tree.headers.lines()).toEqual(before);
    expect(await arrived(tree)).toMatchObject({ info: 'old', texts: ['{}', '<b>'] });
  });
});
