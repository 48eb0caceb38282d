import { detailsOf } from './details.js';
import { element } from './dom.js';
import { count, formatSize, visible } from './format.js';
import { readParts } from './read.js';

const $ = (selector) => document.querySelector(selector);

let opened;

async function open(file) {
  if (!file) return;
  const request = (opened = { file });
  const option = (selector) => $(selector).value.trim() || undefined;
  const options = { contentType: option('#content-type'), charset: option('#charset') };
  const outcome = await readParts(file, options).catch((error) => error);
  if (request !== opened) return;

  const hasFailed = outcome instanceof Error;
  $('main').hidden = hasFailed;
  $('#welcome').hidden = $('#error').hidden = !hasFailed;
  if (hasFailed) $('#error').textContent = visible(`${file.name} cannot be read. ${outcome.message}`);
  else show(file, outcome);
}

function show(file, parts) {
  const defects = count(parts[0].entity.defects.length, 'defect');
  $('#name').textContent = visible(file.name);
  $('#summary').textContent = `${formatSize(file.size)} · ${count(parts.length, 'part')} · ${defects}`;
  $('#tree').replaceChildren(...parts.map(rowOf));
  $('#tree button').click();
}

function rowOf(part) {
  const { entity, path, size, defects } = part;
  const label = entity.filename || entity.name;
  const row = element(
    'button',
    { className: entity.kind, onclick: () => select(row, part) },
    element(
      'span',
      { className: 'type' },
      visible(entity.mediaType),
      label && element('b', {}, visible(label)),
    ),
    defects.length > 0 && element('mark', {}, count(defects.length, 'defect')),
    size !== undefined && element('small', {}, formatSize(size)),
  );
  row.style.setProperty('--depth', path.length);
  return row;
}

function select(row, part) {
  $('#tree [aria-current]')?.removeAttribute('aria-current');
  row.ariaCurrent = 'true';
  $('article').replaceChildren(...detailsOf(part));
  $('article').scrollTop = 0;
}

$('#open').onclick = () => $('#file').click();
$('#file').onchange = ({ target }) => {
  open(target.files[0]);
  // Else choosing the same file again would be no change.
  target.value = '';
};
$('#sample').onclick = async () => open(new File([await (await fetch('sample.eml')).blob()], 'sample.eml'));
$('#content-type').onchange = $('#charset').onchange = () => open(opened?.file);

for (const type of ['dragover', 'dragleave', 'drop']) {
  document.addEventListener(type, (event) => {
    event.preventDefault();
    document.body.classList.toggle('dragging', type === 'dragover');
    if (type === 'drop') open(event.dataTransfer.files[0]);
  });
}
