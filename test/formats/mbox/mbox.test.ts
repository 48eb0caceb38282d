import { describe, expect, it } from 'vitest';
import { readMbox, toMime, writeMbox } from '../../../src/formats/index.js';
import { embed, parseSync } from '../../../src/index.js';
import { parseMail } from '../../../src/mail/index.js';
import { binary, codes } from '../converting.js';
import { FROM_LINE } from '../files.js';
import { bytesOf } from '../outlook/files.js';

async function read(source) {
  const texts: string[] = [];
  for await (const message of readMbox(source)) texts.push(binary(await message.bytes()));
  return texts;
}

/** The messages, which must be the same when the mailbox comes a byte at a time. */
async function split(mailbox) {
  const texts = await read(bytesOf(mailbox));
  expect(await read(Array.from(bytesOf(mailbox), (byte) => Uint8Array.of(byte)))).toEqual(texts);
  return texts;
}

const mailboxOf = (...messages) => messages.map((message) => `${FROM_LINE}${message}\n`).join('');
const PATCH = `From ${'0123456789'.repeat(4)} Mon Sep 17 00:00:00 2001\nSubject: [PATCH] fix\n\n---\n`;
const counted = (body, length = body.length) => `Content-Length: ${length}\n\n${body}`;

describe('readMbox', () => {
  it.each([
    'From 1586@xxx Thu Apr 16 09:53:04 +0000 2015',
    'From - Mon Jun  3 12:50:27 1996',
    'From ann at example.com  Mon Mar  3 09:00:00 2003',
    'From "a b"@example.com Mon Mar  3 09:00 PST 2003 remote from host',
    'From Ann Smith Mon Mar  3 09:00:00 2003',
    'From ann Mon, 3 Mar 2003 09:00:00 +0100',
    'From ann@example.com lun. mars 3 09:00:00 2003',
    'From root Mon Mar  4 09:00:00 +03 2024',
    'From root Mon Mar  4 09:00:00 2024 (+0700)',
    'From root 2024-01-02 10:00:00',
    'From 1844@xxx',
    'From - ',
    'From ',
  ])('splits at %j, in LF and in CRLF', async (separator) => {
    for (const end of ['\n', '\r\n']) {
      const ended = (text) => text.replaceAll('\n', end);
      expect(await split(ended(`${FROM_LINE}A: 1\n\none\n\n${separator}\nA: 2\n\ntwo\n\n`))).toEqual(
        ['A: 1\n\none\n', 'A: 2\n\ntwo\n'].map(ended),
      );
    }
  });

  it.each([
    ['From ann@a Tue Mar  4 10:11:12 2003', 'ann@a', '2003-03-04T10:11:12Z'],
    ['From ann@a Tue Mar  4 10:11:12 -05 2003', 'ann@a', '2003-03-04T15:11:12Z'],
    ['From ann@a Tue Mar  4 10:11:12 2003 (+0700)', 'ann@a', '2003-03-04T03:11:12Z'],
    ['From ann@a Tue Mar  4 10:11:12 (+0700) 2003', 'ann@a', '2003-03-04T03:11:12Z'],
    ['From ann@a Tue Mar  4 10:11:12 +0530 (IST) 2003', 'ann@a', '2003-03-04T04:41:12Z'],
    ['From "a b"@a Tue Mar  4 10:11 PST 2003 remote from host', '"a b"@a', '2003-03-04T18:11:00Z'],
    ['From ann at a  Tue, 4 Mar 2003 10:11:12 +0100', 'ann at a', '2003-03-04T09:11:12Z'],
    ['From ann 2003-03-04T10:11:12+01:00', 'ann', '2003-03-04T09:11:12Z'],
    ['From - Tue Mar 04 10:11:12 2003', undefined, '2003-03-04T10:11:12Z'],
    ['From ann@a lun. mars 3 09:00:00 2003', 'ann@a', undefined],
    ['From ', undefined, undefined],
  ])('gives the sender and the date of %j', async (line, sender, date) => {
    const { value } = await readMbox(`${line}\r\nA: b\r\n`).next();
    expect([value.sender, value.date]).toEqual([sender, date && new Date(date)]);
  });

  it('splits at the first line of a Git patch only in a mailbox that Git wrote', async () => {
    for (const first of [FROM_LINE, 'From \n', 'From ann\n', ''])
      expect(await split(`${first}A: b\n\n${PATCH}`)).toEqual([`A: b\n\n${PATCH}`]);
    expect(await split(`${PATCH}\n${PATCH}`)).toHaveLength(2);
  });

  it.each([
    [`${FROM_LINE}A: b\n\n${PATCH}`, 1],
    [PATCH + PATCH, 2],
    ['From a Mon Mar  4 09:00:00 +03 2024\nA: b\n\n'.repeat(2), 2],
    [`\r\n\n${mailboxOf('A: b\n')}`, 1],
    [`\r\n\n${mailboxOf('A: b\n', 'A: b\n')}`, 2],
  ])('agrees with parse on whether %j has several messages', async (mailbox, count) => {
    expect([(await split(mailbox)).length, codes(parseSync(mailbox)).includes('more-messages')]).toEqual([
      count,
      count > 1,
    ]);
  });

  it.each([0, 2300, 70_000])('agrees with parse on a counted body with %i more bytes', async (size) => {
    const body = `${FROM_LINE}A: b\n\n${'x'.repeat(size)}\n`;
    for (const [mailbox, count] of [
      [mailboxOf(counted(body)), 1],
      [mailboxOf(counted(body), 'A: b\n'), 2],
      [mailboxOf(counted(body, body.length - 3)), 2],
      [mailboxOf(counted(body, body.length + 9)), 2],
      [`${FROM_LINE.replace('\n', '\t\n')}${counted(body)}`, 2],
    ] as const) {
      const offsets: number[] = [];
      for await (const { offset } of readMbox(mailbox)) offsets.push(offset);
      const defect = parseSync(mailbox).defects.find(({ code }) => code === 'more-messages');
      expect([offsets.length, defect?.offset]).toEqual([count, offsets[1]]);
    }
  });

  it.each([
    'From here on, all is well.',
    'From Monday\nNote: bring a pen',
    'From my last mail:\nSubject: hello',
    'From ann@example.com Mon Mar  3 09:00:00 2003 onwards she wrote',
    'From 9:00 to 17:00 in 2003\nPlace: here',
    'From ann@example.com\nto you',
    'From \nhere',
  ])('splits nothing at the prose %j', async (prose) => {
    expect(await split(mailboxOf(`A: b\n\n${prose}\n`))).toEqual([`A: b\n\n${prose}\n`]);
  });

  it.runIf(process.env.MIMETREE_PLATFORM === 'node')('gives each chunk as a Buffer on Node', async () => {
    const chunks: Uint8Array[] = [];
    for await (const message of readMbox(Uint8Array.from(bytesOf(mailboxOf('A: b\n\n>From me\n')))))
      for await (const chunk of message) chunks.push(chunk);
    expect(chunks.map(String).join('')).toBe('A: b\n\nFrom me\n');
  });

  it('needs no blank line before a separator, and no line end at the end', async () => {
    expect(await split(`${FROM_LINE}A: 1\n\none\n${FROM_LINE}A: 2\n\ntwo`)).toEqual([
      'A: 1\n\none\n',
      'A: 2\n\ntwo',
    ]);
  });

  it('takes one > from a quoted From line', async () => {
    expect(await split(mailboxOf('A: b\n\n>From a\n>>>From b\n> From c\nx>From d\n'))).toEqual([
      'A: b\n\nFrom a\n>>From b\n> From c\nx>From d\n',
    ]);
  });

  it('follows the Content-Length of mboxcl2, where nothing is quoted', async () => {
    const messages = [counted(`>From a\n\n${FROM_LINE}A: b\n\ninner\n`), counted('>From b\n')];
    expect(await split(mailboxOf(...messages))).toEqual(messages);
  });

  it('unquotes mboxcl', async () => {
    expect(await split(mailboxOf(counted('>From a\n'), 'A: b\n'))).toEqual([
      counted('From a\n', 8),
      'A: b\n',
    ]);
  });

  it.each([1, 30, 99_999_999])('ignores the wrong Content-Length %i', async (length) => {
    const messages = [counted('one two\n', length), 'A: b\n\ntwo\n'];
    expect(await split(mailboxOf(...messages))).toEqual(messages);
  });

  it('reads nothing, a lone message, empty messages and CR line ends', async () => {
    expect(await split('')).toEqual([]);
    expect(await split('A: b\n\ntext')).toEqual(['A: b\n\ntext']);
    expect(await split(`\xef\xbb\xbf\n${mailboxOf('', '')}`)).toEqual(['', '']);
    expect(await split(mailboxOf('A: 1\n', 'A: 2\n').replaceAll('\n', '\r'))).toEqual(['A: 1\n', 'A: 2\n']);
  });

  it('says that it passed over text at the start, and refuses what is no mailbox', async () => {
    const { value } = await readMbox(`some text\n\n${mailboxOf('A: b\n')}`).next();
    expect([value.offset, codes(value)]).toEqual([11, ['stray-text']]);
    for (const other of ['From here to there\nis far', `\x1f\x8b\n\n${FROM_LINE}`])
      await expect(read(bytesOf(other))).rejects.toMatchObject({ code: 'not-mime' });
  });

  it('goes on after a message that is skipped, half read or refused', async () => {
    const mailbox = mailboxOf(
      'A: 1\n',
      'A: 2\n\n>From x\n',
      `A: 3\n\n${'x'.repeat(99)}\n`,
      '%PDF-\n',
      'Subject: last\n',
    );
    const seen: unknown[] = [];
    for await (const message of readMbox(mailbox, { limits: { maxPartBytes: 50 } })) {
      if (seen.length === 0) seen.push(message.mediaType);
      else if (seen.length === 1) seen.push(binary((await message[Symbol.asyncIterator]().next()).value));
      else
        seen.push(
          await parseMail(message).then(
            ({ subject }) => [subject, message.offset],
            ({ code }) => code,
          ),
        );
    }
    expect(seen).toEqual([
      'message/rfc822',
      'A: 2\n\n',
      'limit-exceeded',
      'not-mime',
      ['last', mailbox.lastIndexOf(FROM_LINE)],
    ]);
  });

  it('gives each message once, and only until the loop moves on', async () => {
    const messages = readMbox(mailboxOf('A: 1\n', 'A: 2\n'));
    const [first, second] = [(await messages.next()).value, (await messages.next()).value];
    await expect(first.bytes()).rejects.toMatchObject({ code: 'part-passed' });
    expect(await second.text()).toBe('A: 2\n');
    await expect(second.bytes()).rejects.toMatchObject({ code: 'body-consumed' });
  });

  it('reads only as far as it must, and lets go when the loop is left', async () => {
    let [pulled, isClosed] = [0, false];
    function* endless() {
      try {
        for (; ; pulled++) yield bytesOf(mailboxOf(`A: b\n\n${'x'.repeat(3000)}\n`));
      } finally {
        isClosed = true;
      }
    }
    for await (const message of readMbox(endless())) if (message.offset > 0) break;
    expect([pulled, isClosed]).toEqual([1, true]);
  });

  it('passes on the failure of its source, and obeys maxTotalBytes and maxParts', async () => {
    const failing = new ReadableStream({ pull: (controller) => controller.error('disk') });
    await expect(read(failing)).rejects.toBe('disk');
    for (const limits of [{ maxTotalBytes: 10 }, { maxParts: 0 }])
      await expect(readMbox(mailboxOf('A: b\n'), { limits }).next()).rejects.toMatchObject({
        code: 'limit-exceeded',
      });
  });
});

