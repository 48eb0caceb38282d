// An application's tests under Jest's ESM mode, which resolves imports in a way of its own.
/* global expect, test */
import { parseMail } from 'mimetree/mail';

test('reads a mail in a legacy charset', async () => {
  expect((await parseMail('Subject: =?gbk?B?xOO6ww==?=\n\nHi\n')).subject).toBe('你好');
});
