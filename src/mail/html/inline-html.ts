import { encodeBase64, withinStringLimit } from '#platform';
import { checkOptions, checkText, invalidArgument } from '../../mime/arguments.js';
import { withoutBrackets } from '../../mime/headers/description.js';
import type { MemoryBudget } from '../../mime/model/budget.js';
import type { Entity } from '../../mime/model/entity.js';
import { unescapeUri } from '../../mime/model/related/unescape-uri.js';
import { placeParts } from '../read/body-choice.js';
import { pagesOf } from '../read/content.js';
import { countLoading } from '../read/loading.js';
import { TextBuilder } from '../read/long-text.js';
import { checkMail, type Mail } from '../read/parse.js';
import { declaredAsUtf8 } from './charset.js';
import { escapeLink } from './escape.js';
import { Resources } from './resources.js';

/** Options of `inlineHtml`. */
export interface InlineHtmlOptions {
  /** The address at which you serve a part. It is asked once for each. Default: a data: URL. */
  url?: ((resource: Entity) => string | Promise<string>) | undefined;
}

/** A type or a charset that needs no escaping. The sender chose both. */
const PLAIN_LABEL = /^[\w.+/-]+$/;

/** `mail.html` with each link to one of its own parts replaced: by a data: URL, or by what `url` gives. Not sanitized. */
export async function inlineHtml(mail: Mail, options: InlineHtmlOptions = {}): Promise<string | undefined> {
  checkMail('inlineHtml', mail);
  checkOptions(options);
  if (options.url !== undefined && typeof options.url !== 'function') {
    throw invalidArgument('The option url must be a function.');
  }
  const { root, html } = mail;
  checkText('mail.html', html);
  if (html === undefined) return undefined;
  const places = placeParts(root);
  const pages = await pagesOf(html, places, root.head.budgetForCall());
  const budget = root.head.budgetForCall();
  const urls = new Map<Entity, string>();
  const result = new TextBuilder();
  let copied = 0;
  for (const [link, resource] of new Resources(root, places).linksIn(html, pages)) {
    const url =
      urls.get(resource) ?? (await (options.url ? options.url(resource) : dataUrl(resource, budget)));
    if (typeof url !== 'string') throw invalidArgument('The option url must give a string.');
    urls.set(resource, url);
    // Each link repeats its picture, so a small mail can ask for a huge result.
    budget.take(url.length);
    result.add(html.slice(copied, link.start));
    result.add(escapeLink(url.includes('#') ? url : url + fragmentOf(link.uri, resource), link));
    copied = link.end;
  }
  result.add(html.slice(copied));
  return declaredAsUtf8(result.toString());
}

/** A fragment names a place within a part (RFC 3986 §3.5). But a sender's id or filename may have a `#` of its own. */
function fragmentOf(link: string, { contentId, filename }: Entity): string {
  const hash = link.indexOf('#');
  if (hash < 0) return '';
  const whole = withoutBrackets(unescapeUri(link.replace(/^(?:cid:|\.\/)/i, ''))).toLowerCase();
  const isName = [contentId, filename].some((name) => name && unescapeUri(name).toLowerCase() === whole);
  return isName ? '' : link.slice(hash);
}

async function dataUrl(resource: Entity, budget: MemoryBudget): Promise<string> {
  const { mediaType, charset = '' } = resource;
  const type = PLAIN_LABEL.test(mediaType) ? mediaType : 'application/octet-stream';
  const label = type.startsWith('text/') && PLAIN_LABEL.test(charset) ? `;charset=${charset}` : '';
  countLoading(resource, budget);
  const bytes = await resource.sharedBytes();
  return withinStringLimit(() => `data:${type}${label};base64,${encodeBase64(bytes, 0, bytes.length)}`);
}
