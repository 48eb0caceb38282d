import { describe, expect, it } from 'vitest';
import { bodyParts, parseMail } from '../../src/mail/index.js';
import { container, leaf } from './messages.js';

const plain = (content: string, ...fields: string[]) => leaf('text/plain', content, ...fields);
const html = (content: string, ...fields: string[]) => leaf('text/html', content, ...fields);
const png = (content: string, ...fields: string[]) => leaf('image/png', content, ...fields);
const message = (...fields: string[]) => leaf('message/rfc822', 'Subject: inner\r\n\r\nI', ...fields);
const ATTACHED = 'Content-Disposition: attachment';
const INLINE = 'Content-Disposition: inline';
const INNER = 'Subject: inner\r\n\r\nI';

describe('bodyParts', () => {
  it('gives the HTML body of the example in RFC 8621 §4.1.4', async () => {
    const versions = container(
      'alternative',
      container('mixed', plain('B', INLINE), png('C', INLINE), plain('D', INLINE)),
      container('related', html('E'), png('F')),
    );
    const files = [png('G', ATTACHED), leaf('application/x-excel', 'H'), message(ATTACHED)];
    const mail = container(
      'mixed',
      plain('A', INLINE),
      container('mixed', versions, ...files),
      plain('K', INLINE),
    );
    expect(bodyParts(await parseMail(mail)).map((part) => part.textSync())).toEqual(['A', 'E', 'K']);
  });

  it.each([
    [
      'plain text where there is no HTML',
      container('mixed', plain('a'), png('P'), plain('b')),
      ['a', 'P', 'b'],
    ],
    [
      'the media of the HTML version only',
      container(
        'alternative',
        container('mixed', plain('T'), png('P')),
        container('mixed', html('a'), leaf('video/mp4; name=v.mp4', 'V'), html('b')),
        png('Q'),
      ),
      ['a', 'V', 'b'],
    ],
    ['a mail that is one picture', png('P'), ['P']],
    ['a version that has no text', container('alternative', container('mixed', png('P'))), ['P']],
    [
      'no file that is marked inline',
      container('mixed', plain('T'), leaf('application/pdf', 'F', INLINE)),
      ['T'],
    ],
    [
      'no picture that the HTML shows already',
      container('mixed', html('<img src=cid:p>'), png('P', 'Content-ID: <p>'), png('Q')),
      ['<img src=cid:p>', 'Q'],
    ],
    ['an inline message', container('mixed', html('H'), message(INLINE), message(ATTACHED)), ['H', INNER]],
    ['the messages of a digest', container('digest', `\r\n${INNER}`, `\r\n${INNER}`), [INNER, INNER]],
    [
      'nothing in an attached multipart',
      container('mixed', `${ATTACHED}\r\n${container('mixed', png('P'))}`),
      [],
    ],
    ['nothing beside what is signed', container('signed', plain('T'), png('P')), ['T']],
    ['nothing that is encrypted', container('encrypted', plain('V'), png('P')), []],
  ])('gives %s', async (_rule, body, expected) => {
    const mail = await parseMail(`Subject: outer\r\n${body}`);
    expect(bodyParts(mail).map((part) => part.textSync())).toEqual(expected);
  });

  it('gives a message that is the whole mail as an entity that opens', async () => {
    const [shown] = bodyParts(await parseMail(`Subject: outer\r\n${message()}`));
    expect((await parseMail(shown)).subject).toBe('inner');
  });

  it('refuses what is no mail', () => {
    expect(() => bodyParts({} as any)).toThrow(expect.objectContaining({ code: 'invalid-argument' }));
  });
});
