// What the inspector's reader sees and can reach, on a wide screen and on a narrow one.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { beforeEach, describe, it } from 'node:test';
import { ROOT } from '../harness/processes.js';
import { choose, DESKTOP, drop, mailFrame, page, PHONE } from './inspector-page.js';

/** The lines of a PNG part, whose picture has this size. */
async function png(width, height, ...headers) {
  const url = await page.evaluate(
    (size) => {
      const canvas = Object.assign(document.createElement('canvas'), size);
      canvas.getContext('2d').fillRect(0, 0, size.width, size.height);
      return canvas.toDataURL();
    },
    { width, height },
  );
  return ['Content-Type: image/png', 'Content-Transfer-Encoding: base64', ...headers, '', url.split(',')[1]];
}

const html = (text) => ['Content-Type: text/html', '', text];
const multipart = (subtype, ...parts) => [
  `Content-Type: multipart/${subtype}; boundary=${subtype}`,
  '',
  ...parts.flatMap((lines) => [`--${subtype}`, ...lines]),
  `--${subtype}--`,
];
const dropMail = (lines) => drop('Subject: Photos', ...lines);
const drawn = (pictures) =>
  pictures
    .first()
    .waitFor()
    .then(() =>
      pictures.evaluateAll((all) =>
        Promise.all(
          all.map((each) =>
            each
              .decode()
              .then(() => ({ ...each.getBoundingClientRect().toJSON(), natural: each.naturalWidth })),
          ),
        ),
      ),
    );
const isOnScreen = (locator) =>
  locator.evaluate((node) => {
    const { left, top, height } = node.getBoundingClientRect();
    return node.contains(document.elementFromPoint(left + 2, top + height / 2));
  });

/** Asks from outside, since a frame without scripts runs no timer. */
async function frameScrolls() {
  for (let tries = 0; tries < 100; tries++) {
    if ((await page.frames()[1].evaluate(() => scrollY)) > 100) return;
    await page.waitForTimeout(100);
  }
  assert.fail('The frame has not scrolled.');
}

for (const screen of [DESKTOP, PHONE]) {
  describe(`at ${screen.width} px`, () => {
    beforeEach(() => page.setViewportSize(screen));

    it('keeps the shape of a picture that is too wide, however its size is given', async () => {
      const sizes = [
        'width=1200 height=600 style="width:12.5in;height:6.25in"',
        'width=1200 height=600',
        'width=1200 style="height:450pt"',
        'style="width:1200px;height:600px !important"',
        '',
      ];
      const pictures = [...sizes, 'width=200 height=2'].map((size) => `<img src=cid:a ${size}>`);
      await dropMail(multipart('related', html(pictures.join('')), await png(1200, 600, 'Content-ID: <a>')));
      const boxes = await drawn(mailFrame().locator('img'));
      const rule = boxes.pop();
      assert.deepEqual([rule.width, rule.height], [200, 2]);
      assert.deepEqual(
        boxes.map(({ width, height }) => (width / height).toFixed(2)),
        sizes.map(() => '2.00'),
      );
      const frame = await page.locator('iframe').boundingBox();
      assert.ok(boxes.every(({ right }) => right <= frame.width));
    });

    it('shows a photo between two HTML parts', async () => {
      await dropMail(multipart('mixed', html('<p>Before'), await png(1200, 600), html('<p>After')));
      const [photo] = await drawn(mailFrame().locator('img'));
      const [before, after] = await mailFrame()
        .locator('p')
        .evaluateAll((all) => all.map((p) => p.getBoundingClientRect().top));
      assert.ok(before < photo.top && photo.bottom <= after);
      assert.equal((photo.width / photo.height).toFixed(2), '2.00');
    });

    it('says where remote pictures were blocked', async () => {
      await dropMail(
        html(
          '<p>A <img src="https://one.invalid/a.png" alt=Logo> B</p><p style="background: url(\'//two.invalid/b\')">C',
        ),
      );
      assert.equal(
        await page.innerText('.blocked'),
        'Blocked 2 remote pictures, from one.invalid, two.invalid.',
      );
      assert.equal(await mailFrame().locator('p').first().innerText(), 'A Remote picture blocked: Logo B');
    });

    it('lets the keyboard pass the tree in one stop, and scroll the mail', async () => {
      await dropMail(multipart('mixed', html('<p>Line</p>'.repeat(200)), html('<p>Last</p>')));
      await mailFrame().getByText('Last').waitFor();
      await page.focus('#open');
      for (const stop of ['#tree :focus', 'article a:focus']) {
        await page.keyboard.press('Tab');
        assert.equal(await page.locator(stop).count(), 1);
      }
      await page.keyboard.press('Tab');
      await mailFrame().locator('body:focus').waitFor();
      await page.keyboard.press('PageDown');
      await frameScrolls();
    });

    it('moves through the tree by arrow keys, with the row and its part both on screen', async () => {
      await page.click('#sample');
      await page.locator('#tree button').first().focus();
      const steps = {
        ArrowDown: '1',
        ArrowRight: '1.1',
        End: '3.1.2',
        ArrowUp: '3.1.1',
        ArrowLeft: '3.1',
        Home: '0',
      };
      for (const [key, number] of Object.entries(steps)) {
        await page.keyboard.press(key);
        assert.equal(await page.innerText('[aria-selected=true]:focus .number'), number);
        assert.ok((await page.innerText('.title p')).startsWith(`Part ${number} `));
        assert.ok(await isOnScreen(page.locator('#tree :focus')), key);
        assert.ok(await isOnScreen(page.locator('article h2')), key);
      }
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), screen.width);
    });

    it('opens a chosen part at its top', async () => {
      const long = (name) => [
        `Content-Disposition: attachment; filename=${name}`,
        '',
        'Line\r\n'.repeat(300),
      ];
      await dropMail(multipart('mixed', long('a.txt'), long('b.txt')));
      await choose('a.txt');
      await page.locator('pre').evaluate((text) => text.scrollIntoView(false));
      await choose('b.txt');
      assert.ok(await isOnScreen(page.locator('article h2', { hasText: 'b.txt' })));
    });
  });
}

