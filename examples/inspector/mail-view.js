import { bodyParts, inlineHtml, parseMail } from 'mimetree/mail';
import { element } from './dom.js';
import { count, isPicture, visible } from './format.js';
import { frameOf } from './frame.js';

const PIECES_SHOWN = 100;
const CHARACTERS_SHOWN = 200_000;

const namesOf = (addresses) =>
  addresses
    .map(({ name, address }) => (name && address ? `${name} <${address}>` : name || address))
    .join(', ');

/** The elements that show a message as a mail program would. None if it is no mail, such as an upload. */
export async function mailViewOf(entity) {
  const mail = await parseMail(entity);
  const isMail = mail.subject !== undefined || mail.from.length > 0;
  if (!isMail && (mail.html === undefined || entity.mediaType === 'multipart/form-data')) return [];
  const files = mail.attachments.map((file) => file.filename || file.mediaType);
  const lines = {
    From: namesOf(mail.from),
    To: namesOf(mail.to),
    Cc: namesOf(mail.cc),
    Date: mail.date?.toLocaleString('en-GB'),
    Files: files.join(', '),
  };
  return [
    mail.subject && element('h4', {}, visible(mail.subject)),
    ...Object.entries(lines).map(
      ([name, value]) => value && element('p', {}, element('small', {}, name), visible(value)),
    ),
    ...(await bodyOf(mail)),
  ].filter(Boolean);
}

/** The text, with the pictures that stand between its pieces. If any piece is HTML, all go into one frame. */
async function bodyOf(mail) {
  const parts = bodyParts(mail);
  const pieces = [];
  for (const part of parts.slice(0, PIECES_SHOWN))
    pieces.push(await (part.mediaType === 'text/html' ? htmlOf(part, mail) : elementOf(part)));
  if (parts.length > PIECES_SHOWN)
    pieces.push(label(`${count(parts.length - PIECES_SHOWN, 'more part')} in the tree`));
  if (pieces.every((piece) => piece instanceof Element)) return pieces;
  return frameOf(pieces.map((piece) => piece.outerHTML ?? piece));
}

/** Two multipart/related may use one Content-ID, so the links are first looked up in the piece's own. */
async function htmlOf(part, mail) {
  const own = [...mail.root.walk()].findLast(
    ({ entity }) => entity.mediaType === 'multipart/related' && [...entity.leaves()].includes(part),
  );
  let html = await part.text();
  for (const root of new Set([own?.entity ?? mail.root, mail.root]))
    html = await inlineHtml({ ...mail, root, html });
  return html;
}

async function elementOf(part) {
  const name = visible(part.filename || part.mediaType);
  if (isPicture(part))
    return element('img', { className: 'mimetree-picture', src: await dataUrlOf(part), alt: name });
  if (!part.mediaType.startsWith('text/')) return label(`${name}: choose it in the tree`);
  // Read as a mail, a piece has its format=flowed undone.
  const text = (await parseMail(part)).text ?? (await part.text());
  return element('blockquote', { className: 'mimetree-text' }, text.slice(0, CHARACTERS_SHOWN));
}

const label = (text) => element('div', { className: 'mimetree-label' }, text);

async function dataUrlOf(part) {
  const reader = new FileReader();
  reader.readAsDataURL(new Blob([await part.bytes()], { type: part.mediaType }));
  await new Promise((resolve) => (reader.onloadend = resolve));
  return reader.result;
}
