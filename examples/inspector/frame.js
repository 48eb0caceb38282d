import { element } from './dom.js';
import { count, visible } from './format.js';

/** Inside the frame, only the mail's own pictures, styles and fonts load: `inlineHtml` has made them data: URLs. */
const POLICY = "default-src 'none'; img-src data:; font-src data:; style-src data: 'unsafe-inline'";
const PROLOGUE = `<!doctype html><meta http-equiv="Content-Security-Policy" content="${POLICY}">
<style>
  html { background: #fff; font: 14px/1.5 system-ui, sans-serif }
  :where(img) { max-width: 100%; object-fit: contain }
  .mimetree-text { margin: 1em 0; white-space: pre-wrap; overflow-wrap: anywhere }
  .mimetree-picture { display: block; margin: 1em 0 }
  .mimetree-label { display: inline-block; padding: 2px 8px; border: 1px dashed; background: #fff; color: #555; font: 12px system-ui }
  div.mimetree-label { display: table; margin: 1em 0 }
</style>`;

const PIXELS_IN = { px: 1, pt: 96 / 72, pc: 16, in: 96, cm: 96 / 2.54, mm: 96 / 25.4 };
const REMOTE = /^(?:https?:)?\/\//i;
const REMOTE_BACKGROUND = /background(?:="|[^;{}<>(]{0,80}\((?:&quot;|["' ])?)((?:https?:)?\/\/[^\s"'&)]+)/gi;

/** No policy stops a browser from connecting early to what these name, as for `<link rel=preconnect>`. */
const CONNECTING_TAGS = /<(?=link|meta|base|i?frame|object|embed|template)/gi;

/** The page takes markup from a string only through this policy, which no other file can reach. */
const policy = globalThis.trustedTypes?.createPolicy('mail-view', { createHTML: (html) => html });
const markup = (html) => policy?.createHTML(html) ?? html;

/** A link shows its address and leads nowhere. Tags are renamed last and as text, so no reparsing brings one back. */
function disconnected(page) {
  for (const node of page.querySelectorAll('link[rel=stylesheet i][href^="data:"]')) {
    node.replaceWith(element('style', {}, `@import ${JSON.stringify(node.getAttribute('href'))};`));
  }
  for (const link of page.querySelectorAll('a, area')) {
    const address = link.getAttribute('href') ?? link.getAttribute('xlink:href');
    link.removeAttribute('href');
    link.removeAttribute('xlink:href');
    if (address === null) continue;
    link.setAttribute('title', address);
    link.setAttribute(
      'style',
      `color: #00e; text-decoration: underline; ${link.getAttribute('style') ?? ''}`,
    );
  }
  for (const node of page.querySelectorAll('link, meta, base, iframe, object, embed, script, template'))
    node.remove();
  return page.outerHTML.replace(CONNECTING_TAGS, '<x-');
}

/** A picture that is too wide is narrowed, so a height that the sender has fixed must follow its width. */
function keepShape(picture) {
  const [width, height] = ['width', 'height'].map((side) => {
    const length = picture.style[side] || picture.getAttribute(side);
    const [, number, unit] = /^([\d.]+)([a-z]*)$/.exec(length ?? '') ?? [];
    return number * PIXELS_IN[unit || 'px'];
  });
  if (width > 0 && height > 0)
    Object.assign(picture.style, { aspectRatio: `${width} / ${height}`, height: 'auto', objectFit: 'fill' });
}

/** Puts a label in the place of each remote picture. Gives their addresses, and those of remote backgrounds. */
function labelRemotePictures(page) {
  const addresses = [];
  for (const picture of page.querySelectorAll('img')) {
    const address = (picture.getAttribute('src') || picture.srcset).trim();
    if (!REMOTE.test(address)) continue;
    addresses.push(address);
    const label = ['Remote picture blocked', picture.alt].filter(Boolean).join(': ');
    picture.replaceWith(element('span', { className: 'mimetree-label', title: address }, label));
  }
  for (const [, address] of page.outerHTML.matchAll(REMOTE_BACKGROUND)) addresses.push(address);
  return addresses;
}

function noteOnBlocked(addresses) {
  const hosts = new Set(addresses.map((address) => URL.parse(address, 'https://invalid')?.host ?? address));
  const named = [...hosts].slice(0, 5).join(', ') + (hosts.size > 5 ? ' and others' : '');
  const text = `Blocked ${count(addresses.length, 'remote picture')}, from ${named}.`;
  return element('p', { className: 'blocked muted' }, visible(text));
}

/** A frame that shows these pieces of HTML one after another, below a note if it leaves out remote pictures. */
export function frameOf(pieces) {
  const pages = pieces.map(
    (html) => new DOMParser().parseFromString(markup(html), 'text/html').documentElement,
  );
  const blocked = pages.flatMap(labelRemotePictures);
  for (const page of pages) {
    page.querySelectorAll('img').forEach(keepShape);
    // Tab passes over a frame that has nothing to focus, and the keyboard could not scroll it.
    page.querySelector('body')?.setAttribute('tabindex', '0');
  }
  const frame = element('iframe', { title: 'The mail as its reader sees it' });
  // An empty `sandbox` forbids scripts, forms, pop-ups and redirects, and gives the frame an origin of its own.
  frame.setAttribute('sandbox', '');
  frame.srcdoc = markup(PROLOGUE + pages.map(disconnected).join(''));
  return [blocked.length > 0 && noteOnBlocked(blocked), element('div', { className: 'frame' }, frame)];
}
