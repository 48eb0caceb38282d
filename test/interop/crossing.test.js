// The table of moved parts, read by receivers that share no code with mimetree.
import assert from 'node:assert/strict';
import { before, describe, it } from 'node:test';
import * as mime from '../../dist/index.js';
import { rows } from '../mime/write/fit/moving/crossing-table.js';
import { java, python, smtp } from './peers/external.js';
import { FORM_RECEIVERS } from './receivers.js';

const ROWS = rows(mime);
const item = (name, content) => ({ name, filename: '', content });
const filesOf = (items, title) =>
  items
    .filter(({ name }) => name === title)
    .map(({ filename, content }) => [filename, content.toString('latin1')]);

describe('the SMTP server', () => {
  it('refuses 8-bit bytes, NULs, bare line ends and long lines', async () => {
    const bodies = ['plain', '\xe9', '\0', 'a\nb', 'a\rb', 'x'.repeat(999)];
    const replies = await smtp.exchange(
      [],
      bodies.map((body) => item('', Buffer.from(`A: b\r\n\r\n${body}\r\n`, 'latin1'))),
    );
    assert.deepEqual(
      replies.map(({ filename }) => filename === '250'),
      [true, false, false, false, false, false],
    );
  });
});

for (const destination of ['a part of a message', 'a message of its own']) {
  describe(`every part that is moved to be ${destination}`, () => {
    let delivered;
    before(async () => {
      const sent = [];
      for (const { title, move } of ROWS) sent.push(item(title, await (await move(destination)).bytes()));
      delivered = await smtp.exchange([], sent);
    });

    it('is accepted by a plain SMTP server', () => {
      assert.deepEqual(
        delivered.map(({ name, filename }) => [name, filename]),
        ROWS.map(({ title }) => [title, '250']),
      );
    });

    for (const [receiver, peer, args] of [
      ['Python email', python, ['read-each']],
      ['JavaMail', java, ['JavaMail', 'read-each']],
    ]) {
      it(`then has its filename and bytes in ${receiver}`, async () => {
        const found = await peer.exchange(args, delivered);
        for (const { title, files } of ROWS) assert.deepEqual([title, filesOf(found, title)], [title, files]);
      });
    }
  });
}

async function readWithRequest(payload) {
  const entries = await new Request('http://127.0.0.1/', payload.toRequestInit()).formData();
  const toItem = async ([name, value]) => ({
    name,
    filename: value.name ?? '',
    content: Buffer.from(await new Blob([value]).arrayBuffer()),
  });
  return Promise.all([...entries].map(toItem));
}

/** A receiver of forms leaves a multipart or a message unopened, and tells no boundary. Python opens it. */
function asMessage({ parts }, content) {
  const [, boundary] = /^--(.*)/.exec(content) ?? [];
  return parts
    ? Buffer.concat([Buffer.from(`Content-Type: multipart/mixed; boundary="${boundary}"\r\n\r\n`), content])
    : content;
}

describe('every part that is moved into a form has its filename and bytes in', () => {
  const receivers = {
    busboy: FORM_RECEIVERS["busboy, defParamCharset: 'utf8'"],
    'Request.formData()': readWithRequest,
  };
  for (const [receiver, read] of Object.entries(receivers)) {
    it(receiver, async () => {
      const leaves = [];
      const containers = [];
      for (const { title, content, move } of ROWS) {
        const [found, ...others] = await read(await move('a form'));
        assert.deepEqual(
          [title, found.name, found.filename, others],
          [title, 'moved', content.filename ?? '', []],
        );
        if (content.bytes) leaves.push({ ...found, name: title });
        else containers.push(item(title, asMessage(content, found.content)));
      }
      const found = [...leaves, ...(await python.exchange(['read-each'], containers))];
      for (const { title, files } of ROWS) assert.deepEqual([title, filesOf(found, title)], [title, files]);
    });
  }
});