it('shows a photo between two plain parts, with format=flowed undone', async () => {
  const flowed = ['Content-Type: text/plain; format=flowed', '', 'One ', 'line'];
  await dropMail(multipart('mixed', flowed, await png(40, 20), ['', 'After']));
  assert.equal((await drawn(page.locator('.mail blockquote + img:has(+ blockquote)')))[0].natural, 40);
  assert.deepEqual(await page.locator('.mail blockquote').allInnerTexts(), ['One line', 'After']);
});

it('gives each piece its own picture, where two have one Content-ID', async () => {
  const piece = async (width) =>
    multipart('related', html('<img src=cid:a>'), await png(width, 9, 'Content-ID: <a>'));
  await dropMail(multipart('mixed', await piece(10), await piece(20)));
  assert.deepEqual(
    (await drawn(mailFrame().locator('img'))).map(({ natural }) => natural),
    [10, 20],
  );
});

it("opens a file that is dropped on a mail's frame, which the wheel still scrolls", async () => {
  await dropMail(html('<p>Line</p>'.repeat(200)));
  await mailFrame().locator('p').last().waitFor();
  const box = await page.locator('iframe').boundingBox();
  const [x, y] = [box.x + 50, box.y + 50];
  await page.mouse.move(x, y, { steps: 5 });
  await mailFrame().locator('p').first().hover();
  await page.mouse.wheel(0, 300);
  await frameScrolls();

  // The pointer leaves to fetch a file, and comes back right over the frame.
  await page.mouse.move(0, 0);
  await page.waitForFunction(() => !document.querySelector('.frame:hover'));
  // The browser aims a drop by what it has drawn last.
  await page.screenshot();
  const browser = await page.context().newCDPSession(page);
  const data = { items: [], files: [join(ROOT, 'examples/inspector/sample.eml')], dragOperationsMask: 1 };
  for (const type of ['dragEnter', 'dragOver', 'drop'])
    await browser.send('Input.dispatchDragEvent', { type, x, y, data });
  await page.locator('#name', { hasText: 'sample.eml' }).waitFor();
  assert.equal(page.context().pages().length, 1);
});
