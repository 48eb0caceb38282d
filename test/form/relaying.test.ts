import { expect, it } from 'vitest';
import { form, multipart, parse, parseForm, serializeBody, streamForm } from '../../src/index.js';
import { latin1 } from './bodies.js';

const contentType = 'multipart/form-data; boundary=b';
const head = (parameters) => `--b\r\nContent-Disposition: form-data; ${parameters}\r\n\r\n`;
const GBK_FORM = latin1(
  `${head('name="_charset_"')}gbk\r\n${head('name="a"')}\xd6\xd0\r\n${head('name="f"; filename="\xd6\xd0.txt"')}x\r\n--b--`,
);

it('keeps the charset of a urlencoded field that is relayed as form-data', async () => {
  const fields = streamForm('a=%D6%D0', { contentType: 'application/x-www-form-urlencoded; charset=gbk' });
  expect((await parseForm(serializeBody(multipart('form-data', fields)))).field('a')).toBe('中');
});

it('keeps what _charset_ said for the parts that leave its form', async () => {
  const upload = await parseForm(GBK_FORM, { contentType });
  expect((await parseForm(serializeBody(form({ b: upload.get('a') })))).field('b')).toBe('中');
  const { children } = await parse(serializeBody(multipart('mixed', [upload.get('a'), upload.get('f')])));
  expect([children[0].textSync(), children[1].filename]).toEqual(['中', '中.txt']);
});

it('calls a form truncated wherever in a head it is cut, and keeps the fields before if asked', async () => {
  const first = `${head('name="a"')}1\r\n`;
  const second = head('name="b"');
  for (let length = '--b\r\n'.length; length < second.length; length++) {
    const body = first + second.slice(0, length);
    await expect(parseForm(body, { contentType })).rejects.toMatchObject({ code: 'truncated' });
    expect(await (await parseForm(body, { contentType, allowTruncated: true })).toObject()).toEqual({
      a: '1',
    });
  }
});

it('refuses a field that is a multipart whose boundary never occurs', async () => {
  const body = `${head('name="f"\r\nContent-Type: multipart/mixed; boundary=c')}DATA\r\n--b--`;
  await expect(parseForm(body, { contentType })).rejects.toMatchObject({
    code: 'boundary-not-found',
    path: [0],
  });
});
