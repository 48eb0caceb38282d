// The rows of the growth table for mimetree/formats.
import { readMbox, toMime } from '../dist/formats.js';
import { attached, mailWith, nested, uuencode } from '../test/formats/files.js';
import { attribute, bytesOf, join, storedRtf, tnef, tnefOf } from '../test/formats/outlook/files.js';

const LIMITS = {
  limits: { maxDepth: 900, maxHeaderBytes: Infinity, maxParts: Infinity, maxMemoryBytes: Infinity },
};

async function convert(input) {
  const root = await toMime(input, LIMITS);
  await root.dispose();
  return root.defects.length + [...root.leaves()].length;
}

async function countMessages(input) {
  let count = 0;
  for await (const message of readMbox(input)) count += Number(message.offset >= 0);
  return count;
}

const layers = (name, count) => nested('Content-Type: text/plain\r\n\r\nx', Array(count).fill(name));

/** It grows in depth and in parts at once, so work that each level repeats shows as a factor of 100. */
function deepTree(n) {
  const parts = [...Array(n / 100).fill('Content-Type: text/html\r\n\r\nx'), `\r\n${uuencode('a', 'a')}`];
  return nested(mailWith(...parts), Array(Math.min(n / 4000, 500)).fill('multipart'));
}

function similarTexts(n) {
  const winmail = tnef({ properties: { 0x1000: `${'a'.repeat(n)}b${'a'.repeat(n)}` } });
  return bytesOf(mailWith(`\r\n${'a'.repeat(4 * n)}`, attached('winmail.dat', winmail)));
}

function lengthsIntoOneLine(n) {
  const message = (length) => `From -\nContent-Length: ${String(length).padStart(9, '0')}\n\n`;
  const messages = Array.from({ length: n / 20 }, (_, index) =>
    message((n / 20 - 1 - index) * message(0).length),
  );
  return join(messages.join(''), 'x'.repeat(2 * n));
}

export const SAVED_MAIL = {
  '.emlx within .emlx': [(n) => layers('emlx', n / 10_000), convert],
  'signed mail within signed mail': [(n) => layers('signed', n / 10_000), convert],
  'a file in a deep tree': [deepTree, convert],
  'TNEF owners after a long class': [
    (n) =>
      tnefOf(attribute(1, 0x78008, 'a'.repeat(n)), Array(n / 10).fill(attribute(1, 0x60000, '\0\0\0\0'))),
    convert,
  ],
  'a winmail.dat with nearly the same text': [similarTexts, convert],
  'short runs of RTF': [
    (n) => tnef({ properties: { 0x1009: storedRtf('{\\rtf1\\ansicpg932 ', '\xe0\\~'.repeat(n), '}') } }),
    convert,
  ],
  'mbox lengths into one long line': [lengthsIntoOneLine, countMessages],
};
