// The recipe runs beside the multer application that it was ported from, and gets the same requests.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { after, before, it } from 'node:test';
import express from 'express';
import multer from 'multer';
import { temporaryFolder } from '../harness/processes.js';
import { startRecipe } from './project.js';
import { MiB, picture, posting } from './uploads.js';

function multerApplication() {
  const upload = multer({
    dest: temporaryFolder(),
    defParamCharset: 'utf8',
    limits: { fileSize: MiB },
    fileFilter: (request, file, done) => done(file.mimetype.startsWith('image/') ? null : new Error(), true),
  });
  const answer = ({ body, file, files }, response) => response.json({ body, file, files });
  const albumFields = [
    { name: 'cover', maxCount: 1 },
    { name: 'pages', maxCount: 8 },
  ];
  return express()
    .set('env', 'test')
    .post('/profile', upload.single('avatar'), answer)
    .post('/photos', upload.array('photos', 3), answer)
    .post('/album', upload.fields(albumFields), answer);
}

let original;
let ported;

before(async () => {
  original = multerApplication().listen(0, '127.0.0.1');
  await once(original, 'listening');
  ported = await startRecipe('multer.js');
});
after(() => Promise.all([original?.close().closeAllConnections(), ported?.close()]));

const sendToBoth = (route, init) =>
  Promise.all(
    [ported.url, `http://127.0.0.1:${original.address().port}/`].map((url) => fetch(url + route, init)),
  );
const postToBoth = (route, entries) => sendToBoth(route, posting(...entries));

const contentAt = (path) => readFileSync(resolve(ported.cwd, path));

/** What a handler saw: the fields, and a row for each file. */
async function seenBy(response, rowOf) {
  assert.equal(response.status, 200);
  const { body, file, files = [] } = await response.json();
  const rows = (file ? [file] : Object.values(files).flat()).map(rowOf);
  return { body, files: rows.sort(([one], [other]) => one.localeCompare(other)) };
}

const ourRow = (file) => [file.name, file.safeFilename, file.mediaType, file.size, contentAt(file.path)];
const theirRow = (file) => [
  file.fieldname,
  file.originalname,
  file.mimetype,
  file.size,
  contentAt(file.path),
];

const several = (name, count) => Array.from({ length: count }, (_, at) => [name, picture(`${at}.png`)]);
const FIELDS = [...new URLSearchParams('title=Grüße&tags[]=a&tags[]=b&owner[name]=Ann&size=S&size=M')];

for (const [title, route, entries] of [
  ['single', 'profile', [...FIELDS, ['avatar', picture('季度报告.png', MiB - 1)]]],
  ['single with no file', 'profile', FIELDS],
  ['single with an empty file', 'profile', [['avatar', picture('empty.png', 0)]]],
  ['single with a path as its name', 'profile', [['avatar', picture('../../a.png')]]],
  ['array', 'photos', [...several('photos', 3), ...FIELDS]],
  ['array with one file', 'photos', several('photos', 1)],
  ['array with no file', 'photos', FIELDS],
  ['array beside a text field of its name', 'photos', [['photos', 'text'], ...several('photos', 1)]],
  ['fields', 'album', [...several('pages', 2), ['cover', picture('cover.png', 500_000)], ...FIELDS]],
]) {
  it(`${title}: the handler sees what it saw with multer`, async () => {
    const [ours, theirs] = await postToBoth(route, entries);
    assert.deepEqual(await seenBy(ours, ourRow), await seenBy(theirs, theirRow));
    assert.deepEqual(ported.left().temporary, []);
  });
}

it('passes JSON on to the handler, as multer does', async () => {
  const init = { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{}' };
  const [ours, theirs] = await sendToBoth('profile', init);
  assert.deepEqual([ours.status, await ours.json()], [theirs.status, await theirs.json()]);
});

const LARGE_COVER = ['cover', picture('cover.png', 500_000)];

for (const [title, entry, expected] of [
  ['a file in another field', ['other', picture('a.png')], [400, 'unexpected-file', 'other', undefined]],
  ['one file too many', ['cover', picture('a.png')], [413, 'limit-exceeded', 'cover', 'maxCount']],
  [
    'a file that is too large',
    ['pages', picture('a.png', MiB + 1)],
    [413, 'limit-exceeded', 'pages', 'maxBytes'],
  ],
  [
    'a file that is no image',
    ['pages', new File(['a'], 'a.txt')],
    [415, 'unsupported-media-type', 'pages', undefined],
  ],
]) {
  it(`refuses ${title}, as multer does, and keeps nothing of the form`, async () => {
    const { uploads } = ported.left();
    const [ours, theirs] = await postToBoth('album', [LARGE_COVER, entry]);
    const { code, field, limit } = await ours.json();
    assert.deepEqual([ours.status, code, field, limit], expected);
    assert.equal(theirs.ok, false);
    assert.deepEqual(ported.left(), { uploads, temporary: [] });
  });
}
