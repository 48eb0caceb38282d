import { detailsOf } from './details.js';
import { element } from './dom.js';
import { explain } from './explain.js';
import { count, formatSize, visible } from './format.js';
import { isMailbox, listMessages, messageAt } from './mailbox.js';
import { readFile, startsAtBoundary } from './read.js';
import { showTree } from './tree.js';

const $ = (selector) => document.querySelector(selector);

/** The open file. A mailbox also has `entries`, the options that list its messages. */
let opened;
/** What was asked for last of each kind. An earlier request that ends later shows nothing. */
const latest = {};

function begin(kind) {
  const request = (latest[kind] = {});
  return () => latest[kind] === request;
}

function readOptions() {
  const option = (selector) => $(selector).value.trim() || undefined;
  return {
    contentType: option('#content-type')?.replace(/^content-type\s*:\s*/i, ''),
    charset: option('#charset'),
  };
}

async function open(file) {
  if (!file) return;
  const isLatest = begin('file');
  try {
    const hasMessages = await isMailbox(file);
    // A Content-Type belongs to one body. It stays for the next only if it names that body's boundary.
    const keepsType = !opened || (await startsAtBoundary(file, readOptions().contentType));
    if (!isLatest()) return;
    if (!keepsType) $('#content-type').value = '';
    opened = { file, entries: hasMessages ? [] : undefined };
    $('#messages').replaceChildren();
    $('#messages').hidden = true;
    await Promise.all([read(), list()]);
  } catch (error) {
    if (isLatest()) showError(file.name, error);
  }
}

/** Lists a mailbox's messages. Entries that are there already are renamed, so that the chosen one stays chosen. */
async function list() {
  const isLatest = begin('list');
  const { file, entries } = opened;
  $('#listing').hidden = true;
  if (!entries) return;
  try {
    for await (const batch of listMessages(file, readOptions())) {
      if (!isLatest()) return;
      const added = new DocumentFragment();
      for (const { index, offset, subject } of batch) {
        entries[index] ??= added.appendChild(new Option('', offset));
        entries[index].text = visible(`${index + 1}. ${subject ?? '(no subject)'}`);
      }
      $('#messages').append(added);
      $('#messages').hidden = entries.length === 1;
      $('#listing').hidden = false;
      $('#listing progress').value = batch.at(-1).offset / file.size;
      $('#listing span').textContent = `${count(batch.at(-1).index + 1, 'message')} so far`;
    }
  } catch (error) {
    if (isLatest()) showError(file.name, error);
  }
  if (isLatest()) $('#listing').hidden = true;
}

/** Reads the file, or the chosen message of a mailbox, and shows the part that has this number. */
async function read(number) {
  const isLatest = begin('read');
  const { file, entries } = opened;
  try {
    const blob = entries ? await messageAt(file, Number($('#messages').value)) : file;
    const place = entries ? `-${Math.max($('#messages').selectedIndex, 0) + 1}` : '';
    const reading = await readFile(blob, file.name.replace(/\.\w+$/, '') + place, readOptions());
    if (isLatest()) show(file.name, blob.size, reading, number);
  } catch (error) {
    if (isLatest()) showError(file.name, error);
  }
}

function showError(name, error) {
  $('main').hidden = true;
  $('#welcome').hidden = $('#error').hidden = false;
  $('#error').textContent = visible(`${name} cannot be read. ${explain(error)}`);
}

function show(name, size, { parts, note = '' }, number) {
  $('main').hidden = false;
  $('#welcome').hidden = $('#error').hidden = true;
  const defects = count(parts[0].defects.length, 'defect');
  $('#name').textContent = visible(name);
  $('#summary').textContent = `${formatSize(size)} · ${count(parts.length, 'part')} · ${defects}`;
  $('#note').textContent = visible(note);
  $('nav').scrollTop = 0;
  showTree($('#tree'), parts, number, showPart);
}

async function showPart(part) {
  const isLatest = begin('part');
  opened.number = part.number;
  // Emptied at once, and scrolled back, so that the next part opens at its top.
  $('article').replaceChildren();
  $('article').scrollTo(0, 0);
  // On a narrow screen, the panes stand below the page's header.
  if ($('#tree').contains(document.activeElement)) $('main').scrollIntoView({ block: 'nearest' });
  const apology = (error) => [element('p', {}, visible(explain(error)))];
  try {
    const loaded = await Promise.all([
      part.content.bytes(),
      part.wholeMessage(),
      part.mailView().catch(apology),
    ]);
    if (isLatest()) $('article').replaceChildren(...detailsOf(part, ...loaded));
  } catch (error) {
    if (isLatest()) $('article').replaceChildren(...apology(error));
  }
}

$('#open').onclick = () => $('#file').click();
$('#file').onchange = ({ target }) => {
  open(target.files[0]);
  // Else choosing the same file again would be no change.
  target.value = '';
};
$('#sample').onclick = async () => {
  $('#content-type').value = '';
  open(new File([await (await fetch('sample.eml')).blob()], 'sample.eml'));
};
$('#messages').onchange = $('#content-type').onchange = () => opened && read();
$('#charset').onchange = () => opened && Promise.all([read(opened.number), list()]);

for (const type of ['dragover', 'dragleave', 'drop']) {
  document.addEventListener(type, (event) => {
    event.preventDefault();
    const isOverPage = type === 'dragover' || (type === 'dragleave' && event.relatedTarget !== null);
    document.body.classList.toggle('dragging', isOverPage);
    if (type === 'drop') open(event.dataTransfer.files[0]);
  });
}
