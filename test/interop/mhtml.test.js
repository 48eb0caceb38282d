import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, it } from 'node:test';
import { pathToFileURL } from 'node:url';
import { parse, part, related, relatedRoot, resolveReference, serializeMessage } from '../../dist/index.js';
import { openChromium } from '../harness/chromium.js';
import { temporaryFolder } from '../harness/processes.js';
import { serve } from '../harness/servers.js';

let chromium;
let picture;

before(async () => {
  chromium = await openChromium(import.meta.url);
  await chromium.page.setContent('<body style="background: linear-gradient(teal, gold)">');
  picture = await chromium.page.screenshot({ clip: { x: 0, y: 0, width: 48, height: 32 } });
});
after(() => chromium?.close());

const at = (path) => ({ 'Content-Location': `https://example.invalid/${path}` });

/** What Chromium shows of a page, once it is saved with its resources as an MHTML file. */
async function shown(html, path, resources) {
  const page = part(`<meta charset="utf-8">${html}`, { contentType: 'text/html', headers: at(path) });
  const file = join(temporaryFolder(), 'page.mhtml');
  writeFileSync(file, await serializeMessage(related(page, resources)).bytes());
  await chromium.page.goto(pathToFileURL(file).href);
  return chromium.page.evaluate(() => ({
    heading: document.querySelector('h1')?.textContent,
    pictures: [...document.images].map((image) => `${image.naturalWidth}x${image.naturalHeight}`),
  }));
}

it('Chromium shows an MHTML page from mimetree, with its pictures by cid: and by location', async () => {
  const html = '<h1>Grüße, 你好</h1><img src="cid:chart@example.com"><img src="img/logo.png">';
  const resources = [
    part(picture, { filename: '图表.png', contentId: 'chart@example.com' }),
    part(picture, { filename: 'Größe.png', headers: at('img/logo.png') }),
  ];
  assert.deepEqual(await shown(html, '', resources), {
    heading: 'Grüße, 你好',
    pictures: ['48x32', '48x32'],
  });
});

for (const [title, path] of [
  ['Chinese', '销售图表.png'],
  ['German, with a blank and a query', 'Größe März.png?für=Jörg'],
  ['partly escaped already', 'M%C3%A4rz/图表.png'],
  ['too long for one line', `${'第三四半期売上報告書'.repeat(4)}.png`],
]) {
  it(`Chromium finds an MHTML picture whose address is ${title}`, async () => {
    const html = `<h1>报告</h1><img src="${path}"><img src="https://example.invalid/报告/${path}">`;
    const resource = part(picture, { contentType: 'image/png', headers: at(`报告/${path}`) });
    assert.deepEqual(await shown(html, '报告/首页.html', [resource]), {
      heading: '报告',
      pictures: ['48x32', '48x32'],
    });
  });
}

it('mimetree reads a page that Chromium saved as MHTML', async (t) => {
  const html = '<meta charset="utf-8"><title>Grüße, 你好</title><h1>Größe</h1><img src="logo.png">';
  const server = await serve(({ url }) =>
    url === '/' ? new Response(html, { headers: { 'content-type': 'text/html' } }) : new Response(picture),
  );
  t.after(server.close);
  await chromium.page.goto(server.url);
  const session = await chromium.page.context().newCDPSession(chromium.page);
  const { data } = await session.send('Page.captureSnapshot');

  const archive = await parse(data, { strict: true });
  assert.equal(archive.headers.getDecoded('subject'), 'Grüße, 你好');
  assert.match(await relatedRoot(archive).text(), /<h1>Größe<\/h1>/);
  assert.deepEqual(Buffer.from(await resolveReference(archive, 'logo.png').bytes()), picture);
});
