// The tables in docs/interoperability.md are these tests' expected values.
import assert from 'node:assert/strict';
import { after, before, describe, it } from 'node:test';
import { serializeBody, serializeMessage } from '../../dist/index.js';
import { openChromium } from '../harness/chromium.js';
import { documentedTable } from '../harness/manual.js';
import { nodeOf } from '../harness/node-versions.js';
import { run } from '../harness/processes.js';
import {
  FORM_RECEIVERS,
  formDataReceiver,
  MAIL_RECEIVERS,
  readFormData,
  RELATED_RECEIVERS,
} from './receivers.js';
import { file, FILES, formOf, ITEMS, LONG_NAME, messageOf, NOTE, relatedOf, unnamed } from './samples.js';

/** What became of the filenames, in the words of the tables. The content must arrive whatever they say. */
async function verdict(receive, payload, sent) {
  const received = await receive(payload).catch((error) => {
    if (!/Failed to (parse body as FormData|fetch)/.test(error.message)) throw error;
  });
  if (!received) return 'refused';
  assert.equal(received.length, sent.length);
  const files = sent.map((item, index) => [item, received[index]]).filter(([item]) => item.filename);
  if (files.every(([, item]) => !item.filename && item.name)) return 'not a file';

  const withoutFilename = ({ name, content }) => ({ name, content });
  assert.deepEqual(received.map(withoutFilename), sent.map(withoutFilename));
  const wrong = files.filter(([mine, theirs]) => mine.filename !== theirs.filename);
  if (wrong.length === 0) return 'yes';
  return wrong.length === files.length ? 'no' : 'some';
}

function checkTable(heading, receivers, sent, write) {
  const [[, ...titles], ...rows] = documentedTable(heading);
  const encodings = titles.map((title) => title.replace(' (default)', ''));

  it('lists every receiver and every encoding', () => {
    assert.deepEqual(
      rows.map(([name]) => name),
      Object.keys(receivers),
    );
    assert.deepEqual(encodings, ['utf8', 'utf8+rfc2231', 'rfc2231', 'rfc2047', 'both']);
  });

  it('marks the default', async () => {
    const written = async (options) =>
      String(Buffer.from(await write(sent, options).bytes())).match(/\b(?:file)?name[*=].*/g);
    const filenameEncoding = encodings[titles.findIndex((title) => title.endsWith('(default)'))];
    assert.ok(filenameEncoding);
    assert.deepEqual(await written({}), await written({ filenameEncoding }));
  });

  for (const [name, ...documented] of rows) {
    it(`${name}: ${documented.join(', ')}`, async () => {
      const measure = (filenameEncoding) => verdict(receivers[name], write(sent, { filenameEncoding }), sent);
      assert.deepEqual(await Promise.all(encodings.map(measure)), documented);
    });
  }
}

describe('filenames in a message', () => {
  const write = (items, options) => serializeMessage(messageOf(items), options);
  checkTable('In a message', MAIL_RECEIVERS, unnamed(ITEMS), write);

  const LEGACY_NAMES = { gbk: '季度报告.pdf', 'iso-2022-jp': LONG_NAME, 'iso-8859-1': 'Größe März.pdf' };
  for (const name of ['Python email', 'JavaMail, mail.mime.decodefilename', 'mailparser']) {
    for (const [filenameCharset, filename] of Object.entries(LEGACY_NAMES)) {
      for (const filenameEncoding of ['rfc2231', 'rfc2047']) {
        it(`${name} reads ${filenameEncoding} in ${filenameCharset}`, async () => {
          const sent = unnamed([NOTE, file(filename)]);
          assert.deepEqual(
            await MAIL_RECEIVERS[name](write(sent, { filenameEncoding, filenameCharset })),
            sent,
          );
        });
      }
    }
  }
});

describe('filenames in a related body in HTTP', () => {
  const write = (items, options) => serializeBody(relatedOf(items), options);
  checkTable('In a related body in HTTP', RELATED_RECEIVERS, unnamed(ITEMS), write);
});

describe('the default spelling, in form-data parts of a multipart/mixed', () => {
  for (const name of ['Go mime/multipart', 'aiohttp', 'formidable', 'Commons FileUpload']) {
    it(`is read by ${name}`, async () => {
      assert.deepEqual(await FORM_RECEIVERS[name](serializeBody(formOf(FILES, { subtype: 'mixed' }))), FILES);
    });
  }
});

async function readFormDataIn(node, body) {
  const input = `(${readFormData})(${JSON.stringify(body)}).then(JSON.stringify).then(console.log)`;
  return JSON.parse(await run(node, [], { input }));
}

describe('filenames in a form', () => {
  let chromium;
  let node20;
  before(async () => (chromium = await openChromium(import.meta.url)));
  before(async () => (node20 = await nodeOf('20.20.2')));
  after(() => chromium?.close());

  const receivers = {
    ...FORM_RECEIVERS,
    // Its parser differs between versions of Node, so the suite pins one.
    'Node 20, Response.formData()': formDataReceiver((body) => readFormDataIn(node20, body)),
    'Chromium, Response.formData()': formDataReceiver((body) => chromium.page.evaluate(readFormData, body)),
  };
  checkTable('In a form', receivers, ITEMS, (items, options) => serializeBody(formOf(items), options));
});
