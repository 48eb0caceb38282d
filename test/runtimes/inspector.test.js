// With --update, this also takes the screenshot in docs/.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, afterEach, before, beforeEach, it } from 'node:test';
import { openChromium } from '../harness/chromium.js';
import { ROOT } from '../harness/processes.js';
import { startServer } from '../harness/servers.js';

let server;
let chromium;
let page;
let surprises;

before(async () => {
  const argsFor = (port) => [join(ROOT, 'examples/inspector/serve.js'), port];
  server = await startServer(process.execPath, argsFor, { stdio: 'ignore' });
  chromium = await openChromium(import.meta.url, {
    viewport: { width: 1180, height: 720 },
    deviceScaleFactor: 1.5,
  });
  page = chromium.page;
  page.on('pageerror', (error) => surprises.push(error.message));
  page.on('request', (request) => {
    const path = request.url().replace(server.url, '');
    if (!/^(?:|style\.css|bundle\.js|sample\.eml|blob:.*)$/.test(path)) surprises.push(request.url());
  });
});
after(() => Promise.all([chromium?.close(), server?.close()]));

beforeEach(() => {
  surprises = [];
  return page.goto(server.url);
});
afterEach(() => assert.deepEqual(surprises, []));

async function drop(...lines) {
  const dataTransfer = await page.evaluateHandle((content) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([Uint8Array.from(content, (byte) => byte.charCodeAt(0))], 'dropped.eml'));
    return transfer;
  }, lines.join('\r\n'));
  await page.dispatchEvent('body', 'drop', { dataTransfer });
}

const choose = (name) => page.locator('#tree button', { hasText: name }).click();

async function download() {
  const [file] = await Promise.all([
    page.waitForEvent('download'),
    page.getByText('Download', { exact: true }).click(),
  ]);
  return [file.suggestedFilename(), readFileSync(await file.path(), 'latin1')];
}

it('shows the tree, decoded headers, text, defects and picture of the sample', async () => {
  await page.click('#sample');
  assert.match(await page.innerText('dl'), /Jürgen Müller[^]*李明[^]*Umsätze im ersten Halbjahr/);
  assert.match(await page.innerText('#summary'), /11 parts · 1 defect/);
  assert.deepEqual(await page.locator('#tree b').allInnerTexts(), [
    '销售图表.png',
    'Umsätze März.csv',
    '議事録.json',
  ]);

  await choose('Umsätze März.csv');
  assert.match(await page.innerText('pre'), /München;6.600 €/);

  await choose('销售图表.png');
  assert.match(await page.innerText('.defects'), /base64-trailing-text/);
  assert.equal(
    await page.locator('img').evaluate((image) => image.decode().then(() => image.naturalWidth)),
    480,
  );
  if (process.env.UPDATE_SNAPSHOTS) await page.screenshot({ path: join(ROOT, 'docs/inspector.png') });
});

it("downloads a part's decoded bytes under its safe name", async () => {
  await drop(
    `Content-Type: application/pdf; name*=utf-8''..%2FGr%C3%B6%C3%9Fe.pdf`,
    'Content-Transfer-Encoding: base64',
    '',
    'AID/',
  );
  assert.match(await page.innerText('pre'), /^0000 {2}00 80 ff/);
  assert.deepEqual(await download(), ['Größe.pdf', '\x00\x80\xff']);
});

it('reads a chosen body that has no headers and is cut off, and reads it again in another charset', async () => {
  const body = '--b\r\nContent-Disposition: form-data; name="city"\r\n\r\n\xc9\xcf\xba\xa3';
  await page.setInputFiles('#file', {
    name: 'upload',
    mimeType: 'text/plain',
    buffer: Buffer.from(body, 'latin1'),
  });
  assert.match(await page.innerText('.defects'), /missing-close-delimiter/);

  const staleRow = await page.$('#tree button');
  await page.fill('#charset', 'gbk');
  await page.press('#charset', 'Enter');
  await staleRow.waitForElementState('hidden');
  await choose('city');
  assert.equal(await page.innerText('pre'), '上海');
});

it('says why a file cannot be read', async () => {
  await drop('\x1f\x8b\x08\x00\x00\x00\x00\x00\x00\x03');
  assert.match(await page.getByRole('alert').innerText(), /dropped\.eml cannot be read.*gzip/);
});

it("shows a message's markup as text, wherever it stands", async () => {
  const markup = '<i id=planted><img src=pixel.png><script>document.title=1</script></i>';
  const types = ['text/html', 'image/svg+xml', 'image/png'];
  const parts = types.flatMap((type) => [
    '--b',
    `Content-Type: ${type}; name="${markup}"`,
    `X-Note: ${markup}`,
    '',
    markup,
  ]);
  await drop('Content-Type: multipart/mixed; boundary=b', '', ...parts, '--b--');

  for (const type of types) {
    await choose(type);
    const content = await page.innerText('pre');
    assert.ok(type === 'image/png' ? content.includes('3c 69 20') : content === markup);
    assert.equal(await page.innerText('article h2'), markup);
    assert.equal(await page.locator('#planted, img').count(), 0);
  }
  assert.equal(await page.title(), 'mimetree inspector');
});

it('spells out a character that would reverse a filename', async () => {
  await drop(`Content-Disposition: attachment; filename*=utf-8''photo%E2%80%AEgpj.exe`, '', '');
  assert.equal(await page.innerText('#tree b'), 'photo‹U+202E›gpj.exe');
});
