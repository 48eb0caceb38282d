import assert from 'node:assert/strict';
import { generateKeyPairSync } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { describe, it } from 'node:test';
import { dkimVerify } from 'mailauth/lib/dkim/verify.js';
import nodemailer from 'nodemailer';
import { SMTPServer } from 'smtp-server';
import { bytesOf, DRAFT, FILE, mime, PROGRAMS, recipe } from './recipes.js';

it('runs every program of the page', () => {
  assert.deepEqual(
    [...PROGRAMS.keys()],
    ['smtp', 'webhook', 'send', 'reply', 'strip', 'dkim', 'text', 'pgp', 'smime'].map((name) => `${name}.js`),
  );
});

describe('nodemailer', () => {
  it('delivers to every recipient, and shows none of the blind ones', async (t) => {
    let received;
    const server = new SMTPServer({
      disabledCommands: ['AUTH', 'STARTTLS'],
      disableReverseLookup: true,
      hide8BITMIME: true,
      hideSMTPUTF8: true,
      onData(stream, { envelope }, done) {
        const addresses = {
          from: envelope.mailFrom.address,
          to: envelope.rcptTo.map(({ address }) => address),
        };
        buffer(stream).then((raw) => done(void (received = { raw, addresses })), done);
      },
    });
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    t.after(() => new Promise((resolve) => server.close(resolve)));
    const transport = nodemailer.createTransport({ host: '127.0.0.1', port: server.server.address().port });

    const { send } = await recipe('send.js');
    const { messageId } = await send(transport, {
      ...DRAFT,
      cc: 'ann@example.com',
      bcc: 'hidden@example.com',
    });

    assert.deepEqual(received.addresses, {
      from: 'juergen@example.com',
      to: ['ann@example.com', 'hidden@example.com'],
    });
    assert.doesNotMatch(received.raw.toString('latin1'), /hidden|[^\r\n\t -~]|(?<!\r)\n/);
    const mail = await mime.parseMail(received.raw, { strict: true });
    assert.deepEqual([mail.subject, mail.text, mail.messageId], [DRAFT.subject, DRAFT.text, messageId]);
    assert.deepEqual([...(await mail.attachments[0].bytes())], [...FILE]);
  });
});

describe('mailauth', () => {
  it('accepts the signature, also after a parse, and not after an edit', async () => {
    const { privateKey, publicKey } = generateKeyPairSync('rsa', {
      modulusLength: 2048,
      privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
      publicKeyEncoding: { type: 'spki', format: 'der' },
    });
    const resolver = async () => [[`v=DKIM1; k=rsa; p=${publicKey.toString('base64')}`]];
    const passes = async (raw) => (await dkimVerify(raw, { resolver })).results[0].status.result === 'pass';
    const { withDkim } = await recipe('dkim.js');

    const raw = await withDkim(mime.composeMail(DRAFT), {
      signingDomain: 'example.com',
      selector: 's',
      privateKey,
    });
    const { root } = await mime.parseMail(raw);
    assert.deepEqual([await passes(raw), await passes(await bytesOf(root))], [true, true]);
    root.headers.set('Subject', 'Edited');
    assert.equal(await passes(await bytesOf(root)), false);
  });
});

describe('html-to-text', () => {
  const html = '<p>Grüße &amp; thanks</p><img src="cid:logo"><p>Ann</p>';

  it('gives text for a mail that has only HTML, and keeps the text of one that has both', async () => {
    const { textOf } = await recipe('text.js');
    const read = async (draft) => textOf(await mime.parseMail(await bytesOf(mime.composeMail(draft))));
    assert.equal(await read({ html }), 'Grüße & thanks\n\nAnn');
    assert.equal(await read({ html, text: 'Own' }), 'Own');
  });

  it('adds text to a draft', async () => {
    const { withText } = await recipe('text.js');
    assert.deepEqual(withText({ html }), { html, text: 'Grüße & thanks\n\nAnn' });
  });
});

describe('a reply', () => {
  const answerTo = async (raw) =>
    (await recipe('reply.js')).answer(await mime.parseMail(raw), 'bo@example.com', 'Here.');

  it('names its parent and its ancestors, goes to Reply-To, and quotes a mail that has only HTML', async () => {
    const draft = await answerTo(
      'From: ann@example.com\nReply-To: desk@example.com\nSubject: =?utf-8?q?Order=0A12?=\n' +
        'Message-ID: <2@example.com>\nIn-Reply-To: <1@example.com>\nContent-Type: text/html\n\nWhere<br>is it?\n',
    );
    const lines = (await bytesOf(mime.composeMail(draft))).toString().split('\r\n');
    for (const line of [
      'To: desk@example.com',
      'Subject: Re: Order 12',
      'In-Reply-To: <2@example.com>',
      'References: <1@example.com> <2@example.com>',
      '> is it?',
    ]) {
      assert.ok(lines.includes(line), line);
    }
  });

  it('is not made for its own kind, for a report, or for a mail with no address', async () => {
    const own = await bytesOf(mime.composeMail(await answerTo('From: ann@example.com\n\nHi')));
    const report =
      'From: postmaster@example.com\nContent-Type: message/delivery-status\n\nFinal-Recipient: a@x';
    for (const raw of [own, report, 'From: Ann Lee\n\nHi']) assert.equal(await answerTo(raw), undefined);
  });
});

describe('stripping', () => {
  const PDF = 'Content-Type: application/pdf\nContent-Disposition: inline; filename=a.pdf\n\n%PDF';

  for (const [kind, body, text] of [
    [
      "Apple Mail's inline PDF",
      `Content-Type: multipart/mixed; boundary=b\n\n--b\n\nHi\n--b\n${PDF}\n--b--`,
      'Hi\nRemoved: a.pdf',
    ],
    ['a file that is the whole mail', PDF, 'Removed: a.pdf'],
    [
      'a mail that is the whole mail',
      'Content-Type: message/rfc822\n\nSubject: inner\n\nHi',
      'Removed: part.eml',
    ],
  ]) {
    it(`takes out ${kind}`, async () => {
      const { withoutAttachments } = await recipe('strip.js');
      const payload = withoutAttachments(await mime.parseMail(`Subject: Scan\n${body}`));
      const mail = await mime.parseMail(await payload.bytes(), { strict: true });
      assert.deepEqual([mail.subject, mail.text, mail.attachments], ['Scan', text, []]);
    });
  }

  it('puts no note among the versions of the text', async () => {
    const { withoutAttachments } = await recipe('strip.js');
    const invitation = 'Content-Type: text/calendar\n\nBEGIN:VCALENDAR';
    const saved = `Content-Type: multipart/alternative; boundary=b\n\n--b\n\nHi\n--b\n${invitation}\n--b--`;
    const mail = await mime.parseMail(await withoutAttachments(await mime.parseMail(saved)).bytes());
    assert.deepEqual([mail.text, mail.root.children.length], ['Hi', 1]);
  });
});
