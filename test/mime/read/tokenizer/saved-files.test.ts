import { describe, expect, it } from 'vitest';
import { parse, serializeMessage } from '../../../../src/index.js';
import { binaryOf, body, bytesOf, encoded, failure, MIXED, mixed, read, typed } from '../../reading.js';

describe('CR CR LF line ends', () => {
  const parts = ['\r\none\r\ntwo\rthree', encoded('base64', 'JVBE\r\nRg==')];
  const message = `Subject: a\r\n b\r\n${mixed(parts)}`;
  const expected = { contents: ['one\r\ntwo\rthree', '%PDF'], codes: ['cr-line-ends'] };
  const doubled = (text: string) => text.replaceAll('\n', '\r\n');

  it('lose every extra CR on the first line too', async () => {
    const tripled = body(parts).replaceAll('\n', '\r\r\n');
    expect(await read(tripled, { contentType: MIXED })).toMatchObject(expected);
  });

  it('report a hidden part for every chunking, where only a later delimiter shows the boundary', async () => {
    const input = bytesOf(`--b\r\r\nA: b\r\n\r\nhidden\r\n${body(['\r\nshown'])}`);
    for (let cut = 0; cut < input.length; cut++) {
      const { defects } = await parse([input.subarray(0, cut), input.subarray(cut)].values());
      expect(defects.map(({ code }) => code)).toContain('text-before-delimiter');
    }
  });

  it.each(['', 'Received: by a server\r\n'])('are read as CRLF after %j', async (sound) => {
    const result = await read(sound + doubled(message));
    expect(result).toMatchObject(expected);
    expect(binaryOf(await serializeMessage(result.root).bytes())).toBe(sound + message);
  });

  it('are read as CRLF in a bare body, and where they were doubled twice', async () => {
    expect(await read(doubled(body(parts)), { contentType: MIXED })).toMatchObject(expected);
    expect(await read(doubled(doubled(message)))).toMatchObject(expected);
  });

  it.each(['Subject: a\r\r\nTo: b\r\n\r\nx\r\r\n\r\r\n', 'Subject: a\r\n\r\nx\r\r\n\r\r\n'])(
    'are left alone in %j, whose blank line is sound',
    async (input) => {
      expect(await read(input)).toMatchObject({ contents: ['x\r\r\n\r\r\n'], codes: [] });
    },
  );
});

describe('a mailbox', () => {
  const first = 'From ann@a.example Mon Jan  1 00:00:00 2001\nSubject: one\n\nText\n\n';

  it.each([
    'From bob@b.example Tue Jan  2 10:00:00 2001',
    'From 1780000000000000000@xxx Tue Jan 02 10:00:00 +0000 2024',
    'From bob at b.example  Tue Jan  2 10:00:00 2001',
    'From - Tue Jan 02 10:00:00 2024',
    'From ',
    'From bob@b.example 2024-01-02 10:00:00',
  ])('has the defect more-messages at the line %j', async (line) => {
    for (const end of ['\n', '\r\n']) {
      const [before, after] = [first, `${line}\nSubject: two\n\nText\n`].map((text) =>
        text.replaceAll('\n', end),
      );
      const { root } = await read(before + after);
      const message = expect.stringContaining('readMbox');
      expect(root.defects[1]).toMatchObject({ code: 'more-messages', offset: before.length, message });
    }
  });

  it('has it at any distance from the start', async () => {
    for (let length = 1000; length < 3600; length += 97) {
      const before = `${first}${'x'.repeat(length)}\n\n`;
      const { root } = await read(`${before}From bob@b.example\nSubject: two\n\n${'y'.repeat(3000)}`);
      expect(root.defects[1]).toMatchObject({ code: 'more-messages', offset: before.length });
    }
  });

  it('has it where the next message would be an epilogue', async () => {
    const { codes } = await read(`From ann\n${mixed(['\r\none'])}\n${first}`);
    expect(codes).toEqual(['mbox-line', 'more-messages']);
  });

  it.each(['From here on\nNote: it works', 'From 9:00 on 3 May 2024\nPlace: here', `>${first}`])(
    'of one message is not split by %j',
    async (prose) => {
      expect((await read(first + prose)).codes).toEqual(['mbox-line']);
    },
  );
});

it('names toMime for an .emlx, a .msg and a winmail.dat', async () => {
  const message = expect.stringContaining('toMime');
  const { root } = await read(`29        \n${typed('text/plain', 'x')}<?xml version="1.0"?>`);
  expect(root.defects[0]).toMatchObject({ code: 'emlx-framing', message });
  for (const start of ['\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1', '\x78\x9f\x3e\x22\0\0'])
    expect(await failure(() => parse(bytesOf(start)))).toMatchObject({ code: 'not-mime', message });
});
