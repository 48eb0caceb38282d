// The runner for Chromium. It counts the time of the page's main thread.
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { openChromium } from '../../test/harness/chromium.js';
import { verify } from './checks.js';

export async function inBrowser({ task }, { bytes, contentType, leaves }, { cleanUp }) {
  const { page, close } = await openChromium(import.meta.url);
  cleanUp.push(close);
  // Answered by the driver, not by a server. Digests need the secure context that localhost gives.
  await page.route('**/input', (route) => route.fulfill({ body: bytes }));
  await page.route('**/page', (route) => route.fulfill({ contentType: 'text/html', body: '' }));
  await page.goto('http://localhost/page');
  const entryPoints = [fileURLToPath(new URL('page.js', import.meta.url))];
  await page.addScriptTag({
    content: buildSync({ entryPoints, bundle: true, write: false }).outputFiles[0].text,
  });
  const names = await page.evaluate(loadInput, { task, contentType });
  const session = await page.context().newCDPSession(page);
  await session.send('Performance.enable');
  const threadTime = async () =>
    1000 *
    (await session.send('Performance.getMetrics')).metrics.find(({ name }) => name === 'ThreadTime').value;
  const contenders = [];
  for (const name of names) {
    await verify([await page.evaluate(digestOfFile, { task, name })], leaves.slice(-1));
    const sample = async (budget = 100) => {
      const begin = await threadTime();
      const count = await page.evaluate(repeatCall, { task, name, budget });
      return ((await threadTime()) - begin) / count;
    };
    await sample(800);
    contenders.push({ name, sample });
  }
  return contenders;
}

// These three run in the page.

async function loadInput({ task, contentType }) {
  globalThis.input = { bytes: new Uint8Array(await (await fetch('/input')).arrayBuffer()), contentType };
  return Object.keys(globalThis.contenders[task]);
}

async function digestOfFile({ task, name }) {
  const content = await new Blob(await globalThis.contenders[task][name](globalThis.input)).arrayBuffer();
  const hash = new Uint8Array(await crypto.subtle.digest('SHA-256', content));
  return Array.from(hash, (byte) => byte.toString(16).padStart(2, '0')).join('');
}

async function repeatCall({ task, name, budget }) {
  let count = 0;
  for (const end = performance.now() + budget; performance.now() < end; count++) {
    await globalThis.contenders[task][name](globalThis.input);
  }
  return count;
}
