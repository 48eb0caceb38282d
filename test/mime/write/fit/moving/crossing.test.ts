import { describe, expect, it } from 'vitest';
import * as mime from '../../../../../src/index.js';
import { binary, onWeb } from '../../../writing.js';
import { destinations, rows, sources } from './crossing-table.js';

/** An .eml file is opened, whichever type it came under. */
const filesIn = (entity) =>
  [...entity.leaves()].flatMap((leaf) =>
    leaf.filename?.endsWith('.eml')
      ? filesIn(mime.parseSync(leaf.bytesSync()))
      : [[leaf.filename, binary(leaf.bytesSync())]],
  );

async function expectToArrive({ source, edit, content, files, move }, destination) {
  const payload = await move(destination);
  const bytes = await payload.bytes();
  const isMail = destination.includes('message');
  const root = await mime.parse(isMail ? bytes : { headers: payload.headers, body: bytes }, { strict: true });
  const moved = /own|root/.test(destination) ? root : root.children[0];

  expect(filesIn(moved)).toEqual(files);
  expect(payload.size).toEqual(source.includes('stream') ? undefined : bytes.length);
  if (content.text) expect([moved.charset, moved.textSync()]).toEqual(['koi8-r', content.text]);
  if (edit === 'a new header' && !(source.includes('streamed') && /own|root|form/.test(destination)))
    expect(moved.headers.getDecoded('content-description')).toBe('geändert');
  if (isMail) {
    const lines = binary(bytes).split('\r\n');
    expect(
      lines.filter((line) => line.length > 998 || /[\0\r\n\x80-\xff]|: (?:binary|8bit|form-data)/.test(line)),
    ).toEqual([]);
    if (moved.mediaType.startsWith('message/')) expect(moved.transferEncoding).toBe('7bit');
  } else if (/root|form/.test(destination)) {
    const encoded = destination === 'a form' ? [...moved.leaves()] : [moved];
    expect(encoded.flatMap(({ headers }) => headers.getAll('content-transfer-encoding'))).toEqual([]);
    expect(Object.values(payload.headers).join()).toMatch(/^[ -~]*$/);
    if (destination === 'a form') expect(moved.name).toBe('moved');
  }
}

// Nothing here differs between the platforms, and the table is long.
describe.skipIf(onWeb).each(Object.keys(destinations(mime)))('a part arrives right as %s', (destination) => {
  it.each(Object.keys(sources(mime)))('from %s', async (source) => {
    for (const row of rows(mime).filter((one) => one.source === source)) {
      await expectToArrive(row, destination).catch((error) => {
        throw Object.assign(error, { message: `${row.title}: ${error.message}` });
      });
    }
  });
});
