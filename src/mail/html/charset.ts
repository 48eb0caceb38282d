import { TextBuilder } from '../read/long-text.js';
import { findAttributes } from './markup.js';

// Each of these has what stands before a label, and then the label.
const IN_XML_DECLARATION = /^(\s*<\?xml\s[^>]*?\bencoding\s*=\s*["'])([\w.:-]+)/;
const IN_CHARSET = /^([\s"']*)([\w.:-]+)/;
const IN_CONTENT = /^(\s*(?:[\w-]+\/[\w.+-]+[\s;,]+)?charset\s*=[\s"']*)([\w.:-]+)/i;

/** A page that was decoded is saved and served as UTF-8, so it must not name the charset that it came in. */
export function declaredAsUtf8(html: string): string {
  const result = new TextBuilder();
  let copied = 0;
  for (const { pattern, text, start } of declarations(html)) {
    const [, before = '', label] = pattern.exec(text) ?? [];
    if (label === undefined || label.toLowerCase() === 'utf-8' || start < copied) continue;
    result.add(html.slice(copied, start + before.length));
    result.add('utf-8');
    copied = start + before.length + label.length;
  }
  result.add(html.slice(copied));
  return result.toString();
}

/** The stretches of a page that may name its charset. */
function* declarations(html: string): Generator<{ pattern: RegExp; text: string; start: number }> {
  yield { pattern: IN_XML_DECLARATION, text: html, start: 0 };
  if (!/<meta/i.test(html)) return;
  for (const { element, name, value, start } of findAttributes(html)) {
    if (element !== 'meta') continue;
    if (name === 'charset') yield { pattern: IN_CHARSET, text: value, start };
    else if (name === 'content') yield { pattern: IN_CONTENT, text: value, start };
  }
}
