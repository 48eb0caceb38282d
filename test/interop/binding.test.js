// The option `names` of form(), beside the servers that each style is for.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { after, before, describe, it } from 'node:test';
import { form, serializeBody } from '../../dist/index.js';
import { startServer } from '../harness/servers.js';
import { java } from './peers/external.js';

const ORDER = {
  id: 7,
  tags: ['neu', '急'],
  address: { city: 'Köln' },
  items: [{ title: 'Füller', photo: new File(['pen'], '钢笔.png') }, { title: 'Tinte' }],
  documents: [new File(['one'], 'März.pdf'), new File(['two'], 'отчёт.pdf')],
};

describe("PHP, with names: 'brackets'", () => {
  let php;
  const argsFor = (port) => ['-q', '-S', `127.0.0.1:${port}`, join(import.meta.dirname, 'peers/echo.php')];
  before(async () => (php = await startServer('php', argsFor)));
  after(() => php?.close());

  const send = async (values) =>
    (await fetch(php.url, serializeBody(form(values, { names: 'brackets' })).toRequestInit())).json();
  const RECEIVED = {
    id: '7',
    tags: ['neu', '急'],
    address: { city: 'Köln' },
    items: [{ title: 'Füller', photo: '钢笔.png: pen' }, { title: 'Tinte' }],
    documents: ['März.pdf: one', 'отчёт.pdf: two'],
  };

  it('gets objects, lists and every file of a list', async () =>
    assert.deepEqual(await send(ORDER), RECEIVED));

  it('gets them one level down too', async () =>
    assert.deepEqual(await send({ order: ORDER }), { order: RECEIVED }));

  it('gets a list of one as a list, and a list of lists as such', async () => {
    const values = { tags: ['neu'], grid: [['a', 'b'], ['c']] };
    assert.deepEqual(await send(values), values);
  });
});

it("Spring's data binder fills nested beans, lists and files, with names: 'dots'", async () => {
  const payload = serializeBody(form(ORDER, { names: 'dots' }));
  const bound = await java.read(['SpringBinder', payload.headers['content-type']], await payload.bytes());
  assert.deepEqual(
    bound.map(({ name, filename, content }) => [name, filename, String(content)]),
    [
      ['id', '', '7'],
      ['tag', '', 'neu'],
      ['tag', '', '急'],
      ['city', '', 'Köln'],
      ['title', '', 'Füller'],
      ['photo', '钢笔.png', 'pen'],
      ['title', '', 'Tinte'],
      ['document', 'März.pdf', 'one'],
      ['document', 'отчёт.pdf', 'two'],
    ],
  );
});
