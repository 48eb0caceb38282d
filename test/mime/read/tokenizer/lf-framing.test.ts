import { describe, expect, it } from 'vitest';
import { parseSync, part, serializeBody } from '../../../../src/index.js';
import { binaryOf, bytesOf, MIXED, read, typed } from '../../reading.js';

const BARE = { contentType: MIXED };
const JSON_PART = 'Content-Type: application/json\n\n';
const nested = (inner: string) => `Content-Type: multipart/mixed; boundary=c\n\n${inner}`;

const BODIES: [what: string, input: string, contents: string[]][] = [
  ['every part keeps it', '--b\n\none\r\n--b\n\ntwo\r\r\n--b--\n', ['one\r', 'two\r\r']],
  ['a part may be only that', '--b\n\n\r\n--b--', ['\r']],
  ['JSON, which ends early, keeps it', `--b\n${JSON_PART}{}\r\n--b\n\nx\n--b--\n`, ['{}\r', 'x']],
  ['a nested part keeps it', `--b\n${nested('--c\n\none\r\n--c--')}\n--b--\n`, ['one\r']],
  ['only the inner framing counts', `--b\r\n${nested('--c\n\none\r\n--c--')}\r\n--b--\r\n`, ['one\r']],
  ['inner CRLF framing takes it', `--b\n${nested('--c\r\n\r\none\r\n--c--')}\r\n--b--\n`, ['one']],
  ['a delimiter line that ends in CRLF takes it', '--b\n\none\r\n--b\r\n\ntwo\r\n--b--\n', ['one', 'two']],
  ['a closing line that ends in CRLF takes it', '--b\n\none\r\n--b--\r\n', ['one']],
  ['an earlier CRLF takes it', '--b\r\n\none\r\n--b\n\ntwo\r\n--b--\n', ['one', 'two']],
];

describe('a CR before a delimiter, in a bare body with LF line ends', () => {
  it.each(BODIES)('%s', async (_what, input, contents) => {
    expect(await read(input, BARE)).toMatchObject({ contents, codes: [] });
  });

  it.each(BODIES)('is written back as it was: %s', async (_what, input) => {
    expect(binaryOf(await serializeBody(parseSync(bytesOf(input), BARE)).bytes())).toBe(input);
  });

  it('arrives once in a part that is added', async () => {
    const root = parseSync('--b\n\none\r\n--b--\n', BARE);
    root.children.push(part(bytesOf('two\r')));
    const written = binaryOf(await serializeBody(root).bytes());
    expect((await read(written, BARE)).contents).toEqual(['one\r', 'two\r']);
  });

  it('is no part of a frame that ends at its length', async () => {
    const frames = '--b\nContent-Length: 3\n\none\r\n--b\nContent-Length: 3\n\ntwo\r\n';
    const options = { contentType: 'multipart/x-mixed-replace; boundary=b' };
    expect(await read(frames, options)).toMatchObject({ contents: ['one', 'two'], codes: [] });
  });
});

it('in a mail, a CR before a delimiter is its line end', async () => {
  expect((await read(typed(MIXED, '--b\n\none\r\n--b--\n'))).contents).toEqual(['one']);
});
