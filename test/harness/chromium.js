import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { delimiter, join } from 'node:path';

function findChromium() {
  const found = ['chromium', 'chromium-browser', 'google-chrome']
    .flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)))
    .find((path) => existsSync(path));
  if (!found) throw new Error('Chromium is not on the PATH. Install it, or name its executable in CHROMIUM.');
  return found;
}

/** A page in a new headless Chromium, driven by the playwright-core that is installed beside `testUrl`. */
export async function openChromium(testUrl, pageOptions) {
  const { chromium } = createRequire(testUrl)('playwright-core');
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? findChromium(),
    args: ['--disable-gpu', '--disable-quic'],
    // In the C locale, Chromium cannot open or save a file whose name is not ASCII.
    env: { ...process.env, LC_ALL: 'C.UTF-8' },
  });
  const page = await browser.newPage(pageOptions);
  page.setDefaultTimeout(120_000);
  return { page, close: () => browser.close() };
}
