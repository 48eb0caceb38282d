import assert from 'node:assert/strict';
import { after, before, it } from 'node:test';
import { readResponse } from '../../../dist/http.js';
import { multipart, serializeBody, streamParts } from '../../../dist/index.js';
import { temporaryFolder } from '../../harness/processes.js';
import { startServer } from '../../harness/servers.js';
import { recipes } from '../recipes.js';
import { answersIn, call } from './batch.js';

let cap;

before(async () => {
  const env = { HOME: temporaryFolder(), CDS_LOG_LEVELS_ERROR: 'silent' };
  cap = await startServer(process.execPath, () => ['cap-server.js'], { cwd: import.meta.dirname, env });
});
after(() => cap?.close());

const urlOf = (target) => `${cap.url}shop/${target}`;

/** OData wants a target that is relative to the service. */
function odata(id, method, target, values) {
  const init = values && { body: JSON.stringify(values), headers: { 'content-type': 'application/json' } };
  return call(id, new Request(urlOf(target), { method, ...init }), { target });
}

const mixed = async (...parts) => multipart('mixed', await Promise.all(parts));
const send = async (...parts) => fetch(urlOf('$batch'), serializeBody(await mixed(...parts)).toRequestInit());
const statuses = (answer) =>
  Array.isArray(answer) ? answer.map(statuses) : `${answer.id}: ${answer.status}`;

it('SAP CAP runs the calls of a batch in order', async () => {
  const answers = await answersIn(
    await send(
      odata('1', 'POST', 'Authors', { ID: 1, name: 'Jürgen' }),
      odata('2', 'PATCH', 'Authors(1)', { name: '鲁迅 😀' }),
      odata('3', 'GET', 'Authors?$filter=ID%20eq%201&$select=name'),
      odata('4', 'DELETE', 'Authors(1)'),
      odata('5', 'GET', 'Authors(1)'),
    ),
  );
  assert.deepEqual(statuses(answers), ['1: 201', '2: 200', '3: 200', '4: 204', '5: 404']);
  assert.equal(answers[0].headers.get('location'), 'Authors(1)');
  assert.deepEqual((await answers[2].json()).value, [{ ID: 1, name: '鲁迅 😀' }]);
  assert.equal(answers[3].body, null);
  assert.equal((await answers[4].json()).error.code, '404');
});

it('SAP CAP commits a changeset whose second call refers to its first', async () => {
  const changeset = mixed(
    odata('1', 'POST', 'Authors', { ID: 2, name: 'Ann' }),
    odata('2', 'POST', '$1/books', { ID: 20, title: 'Größe' }),
  );
  const answers = await answersIn(await send(changeset, odata('3', 'GET', 'Authors(2)/books')));
  assert.deepEqual(statuses(answers), [['1: 201', '2: 201'], '3: 200']);
  assert.deepEqual((await answers[1].json()).value, [{ ID: 20, title: 'Größe', author_ID: 2 }]);
});

it('SAP CAP rolls back a changeset that fails, and gives one answer for it', async () => {
  const changeset = mixed(
    odata('1', 'POST', 'Books', { ID: 30, title: 'Valid' }),
    odata('2', 'POST', 'Books', { ID: 31 }),
  );
  const answers = await answersIn(await send(changeset));
  assert.deepEqual(statuses(answers), ['2: 400']);
  assert.equal((await answers[0].json()).error.target, 'title');
  assert.equal((await fetch(urlOf('Books(30)'))).status, 404);
});

it("SAP CAP's answer to two changesets is read as a stream, with no defect", async () => {
  const create = (id) => odata(`${id}`, 'POST', 'Books', { ID: id, title: `Band ${id}` });
  const reply = await send(mixed(create(40), create(41)), mixed(create(42)));
  const titles = [];
  for await (const part of streamParts(reply, { strict: true })) {
    titles.push((await (await readResponse(part)).json()).title);
  }
  assert.deepEqual(titles, ['Band 40', 'Band 41', 'Band 42']);
});

it("SAP CAP commits the manual's changeset", async () => {
  const reply = await recipes.createBook(urlOf(''), { ID: 50, title: 'Emma' });
  assert.deepEqual(statuses(await answersIn(reply)), [['1: 201']]);
  assert.equal((await (await fetch(urlOf('Books(50)'))).json()).title, 'Emma');
});
