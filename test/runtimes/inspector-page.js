// Importing this serves the inspector, and opens it afresh in Chromium for each test.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, afterEach, before, beforeEach } from 'node:test';
import { openChromium } from '../harness/chromium.js';
import { ROOT } from '../harness/processes.js';
import { startServer } from '../harness/servers.js';

export const DESKTOP = { width: 1180, height: 720 };
export const PHONE = { width: 375, height: 667 };

let server;
let chromium;
export let page;
let surprises;

before(async () => {
  const argsFor = (port) => [join(ROOT, 'examples/inspector/serve.js'), port];
  server = await startServer(process.execPath, argsFor, { stdio: 'ignore' });
  chromium = await openChromium(import.meta.url, {
    viewport: DESKTOP,
    deviceScaleFactor: 1.5,
  });
  page = chromium.page;
  page.on('pageerror', (error) => surprises.push(error.message));
  page.on('request', (request) => {
    const path = request.url().replace(server.url, '');
    // A mail's frame announces the requests that its policy then refuses. The listener below shows that none is made.
    if (request.frame() !== page.mainFrame()) return;
    if (!/^(?:|style\.css|bundle\.js|sample\.eml|blob:.*)$/.test(path)) surprises.push(request.url());
  });
});
after(() => Promise.all([chromium?.close(), server?.close()]));

beforeEach(async () => {
  surprises = [];
  await page.setViewportSize(DESKTOP);
  await page.goto(server.url);
});
afterEach(() => assert.deepEqual(surprises, []));

export async function drop(...lines) {
  const dataTransfer = await page.evaluateHandle((content) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([Uint8Array.from(content, (byte) => byte.charCodeAt(0))], 'dropped.eml'));
    return transfer;
  }, lines.join('\r\n'));
  await page.dispatchEvent('body', 'drop', { dataTransfer });
}

export const choose = (name) => page.locator('#tree button', { hasText: name }).click();

export async function download(link = 'Download') {
  const [file] = await Promise.all([
    page.waitForEvent('download'),
    page.getByText(link, { exact: true }).click(),
  ]);
  return [file.suggestedFilename(), readFileSync(await file.path(), 'latin1')];
}

export const mailFrame = () => page.frameLocator('iframe');
