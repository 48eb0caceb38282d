// With --update, this also takes the screenshot in docs/.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { it } from 'node:test';
import { msg, SAMPLE, tnef } from '../formats/outlook/files.js';
import { ROOT } from '../harness/processes.js';
import { choose, download, drop, mailFrame, page } from './inspector-page.js';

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
});

it('shows a mail as its reader sees it, with its own picture, and an attached mail too', async () => {
  await page.click('#sample');
  assert.match(
    await page.innerText('.mail'),
    /^MAIL\s+Umsätze im ersten Halbjahr[^]*Jürgen Müller <juergen@[^]*März\.csv/,
  );
  assert.equal(await mailFrame().locator('p').innerText(), 'Die Umsätze sind gestiegen.');
  assert.equal(
    await mailFrame()
      .locator('img')
      .evaluate((image) => image.naturalWidth),
    480,
  );
  if (process.env.UPDATE_SNAPSHOTS) await page.screenshot({ path: join(ROOT, 'docs/inspector.png') });

  await choose('message/rfc822');
  assert.equal(await page.innerText('.mail blockquote'), '議事録を添付します。');
});

it("runs none of a mail's scripts, and opens no connection for it, even on a click", async (t) => {
  let connections = 0;
  const listener = createServer((socket) => {
    connections++;
    socket.destroy();
  });
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  t.after(() => listener.close());
  const url = `http://127.0.0.1:${listener.address().port}/`;
  const change = "document.getElementById('text').textContent = 'changed'";
  await drop(
    'Subject: Offer',
    'Content-Type: text/html',
    '',
    `<meta http-equiv=refresh content="0; url=${url}"><base href="${url}">`,
    ...['preconnect', 'prefetch', 'stylesheet'].map((rel) => `<link rel=${rel} href="${url}">`),
    `<style>@import "${url}"; @font-face { font-family: f; src: url(${url}) } p { color: rgb(1, 2, 3); font-family: f; background: url(${url}) }</style>`,
    `<p id=text>As sent</p><script>${change}</script><img src="${url}" onerror="${change}"><img src=relative.png>`,
    `<a href="${url}" target=_self>Link</a><form action="${url}"><button>Send</button></form>`,
    `<iframe src="${url}"></iframe><object data="${url}"></object><video src="${url}" poster="${url}"></video>`,
    // The first parser takes these for a template's content and for text.
    `<div><template shadowrootmode=open><link rel=preconnect href="${url}"><a href="${url}">Shadow</a></template></div>`,
    `<form><math><mtext></form><form><mglyph><style></math><link rel=preconnect href="${url}">`,
  );
  const text = mailFrame().locator('#text');
  assert.equal(await text.evaluate((node) => getComputedStyle(node).color), 'rgb(1, 2, 3)');
  assert.equal(await page.getAttribute('iframe', 'sandbox'), '');
  assert.equal(await mailFrame().locator('a[href], link').count(), 0);
  await page.hover('.frame');
  await mailFrame().getByText('Link').click();
  await mailFrame().getByText('Send').click();
  await page.waitForTimeout(1000);
  assert.deepEqual([await text.innerText(), connections], ['As sent', 0]);

  // The listener does notice this browser.
  await (await page.context().browser().newPage()).goto(url).catch(() => undefined);
  assert.ok(connections > 0);
});

it('lists the messages of a mailbox, and opens the one that is chosen', async () => {
  const message = (subject, text) => [
    'From ann@example.com Tue Jul 14 09:30:00 2026',
    `Subject: ${subject}`,
    '',
    text,
    '',
  ];
  await drop(...message('One', 'First'), ...message('=?utf-8?Q?Zw=C3=B6lf?=', '>From here on'));
  assert.equal((await page.innerText('.mail blockquote')).trim(), 'First');
  await page.selectOption('#messages', { label: '2. Zwölf' });
  await page.getByText('From here on').first().waitFor();
  assert.equal((await page.innerText('.mail blockquote')).trim(), 'From here on');
});

it('opens an .emlx', async () => {
  const message = 'Subject: Saved\n\nHello\n';
  await drop(`${message.length}\n${message}<?xml version="1.0"?>\n<plist version="1.0"><dict/></plist>\n`);
  assert.deepEqual(
    [await page.innerText('.mail h4'), (await page.innerText('.mail blockquote')).trim()],
    ['Saved', 'Hello'],
  );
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

for (const [name, fileOf] of [
  ['an Outlook .msg', msg],
  ['a winmail.dat', tnef],
]) {
  it(`opens ${name}, and downloads a file in it`, async () => {
    await drop(fileOf(SAMPLE).toString('latin1'));
    assert.equal(await page.innerText('.mail h4'), 'Grüße 报告');
    assert.equal((await mailFrame().locator('p').innerText()).trim(), 'да');
    await choose('a long näme.bin');
    assert.deepEqual(await download(), ['a long näme.bin', 'report'.repeat(700)]);
  });
}
