import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import nodemailer from 'nodemailer';
import { bytesOf, mime, recipe } from './recipes.js';

const withFile = (size) =>
  bytesOf(mime.composeMail({ text: 'Hi', attachments: [new File([new Uint8Array(size)], 'a.bin')] }));

describe('smtp-server', () => {
  async function listening(t, handle) {
    const { mailServer } = await recipe('smtp.js');
    const options = { disabledCommands: ['AUTH', 'STARTTLS'], disableReverseLookup: true };
    const server = mailServer(handle, options, 3e6);
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    t.after(() => new Promise((resolve) => server.close(resolve)));
    const transport = nodemailer.createTransport({ host: '127.0.0.1', port: server.server.address().port });
    return (raw) =>
      transport.sendMail({ envelope: { from: 'ann@example.com', to: 'help@example.com' }, raw });
  }

  it('hands on a large mail with its envelope, and frees it afterwards', async (t) => {
    let file, seen;
    const deliver = await listening(t, async (mail, { rcptTo }) => {
      [file] = mail.attachments;
      seen = [rcptTo[0].address, mail.text, file.size, (await file.bytes()).length];
    });
    await deliver(await withFile(2e6));
    assert.deepEqual(seen, ['help@example.com', 'Hi', 2e6, 2e6]);
    await assert.rejects(file.bytes(), { code: 'disposed' });
  });

  it('refuses a mail that is too large for good, and one that it could not handle for now', async (t) => {
    const deliver = await listening(t, () => Promise.reject(new Error('The database is down.')));
    await assert.rejects(deliver(await withFile(6e6)), { responseCode: 552 });
    await assert.rejects(deliver(await withFile(1)), { responseCode: 451 });
  });
});

describe('an inbound webhook', () => {
  const post = (type, body) =>
    new Request('http://127.0.0.1/', { method: 'POST', headers: { 'content-type': type }, body });
  const asFormData = (raw) =>
    post(
      'multipart/form-data; boundary=edge',
      new Blob(['--edge\r\nContent-Disposition: form-data; name="email"\r\n\r\n', raw, '\r\n--edge--\r\n']),
    );
  const asUrlEncoded = (raw) =>
    post('application/x-www-form-urlencoded', `email=${raw.toString('hex').replace(/../g, '%$&')}`);

  for (const request of [asFormData, asUrlEncoded]) {
    it(`gives an 8-bit mail and a large one ${request.name}`, async () => {
      const { mailIn } = await recipe('webhook.js');
      const russian = Buffer.from(
        'Subject: s\r\nContent-Type: text/plain; charset=koi8-r\r\n\r\n\xc4\xc1',
        'latin1',
      );
      assert.equal((await mailIn(request(russian), 'email')).text, 'да');
      assert.equal((await mailIn(request(await withFile(2e6)), 'email')).attachments[0].size, 2e6);
      await assert.rejects(mailIn(request(russian), 'email', 10), { code: 'limit-exceeded' });
      await assert.rejects(mailIn(request(russian), 'other'), /no field/);
    });
  }
});
