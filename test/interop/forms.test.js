import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, describe, it } from 'node:test';
import { parseForm, serializeBody, streamForm, urlEncoded } from '../../dist/index.js';
import { openChromium } from '../harness/chromium.js';
import { run, temporaryFolder } from '../harness/processes.js';
import { serve } from '../harness/servers.js';
import { java } from './peers/external.js';
import { formDataReceiver, readFormData } from './receivers.js';
import { field, file, FILES, formOf, ITEMS, itemsOf, NOTE } from './samples.js';

const URL_ENCODED = 'application/x-www-form-urlencoded';
const FIELDS = [NOTE, field('a+b & c%20'), field('上海', '城市')];
const QUOTED = file('the "final" one; really.txt');

/** Posts a form to the server, and gives what `streamForm` found there. */
async function receivedFrom(send, page = '') {
  let received;
  const server = await serve(async (request) => {
    if (request.method === 'POST') await (received = itemsOf(streamForm(request))).catch(() => {});
    return new Response(received ? '<h1>Received</h1>' : page, {
      headers: { 'content-type': 'text/html; charset=utf-8' },
    });
  });
  await send(server.url).finally(server.close);
  return received;
}

describe('mimetree reads a form from', () => {
  it("Node's FormData", async () => {
    const items = [...ITEMS, QUOTED];
    const body = new FormData();
    for (const { name, filename, content } of items) {
      body.append(name, filename ? new File([content], filename) : String(content));
    }
    assert.deepEqual(await receivedFrom((url) => fetch(url, { method: 'POST', body })), items);
  });

  const cwd = temporaryFolder();
  for (const { filename, content } of [...FILES, QUOTED]) writeFileSync(join(cwd, filename), content);
  const curl = (args) => (url) =>
    run('curl', ['--silent', '--fail-with-body', '--noproxy', '*', ...args, url], { cwd });
  const upload = ({ filename }) => ['--form', `files=@${JSON.stringify(filename)}`];

  for (const [title, flags] of [
    ['curl', []],
    ['curl, chunked', ['--header', 'Transfer-Encoding: chunked']],
    ['curl, with backslash escapes', ['--form-escape']],
  ]) {
    it(title, async () => {
      const args = [...flags, '--form-string', `note=${NOTE.content}`, ...[...FILES, QUOTED].flatMap(upload)];
      assert.deepEqual(await receivedFrom(curl(args)), [...ITEMS, QUOTED]);
    });
  }

  it('curl, with several files in a nested multipart/mixed', async () => {
    const args = ['--form', `files=@${FILES.map(({ filename }) => filename).join()}`];
    assert.deepEqual(await receivedFrom(curl(args)), FILES);
  });

  async function fromSpring(type, filenameCharset, items) {
    const output = await java.write(['Spring', 'write', type, filenameCharset], items);
    const lineEnd = output.indexOf('\n');
    const contentType = String(output.subarray(0, lineEnd));
    return itemsOf(await parseForm(output.subarray(lineEnd + 1), { contentType }));
  }

  for (const [title, type, filenameCharset, items] of [
    ['with encoded words for filenames', 'multipart/form-data', 'UTF-8', ITEMS],
    ['with encoded words in GBK', 'multipart/form-data', 'GBK', [NOTE, file('季度报告.pdf')]],
    ['urlencoded', URL_ENCODED, 'UTF-8', FIELDS],
    ['urlencoded in GBK', `${URL_ENCODED};charset=GBK`, 'UTF-8', [field('上海', '城市')]],
  ]) {
    it(`Spring, ${title}`, async () =>
      assert.deepEqual(await fromSpring(type, filenameCharset, items), items));
  }
});

describe('mimetree reads a form submitted in Chromium', () => {
  let chromium;
  before(async () => (chromium = await openChromium(import.meta.url)));
  after(() => chromium?.close());

  const submit = (attributes, controls, text, files) =>
    receivedFrom(async (url) => {
      const { page } = chromium;
      await page.goto(url);
      await page.fill('[name=note]', text);
      const toUpload = ({ filename, content }) => ({ name: filename, mimeType: '', buffer: content });
      if (files) await page.setInputFiles('[name=files]', files.map(toUpload));
      await page.click('button');
      await page.getByRole('heading', { name: 'Received' }).waitFor();
    }, `<form method="post" ${attributes}>${controls}<button>Send</button></form>`);
  const MULTIPART = 'enctype="multipart/form-data"';
  const CONTROLS = '<textarea name="note"></textarea><input name="files" type="file" multiple>';
  const LEGACY_CONTROLS = `<input name="_charset_" type="hidden">${CONTROLS}`;

  it('with files', async () => {
    const files = [...FILES, QUOTED];
    assert.deepEqual(await submit(MULTIPART, CONTROLS, String(NOTE.content), files), [NOTE, ...files]);
  });

  it('with no file chosen', async () => {
    assert.deepEqual(await submit(MULTIPART, CONTROLS, 'one\ntwo'), [
      field('one\r\ntwo'),
      field('', 'files'),
    ]);
  });

  it('in GBK, which only its _charset_ field tells', async () => {
    const files = [file('季度报告.pdf')];
    const received = await submit(`${MULTIPART} accept-charset="gbk"`, LEGACY_CONTROLS, '你好', files);
    assert.deepEqual(received, [field('GBK', '_charset_'), field('你好'), ...files]);
  });

  it('urlencoded in Shift_JIS', async () => {
    const received = await submit('accept-charset="shift_jis"', LEGACY_CONTROLS, '表 & 予算');
    assert.deepEqual(received, [field('Shift_JIS', '_charset_'), field('表 & 予算'), field('', 'files')]);
  });
});

describe('a form from mimetree is read by', () => {
  const readInNode = formDataReceiver(readFormData);
  const encode = (items, options) =>
    serializeBody(
      urlEncoded(
        items.map(({ name, content }) => [name, String(content)]),
        options,
      ),
    );

  it("Node's FormData", async () => {
    const items = [...FIELDS, ...FILES, QUOTED];
    assert.deepEqual(await readInNode(serializeBody(formOf(items))), items);
  });

  it("Node's FormData, urlencoded", async () => assert.deepEqual(await readInNode(encode(FIELDS)), FIELDS));

  for (const [charset, items] of [
    ['utf-8', FIELDS],
    ['gbk', [field('上海 & 北京', '城市')]],
  ]) {
    it(`Spring, urlencoded in ${charset}`, async () => {
      const payload = encode(items, { charset });
      const args = ['Spring', 'read', payload.headers['content-type']];
      assert.deepEqual(await java.read(args, await payload.bytes()), items);
    });
  }
});
