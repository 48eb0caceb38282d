import { suggestFilename } from 'mimetree';
import { element } from './dom.js';
import { explain } from './explain.js';
import { formatSize, hexDump, isPicture, partNumber, visible } from './format.js';

const CUT_OFF = 'Nothing marks the end of this part, so it may be cut off. A download has only what arrived.';
const CHARACTERS_SHOWN = 200_000;
const BYTES_SHOWN = 512;

let objectUrls = [];

function urlOf(bytes, type) {
  objectUrls.push(URL.createObjectURL(new Blob([bytes], { type })));
  return objectUrls.at(-1);
}

const note = (text) => element('p', { className: 'muted' }, text);

const section = (title, ...children) =>
  element('section', { className: title.toLowerCase() }, element('h3', {}, title), ...children);

/** The elements that describe one part. Those of the call before lose their pictures and downloads. */
export function detailsOf(part, bytes, wholeMessage, mailView) {
  for (const url of objectUrls) URL.revokeObjectURL(url);
  objectUrls = [];
  const { entity, defects, isCutOff, problem } = part;
  const content = { name: suggestFilename(entity), bytes };
  const warnings = [isCutOff && CUT_OFF, problem].filter(Boolean);
  // Download gives the whole of a message, so the content of one that has no parts needs a link of its own.
  const contentLink = wholeMessage && downloadOf(content, 'Download the content alone');
  return [
    element(
      'div',
      { className: 'title' },
      headingOf(part, bytes),
      downloadOf(wholeMessage || content, 'Download'),
    ),
    ...warnings.map((text) => element('p', { className: 'warning' }, visible(text))),
    defects.length > 0 && section('Defects', ...defects.map(defectOf)),
    mailView.length > 0 && section('Mail', ...mailView),
    section('Headers', headersOf(entity)),
    entity.children.length === 0 && section('Content', ...contentOf(part, bytes), contentLink),
  ].filter(Boolean);
}

function headingOf({ entity, number }, bytes) {
  const facts = [`Part ${number}`, entity.mediaType, entity.charset, entity.transferEncoding];
  return element(
    'div',
    {},
    element('h2', {}, visible(entity.filename || entity.name || entity.mediaType)),
    note(visible([...facts, formatSize(bytes.length)].filter(Boolean).join(' · '))),
  );
}

/** As octet-stream, so that the link downloads even when it is opened in a new tab. */
const downloadOf = ({ name, bytes }, text) =>
  element('a', { href: urlOf(bytes, 'application/octet-stream'), download: name }, text);

function defectOf({ code, message, offset, path }) {
  const place = `Part ${partNumber(path)}, offset ${offset}`;
  return element(
    'p',
    {},
    element('code', {}, code),
    element('small', {}, place),
    element('span', {}, visible(explain({ code, message }))),
  );
}

function headersOf({ headers }) {
  const rows = [...headers].flatMap(([name, value]) => {
    // `getDecoded` answers for the first field of a name. Both forms are shown where they differ.
    const decoded = value === headers.get(name) ? headers.getDecoded(name) : value;
    const asSent = decoded !== value && element('small', {}, visible(value));
    return [element('dt', {}, visible(name)), element('dd', {}, visible(decoded), asSent)];
  });
  const list = element('dl', {});
  for (const row of rows) list.append(row);
  return rows.length > 0 ? list : note('None.');
}

function contentOf({ entity, text }, bytes) {
  if (bytes.length === 0) return [note('Empty.')];
  if (text !== undefined) return excerpt(text.slice(0, CHARACTERS_SHOWN), text.length > CHARACTERS_SHOWN);
  const asBytes = () => excerpt(hexDump(bytes.subarray(0, BYTES_SHOWN)), bytes.length > BYTES_SHOWN);
  if (!isPicture(entity)) return asBytes();
  const picture = element('img', { src: urlOf(bytes, entity.mediaType), alt: 'The picture in this part' });
  picture.onerror = () => picture.replaceWith(note('The browser cannot draw this picture.'), ...asBytes());
  return [picture];
}

const excerpt = (text, isCut) => [
  element('pre', {}, text),
  ...(isCut ? [note('Only the beginning is shown. Download the part for the rest.')] : []),
];