describe('writeMbox', () => {
  it('writes mboxrd, with the sender and the date in UTC on each From line', async () => {
    const head = 'From: Ann <ann@example.com>\nDate: 3 Mar 2003 10:00:00 +0100\n\n';
    const payload = writeMbox([
      parseSync(`${head}From a\n>From b\nend`),
      embed(parseSync('From old\nA: b\n\n')),
    ]);
    const expected = `${FROM_LINE}${head}>From a\n>>From b\nend\n\nFrom MAILER-DAEMON Thu Jan  1 00:00:00 1970\nA: b\n\n\n`;
    expect([binary(await payload.bytes()), binary(await payload.bytes())]).toEqual([expected, expected]);
    expect(payload.headers).toEqual({ 'content-type': 'application/mbox' });
  });

  it('takes the messages of readMbox as they come, and quotes across chunks', async () => {
    const messages = [`A: 1\n\n${'x'.repeat(70_000)}\n>>From a\nFrom b\nFro\n`, 'A: 2\n'];
    const mailbox = bytesOf(
      mailboxOf(...messages)
        .replace(/\n(>*From [ab]\n)/g, '\n>$1')
        .replace('\nFrom b', '\n>From b'),
    );
    const chunks = [
      mailbox.subarray(0, 70_000),
      ...Array.from(mailbox.subarray(70_000), (byte) => Uint8Array.of(byte)),
    ];
    expect(await read(await writeMbox(readMbox(chunks)).bytes())).toEqual(messages);
  });

  it("lets no message's own Content-Length swallow the next", async () => {
    for (let length = 50; length < 62; length++) {
      const messages = [counted('x\n', length), 'A: b\n', 'A: c\n'];
      expect(await read(await writeMbox(messages.map((text) => parseSync(text))).bytes())).toEqual(messages);
    }
  });

  it.each([
    'From bounces@a Tue Mar  4 10:11:12 +03 2003\nFrom: ann@a\n\none\n\nFrom - \nA: b\n\n',
    'From a Tue Mar  4 10:11:12 2003\r\nA: 1\r\n\r\nFrom b Tue Mar  4 10:11:13 2003\r\nA: 2\r\n\r\n',
    'From ann\nA: 1\n\nFrom bo\nA: 2\n\n',
    `${PATCH}\n${PATCH}\n`,
  ])('copies %j with its From lines', async (mailbox) => {
    for (const messages of [readMbox(mailbox), (await toMime(mailbox)).children])
      expect(binary(await writeMbox(messages).bytes())).toBe(mailbox);
  });

  it('replaces a From line that would part nothing in the new mailbox', async () => {
    async function* joined() {
      for (const mailbox of [mailboxOf('A: 1\n'), PATCH, 'From ann\nA: 3\n']) yield* readMbox(mailbox);
    }
    expect(await read(await writeMbox(joined()).bytes())).toHaveLength(3);
  });

  it.each(['From -\n', 'From a Tue Mar  4 10:11:12 2003\r\n'])(
    'lets no length count after the kept line %j',
    async (line) => {
      async function* joined() {
        for (const message of [counted('x\n', 2 + 2 * line.length + 5), 'A: b\n'])
          yield* readMbox(line + message);
      }
      expect(await read(await writeMbox(joined()).bytes())).toHaveLength(2);
    },
  );

  it('keeps the headers of a draft whose body is a forwarded message', async () => {
    const draft = 'To: bo@a\nContent-Type: message/rfc822\n\nFrom: ann@a\n\nHello\n';
    const built = embed(parseSync('From: ann@a\r\n\r\n'), { headers: { Subject: 'Fwd' } });
    expect(await read(await writeMbox([parseSync(draft), built]).bytes())).toEqual([
      draft,
      expect.stringMatching(/^Subject: Fwd/),
    ]);
  });

  it('refuses what is no list of messages', () => {
    for (const messages of [parseSync('A: b\n'), ['A: b\n']])
      expect(() => writeMbox(messages as never)).toThrow(
        expect.objectContaining({ code: 'invalid-argument' }),
      );
  });
});
