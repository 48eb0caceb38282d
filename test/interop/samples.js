import assert from 'node:assert/strict';
import { form, multipart, part, related } from '../../dist/index.js';

/** Every byte value, then what a careless reader takes for a delimiter, an escape or its own line end. */
const awkwardBytes = (label) =>
  Buffer.concat([
    Uint8Array.from({ length: 256 }, (_, byte) => byte),
    Buffer.from(`${label}\r\n--\r\n=3D \n.\r\nFrom here\r\r\n`),
  ]);

/** An item is what a part comes to for any peer: a field name, a filename (empty for text) and bytes. */
export const file = (filename) => ({ name: 'files', filename, content: awkwardBytes(filename) });
export const field = (text, name = 'note') => ({ name, filename: '', content: Buffer.from(text) });

export const NOTE = field('Grüße aus Köln, 你好 = 100 %');
export const SHORT_NAMES = ['Größenübersicht März.pdf', '季度报告.pdf', 'отчёт 📈.bin'];
/** Too long for one encoded word or one line of a message. */
export const LONG_NAME =
  '二〇二五年度 第三四半期 売上報告書と来期の予算案（取締役会で承認された最終版）.xlsx';
export const FILES = [...SHORT_NAMES, LONG_NAME].map(file);
export const ITEMS = [NOTE, ...FILES];

const toPart = ({ filename, content }) => (filename ? part(content, { filename }) : part(String(content)));

export const messageOf = (items) => multipart('mixed', items.map(toPart));

export const relatedOf = ([root, ...resources]) => related(toPart(root), resources.map(toPart));

export const formOf = (items, options) =>
  form(
    items.map((item) => [item.name, item.filename ? toPart(item) : String(item.content)]),
    options,
  );

/** Mail and related bodies have no field names. */
export const unnamed = (items) => items.map((item) => ({ ...item, name: '' }));

/** What mimetree found in some parts. Text is decoded by its charset, and no peer's output needs a repair. */
export async function itemsOf(parts) {
  const items = [];
  for await (const found of parts) {
    const { name = '', filename = '' } = found;
    items.push({ name, filename, content: Buffer.from(await (filename ? found.bytes() : found.text())) });
    assert.deepEqual(found.defects, []);
  }
  return items;
}
